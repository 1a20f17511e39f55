// Meshes of thin elements in simple shapes, and the joining of meshes.
#pragma once

#include <seiche/geometry/surface/box_tree.hpp>
#include <seiche/structure/elements/mesh.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <new>
#include <numbers>
#include <numeric>
#include <string>
#include <vector>

namespace seiche::inline SEICHE_ABI {

/// So many lines in a row. Its ends are the sets "from" and "to".
template <int Dim>
  requires(Dim > 1)
Mesh<Dim> line_mesh(const Point<Dim>& from, const Point<Dim>& to, int count) try {
  detail::require_positive("the length of a line", (to - from).norm());
  detail::require_within("the number of its elements", count, 1, detail::max_elements);
  Mesh<Dim> mesh{.sets = {{"from", {{0}}}, {"to", {{count}}}}};
  for (int k = 0; k <= count; ++k) mesh.nodes.push_back(from + (to - from) * (1.0 * k / count));
  for (int k = 0; k < count; ++k) mesh.thin_elements.push_back({ElementKind::line, {k, k + 1}});
  return mesh;
} catch (const std::bad_alloc&) {
  detail::fail_to_fit("the line's mesh", detail::fewer_elements);
}

/// The quadrilaterals of the parallelogram with these two sides at `corner`. Its edges are the sets "low[0]",
/// "high[0]", "low[1]" and "high[1]".
SEICHE_LAZY Mesh<3> plate_mesh(const Point<3>& corner, const Point<3>& first, const Point<3>& second,
                               const Index<2>& counts) try {
  const Mesh<2> square = block_mesh<2>({{0, 0}, {1, 1}}, counts);
  Mesh<3> mesh{.sets = square.sets, .thin_elements = square.elements};
  for (const Point<2>& node : square.nodes) mesh.nodes.push_back(corner + first * node[0] + second * node[1]);
  return mesh;
} catch (const std::bad_alloc&) {
  detail::fail_to_fit("the plate's mesh", detail::fewer_elements);
}

/// The outer faces of its solid elements as thin elements, and nothing else.
template <int Dim>
  requires(Dim > 1)
Mesh<Dim> outer_faces_of(const Mesh<Dim>& solid) try {
  Mesh<Dim> mesh;
  std::vector<int> numbers(solid.nodes.size(), -1);
  for (const detail::Face& face : detail::outer_faces(solid.elements)) {
    Element& element = mesh.thin_elements.emplace_back(Element{face[2] < 0   ? ElementKind::line
                                                               : face[3] < 0 ? ElementKind::triangle
                                                                             : ElementKind::quadrilateral});
    for (std::size_t k = 0; k < element.corners().size(); ++k) {
      if (numbers.at(face[k]) < 0) {
        numbers[face[k]] = static_cast<int>(mesh.nodes.size());
        mesh.nodes.push_back(solid.nodes[face[k]]);
      }
      element.nodes[k] = numbers[face[k]];
    }
  }
  return mesh;
} catch (const std::bad_alloc&) {
  detail::fail_to_fit("the mesh of the outer faces", detail::fewer_elements);
}

/// A cube's hull blown up to a sphere (2D: a circle), with so many elements over a quarter turn. If their number is
/// even, a node lies on each axis.
template <int Dim>
  requires(Dim > 1)
Mesh<Dim> sphere_mesh(const Point<Dim>& centre, double radius, int count) {
  detail::require_positive("the radius of a sphere", radius);
  const Point<Dim> eighth = Point<Dim>::Constant(std::numbers::pi / 4);
  Mesh<Dim> mesh = outer_faces_of(block_mesh<Dim>({-eighth, eighth}, Index<Dim>(count)));
  for (Point<Dim>& node : mesh.nodes) {
    const auto way = Point<Dim>::from([&](int axis) { return std::tan(node[axis]); });
    node = centre + way * (radius / way.norm());
  }
  return mesh;
}

/// Adds `piece` to `mesh`, where their nodes that coincide become one. All of the piece joins the set `name`, and each
/// of its own sets the set `name/set`. Returns how many nodes they share.
template <int Dim>
  requires(Dim > 1)
int add_piece(Mesh<Dim>& mesh, const std::string& name, const Mesh<Dim>& piece) try {
  if (piece.nodes.empty()) detail::fail("the piece '", name, "' has no nodes; give it some");
  const auto [low, high] = detail::box_around<Dim>(piece.nodes);
  std::vector<Box<Dim>> places;
  for (const Point<Dim>& node : mesh.nodes) places.push_back({node, node});
  const detail::BoxTree<Dim> known{places};
  MeshSet all;
  for (const Point<Dim>& node : piece.nodes) {
    int& number = all.nodes.emplace_back(static_cast<int>(mesh.nodes.size()));
    known.for_each_near({node, node}, 1e-7 * (high - low).norm(), [&](int twin) { number = twin; });
    if (number == std::ssize(mesh.nodes)) mesh.nodes.push_back(node);
  }
  const auto append = [&](const std::vector<Element>& own, std::vector<Element>& whole, std::vector<int>& numbers) {
    for (Element element : own) {
      for (std::size_t k = 0; k < element.corners().size(); ++k) element.nodes[k] = all.nodes.at(element.nodes[k]);
      numbers.push_back(static_cast<int>(whole.size()));
      whole.push_back(element);
    }
  };
  append(piece.elements, mesh.elements, all.elements);
  append(piece.thin_elements, mesh.thin_elements, all.thin_elements);
  for (const auto list : detail::lists_of_a_set) {
    (mesh.sets[name].*list).insert((mesh.sets[name].*list).end(), (all.*list).begin(), (all.*list).end());
    for (const auto& [own, set] : piece.sets) {
      for (const int member : set.*list)
        (mesh.sets[detail::text(name, "/", own)].*list).push_back((all.*list).at(member));
    }
  }
  detail::tidy_sets(mesh);
  return static_cast<int>(places.size() + piece.nodes.size() - mesh.nodes.size());
} catch (const std::bad_alloc&) {
  detail::fail_to_fit("the mesh with the piece '" + name + "'", detail::fewer_elements);
}

}  // namespace seiche::inline SEICHE_ABI
