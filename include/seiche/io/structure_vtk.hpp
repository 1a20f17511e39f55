// Writes the rigid and elastic bodies as one VTU file, for ParaView.
#pragma once

#include <seiche/io/vtk_format.hpp>
#include <seiche/stepper/simulation.hpp>
#include <seiche/structure/elastic_body.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <ostream>
#include <span>
#include <vector>

namespace seiche::inline SEICHE_ABI {

namespace detail {

/// The arrays of the file. Vectors have three components, and the stress nine.
template <int Dim>
struct StructureFrame {
  std::vector<double> positions, displacements, velocities, pressures, stresses;
  std::vector<std::int64_t> connectivity, offsets, types, owners;

  void add(const Member<Dim>& member, const Body<Dim>& drawn, int number) {
    const auto pressure = [&](std::size_t k) {
      const double square = member.areas[k].dot(member.areas[k]);
      return square > 0 ? 0 - member.load[k].dot(member.areas[k]) / square : 0;
    };
    const std::size_t first = pressures.size();
    if constexpr (Dim > 1) {
      if (const auto* const elastic = dynamic_cast<const ElasticBody<Dim>*>(&*member.body)) {
        const Mesh<Dim>& mesh = elastic->mesh();
        for (std::size_t k = 0; k < mesh.nodes.size(); ++k)
          add_point(mesh.nodes[k], elastic->displacements()[k], elastic->velocities()[k], 0);
        for (std::size_t k = 0; k < member.load.size(); ++k)
          pressures[first + elastic->surface_nodes()[k]] = pressure(k);
        for (std::size_t k = 0; k < mesh.elements.size(); ++k) {
          constexpr std::array kinds{5, 9, 10, 12};  // VTK's numbers for them.
          add_cell(first, mesh.elements[k].corners(), kinds.at(static_cast<std::size_t>(mesh.elements[k].kind)),
                   number);
          for (int i = 0; i < Dim * Dim; ++i)
            (stresses.end() - 9)[i / Dim * 3 + i % Dim] = elastic->stress(k)(i / Dim, i % Dim);
        }
        return;
      }
    }
    const BodySurface<Dim>& now = member.surface();
    const std::vector<Point<Dim>>& start = drawn.surface().vertices;
    for (std::size_t k = 0; k < start.size(); ++k)
      add_point(start[k], now.vertices[k] - start[k], now.velocities[k], pressure(k));
    for (const std::array<int, Dim>& facet : now.facets) add_cell(first, facet, Dim == 2 ? 3 : 5, number);
  }

  void add_point(const Point<Dim>& drawn, const Point<Dim>& displacement, const Point<Dim>& velocity, double pressure) {
    for (int axis = 0; axis < 3; ++axis) {
      positions.push_back(axis < Dim ? drawn[axis] + displacement[axis] : 0);
      displacements.push_back(axis < Dim ? displacement[axis] : 0);
      velocities.push_back(axis < Dim ? velocity[axis] : 0);
    }
    pressures.push_back(pressure);
  }

  void add_cell(std::size_t first, std::span<const int> corners, int type, int owner) {
    for (const int corner : corners) connectivity.push_back(static_cast<std::int64_t>(first) + corner);
    offsets.push_back(std::ssize(connectivity));
    types.push_back(type);
    owners.push_back(owner);
    stresses.resize(stresses.size() + 9);
  }
};

}  // namespace detail

/// The elements of an `ElasticBody`, and the facets of any other. Point data are `displacement`, `velocity` and the
/// water's `pressure`; cell data are `body`, from 0, and `stress`.
template <int Dim>
[[gnu::cold]] void write_structure_vtu(const std::filesystem::path& path, const Simulation<Dim>& simulation) {
  detail::StructureFrame<Dim> frame;
  for (int k = 0; k < std::ssize(simulation.scene().bodies()); ++k)
    frame.add(walls_of(simulation).bodies.structure.members[k], *simulation.scene().bodies()[k], k);
  detail::write_file(path, [&](std::ostream& out) {
    const auto write = [&]<class Numeric>(Numeric, const char* name, const auto& values, int width) {
      detail::write_vtk_array<Numeric>(out, name, values.size() / width, width,
                                       [&](const auto& put) { std::ranges::for_each(values, put); });
    };
    detail::begin_vtu(out, frame.pressures.size(), frame.types.size());
    out << "<PointData Scalars=\"pressure\" Vectors=\"displacement\">\n";
    write(0.0, "displacement", frame.displacements, 3);
    write(0.0, "velocity", frame.velocities, 3);
    write(0.0, "pressure", frame.pressures, 1);
    out << "</PointData>\n<CellData>\n";
    write(std::int64_t{}, "body", frame.owners, 1);
    write(0.0, "stress", frame.stresses, 9);
    out << "</CellData>\n<Points>\n";
    write(0.0, "position", frame.positions, 3);
    out << "</Points>\n<Cells>\n";
    write(std::int64_t{}, "connectivity", frame.connectivity, 1);
    write(std::int64_t{}, "offsets", frame.offsets, 1);
    write(std::uint8_t{}, "types", frame.types, 1);
    out << "</Cells>\n";
    detail::end_vtu(out);
  });
}

}  // namespace seiche::inline SEICHE_ABI
