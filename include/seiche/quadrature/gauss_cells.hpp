// Integrates over whole cells at their Gauss points, and over the other cells at the particles (Song 2020, 2.3
// and 2.4).
#pragma once

#include <seiche/kernel/cell_sweep.hpp>
#include <seiche/quadrature/census.hpp>
#include <seiche/quadrature/mls.hpp>
#include <seiche/shape/bspline.hpp>
#include <seiche/shape/linear.hpp>

#include <array>
#include <numbers>
#include <tuple>
#include <type_traits>

namespace seiche::inline SEICHE_ABI::detail {

/// Where the Gauss points lie along one axis of a cell; all weigh the same. They are the fewest that integrate a
/// B-spline of this width exactly, and the quadratic one has a knot at the centre.
template <int Width>
constexpr auto gauss_places() {
  constexpr double off = std::numbers::inv_sqrt3 / 2;
  if constexpr (Width == 2) return std::array{0.5};
  if constexpr (Width == 3) return std::array{0.25 - off / 2, 0.25 + off / 2, 0.75 - off / 2, 0.75 + off / 2};
  if constexpr (Width == 4) return std::array{0.5 - off, 0.5 + off};
}

/// How many numbers there are in a batch, a matrix of batches, or a tuple of such.
template <class Amount>
inline constexpr int numbers_in = components<Amount>;
template <class... Amounts>
inline constexpr int numbers_in<std::tuple<Amounts...>> = (0 + ... + numbers_in<Amounts>);

template <class Amount, class Visit>
void for_each_number(Amount& amount, const Visit& visit) {
  if constexpr (Dense<Amount>) {
    for (int i = 0; i < components<Amount>; ++i) visit(amount.coeffRef(i));
  } else if constexpr (requires { std::tuple_size<Amount>::value; }) {
    std::apply([&](auto&... each) { (for_each_number(each, visit), ...); }, amount);
  } else {
    visit(amount);
  }
}

/// As a quadrature's `integrate`, with Gauss points in the cells that have a mark in `whole`.
template <ShapeFunction Shape, int Dim, Precision Real, GridField... Fields, class Amounts, class Deposit>
void integrate_cells(Flow<Dim, Real>& flow, const Field<Dim, Real, 1, lattice::Cell>& whole,
                     const Targets<Fields...>& targets, const Amounts& amounts, const Deposit& deposit) {
  using T = Batch<Real>;
  using Carried = std::invoke_result_t<const Amounts&, const ParticleBatch<Dim, Real>&>;
  using Numbers = Vector<T, numbers_in<Carried>>;
  static constexpr auto places = gauss_places<Shape::width>();
  constexpr int along = places.size();
  constexpr int in_cell = power(along, Dim);
  const auto deposit_share = [&](const auto& points, const Numbers& numbers, const T& share) {
    Carried carried;
    int next = 0;
    for_each_number(carried, [&](T& number) { number = numbers[next++] * share; });
    std::apply([&](const auto&... each) { deposit(points, each...); }, carried);
  };

  const Mls<Dim, Real, std::conditional_t<along == 1, shape::Linear, shape::BSpline<2>>> mls{flow};
  auto densities = make_field<numbers_in<Carried>, lattice::Cell>(flow, Parity::none());
  const auto with_densities = std::apply([&](Fields&... each) { return into(densities, each...); }, targets.fields);
  sweep(flow, with_densities, [&](const ParticleBatch<Dim, Real>& p) {
    Carried carried = amounts(p);
    Numbers density;
    int next = 0;
    for_each_number(carried, [&, inverse = 1 / p.volume()](const T& number) { density[next++] = number * inverse; });
    mls.scatter(p, densities, density);
    if (const auto own = Census<Dim, Real>::own_cell(p).gather(whole)[0] == 0; any(own))
      deposit_share(p, density, select(own, p.volume(), 0));
  });

  const double volume = flow.grid().cell_volume() / in_cell;
  if constexpr (along == 1) {
    sweep_cells(flow, whole, targets, [&](const CellBatch<Dim, Real>& centres) {
      deposit_share(centres, centres.stencil(shape::Nearest{}, lattice::Cell{}).gather(densities), volume);
    });
  } else {  // Between the centres, the values are interpolated from those that there are.
    auto known = make_field<1, lattice::Cell>(flow, Parity::none());
    for_each_node(into(known), [&](const Node<Dim>& cell) { known[cell][0] = mls.reaches(cell) ? 1 : 0; });
    sweep_cells(flow, whole, targets, [&](const CellBatch<Dim, Real>& centres) {
#pragma GCC unroll 1
      for (int point = 0; point < in_cell; ++point) {
        const Index<Dim> which = unflatten<Dim>(point, along);
        const auto points = centres.at(Point<Dim>::from([&](int axis) { return places[which[axis]]; }));
        const auto around = points.stencil(shape::Linear{}, lattice::Cell{});
        deposit_share(points, around.gather(densities), volume / around.gather(known)[0]);
      }
    });
  }
}

}  // namespace seiche::inline SEICHE_ABI::detail
