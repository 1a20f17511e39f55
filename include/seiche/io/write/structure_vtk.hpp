// Writes the rigid and elastic bodies as one VTU file, for ParaView.
#pragma once

#include <seiche/io/write/vtk_format.hpp>
#include <seiche/stepper/simulation.hpp>
#include <seiche/structure/elements/elastic_body.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <ostream>
#include <span>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

namespace detail {

/// The arrays of the file. Vectors have three components, and the stress nine.
template <int Dim>
struct StructureFrame {
  std::vector<double> positions, displacements, velocities, pressures, back_pressures, stresses;
  std::vector<std::int64_t> connectivity, offsets, types, owners;

  void add(const Simulation<Dim>& simulation, int number) {
    const Scene<Dim>& scene = simulation.scene();
    const Body<Dim>& drawn = *scene.bodies()[number];
    const Member<Dim>& member = members_of(simulation.loads())[number];
    const int owner = static_cast<int>(scene.walls().size() + scene.particle_bodies().size()) + number;
    const BodySurface<Dim>& now = member.surface();
    const std::vector<Point<Dim>>& start = drawn.surface().vertices;
    std::vector<int> points;  // Of each vertex.
    if constexpr (Dim > 1) {
      if (const auto* const elastic = dynamic_cast<const ElasticBody<Dim>*>(&*member.body))
        points = add_elements(*elastic, number);
    }
    const std::size_t of_elements = points.size();
    for (std::size_t k = of_elements; k < start.size(); ++k) {
      points.push_back(static_cast<int>(pressures.size()));
      add_point(start[k], now.vertices[k] - start[k], now.velocities[k]);
    }
    for (const std::array<int, Dim>& facet : now.facets) {
      if (std::cmp_greater_equal(facet[0], of_elements)) add_cell(points, facet, Dim == 2 ? 3 : 5, number);
    }

    std::vector<Point<Dim>> behind(start.size());
    for (const SurfaceLoad<Dim>& load : simulation.loads().on_surfaces) {
      if (load.owner != owner || load.of_solid || !now.is_sheet(load.on.facet)) continue;
      if (load.normal.dot(area_of<Dim>(now.corners(load.on.facet))) < 0) load.on.add(now, behind, load.force);
    }
    scene.communicator.reduce_in_place({reinterpret_cast<double*>(behind.data()), Dim * behind.size()});
    for (std::size_t k = 0; k < start.size(); ++k) {
      const Point<Dim> area = member.has_sheets() ? member.areas[k] + member.sheet_areas[k] : member.areas[k];
      if (area.norm() == 0) continue;
      pressures[points[k]] = 0 - (member.load[k] - behind[k]).dot(area) / area.dot(area);
      back_pressures[points[k]] = behind[k].dot(area) / area.dot(area);
    }
  }

  /// Returns the points of its surface's nodes.
  template <class Elastic>
  std::vector<int> add_elements(const Elastic& body, int number) {
    const Mesh<Dim>& mesh = body.mesh();
    std::vector<int> points;
    for (std::size_t k = 0; k < mesh.nodes.size(); ++k) {
      points.push_back(static_cast<int>(pressures.size()));
      add_point(mesh.nodes[k], body.displacements()[k], body.velocities()[k]);
    }
    const auto add_element = [&](const Element& element, const Matrix<double, Dim>& stress) {
      constexpr std::array kinds{5, 9, 10, 12, 3};  // VTK's numbers for them.
      add_cell(points, element.corners(), kinds.at(static_cast<std::size_t>(element.kind)), number);
      for (int i = 0; i < Dim * Dim; ++i) (stresses.end() - 9)[i / Dim * 3 + i % Dim] = stress(i / Dim, i % Dim);
    };
    for (std::size_t k = 0; k < mesh.elements.size(); ++k) add_element(mesh.elements[k], body.stress(k));
    for (std::size_t k = 0; k < mesh.thin_elements.size(); ++k) {
      if (const auto stress = body.thin_stress(k)) add_element(mesh.thin_elements[k], *stress);
    }
    std::vector<int> found = body.surface_nodes();
    for (int& node : found) node = points[node];
    return found;
  }

  void add_point(const Point<Dim>& drawn, const Point<Dim>& displacement, const Point<Dim>& velocity) {
    for (int axis = 0; axis < 3; ++axis) {
      positions.push_back(axis < Dim ? drawn[axis] + displacement[axis] : 0);
      displacements.push_back(axis < Dim ? displacement[axis] : 0);
      velocities.push_back(axis < Dim ? velocity[axis] : 0);
    }
    pressures.push_back(0);
    back_pressures.push_back(0);
  }

  void add_cell(const std::vector<int>& points, std::span<const int> corners, int type, int owner) {
    for (const int corner : corners) connectivity.push_back(points[corner]);
    offsets.push_back(std::ssize(connectivity));
    types.push_back(type);
    owners.push_back(owner);
    stresses.resize(stresses.size() + 9);
  }
};

}  // namespace detail

/// The elements of an `ElasticBody`, and the facets of any other. Point data are `displacement`, `velocity`, the
/// water's `pressure`, and its `back_pressure` on the other side of a sheet; cell data are `body`, from 0, and
/// `stress`.
template <int Dim>
[[gnu::cold]] void write_structure_vtu(const std::filesystem::path& path, const Simulation<Dim>& simulation) {
  detail::StructureFrame<Dim> frame;
  for (int k = 0; k < std::ssize(simulation.scene().bodies()); ++k) frame.add(simulation, k);
  detail::write_on_root(simulation.communicator(), path, [&](std::ostream& out) {
    const auto write = [&]<class Numeric>(Numeric, const detail::VtkArray& array, const auto& values) {
      detail::write_vtk_array<Numeric>(out, array, values.size() / array.width,
                                       [&](const auto& put) { std::ranges::for_each(values, put); });
    };
    detail::begin_vtu(out, frame.pressures.size(), frame.types.size());
    out << "<PointData Scalars=\"pressure\" Vectors=\"displacement\">\n";
    write(0.0, {"displacement", 3}, frame.displacements);
    write(0.0, {"velocity", 3}, frame.velocities);
    write(0.0, {"pressure"}, frame.pressures);
    write(0.0, {"back_pressure"}, frame.back_pressures);
    out << "</PointData>\n<CellData>\n";
    write(std::int64_t{}, {"body"}, frame.owners);
    write(0.0, {"stress", 9, detail::tensor_components}, frame.stresses);
    out << "</CellData>\n<Points>\n";
    write(0.0, {"position", 3}, frame.positions);
    out << "</Points>\n<Cells>\n";
    write(std::int64_t{}, {"connectivity"}, frame.connectivity);
    write(std::int64_t{}, {"offsets"}, frame.offsets);
    write(std::uint8_t{}, {"types"}, frame.types);
    out << "</Cells>\n";
    detail::end_vtu(out);
  });
}

}  // namespace seiche::inline SEICHE_ABI
