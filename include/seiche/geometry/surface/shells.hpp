// Finds the closed shells of a welded surface, and turns each face towards the outside of the solid that they bound.
#pragma once

#include <seiche/geometry/surface/welding.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

inline void flip(std::array<int, 3>& face) { std::swap(face[1], face[2]); }

SEICHE_LAZY void require_no_hole(const Triangles& surface, double gap) {
  std::vector<Point<3>> rim;
  for_each_group(edge_uses(surface), [&](std::span<const FaceUse> uses) {
    if (uses.size() == 1)
      rim.insert(rim.end(), {surface.vertices[uses[0].vertices[0]], surface.vertices[uses[0].vertices[1]]});
  });
  if (rim.empty()) return;
  const Box<3> box = box_around<3>(rim);
  fail("the surface has a hole: the edge from ", rim[0], " to ", rim[1], " has a face on one side only, and all ",
       rim.size() / 2, " such edges lie between ", box.low, " and ", box.high,
       "; close it (an open tank needs a lid) or, if it is a crack, raise the tolerance, which now closes ", gap, " m");
}

/// Lists the faces that hang together by edges of two faces, and turns each like its neighbours.
SEICHE_LAZY std::vector<std::vector<int>> find_shells(Triangles& surface) {
  struct Neighbour {
    int face = -1;
    bool opposed = false;
  };
  std::vector<std::array<Neighbour, 3>> neighbours(surface.faces.size());
  std::vector<int> known(surface.faces.size());
  for_each_group(edge_uses(surface), [&](std::span<const FaceUse> uses) {
    for (int i = 0; uses.size() == 2 && i < 2; ++i)
      neighbours[uses[i].face][known[uses[i].face]++] = {uses[1 - i].face, uses[0].direction == uses[1].direction};
  });
  std::vector<std::vector<int>> shells;
  std::vector<int> turn(surface.faces.size());  // 0 until a face is reached, and then -1 if it is flipped.
  for (int seed = 0; seed < std::ssize(turn); ++seed) {
    if (turn[seed] != 0) continue;
    turn[seed] = 1;
    std::vector<int>& shell = shells.emplace_back(1, seed);
    for (std::size_t next = 0; next < shell.size(); ++next) {
      const int face = shell[next];
      if (turn[face] < 0) flip(surface.faces[face]);
      for (const auto [other, opposed] : neighbours[face]) {
        if (other < 0 || turn[other] != 0) continue;
        turn[other] = opposed ? -turn[face] : turn[face];
        shell.push_back(other);
      }
    }
  }
  return shells;
}

/// A shell has an inside if its faces run along each edge as often one way as the other.
SEICHE_LAZY void require_two_sides(const Triangles& surface, const std::vector<std::vector<int>>& shells) {
  std::vector<int> shell_of(surface.faces.size());
  for (int shell = 0; shell < std::ssize(shells); ++shell) {
    for (const int face : shells[shell]) shell_of[face] = shell;
  }
  std::vector<int> net(shells.size());
  for_each_group(edge_uses(surface), [&](std::span<const FaceUse> uses) {
    for (const FaceUse& use : uses) net[shell_of[use.face]] += use.direction;
    if (std::ranges::all_of(uses, [&](const FaceUse& use) { return net[shell_of[use.face]] == 0; })) return;
    fail("the surface has no clear inside at the edge from ", surface.vertices[uses[0].vertices[0]], " to ",
         surface.vertices[uses[0].vertices[1]], ", where ", uses.size(), " faces meet; ",
         uses.size() == 2 ? "it has one side only, so mend it where it passes through itself"
                          : "remove inner walls, or unite the solids that touch there");
  });
}

struct Shell {
  std::vector<Facet<3>> facets;  ///< Facing away from what it encloses.
  double volume = 0;
  bool inverted = false;  ///< Whether the faces of the surface run the other way.

  Shell(const Triangles& surface, const std::vector<int>& faces, double gap) {
    const Point<3> origin = surface.vertices[surface.faces[faces[0]][0]];
    double area = 0;
    for (const int face : faces) {
      const Point<3> normal = area_normal(facets.emplace_back(surface.corners(surface.faces[face])));
      volume += normal.dot(facets.back()[0] - origin) / 6;
      area += normal.norm() / 2;
    }
    inverted = volume < 0;
    volume = std::abs(volume);
    if (volume <= area * gap / 10) {
      fail("the part of the surface at ", origin, " encloses no volume; remove it, or make it thicker than ", gap,
           " m");
    }
    if (inverted) {
      for (Facet<3>& facet : facets) std::swap(facet[1], facet[2]);
    }
  }

  /// It may touch `other` from within.
  [[nodiscard]] bool lies_in(const Facets<3>& other, double gap) const {
    return std::ranges::all_of(facets, [&](const Facet<3>& facet) {
      const auto& [a, b, c] = facet;
      return std::ranges::all_of(std::array{a, b, c, (a + b + c) / 3},
                                 [&](const Point<3>& point) { return other.distance(point) <= gap; });
    });
  }
};

/// Says of each shell whether it lies in an odd number of others.
SEICHE_LAZY std::vector<bool> find_cavities(const std::vector<Shell>& shells, double gap) {
  std::vector<bool> cavity(shells.size());
  if (shells.size() == 1) return cavity;
  std::vector<Facets<3>> solids;
  std::vector<Box<3>> boxes;
  for (const Shell& shell : shells) boxes.push_back(solids.emplace_back(shell.facets).bounds());
  const BoxTree<3> tree{boxes};
  for (std::size_t inner = 0; inner < shells.size(); ++inner) {
    tree.for_each_near(boxes[inner], 0, [&](int outer) {
      if (shells[inner].volume < shells[outer].volume && shells[inner].lies_in(solids[outer], gap))
        cavity[inner].flip();
    });
  }
  return cavity;
}

/// Returns the volume of the solid.
SEICHE_LAZY double turn_outwards(Triangles& surface, double gap) {
  require_no_hole(surface, gap);
  const std::vector<std::vector<int>> members = find_shells(surface);
  require_two_sides(surface, members);
  std::vector<Shell> shells;
  for (const std::vector<int>& faces : members) shells.emplace_back(surface, faces, gap);
  const std::vector<bool> cavity = find_cavities(shells, gap);
  double volume = 0;
  for (std::size_t i = 0; i < shells.size(); ++i) {
    volume += cavity[i] ? -shells[i].volume : shells[i].volume;
    if (cavity[i] == shells[i].inverted) continue;
    for (const int face : members[i]) flip(surface.faces[face]);
  }
  return volume;
}

}  // namespace seiche::inline SEICHE_ABI::detail
