// The bodies on the grid: their weighted tracing points (Li 2022, section 3.3.1), and the shares of the cells and faces
// that they take. Each share is an integral over the surface, by the divergence theorem.
#pragma once

#include <seiche/coupling/bodies/pieces.hpp>
#include <seiche/grid/exchange.hpp>
#include <seiche/numerics/depth.hpp>
#include <seiche/structure/contact/member.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// The centroid of the part of a facet that lies in one cell. With its area, it integrates linear functions exactly.
template <int Dim>
struct TracingPoint {
  int body = 0;
  SurfacePoint<Dim> on;
  Point<Dim> place;
  Point<Dim> area;  ///< Out of the body.
  Index<Dim> cell;

  /// Finds its place, its area and its shares from its piece of the facet; false if that is too small to count.
  bool trace(const Grid<Dim>& grid, const BodySurface<Dim>& surface, const FacetPiece<Dim>& piece) {
    double size = 0;
    place = area = {};
    piece.for_each_simplex([&](const Facet<Dim>& simplex) {
      const Point<Dim> part = area_of<Dim>(simplex);
      area = area + part;
      size += part.norm();
      for (const Point<Dim>& corner : simplex) place = place + corner * (part.norm() / Dim);
    });
    if (size < 1e-12) return false;
    place = grid.to_world(place / size);
    area = area.cwiseQuotient(grid.spacing()) * grid.cell_volume();
    on.shares = shares_of_foot<Dim>(surface.corners(on.facet), place);
    return true;
  }
};

template <int Dim>
class Tracing {
 public:
  /// Of a quadratic spline about each node, or about the centre of each cell.
  template <Lattice On>
  using Solid = Field<Dim, double, 1, On>;
  /// Of each cell's low faces.
  using Closed = Field<Dim, double, Dim, lattice::Cell>;

  /// Those near water, after `measure_cells`.
  std::vector<TracingPoint<Dim>> points;

  [[gnu::noinline]] void measure_nodes(std::span<const Member<Dim>> members, Solid<lattice::Node>& solid) {
    const BlockGrid<Dim>& grid = solid.grid();
    for (const Member<Dim>& member : members) {
      if (!cover(grid, member, 0.5)) continue;
      cutter_.cut_all(grid, member.surface(), false,
                      [&](int, const auto& piece, const Index<Dim>& cell) { add_solid(piece, cell); });
      hand_over(grid, 1, [&](const Address& node, const Sums& sums) { solid[node][0] += snapped(sums[0]); });
    }
    exchange(solid, Exchange::fold_and_copy);
  }

  /// A loose body counts as moved by the greatest `lift(place)` of its points.
  template <class Lift>
  [[gnu::noinline]] void measure_cells(std::span<const Member<Dim>> members, const Lift& lift,
                                       Solid<lattice::Cell>& solid, Closed& closed) {
    const BlockGrid<Dim>& grid = solid.grid();
    points.clear();
    for (int body = 0; body < std::ssize(members); ++body) {
      if (members[body].search.slender || !cover(grid, members[body], 0)) continue;

      const BodySurface<Dim>& surface = lifted(members[body], lift);
      cutter_.cut_all(grid, surface, false, [&](int facet, const FacetPiece<Dim>& piece, const Index<Dim>& cell) {
        add_solid(piece, cell);
        add_point(grid, surface, {body, {facet}, {}, {}, cell}, piece);
      });
      hand_over(grid, Dim + 1, [&](const Address& cell, const Sums& sums) {
        solid[cell][0] += snapped(sums[0]);
        for (int axis = 0; axis < Dim; ++axis) closed[cell][axis] += snapped(sums[1 + axis]);
      });
    }
    exchange(solid, Exchange::fold_and_copy);
    exchange(closed, Exchange::copy);
  }

 private:
  /// The solid share, and then the closed ones. They are first the differences from the cell before, along axis 0 for
  /// the solid share and along its own axis for a face.
  using Sums = std::array<double, Dim + 1>;
  static constexpr int margin = 2;

  static double snapped(double share) { return share < 1e-6 ? 0 : share > 1 - 1e-6 ? 1 : share; }

  template <class Lift>
  const BodySurface<Dim>& lifted(const Member<Dim>& member, const Lift& lift) {
    Point<Dim> most;
    for (std::size_t k = 0; member.is_loose && k < member.before.size() + member.within.size(); ++k) {
      if (const Point<Dim> own = lift(member.place_of(static_cast<int>(k))); own.norm() > most.norm()) most = own;
    }
    if (most.norm() == 0) return member.surface();
    lifted_ = member.surface();
    for (Point<Dim>& vertex : lifted_.vertices) vertex += most;
    return lifted_;
  }

  /// Readies the sums over the part of the body that is in the domain and near water, if there is any.
  bool cover(const BlockGrid<Dim>& grid, const Member<Dim>& member, double shift) {
    const Box<Dim> own{grid.to_cells(member.search.bounds().low), grid.to_cells(member.search.bounds().high)};
    Box<Dim> wet{Point<Dim>(grid.cells()), {}};
    blocks_.clear();
    const auto block_at = [&](const Point<Dim>& place) {
      const Point<Dim> held = place.cwiseMax(Point<Dim>{}).cwiseMin(Point<Dim>(grid.cells() + block_side));
      return Index<Dim>::from([&](int axis) { return block_of(static_cast<int>(held[axis])); });
    };
    grid.blocks().for_each_between(block_at(own.low - Point<Dim>::Constant(margin + 1)),
                                   block_at(own.high + Point<Dim>::Constant(margin + 1)), [&](std::size_t block) {
                                     const Index<Dim> first = grid.blocks().first_node(block);
                                     const Box<Dim> reach{Point<Dim>(first - margin),
                                                          Point<Dim>(first + block_side + margin)};
                                     if (!touch(own, reach)) return;
                                     wet = enclosing(wet, reach);
                                     blocks_.push_back(block);
                                   });
    const auto from = Point<Dim>::from([&](int axis) { return std::floor(own.low[axis]) - 1; });
    const auto to = Point<Dim>::from([&](int axis) { return std::ceil(own.high[axis]) + 1; });
    cutter_ = {
        {from.cwiseMax(wet.low).cwiseMax(Point<Dim>{}), to.cwiseMin(wet.high).cwiseMin(Point<Dim>(grid.cells()))},
        shift};
    if (blocks_.empty() || !((cutter_.box.high - cutter_.box.low).minCoeff() > 0)) return false;
    first_ = cutter_.first();
    last_ = cutter_.last();
    std::size_t count = 1;
    for (int axis = 0; axis < Dim; ++axis) {
      strides_[axis] = count;
      count *= last_[axis] - first_[axis] + 1 + 2 * margin;
    }
    resize_with_room(sums_, count);
    std::ranges::fill(sums_, Sums{});
    return true;
  }

  [[nodiscard]] std::size_t place_of(const Index<Dim>& cell) const {
    std::size_t flat = 0;
    for (int axis = 0; axis < Dim; ++axis) flat += (cell[axis] - first_[axis] + margin) * strides_[axis];
    return flat;
  }

  /// Whether a cell is in the box along all axes but one.
  [[nodiscard]] bool lines_up(const Index<Dim>& cell, int along) const {
    Index<Dim> inner = min(max(cell, first_), last_);
    inner[along] = cell[along];
    return inner == cell;
  }

  /// The share is the integral of (the spline's integral along axis 0) (the splines across it) n_0.
  void add_solid(const FacetPiece<Dim>& piece, Index<Dim> cell) {
    if (!lines_up(cell, 0)) return;
    cell[0] = std::clamp(cell[0], first_[0], last_[0]);
    piece.for_each_quadrature_point([&](Point<Dim> point, const Point<Dim>& area) {
      if (area[0] == 0) return;
      point[0] = std::clamp(point[0], cutter_.box.low[0], cutter_.box.high[0]);
      std::array<std::array<double, 4>, Dim> weights;
      for (int axis = 0; axis < Dim; ++axis) {
        const double t = point[axis] + cutter_.shift - cell[axis];
        const double s = 1 - t;
        weights[axis] = axis > 0 ? std::array{s * s / 2, 0.5 + t * s, t * t / 2, 0.0}
                                 : std::array{s * s * s / 6, 2.0 / 3 - t * t * (1 + s) / 2,
                                              2.0 / 3 - s * s * (1 + t) / 2, t * t * t / 6};
      }
      for (int line = 0; line < power(3, Dim - 1); ++line) {
        const Index<Dim> offset = unflatten<Dim>(3 * line, 3);
        double amount = area[0];
        for (int axis = 1; axis < Dim; ++axis) amount *= weights[axis][offset[axis]];
        Sums* const row = &sums_[place_of(cell + offset - 1)];
        for (int k = 0; k < 4; ++k) row[k][0] -= amount * weights[0][k];
      }
    });
  }

  void add_point(const Grid<Dim>& grid, const BodySurface<Dim>& surface, TracingPoint<Dim> point,
                 const FacetPiece<Dim>& piece) {
    piece.for_each_simplex([&](const Facet<Dim>& simplex) { point.area = point.area + area_of<Dim>(simplex); });
    for (int axis = 0; axis < Dim; ++axis) {
      if (lines_up(point.cell, axis)) sums_[place_of(point.cell) + strides_[axis]][1 + axis] -= point.area[axis];
    }
    if (min(max(point.cell, first_), last_) == point.cell && point.trace(grid, surface, piece)) points.push_back(point);
  }

  /// Sums the differences up, and calls `take(node, sums)` for the nodes that exist.
  template <class Take>
  void hand_over(const BlockGrid<Dim>& grid, int channels, const Take& take) {
    for (int channel = 0; channel < channels; ++channel) {
      const int axis = std::max(channel - 1, 0);
      Index<Dim> second = first_ - margin;
      ++second[axis];
      for_each_index<Dim>(second, last_ + margin, [&](const Index<Dim>& cell) {
        sums_[place_of(cell)][channel] += sums_[place_of(cell) - strides_[axis]][channel];
      });
    }
    for (const std::size_t block : blocks_) {
      const Index<Dim> corner = grid.blocks().first_node(block);
      for_each_index<Dim>(max(corner, first_ - margin), min(corner + block_side - 1, last_ + margin),
                          [&](const Index<Dim>& cell) {
                            take({block * block_size<Dim> + flatten(cell - corner, block_side)}, sums_[place_of(cell)]);
                          });
    }
  }

  BodySurface<Dim> lifted_;
  Cutter<Dim> cutter_;
  Index<Dim> first_;
  Index<Dim> last_;
  std::array<std::size_t, Dim> strides_{};
  std::vector<Sums> sums_;
  std::vector<std::size_t> blocks_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
