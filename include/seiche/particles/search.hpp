// Finds the particles near a point, and the flow that they describe there.
#pragma once

#include <seiche/grid/traits.hpp>
#include <seiche/numerics/plane_fit.hpp>
#include <seiche/particles/store.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>

namespace seiche::inline SEICHE_ABI {

/// The flow at a point. Where it is dry, velocity and pressure are zero.
template <int Dim>
struct Sample {
  Point<Dim> velocity{};
  double pressure = 0;
  double fraction = 0;  ///< The share of the space around the point that water fills.
  bool wet = false;     ///< Whether that share is a quarter or more.
};

namespace detail {

/// Calls `visit(slot, offset)` for each particle within `reach` of `centre` along every axis, and for each of
/// its periodic images that is. All are in cells.
template <int Dim, class Visit>
void for_each_near(const Store<Dim>& store, const Point<Dim>& centre, const Point<Dim>& reach, const Visit& visit) {
  const Index<Dim>& cells = store.grid.cells();
  for (std::size_t number = 0; number < store.materials(); ++number) {
    const ParticleSet<Dim>& set = store.sets[number];
    for (std::size_t which = 0; which < set.bins.size(); ++which) {
      const Bin<Dim>& bin = set.bins[which];
      const Point<Dim> corner = bin.corner() - centre;
      Index<Dim> first =
          Index<Dim>::from([&](int i) { return std::ceil((-reach[i] - corner[i] - bin.high[i]) / cells[i]); });
      Index<Dim> last =
          Index<Dim>::from([&](int i) { return std::floor((reach[i] - corner[i] - bin.low[i]) / cells[i]); });
      for (int axis = 0; axis < Dim; ++axis) {
        if (store.grid.domain().is_periodic(axis)) continue;
        first[axis] = std::max(first[axis], 0);
        last[axis] = std::min(last[axis], 0);
      }
      for_each_index<Dim>(first, last, [&](const Index<Dim>& image) {
        const Point<Dim> shift = corner + Point<Dim>(image * cells);
        for (std::size_t index = bin.first; index < bin.first + bin.count; ++index) {
          const Point<Dim> offset = shift + set.local(index);
          if (in_order(-reach, offset) && in_order(offset, reach)) visit(Slot{number, which, index}, offset);
        }
      });
    }
  }
}

/// The quadratic B-spline at a distance in cells.
inline double bell(double distance) {
  const auto square = [](double value) { return value > 0 ? value * value : 0; };
  return (square(1.5 - std::abs(distance)) - 3 * square(0.5 - std::abs(distance))) / 2;
}

/// The weight at `centre` of a particle `offset` from it along an axis, with that of its images in the walls.
template <int Dim>
double mirrored_bell(const Grid<Dim>& grid, int axis, double centre, double offset) {
  double weight = bell(offset);
  if (grid.domain().low[axis].is_wall()) weight += bell(2 * centre + offset);
  if (grid.domain().high[axis].is_wall()) weight += bell(2 * (centre - grid.cells()[axis]) + offset);
  return weight;
}

/// Fits planes to the particles within a cell and a half, so a linear field is exact at walls and surfaces too.
/// A few particles can give a wild plane, so it may pass their range by half of it at most, and makes no new tension.
template <int Dim>
Sample<Dim> sample(const Store<Dim>& store, const Point<Dim>& position) {
  const Point<Dim> centre = store.admit(position);
  Matrix<double, plane_moments<Dim>, Dim + 1> sums = Matrix<double, plane_moments<Dim>, Dim + 1>::Zero();
  std::array<double, 2 * (Dim + 1)> most{};  // Of minus each value, and of that itself.
  most.fill(reduction::Max::identity);
  for_each_near<Dim>(store, centre, Point<Dim>::Constant(1.5), [&](const Slot& slot, const Point<Dim>& offset) {
    double weight = store.get(slot, store.volume) / store.grid.cell_volume();
    for (int axis = 0; axis < Dim; ++axis) weight *= mirrored_bell(store.grid, axis, centre[axis], offset[axis]);
    const Vector<double, Dim + 1> values =
        join(store.get(slot, store.velocity), store.get(slot, store.driving_pressure));
    for (int i = 0; i <= Dim; ++i) {
      sums.col(i) += moments_of<double, Dim>(weight, offset, values[i]);
      most[2 * i] = std::max(most[2 * i], -values[i]);
      most[2 * i + 1] = std::max(most[2 * i + 1], values[i]);
    }
  });
  sums = store.ranks().reduce(sums);
  most = store.ranks().template reduce<reduction::Max>(most);
  Sample<Dim> found{.fraction = sums(0, 0), .wet = sums(0, 0) >= 0.25};
  for (int i = 0; found.wet && i <= Dim; ++i) {
    const auto [low, high] = std::pair{-most[2 * i], most[2 * i + 1]};
    const double fitted = fit_plane<Dim>(sums.col(i)).at({});
    (i < Dim ? found.velocity[i] : found.pressure) =
        std::min(std::max(fitted, 1.5 * low - high / 2), 1.5 * high - low / 2);
  }
  found.pressure = std::max(found.pressure, std::min(-most[2 * Dim], 0.0));
  return found;
}

}  // namespace detail
}  // namespace seiche::inline SEICHE_ABI
