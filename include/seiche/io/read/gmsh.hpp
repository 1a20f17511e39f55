// Reads a mesh of finite elements from a Gmsh file.
#pragma once

#include <seiche/io/read/gmsh_file.hpp>
#include <seiche/structure/elements/element.hpp>
#include <seiche/structure/rigid/inertia.hpp>

#include <algorithm>
#include <array>
#include <filesystem>
#include <map>
#include <string>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

template <int Dim>
struct MeshOptions {
  double scale = 1;     ///< Metres in the file's unit: 0.001 for millimetres.
  Point<Dim> offset{};  ///< In metres, added after scaling.
};

namespace detail {

/// Gmsh meshes a surface clockwise if its outline runs so. An element that differs from the rest of its surface stays
/// inverted, and is refused.
SEICHE_LAZY void turn_anticlockwise(GmshFile& file) {
  std::map<std::int64_t, double> areas;
  for (const GmshFile::Cell& cell : file.cells) {
    const auto at = [&](int k) { return file.nodes[cell.element.nodes[k]]; };
    if (cell.dimension == 2) areas[cell.entity] += cross(at(2) - at(0), at(cell.count - 1) - at(1))[2];
  }
  for (GmshFile::Cell& cell : file.cells) {
    if (cell.dimension == 2 && areas[cell.entity] < 0)
      std::swap(cell.element.nodes[1], cell.element.nodes[cell.count - 1]);
  }
}

template <int Dim>
[[gnu::cold]] Mesh<Dim> mesh_of(GmshFile file, const MeshOptions<Dim>& options) {
  const int dimension = file.cells.empty() ? 0 : std::ranges::max(file.cells, {}, &GmshFile::Cell::dimension).dimension;
  if (dimension == 0)
    fail("it has no elements but points; mesh it, and put its parts in physical groups if it has any");
  if (dimension > Dim) fail("its elements have up to ", dimension, " dimensions; read it as a 3D mesh");
  Mesh<Dim> mesh;
  const Box<3> box = box_around<3>(file.nodes);
  if (Dim == 2 && box.high[2] - box.low[2] > 1e-6 * (box.high - box.low).norm())
    fail("its z runs from ", box.low[2], " to ", box.high[2], "; draw a 2D mesh in the plane of x and y");
  if (Dim == 2) turn_anticlockwise(file);
  for (const Point<3>& node : file.nodes) mesh.nodes.push_back(resized<Dim>(node) * options.scale + options.offset);
  std::map<std::pair<int, std::array<int, 8>>, int> numbers;  // Version 2 repeats an element for each of its groups.
  for (const GmshFile::Cell& cell : file.cells) {
    const bool solid = cell.dimension == Dim;
    std::vector<Element>& all = solid ? mesh.elements : mesh.thin_elements;
    const auto next = static_cast<int>(all.size());
    const int number =
        cell.dimension > 0
            ? numbers.try_emplace({2 * cell.count + cell.dimension, cell.element.nodes}, next).first->second
            : -1;
    if (number == next) all.push_back(cell.element);
    for (const std::string& group : file.groups_of(cell)) {
      MeshSet& set = mesh.sets[group];
      set.nodes.insert(set.nodes.end(), cell.element.nodes.begin(), cell.element.nodes.begin() + cell.count);
      if (number >= 0) (solid ? set.elements : set.thin_elements).push_back(number);
    }
  }
  tidy_sets(mesh);
  check_elements(mesh);
  for (std::size_t k = 0; k < mesh.elements.size(); ++k) static_cast<void>(DrawnElement<Dim>{mesh, k});
  return mesh;
}

}  // namespace detail

/// Versions 2.2 and 4.1, as text or binary. Physical groups become sets, and elements of a lower dimension thin ones.
template <int Dim>
  requires(Dim > 1)
Mesh<Dim> read_mesh(const std::filesystem::path& path, const MeshOptions<Dim>& options = {}) {
  constexpr double max_bytes = 2e9;
  detail::require_positive("the scale of a mesh", options.scale);
  detail::require_finite("the offset of a mesh", options.offset);
  return detail::within_memory("the mesh '" + path.string() + "'", 0, "mesh it more coarsely", [&] {
    detail::GmshFile file{detail::read_bytes(path, max_bytes), path.string()};
    try {
      return detail::mesh_of(std::move(file), options);
    } catch (const Error& error) {
      detail::fail("'", path.string(), "': ", error.what());
    }
  });
}

}  // namespace seiche::inline SEICHE_ABI
