// The nodes around a batch of particles with their weights, and the verbs that carry values between the two.
#pragma once

#include <seiche/kernel/cpu/range_scatter.hpp>
#include <seiche/kernel/cpu/rows.hpp>
#include <seiche/kernel/cpu/scaled_scatter.hpp>
#include <seiche/kernel/pair.hpp>
#include <seiche/shape/concept.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstdint>
#include <limits>
#include <type_traits>

namespace seiche::inline SEICHE_ABI {

namespace detail {

template <int Dim, Precision Real>
struct Spacing {
  std::array<Real, Dim> metres;
  std::array<Real, Dim> inverse;

  explicit Spacing(const Point<Dim>& spacing) {
    for (int axis = 0; axis < Dim; ++axis) {
      metres[axis] = static_cast<Real>(spacing[axis]);
      inverse[axis] = static_cast<Real>(1 / spacing[axis]);
    }
  }
};

}  // namespace detail

/// A gathered value, and its slopes: column a belongs to axis a.
template <class T, int Channels, int Dim>
struct Gathered {
  Vector<T, Channels> value;
  Matrix<T, Channels, Dim> slope;
};

/// Below, N is the weight of node I at particle p, f is the node's value, and lengths are in metres unless
/// they are said to be in cells.
template <int Dim, Precision Real, ShapeFunction Shape, Lattice On>
class Stencil {
  using T = Batch<Real>;
  using Slopes = detail::Slopes;
  static constexpr int width = Shape::width;
  using Weights = detail::AxisWeights<Dim, Real, width>;
  template <class Values>
  using Scaled = detail::ScaledScatter<Dim, Real, width, Values::channels>;

 public:
  /// `position` is in cells from the corner of the visited bin.
  Stencil(const Shape& shape, const T* position, const detail::Spacing<Dim, Real>& spacing,
          const detail::Visit<Dim>& visit, int count)
      : shape_{shape}, spacing_{&spacing}, visit_{&visit} {
    T node = detail::flatten<Dim>(Index<Dim>(detail::block_shift), detail::patch_side);
    for (int axis = 0; axis < Dim; ++axis) {
      const Real stagger = On::staggered(axis) ? 0.5 : 0;
      const T first = floor(position[axis] - detail::stencil_lead<On, Real>(axis, width));
      distance_[axis] = position[axis] - first - stagger;
      weights_[axis] = shape.weights(distance_[axis]);
      node += first * detail::power(detail::patch_side, axis);
    }
    for (int lane = 0; lane < lanes<Real>; ++lane) footprint_.first[lane] = static_cast<std::int32_t>(node[lane]);
    footprint_.count = count;
    if (count < lanes<Real>) [[unlikely]] {
      for (int lane = count; lane < lanes<Real>; ++lane) footprint_.first[lane] = footprint_.first[0];
    }
  }

  /// The sum of N f.
  template <FieldOn<Dim, Real, On> Values>
  [[nodiscard]] Vector<T, Values::channels> gather(const Values& field) const {
    Vector<T, Values::channels> value;
    run_gather<Slopes::none>(field, weights_, value.data(), nullptr);
    return value;
  }

  /// The sums of N f and of f (grad N)^T.
  template <FieldOn<Dim, Real, On> Values>
  [[nodiscard]] Gathered<T, Values::channels, Dim> gather_gradient(const Values& field) const {
    Gathered<T, Values::channels, Dim> found;
    run_gather<Slopes::gradient>(field, derivatives(), found.value.data(), found.slope.data());
    return found;
  }

  /// The sums of N f and of N f (x_I - x_p)^T.
  template <FieldOn<Dim, Real, On> Values>
  [[nodiscard]] Gathered<T, Values::channels, Dim> gather_moment(const Values& field) const {
    return scaled_moment(field, [&](int axis) { return spacing_->metres[axis]; });
  }

  /// The sum of N f, and the slope of the least-squares plane through the nodes: the moment over the inertia.
  template <FieldOn<Dim, Real, On> Values>
  [[nodiscard]] Gathered<T, Values::channels, Dim> gather_affine(const Values& field) const {
    if constexpr (width == 2) {  // The same slope, without an inertia that vanishes at the nodes.
      return gather_gradient(field);
    } else {
      return scaled_moment(field, [&](int axis) { return spacing_->inverse[axis] / inertia_in_cells(axis); });
    }
  }

  /// 1 / D, where the inertia D is the sum of N (x_I - x_p)^2 along one axis.
  [[nodiscard]] T inverse_inertia(int axis) const
    requires(width > 2)
  {
    return spacing_->inverse[axis] * spacing_->inverse[axis] / inertia_in_cells(axis);
  }

  /// D in cells squared: a number if the shape states it, and a batch otherwise.
  [[nodiscard]] auto inertia_in_cells(int axis) const {
    if constexpr (requires { Shape::inertia; }) {
      return static_cast<Real>(Shape::inertia);
    } else {
      T sum = 0;
      for (int i = 0; i < width; ++i) sum += weights_[axis][i] * to_node(axis, i) * to_node(axis, i);
      return max(sum, std::numeric_limits<Real>::epsilon());
    }
  }

  /// Adds N value to each node. A minimum or a maximum takes the value itself, wherever N > 0.
  template <FieldOn<Dim, Real, On> Values>
  void scatter(Values& field, const Vector<T, Values::channels>& value) const {
    using By = typename Values::ReductionType;
    if constexpr (std::same_as<By, reduction::Sum>) {
      run_scatter<Slopes::none>(field, weights_, value.data(), nullptr);
    } else {
      for_each_pair([&](const Pair<Dim, Real, On>& pair) {
        pair.scatter(field,
                     value.unaryExpr([&](const T& channel) { return select(pair.weight > 0, channel, By::identity); }));
      });
    }
  }

  /// Adds N (value + slope (x_I - x_p)) to each node. Channels beyond the rows of `slope` get the value alone.
  template <FieldOn<Dim, Real, On> Values, int Rows>
    requires(Rows <= Values::channels)
  void scatter_affine(Values& field, const Vector<T, Values::channels>& value,
                      const Matrix<T, Rows, Dim>& slope) const {
    auto terms = padded(value, slope);
    for (int axis = 0; axis < Dim; ++axis) {
      for (int row = 0; row < Rows; ++row) {
        terms.slope(row, axis) *= spacing_->metres[axis];
        terms.value[row] += terms.slope(row, axis) * to_node(axis, detail::middle_node(width));
      }
    }
    run_scatter<Slopes::moment>(field, weights_, terms.value.data(), terms.slope.data());
  }

  /// Adds N value + tensor grad N to each node. Channels beyond the rows of `tensor` get the value alone.
  template <FieldOn<Dim, Real, On> Values, int Rows>
    requires(Rows <= Values::channels)
  void scatter_gradient(Values& field, const Vector<T, Values::channels>& value,
                        const Matrix<T, Rows, Dim>& tensor) const {
    const auto terms = padded(value, tensor);
    run_scatter<Slopes::gradient>(field, derivatives(), terms.value.data(), terms.slope.data());
  }

  /// Adds N value[c] to channel c of each node, times x_p - x_I in cells along each axis to the power
  /// `Powers[c][axis]`.
  template <std::array Powers, FieldOn<Dim, Real, On> Values>
    requires std::same_as<std::remove_const_t<decltype(Powers)>, std::array<std::array<int, Dim>, Values::channels>>
  void scatter_offset_powers(Values& field, const Vector<T, Values::channels>& value) const {
    constexpr auto fits = [](auto powers) { return std::ranges::min(powers) >= 0 && std::ranges::max(powers) <= 2; };
    static_assert(std::ranges::all_of(Powers, fits), "the powers run from 0 to 2; for others, use for_each_pair");
    std::array<Weights, 3> weighted;
    weighted[0] = weights_;
    for (int axis = 0; axis < Dim; ++axis) {
      for (int i = 0; i < width; ++i) {
        for (int power = 1; power <= 2; ++power)
          weighted[power][axis][i] = weighted[power - 1][axis][i] * (distance_[axis] - i);
      }
    }
    Scaled<Values>::template by_moments<Powers>(summed(field), footprint_, weighted, value.data());
  }

  /// Adds `share(pair)` value to each node.
  template <FieldOn<Dim, Real, On> Values, std::invocable<const Pair<Dim, Real, On>&> Share>
  void scatter_shares(Values& field, const Vector<T, Values::channels>& value, const Share& share) const {
    typename Scaled<Values>::Shares shares;
    T* next = shares.data();
    for_each_pair([&](const Pair<Dim, Real, On>& pair) { *next++ = share(pair); });
    Scaled<Values>::by_shares(summed(field), footprint_, shares, value.data());
  }

  /// Wherever N > 0, raises the node's four channels to value, -value, rise and -rise. The rise is x_p - x_I in cells,
  /// times the slope that the node has in the first channels of `planes`.
  template <FieldOn<Dim, Real, On> Planes>
    requires(Planes::channels >= Dim)
  void scatter_plane_extremes(Field<Dim, Real, 4, On, reduction::Max>& ranges, const T& value,
                              const Planes& planes) const {
    Weights offsets;
    for (int axis = 0; axis < Dim; ++axis) {
      for (int i = 0; i < width; ++i) offsets[axis][i] = distance_[axis] - i;
    }
    detail::RangeScatter<Dim, Real, width, Planes::Patches::stride>::run(patches_of(ranges).target(*visit_, width),
                                                                         patches_of(planes).source(*visit_, width),
                                                                         footprint_, weights_, offsets, value);
  }

  /// Calls `work(pair)` for each node of the stencil.
  template <std::invocable<const Pair<Dim, Real, On>&> Work>
  void for_each_pair(const Work& work) const {
    Pair<Dim, Real, On> pair{*visit_, footprint_, width};
    pairs<Dim - 1>(1, 0, pair, work);
  }

 private:
  /// x_I - x_p in cells, for node i along an axis.
  [[nodiscard]] T to_node(int axis, int i) const { return i - distance_[axis]; }

  [[nodiscard]] Weights derivatives() const {
    Weights found;
    for (int axis = 0; axis < Dim; ++axis) {
      found[axis] = shape_.slopes(distance_[axis]);
      for (int i = 0; i < width; ++i) found[axis][i] *= spacing_->inverse[axis];
    }
    return found;
  }

  template <class Values, class Scale>
  [[nodiscard]] Gathered<T, Values::channels, Dim> scaled_moment(const Values& field, const Scale& scale) const {
    Gathered<T, Values::channels, Dim> sums;
    run_gather<Slopes::moment>(field, weights_, sums.value.data(), sums.slope.data());
    Gathered<T, Values::channels, Dim> found;  // Unlike the sums, this need not lie in memory.
    found.value = sums.value;
    for (int axis = 0; axis < Dim; ++axis) {
      const T factor = scale(axis);
      for (int row = 0; row < Values::channels; ++row) {
        found.slope(row, axis) =
            (sums.slope(row, axis) + sums.value[row] * to_node(axis, detail::middle_node(width))) * factor;
      }
    }
    return found;
  }

  template <int Channels, int Rows>
  static Gathered<T, Channels, Dim> padded(const Vector<T, Channels>& value, const Matrix<T, Rows, Dim>& slope) {
    Gathered<T, Channels, Dim> terms;
    for (int row = 0; row < Channels; ++row) {
      terms.value[row] = value[row];
      for (int axis = 0; axis < Dim; ++axis) terms.slope(row, axis) = row < Rows ? slope(row, axis) : 0;
    }
    return terms;
  }

  template <Slopes Kind, class Values>
  void run_gather(const Values& field, const Weights& derivatives, T* value, T* slopes) const {
    const Real* const patch = patches_of(field).source(*visit_, width);
    if constexpr (detail::held_in_rows<Dim, Values::channels>) {
      detail::RowTransfer<Dim, Real, width, Kind>::gather(patch, footprint_, weights_, derivatives, value, slopes);
    } else {
      detail::Gather<Dim, Real, width, Values::channels, Kind>::run(patch, footprint_, weights_, derivatives, value,
                                                                    slopes);
    }
  }

  template <Slopes Kind, class Values>
  void run_scatter(Values& field, const Weights& derivatives, const T* value, const T* slopes) const {
    Real* const patch = summed(field);
    if constexpr (detail::held_in_rows<Dim, Values::channels>) {
      detail::RowTransfer<Dim, Real, width, Kind>::scatter(patch, footprint_, weights_, derivatives, value, slopes);
    } else {
      detail::Scatter<Dim, Real, width, Values::channels, Kind>::run(patch, footprint_, weights_, derivatives, value,
                                                                     slopes);
    }
  }

  /// The patch to add to.
  template <class Values>
  [[nodiscard]] Real* summed(Values& field) const {
    static_assert(std::same_as<typename Values::ReductionType, reduction::Sum>,
                  "only a sum can take slopes, moments or shares");
    return patches_of(field).target(*visit_, width);
  }

  template <int Axis, class Work>
  void pairs(const T& outer, int node, Pair<Dim, Real, On>& pair, const Work& work) const {
#pragma GCC unroll 1
    for (int i = 0; i < width; ++i, node += detail::power(detail::patch_side, Axis)) {
      pair.offset[Axis] = -to_node(Axis, i);
      if constexpr (Axis > 0) {
        pairs<Axis - 1>(outer * weights_[Axis][i], node, pair, work);
      } else {
        pair.weight = outer * weights_[Axis][i];
        pair.node_ = node;
        work(static_cast<const Pair<Dim, Real, On>&>(pair));
      }
    }
  }

  Weights weights_;
  detail::Footprint<Real> footprint_;
  std::array<T, Dim> distance_;  ///< From the first node, in cells.
  Shape shape_;
  const detail::Spacing<Dim, Real>* spacing_;
  const detail::Visit<Dim>* visit_;
};

}  // namespace seiche::inline SEICHE_ABI
