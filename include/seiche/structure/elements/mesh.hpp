// A mesh of finite elements as plain data, with named sets, and the mesh of a box.
#pragma once

#include <seiche/core/memory.hpp>
#include <seiche/geometry/region/region.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <map>
#include <new>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

enum class ElementKind : std::uint8_t { triangle, quadrilateral, tetrahedron, hexahedron, line };

/// Its nodes are in the order of Gmsh and VTK: anticlockwise, and for a hexahedron the bottom face first.
struct Element {
  ElementKind kind = ElementKind::triangle;
  std::array<int, 8> nodes{};  ///< Indices into the mesh's, from 0.
  std::int64_t tag = -1;       ///< Its number in its file, for messages.

  [[nodiscard]] int dimension() const { return std::array{2, 2, 3, 3, 1}[static_cast<std::size_t>(kind)]; }
  [[nodiscard]] std::span<const int> corners() const {
    return std::span{nodes}.first(std::array{3, 4, 4, 8, 2}[static_cast<std::size_t>(kind)]);
  }
};

/// A physical group of Gmsh, or a side of a block. Its lists are sorted.
struct MeshSet {
  std::vector<int> nodes{};
  std::vector<int> elements{};
  std::vector<int> thin_elements{};
};

template <int Dim>
struct Mesh {
  std::vector<Point<Dim>> nodes{};
  std::vector<Element> elements{};  ///< The solid ones.
  std::map<std::string, MeshSet> sets{};
  /// Those of a lower dimension. Each is part of a body only once that has given it a section.
  std::vector<Element> thin_elements{};

  [[nodiscard]] const MeshSet& set(const std::string& name) const {
    if (const auto found = sets.find(name); found != sets.end()) return found->second;
    std::vector<std::string> names;
    for (const auto& [known, members] : sets) names.push_back(known);
    if (names.empty()) detail::fail("the mesh has no set '", name, "', nor any other; select by a region");
    detail::fail("the mesh has no set '", name, "'; use one of: ", names);
  }
};

/// A part of a mesh: the set of a name, or what lies in a region or on its surface.
template <int Dim>
class MeshPart {
 public:
  MeshPart(const char* name) : name_{name} {}
  MeshPart(std::string name) : name_{std::move(name)} {}

  template <SignedDistance Solid>
    requires(Solid::dimension == Dim)
  MeshPart(const Solid& region) : region_{region} {}

  /// A region takes an element if it holds its centre.
  [[nodiscard]] MeshSet of(const Mesh<Dim>& mesh, double tolerance) const {
    if (!region_) return mesh.set(name_);
    MeshSet found;
    for (int k = 0; k < std::ssize(mesh.nodes); ++k) {
      if (region_->distance(mesh.nodes[k]) <= tolerance) found.nodes.push_back(k);
    }
    const auto take = [&](const std::vector<Element>& elements, double margin, std::vector<int>& taken) {
      for (int k = 0; k < std::ssize(elements); ++k) {
        Point<Dim> sum;
        for (const int node : elements[k].corners()) sum = sum + mesh.nodes[node];
        if (region_->distance(sum / elements[k].corners().size()) < margin) taken.push_back(k);
      }
    };
    take(mesh.elements, 0, found.elements);
    take(mesh.thin_elements, tolerance, found.thin_elements);
    return found;
  }

  [[nodiscard]] std::string description() const {
    return region_ ? detail::text("the region from ", region_->bounds().low, " to ", region_->bounds().high)
                   : detail::text("the set '", name_, "'");
  }

 private:
  std::string name_;
  std::optional<Region<Dim>> region_;
};

namespace detail {

inline constexpr double max_elements = 2e7;
inline constexpr std::string_view fewer_elements = "use fewer elements, or a machine with more memory";
inline constexpr std::array lists_of_a_set{&MeshSet::nodes, &MeshSet::elements, &MeshSet::thin_elements};

/// Sorts their lists, and drops repeats.
template <int Dim>
void tidy_sets(Mesh<Dim>& mesh) {
  for (auto& [name, set] : mesh.sets) {
    for (const auto list : lists_of_a_set) {
      std::ranges::sort(set.*list);
      (set.*list).erase(std::unique((set.*list).begin(), (set.*list).end()), (set.*list).end());
    }
  }
}

/// Where a node of a quadrilateral or a hexahedron lies in it along an axis: -1 or 1.
constexpr int natural_coordinate(int node, int axis) {
  return ((axis == 0 ? node ^ (node >> 1) : node >> axis) & 1) == 0 ? -1 : 1;
}

/// Two, three or four nodes, anticlockwise when seen from outside; the rest are -1.
using Face = std::array<int, 4>;

/// Appends the facets of a segment, a triangle or a quadrilateral.
template <int Dim>
void add_facets(std::span<const int> corners, std::vector<std::array<int, Dim>>& facets) {
  for (std::size_t last = Dim - 1; last < corners.size(); ++last) {
    std::array<int, Dim>& facet = facets.emplace_back();
    for (int k = 0; k < Dim; ++k) facet[k] = corners[k == 0 ? 0 : last + 1 + k - Dim];
  }
}

inline std::span<const int> corners_of(const Face& face) { return {face.begin(), std::ranges::find(face, -1)}; }

inline std::span<const Face> faces_of(ElementKind kind) {
  static constexpr std::array<Face, 17> all{{{0, 1, -1, -1},
                                             {1, 2, -1, -1},
                                             {2, 0, -1, -1},
                                             {0, 1, -1, -1},
                                             {1, 2, -1, -1},
                                             {2, 3, -1, -1},
                                             {3, 0, -1, -1},
                                             {0, 2, 1, -1},
                                             {0, 1, 3, -1},
                                             {1, 2, 3, -1},
                                             {0, 3, 2, -1},
                                             {0, 3, 2, 1},
                                             {4, 5, 6, 7},
                                             {0, 1, 5, 4},
                                             {1, 2, 6, 5},
                                             {2, 3, 7, 6},
                                             {3, 0, 4, 7}}};
  constexpr std::array<std::size_t, 5> firsts{0, 3, 7, 11, 17};
  const auto k = static_cast<std::size_t>(kind);
  return std::span{all}.subspan(firsts.at(k), firsts.at(k + 1) - firsts.at(k));
}

inline std::int64_t label_of(const std::vector<Element>& elements, std::size_t k) {
  return elements[k].tag >= 0 ? elements[k].tag : static_cast<std::int64_t>(k);
}

/// Refuses an element of the wrong dimension, or whose nodes are not there.
template <int Dim>
[[gnu::cold]] void check_elements(const Mesh<Dim>& mesh) {
  for (const std::vector<Element>* const all : {&mesh.elements, &mesh.thin_elements}) {
    for (std::size_t k = 0; k < all->size(); ++k) {
      const auto refuse = [&](const auto&... parts) { fail("element ", label_of(*all, k), parts...); };
      const int dimension = (*all)[k].dimension();
      if (all == &mesh.elements && dimension != Dim)
        refuse(" has ", dimension, " dimensions; give it ", Dim, ", as its mesh");
      if (all != &mesh.elements && dimension >= Dim)
        refuse(" is among the thin ones, and has ", dimension, " dimensions; give it fewer than ", Dim);
      for (const int node : (*all)[k].corners()) {
        if (node < 0 || node >= std::ssize(mesh.nodes) || !mesh.nodes[node].allFinite())
          refuse(" names node ", node, " of ", mesh.nodes.size(), "; count them from 0, and give each a finite place");
      }
    }
  }
}

/// The faces that only one element has (Li 2022, Algorithm 1, line 1).
SEICHE_LAZY [[gnu::cold]] std::vector<Face> outer_faces(const std::vector<Element>& elements) {
  struct Listed {
    Face key;
    Face face;
    std::size_t element;
  };
  std::vector<Listed> all;
  for (std::size_t k = 0; k < elements.size(); ++k) {
    for (Face face : faces_of(elements[k].kind)) {
      for (int& node : face) node = node < 0 ? node : elements[k].nodes[node];
      all.push_back({face, face, k});
      std::ranges::sort(all.back().key);
    }
  }
  std::ranges::sort(all, {}, [](const Listed& listed) { return std::pair{listed.key, listed.element}; });
  std::vector<Face> outer;
  for (std::size_t first = 0, last = 0; first < all.size(); first = last) {
    while (last < all.size() && all[last].key == all[first].key) ++last;
    if (last - first == 1) outer.push_back(all[first].face);
    if (last - first > 2) {
      fail("elements ", label_of(elements, all[first].element), ", ", label_of(elements, all[first + 1].element),
           " and ", label_of(elements, all[first + 2].element), " share one face, and only two may; remove the double");
    }
  }
  return outer;
}

}  // namespace detail

/// So many quadrilaterals or hexahedra along each axis. Its sides are the sets "low[0]", "high[0]", "low[1]" and so on.
template <int Dim>
  requires(Dim > 1)
Mesh<Dim> block_mesh(const Box<Dim>& box, const Index<Dim>& counts) try {
  for (int axis = 0; axis < Dim; ++axis) {
    detail::require_positive(detail::text("the size of a block along axis ", axis), box.high[axis] - box.low[axis]);
    detail::require_positive(detail::text("the number of its elements along axis ", axis), counts[axis]);
  }
  detail::require_within("the number of a block's elements", Point<Dim>(counts).prod(), 1, detail::max_elements);
  const double bytes = Point<Dim>(counts).prod() * sizeof(Element) + Point<Dim>(counts + 1).prod() * sizeof(Point<Dim>);
  detail::require_memory("the block's mesh", bytes, detail::fewer_elements);
  const auto number = [&](const Index<Dim>& node) {
    int flat = 0;
    for (int axis = Dim - 1; axis >= 0; --axis) flat = flat * (counts[axis] + 1) + node[axis];
    return flat;
  };
  Mesh<Dim> mesh;
  detail::for_each_index<Dim>(Index<Dim>(0), counts, [&](const Index<Dim>& node) {
    mesh.nodes.push_back(Point<Dim>::from(
        [&](int axis) { return std::lerp(box.low[axis], box.high[axis], 1.0 * node[axis] / counts[axis]); }));
    for (int axis = 0; axis < Dim; ++axis) {
      if (node[axis] % counts[axis] == 0)
        mesh.sets[detail::text(node[axis] == 0 ? "low[" : "high[", axis, "]")].nodes.push_back(number(node));
    }
    if (min(node, counts - 1) != node) return;
    Element& element =
        mesh.elements.emplace_back(Element{Dim == 2 ? ElementKind::quadrilateral : ElementKind::hexahedron});
    for (int k = 0; k < (1 << Dim); ++k)
      element.nodes[k] =
          number(node + Index<Dim>::from([&](int axis) { return detail::natural_coordinate(k, axis) > 0; }));
  });
  return mesh;
} catch (const std::bad_alloc&) {
  detail::fail_to_fit("the block's mesh", detail::fewer_elements);
}

}  // namespace seiche::inline SEICHE_ABI
