// A batch of particles with one node of each one's stencil: the transfer that may be any function of the pair.
#pragma once

#include <seiche/grid/field.hpp>
#include <seiche/kernel/cpu/footprint.hpp>
#include <seiche/kernel/cpu/records.hpp>
#include <seiche/shape/concept.hpp>

#include <concepts>
#include <cstddef>

namespace seiche::inline SEICHE_ABI {

/// A field that a stencil on this lattice can reach.
template <class T, int Dim, class Real, class On>
concept FieldOn = GridField<T> && T::dimension == Dim && std::same_as<typename T::Scalar, Real> &&
                  std::same_as<typename T::LatticeType, On>;

template <int Dim, Precision Real, Lattice On>
class Pair {
 public:
  Batch<Real> weight;               ///< N_I(x_p).
  Vector<Batch<Real>, Dim> offset;  ///< x_p - x_I, in cells.

  /// The node's own value.
  template <FieldOn<Dim, Real, On> Values>
  [[nodiscard]] Vector<Batch<Real>, Values::channels> read(const Values& field) const {
    using Records = detail::Records<Real, detail::pack_width<Real>(Values::channels)>;
    constexpr int stride = Values::Patches::stride;
    const Real* const patch = patches_of(field).source(*visit_, width_) + node_ * stride;
    Vector<Batch<Real>, Values::channels> values;
    detail::for_each_pack<Real, Values::channels>([&](int part, int first) __attribute__((always_inline)) {
      Records records;
#pragma GCC unroll 16
      for (int row = 0; row < Records::width; ++row) {
        const auto offsets = footprint_->template offsets<Records::group>(part, row, stride);
        records.rows.of[row] = detail::load_records<Records::width, Records::group>(patch + first, offsets.data());
      }
      records.extract(values.data() + first, Values::channels - first, part);
    });
    return values;
  }

  /// Combines `values`, as they are, with the node's by the field's reduction.
  template <FieldOn<Dim, Real, On> Values>
  void scatter(Values& field, Vector<Batch<Real>, Values::channels> values) const {
    using By = typename Values::ReductionType;
    using Records = detail::Records<Real, detail::pack_width<Real>(Values::channels)>;
    constexpr int stride = Values::Patches::stride;
    Real* const patch = patches_of(field).target(*visit_, width_) + node_ * stride;
    footprint_->blank_padding(values.data(), Values::channels, By::identity);
    detail::for_each_pack<Real, Values::channels>([&](int part, int first) __attribute__((always_inline)) {
      Records records;
      records.assign(values.data() + first, Values::channels - first, part);
#pragma GCC unroll 16
      for (int row = 0; row < Records::width; ++row) {
        const auto offsets = footprint_->template offsets<Records::group>(part, row, stride);
        detail::combine_records<By, Records::width, Records::group>(patch + first, offsets.data(),
                                                                    records.rows.of[row]);
      }
    });
  }

 private:
  template <int, Precision, ShapeFunction, Lattice>
  friend class Stencil;

  Pair(const detail::Visit<Dim>& visit, const detail::Footprint<Real>& footprint, int width)
      : visit_{&visit}, footprint_{&footprint}, width_{width} {}

  const detail::Visit<Dim>* visit_;
  const detail::Footprint<Real>* footprint_;
  int width_;
  std::ptrdiff_t node_ = 0;
};

}  // namespace seiche::inline SEICHE_ABI
