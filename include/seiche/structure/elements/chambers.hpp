// The closed sheets of a body that hold a gas.
#pragma once

#include <seiche/structure/elements/nodes.hpp>
#include <seiche/structure/elements/sections.hpp>
#include <seiche/structure/rigid/sheets.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <set>
#include <string_view>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

template <int Dim>
class Chambers {
  using Facets = std::vector<std::array<int, Dim>>;

 public:
  struct Sealed {
    Facets facets;  ///< Of the mesh's nodes, and facing out.
    Inflation gas;
    double drawn_volume = 0;
    double mobility = 0;  ///< The sum of a^2 / m over its nodes as drawn, where a is each one's area.
  };

  std::vector<Sealed> all;

  /// One for each closed piece of these facets.
  [[gnu::cold]] void add(const Mesh<Dim>& mesh, Facets facets, const Inflation& gas, std::string_view part) {
    require_not_negative("the ambient pressure of a gas", gas.ambient);
    require_positive("the ambient pressure and the pressure of a gas together", gas.ambient + gas.pressure);
    require_within("the gamma of a gas", gas.gamma, 0, 10);
    const std::vector<Point<Dim>> unmoved(mesh.nodes.size());
    std::set<int> taken;
    for (const Sealed& sealed : all) {
      for (const std::array<int, Dim>& facet : sealed.facets) taken.insert(facet.begin(), facet.end());
    }
    const auto is_taken = [&](int node) { return taken.contains(node); };
    for (const std::array<int, Dim>& facet : facets) {
      if (std::ranges::all_of(facet, is_taken))
        fail(part, " holds the wall of a chamber at ", mesh.nodes[facet[0]], "; give each chamber walls of its own");
    }
    std::vector<Sealed> made;
    for (const auto& [numbers, rim] : orient<Dim>(facets)) {
      if (rim)
        fail(part, " is open or forks at ", mesh.nodes[*rim], "; select sheets that close, each chamber on its own");
      Sealed sealed{{}, gas};
      for (const int number : numbers) sealed.facets.push_back(facets[number]);
      const double volume = volume_of(sealed, mesh, unmoved);
      for (std::size_t k = 0; volume < 0 && k < numbers.size(); ++k)
        std::swap(sealed.facets[k][0], sealed.facets[k][1]);
      require_positive("the volume that it encloses", sealed.drawn_volume = std::abs(volume));
      made.push_back(std::move(sealed));
    }
    made.insert(made.begin(), all.begin(), all.end());
    refuse_nesting(mesh, made);
    all = std::move(made);
  }

  [[gnu::cold]] void weigh(const Mesh<Dim>& mesh, const std::vector<double>& masses) {
    const std::vector<Point<Dim>> unmoved(all.empty() ? 0 : masses.size());
    for (Sealed& sealed : all) {
      std::vector<Point<Dim>> areas = unmoved;
      add_pressure(sealed, mesh, unmoved, 1, areas);
      sealed.mobility = 0;
      for (std::size_t node = 0; node < masses.size(); ++node)
        sealed.mobility += masses[node] > 0 ? areas[node].dot(areas[node]) / masses[node] : 0;
    }
  }

  [[nodiscard]] static Chamber state_of(const Sealed& sealed, const Mesh<Dim>& mesh, const Nodes<Dim>& nodes) {
    const auto [pressure, gamma, ambient] = sealed.gas;
    const double volume = volume_of(sealed, mesh, nodes.displacements);
    return {volume, (ambient + pressure) * std::pow(sealed.drawn_volume / volume, gamma) - ambient};
  }

  /// Adds the gas's forces, and bounds the square of the highest frequency at which it lets a chamber breathe.
  [[gnu::noinline]] double press(const Mesh<Dim>& mesh, Nodes<Dim>& nodes, std::string_view body) const {
    double highest = 0;
    for (const Sealed& sealed : all) {
      const auto [volume, pressure] = state_of(sealed, mesh, nodes);
      const double grown = volume / sealed.drawn_volume;
      if (!(grown > least_volume)) {
        fail<Breakdown>("chamber ", &sealed - all.data(), " of body '", body, "' is at ", grown,
                        " of its volume, and the limit is ", least_volume, "; raise the pressure of its gas");
      }
      add_pressure(sealed, mesh, nodes.displacements, pressure, nodes.forces);
      const double stiffness = sealed.gas.gamma * (pressure + sealed.gas.ambient) / volume;
      highest = std::max(highest, stiffness * sealed.mobility * std::max(grown * grown, 1.0));
    }
    return highest;
  }

 private:
  [[gnu::cold]] static void refuse_nesting(const Mesh<Dim>& mesh, const std::vector<Sealed>& chambers) {
    for (const Sealed& outer : chambers) {
      const Region<Dim> within = region_of<Dim>({mesh.nodes, outer.facets}, 0);
      for (const Sealed& inner : chambers) {
        const auto is_in = [&](const std::array<int, Dim>& facet) { return within.contains(mesh.nodes[facet[0]]); };
        if (&inner != &outer && std::ranges::all_of(inner.facets, is_in))
          fail("the chamber at ", mesh.nodes[inner.facets[0][0]], " lies within another; inflate only one of them");
      }
    }
  }

  static Facet<Dim> corners(const std::array<int, Dim>& facet, const Mesh<Dim>& mesh,
                            const std::vector<Point<Dim>>& displacements) {
    Facet<Dim> found;
    for (int k = 0; k < Dim; ++k) found[k] = mesh.nodes[facet[k]] + displacements[facet[k]];
    return found;
  }

  static double volume_of(const Sealed& sealed, const Mesh<Dim>& mesh, const std::vector<Point<Dim>>& displacements) {
    const Point<Dim> apex = corners(sealed.facets[0], mesh, displacements)[0];
    double sum = 0;
    for (const std::array<int, Dim>& facet : sealed.facets) {
      const Facet<Dim> base = corners(facet, mesh, displacements);
      sum += area_of<Dim>(base).dot(base[0] - apex) / Dim;
    }
    return sum;
  }

  static void add_pressure(const Sealed& sealed, const Mesh<Dim>& mesh, const std::vector<Point<Dim>>& displacements,
                           double pressure, std::vector<Point<Dim>>& forces) {
    for (const std::array<int, Dim>& facet : sealed.facets) {
      const Point<Dim> share = area_of<Dim>(corners(facet, mesh, displacements)) * (pressure / Dim);
      for (const int node : facet) forces[node] = forces[node] + share;
    }
  }
};

}  // namespace seiche::inline SEICHE_ABI::detail
