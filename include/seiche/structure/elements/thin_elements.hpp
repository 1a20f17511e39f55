// All shells, membranes, trusses and ropes of a body, and the turns of the shells' nodes.
#pragma once

#include <seiche/scene/body.hpp>
#include <seiche/structure/elements/thin_element.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// Each call takes the mesh that it was made from.
template <int Dim>
class ThinElements {
 public:
  /// Of each node; empty without shells. In 2D, all turns are about the third axis.
  struct State {
    std::vector<Tensor<3>> rotations{};
    std::vector<Point<3>> spins{};
    std::vector<Point<3>> torques{};

    [[gnu::cold]] void archive(Archive& archive) {
      archive_tensors<3>(archive, "rotations", rotations);
      archive_points<3>(archive, "spins", spins);
      archive_points<3>(archive, "torques", torques);
    }
  };

  /// Of each thin element of the mesh. One without is no part of the body.
  std::vector<std::optional<Section>> sections;
  /// Of each node: 0 about the axes that a support holds.
  std::vector<Point<3>> free_turns;

  ThinElements() = default;
  explicit ThinElements(const Mesh<Dim>& mesh)
      : sections(mesh.thin_elements.size()), free_turns(mesh.nodes.size(), Point<3>::Constant(1)) {}

  /// Comes when the sections have changed. It adds their masses, and returns the state at rest.
  [[gnu::cold]] State weigh(const Mesh<Dim>& mesh, std::vector<double>& masses) {
    std::vector<Simplex> made;
    inertias_.clear();
    for (std::size_t k = 0; k < sections.size(); ++k) {
      const std::optional<Section>& section = sections[k];
      if (!section) continue;
      const std::span<const int> corners = mesh.thin_elements[k].corners();
      if (corners.size() == 2) made.push_back(simplex_of(mesh, k, {corners[0], corners[1], -1}, *section));
      for (std::size_t last = 2; last < corners.size(); ++last)
        made.push_back(simplex_of(mesh, k, {corners[0], corners[last - 1], corners[last]}, *section));
      if (section->bends()) inertias_.resize(masses.size());
    }
    for (const auto& [element, nodes, count, number] : made) {
      for (const int node : std::span{nodes}.first(count)) {
        masses[node] += element.mass();
        if (element.section().bends()) inertias_[node] += element.rotary_inertia();
      }
    }
    simplices_ = std::make_shared<const std::vector<Simplex>>(std::move(made));
    const std::vector<Point<3>> zeros(inertias_.size());
    return {std::vector(zeros.size(), Tensor<3>::identity()), zeros, zeros};
  }

  [[nodiscard]] double rotary_inertia(int node) const { return inertias_.empty() ? 0 : inertias_[node]; }

  /// `kept` is the share of the spins that the drag leaves.
  [[gnu::noinline]] void turn(State& state, const BodyStep<Dim>& step, double kept) const {
    for (std::size_t node = 0; node < inertias_.size(); ++node) {
      if (inertias_[node] == 0) continue;
      Point<3>& spin = state.spins[node];
      spin = (spin + state.torques[node] * (step.kick / inertias_[node])).cwiseProduct(free_turns[node]) * kept;
      state.rotations[node] = turned_by(spin * step.dt, state.rotations[node]);
    }
  }

  /// Adds their forces, finds their torques, and bounds the square of the highest frequency.
  [[gnu::flatten, gnu::noinline]] double strain(const Mesh<Dim>& mesh, Nodes<Dim>& all, State& state,
                                                std::string_view body) const {
    std::ranges::fill(state.torques, Point<3>{});
    double highest = 0;
    for (const Simplex& simplex : *simplices_) {
      const ThinElement& element = simplex.element;
      const ThinElement::Tangents tangents = element.tangents(simplex.gather(all.displacements));
      const ThinElement::Tangents rates = element.gradient(simplex.gather(all.velocities));
      const auto [stress, thinning, stiffening] = element.stress(tangents);
      if (!(thinning > least_volume)) refuse_crushed(label_of(mesh.thin_elements, simplex.number), body, thinning);
      ThinElement::Tangents pull = element.pull(tangents, rates, stress);
      if (element.section().bends()) {
        ThinElement::Nodal directors;
        for (int k = 0; k < simplex.count; ++k) directors[k] = state.rotations[simplex.nodes[k]] * element.normal();
        const ThinElement::Nodal torques = element.bend(tangents, rates, directors, simplex.gather(state.spins), pull);
        for (int k = 0; k < simplex.count; ++k)
          state.torques[simplex.nodes[k]] = state.torques[simplex.nodes[k]] + torques[k];
      }
      for (int k = 0; k < simplex.count; ++k)
        all.forces[simplex.nodes[k]] = all.forces[simplex.nodes[k]] + resized<Dim>(element.force(k, pull));
      highest = std::max(highest, element.frequency_squared() * stiffening);
    }
    return highest;
  }

  /// Of one thin element's middle surface, along the domain's axes: its forces over its section as drawn.
  [[nodiscard, gnu::cold]] Tensor<3> stress(std::size_t number, const Nodes<Dim>& all) const {
    const auto parts = std::ranges::equal_range(*simplices_, number, {}, &Simplex::number);
    Tensor<3> sum;
    for (const Simplex& simplex : parts) {
      const auto tangents = simplex.element.tangents(simplex.gather(all.displacements));
      const Tensor<2> own = simplex.element.stress(tangents).tensor;
      const double grown = simplex.count == 3 ? cross(tangents[0], tangents[1]).norm() : tangents[0].norm();
      for (int k = 0; grown > 0 && k < 4; ++k)
        sum = sum + Tensor<3>::outer(tangents[k / 2], tangents[k % 2]) * (own(k / 2, k % 2) / grown / parts.size());
    }
    return sum;
  }

 private:
  /// A quadrilateral has two.
  struct Simplex {
    ThinElement element;
    std::array<int, 3> nodes;
    int count;
    std::size_t number;  ///< Among the mesh's thin elements.

    template <int Size>
    [[nodiscard]] ThinElement::Nodal gather(const std::vector<Point<Size>>& values) const {
      ThinElement::Nodal found;
      for (int k = 0; k < count; ++k) found[k] = resized<3>(values[nodes[k]]);
      return found;
    }
  };

  static Simplex simplex_of(const Mesh<Dim>& mesh, std::size_t number, const std::array<int, 3>& nodes,
                            const Section& section) {
    const int count = nodes[2] < 0 ? 2 : 3;
    ThinElement::Nodal places;
    for (int k = 0; k < count; ++k) places[k] = resized<3>(mesh.nodes[nodes[k]]);
    const ThinElement element{places, count, section};
    if (!(element.size() > 0)) {
      fail("element ", label_of(mesh.thin_elements, number), ", at ", mesh.nodes[nodes[0]], ", has no ",
           count == 2 ? "length" : "area", "; mesh that place again");
    }
    return {element, nodes, count, number};
  }

  std::shared_ptr<const std::vector<Simplex>> simplices_;  ///< Copies share them.
  std::vector<double> inertias_;                           ///< Of each node, about any axis.
};

}  // namespace seiche::inline SEICHE_ABI::detail
