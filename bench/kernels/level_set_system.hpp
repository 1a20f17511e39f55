// The pressure's system for water of a given shape in the unit box, for the benchmarks and the tests.
#pragma once

#include <seiche/numerics/point.hpp>
#include <seiche/poisson/system.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <vector>

namespace bench {

/// Water is where `level` is negative. The box has walls, but for a periodic axis 0 if that is asked for.
template <int Dim>
seiche::poisson::System level_set_system(const seiche::Index<Dim>& cells,
                                         const std::function<double(const seiche::Point<Dim>&)>& level,
                                         bool periodic = false) {
  using namespace seiche;
  const auto level_at = [&](const Index<Dim>& cell) {
    return level((Point<Dim>(cell) + Point<Dim>::Constant(0.5)).cwiseQuotient(Point<Dim>(cells)));
  };
  const auto flat = [&](const Index<Dim>& cell) {
    std::size_t place = 0;
    for (int axis = Dim - 1; axis >= 0; --axis) place = place * cells[axis] + cell[axis];
    return place;
  };
  std::vector<Index<Dim>> wet;
  std::vector<poisson::Unknown> numbers(flat(cells - 1) + 1);
  detail::for_each_index<Dim>(0, cells - 1, [&](const Index<Dim>& cell) {
    numbers[flat(cell)] = wet.size();
    if (level_at(cell) < 0) wet.push_back(cell);
  });

  poisson::System system;
  system.reset(Dim, wet.size());
  system.set_threads(1);
  for (poisson::Unknown i = 0; i < wet.size(); ++i) {
    std::array<int, 3> index{};
    for (int axis = 0; axis < Dim; ++axis) index[axis] = wet[i][axis];
    system.define(i, index);
    detail::for_each_face<Dim>([&](int axis, End end) {
      Index<Dim> other = wet[i];
      other[axis] += detail::sign_of(end);
      if (periodic) other[0] = (other[0] + cells[0]) % cells[0];
      if (other[axis] < 0 || other[axis] == cells[axis]) return;
      if (level_at(other) < 0) {
        system.link(i, axis, end, numbers[flat(other)], 1);
      } else {
        system.add_ground(i, 1 / std::max(level_at(wet[i]) / (level_at(wet[i]) - level_at(other)), 1e-3));
      }
    });
  }
  return system;
}

/// A column that is collapsing along axis 0, with a tongue on the floor and a ripple across it.
inline double dam_break_level(const seiche::Point<3>& x) {
  return x[2] - (0.7 / (1 + std::exp(9 * (x[0] - 0.4))) + 0.02 * std::sin(9 * x[1]));
}

/// As in a dam break: gravity's source at the floor, and a rough divergence everywhere.
inline std::vector<double> dam_break_sources(const seiche::poisson::System& system) {
  std::vector<double> b(system.size());
  for (seiche::poisson::Unknown i = 0; i < b.size(); ++i)
    b[i] = (system.cell(i)[system.dimension() - 1] == 0 ? 1 : 0) + 0.1 * std::sin(1.0 * i * i);
  return b;
}

}  // namespace bench
