// Cuts a facet at the lines of a lattice, and integrates over the pieces.
#pragma once

#include <seiche/geometry/surface/body_surface.hpp>
#include <seiche/grid/grid.hpp>

#include <algorithm>
#include <array>
#include <cmath>

namespace seiche::inline SEICHE_ABI::detail {

/// A convex part of a facet, in cells.
template <int Dim>
struct FacetPiece {
  std::array<Point<Dim>, Dim == 3 ? 12 : 2> corners{};
  int count = 0;

  /// Calls `visit(corners)` for the segment, or for triangles that make it up.
  template <class Visit>
  void for_each_simplex(const Visit& visit) const {
    for (int last = Dim - 1; last < count; ++last) {
      Facet<Dim> simplex{corners[0]};
      for (int k = 1; k < Dim; ++k) simplex[k] = corners[last - (Dim - 1) + k];
      visit(simplex);
    }
  }

  /// Calls `visit(point, area)` for a rule that is exact up to degree 4: Gauss's, or on a triangle Dunavant's (1985).
  template <class Visit>
  void for_each_quadrature_point(const Visit& visit) const {
    for_each_simplex([&](const Facet<Dim>& simplex) {
      const Point<Dim> area = area_of<Dim>(simplex);
      Point<Dim> sum;
      for (const Point<Dim>& corner : simplex) sum = sum + corner;
      const auto ring = [&](double others, double weight) {
        for (const Point<Dim>& corner : simplex) visit(sum * others + corner * (1 - Dim * others), area * weight);
      };
      if constexpr (Dim == 3) {
        ring(0.445948490915965, 0.223381589678011);
        ring(0.091576213509771, 0.109951743655322);
      } else {
        ring(0.5 - std::sqrt(0.15), 5.0 / 18);
        visit(sum / 2, area * (8.0 / 18));
      }
    });
  }

  /// Takes off the part below `level`, and returns it.
  FacetPiece split_off(int axis, double level) {
    FacetPiece below;
    FacetPiece above;
    for (int k = 0; k < count; ++k) {
      const Point<Dim>& from = corners[k];
      const Point<Dim>& to = corners[(k + 1) % count];
      (from[axis] < level ? below : above).add(from);
      if ((from[axis] < level) == (to[axis] < level) || (Dim == 2 && k == 1)) continue;
      const Point<Dim> crossing = from + (to - from) * ((level - from[axis]) / (to[axis] - from[axis]));
      below.add(crossing);
      above.add(crossing);
    }
    *this = above;
    return below;
  }

  void add(const Point<Dim>& corner) {
    if (count < std::ssize(corners)) corners[count++] = corner;
  }
};

/// The part of a lattice to cut at. Its cell i runs from i - shift to i + 1 - shift, but no further than the box.
template <int Dim>
struct Cutter {
  Box<Dim> box;
  double shift = 0;

  [[nodiscard]] Index<Dim> first() const {
    return Index<Dim>::from([&](int axis) { return std::floor(box.low[axis] + shift); });
  }
  [[nodiscard]] Index<Dim> last() const {
    return Index<Dim>::from([&](int axis) { return std::ceil(box.high[axis] + shift) - 1; });
  }

  /// Calls `visit(facet, piece, cell)` for the thin facets of a surface, or for the others.
  template <class Visit>
  void cut_all(const Grid<Dim>& grid, const BodySurface<Dim>& surface, bool thin, const Visit& visit) const {
    for (int facet = 0; facet < std::ssize(surface.facets); ++facet) {
      if (surface.is_sheet(facet) != thin) continue;
      const Facet<Dim> corners = surface.corners(facet);
      FacetPiece<Dim> whole;
      for (const Point<Dim>& corner : corners) whole.add(grid.to_cells(corner));
      cut(whole, area_of<Dim>(corners), 0, [&](const auto& piece, const auto& cell) { visit(facet, piece, cell); });
    }
  }

  /// Calls `visit(piece, cell)`. What is beyond the box lies in the cell before the first, or after the last. A facet
  /// in a line of the lattice lies in the cell that it faces.
  template <int Axis = 0, class Visit>
  void cut(const FacetPiece<Dim>& whole, const Point<Dim>& outward, Index<Dim> cell, const Visit& visit) const {
    if constexpr (Axis == Dim) {
      visit(whole, cell);
    } else {
      constexpr double hair = 1e-7;
      FacetPiece<Dim> piece = whole;
      double low = piece.corners[0][Axis];
      double high = low;
      for (int k = 1; k < piece.count; ++k) {
        low = std::min(low, piece.corners[k][Axis]);
        high = std::max(high, piece.corners[k][Axis]);
      }
      if (high - low < hair) low = high = low + std::copysign(2 * hair, outward[Axis]);
      const auto cell_of = [&](double place) {
        return place < box.low[Axis]     ? first()[Axis] - 1
               : place >= box.high[Axis] ? last()[Axis] + 1
                                         : static_cast<int>(std::floor(place + shift));
      };
      const int end = cell_of(high);
      for (cell[Axis] = cell_of(low); cell[Axis] <= end && piece.count >= Dim; ++cell[Axis]) {
        const double level = std::clamp(cell[Axis] + 1 - shift, box.low[Axis], box.high[Axis]);
        const FacetPiece<Dim> part = cell[Axis] < end ? piece.split_off(Axis, level) : piece;
        if (part.count >= Dim) cut<Axis + 1>(part, outward, cell, visit);
      }
    }
  }
};

}  // namespace seiche::inline SEICHE_ABI::detail
