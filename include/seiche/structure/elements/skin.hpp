// The surface of a body of elements: the outer faces of its solids, its sheets, and the nodes of its ropes.
#pragma once

#include <seiche/structure/elements/chambers.hpp>
#include <seiche/structure/elements/rigid_parts.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <set>
#include <span>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// A chamber's wall is wet on its outside alone, like the face of a solid, and a piece that lies wholly within it is
/// left out.
template <int Dim>
class Skin {
  using Facets = std::vector<std::array<int, Dim>>;

 public:
  BodySurface<Dim> surface;
  std::vector<int> nodes;     ///< Of its first vertices; the others are those of the rigid parts.
  std::vector<int> vertices;  ///< Of each node, or -1.

  Skin() = default;

  /// `faces` are the outer ones of the solid elements.
  [[gnu::cold]] Skin(const Mesh<Dim>& mesh, const std::vector<Face>& faces,
                     const std::vector<std::optional<Section>>& sections, const Chambers<Dim>& chambers,
                     const RigidParts<Dim>& parts)
      : vertices(mesh.nodes.size(), -1) {
    BodySurface<Dim> sealed{mesh.nodes};
    for (const auto& chamber : chambers.all)
      sealed.facets.insert(sealed.facets.end(), chamber.facets.begin(), chamber.facets.end());
    const Region<Dim> within = region_of(sealed, 0);
    const auto is_bare = [&](const Facet<Dim>& corners) {
      Point<Dim> middle;
      for (const Point<Dim>& corner : corners) middle = middle + corner / Dim;
      const Point<Dim> area = area_of<Dim>(corners);
      return !within.contains(middle - area * (1e-3 * (corners[0] - middle).norm() / area.norm()));
    };

    BodySurface<Dim> solid{mesh.nodes};
    for (const Face& face : faces) add_facets<Dim>(corners_of(face), solid.facets);
    std::vector<bool> shown(solid.facets.size(), sealed.facets.empty());
    Facets joined = sealed.facets.empty() ? Facets{} : solid.facets;
    for (const SheetPiece& piece : orient<Dim>(joined)) {
      const bool bare = std::ranges::any_of(piece.facets, [&](int k) { return is_bare(solid.corners(k)); });
      for (const int k : piece.facets) shown[k] = bare;
    }
    for (std::size_t k = 0; k < solid.facets.size(); ++k) {
      if (shown[k]) add(solid.facets[k], false);
    }
    for (const std::array<int, Dim>& facet : sealed.facets) add(facet, false);
    for (const std::array<int, Dim>& facet : open_sheets(mesh, faces, sections, sealed.facets)) add(facet, true);
    add_ropes(mesh, sections, parts);

    auto first = static_cast<int>(nodes.size());
    for (const auto& part : parts.all) {
      const BodySurface<Dim>& own = part.drawn.surface();
      bool bare = false;
      for (std::size_t k = 0; k < own.facets.size(); ++k) bare = bare || is_bare(own.corners(k));
      for (std::size_t k = 0; bare && k < own.facets.size(); ++k) {
        for (int& vertex : surface.facets.emplace_back(own.facets[k])) vertex += first;
        surface.sheet.push_back(own.is_sheet(k));
      }
      first += static_cast<int>(own.vertices.size());
    }
    surface.vertices.resize(first);
    surface.velocities.resize(first);
  }

 private:
  /// Those that are neither the wall of a chamber nor the skin of a solid.
  static Facets open_sheets(const Mesh<Dim>& mesh, const std::vector<Face>& faces,
                            const std::vector<std::optional<Section>>& sections, const Facets& sealed) {
    const auto key = [](std::span<const int> corners) { return std::set<int>{corners.begin(), corners.end()}; };
    std::set<std::set<int>> taken;
    for (std::size_t k = 0; !sections.empty() && k < faces.size(); ++k) taken.insert(key(corners_of(faces[k])));
    for (const std::array<int, Dim>& facet : sealed) taken.insert(key(facet));
    Facets found;
    for (std::size_t k = 0; k < sections.size(); ++k) {
      const std::span<const int> corners = mesh.thin_elements[k].corners();
      if (const auto& section = sections[k]; section && section->is_sheet && !taken.contains(key(corners)))
        add_facets<Dim>(corners, found);
    }
    std::erase_if(found, [&](const std::array<int, Dim>& facet) { return !taken.insert(key(facet)).second; });
    orient<Dim>(found);
    return found;
  }

  /// An end that a rigid part carries may lie within it.
  void add_ropes(const Mesh<Dim>& mesh, const std::vector<std::optional<Section>>& sections,
                 const RigidParts<Dim>& parts) {
    for (std::size_t k = 0; k < sections.size(); ++k) {
      if (const auto& section = sections[k]; !section || section->is_sheet) continue;
      for (const int node : mesh.thin_elements[k].corners()) {
        if (std::ranges::none_of(parts.all,
                                 [&](const auto& part) { return std::ranges::binary_search(part.nodes, node); }))
          vertex_of(node);
      }
    }
  }

  int vertex_of(int node) {
    if (vertices[node] < 0) {
      vertices[node] = static_cast<int>(nodes.size());
      nodes.push_back(node);
    }
    return vertices[node];
  }

  void add(const std::array<int, Dim>& facet, bool thin) {
    for (int& corner : surface.facets.emplace_back(facet)) corner = vertex_of(corner);
    surface.sheet.push_back(thin);
  }
};

}  // namespace seiche::inline SEICHE_ABI::detail
