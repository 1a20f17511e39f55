// A few numbers at each node of the blocks that exist.
#pragma once

#include <seiche/grid/grid.hpp>
#include <seiche/grid/node.hpp>
#include <seiche/grid/patch.hpp>
#include <seiche/grid/traits.hpp>

#include <algorithm>
#include <cstddef>
#include <tuple>

namespace seiche::inline SEICHE_ABI {

/// A field is scratch: it starts blank (at its reduction's identity), and must end before particles are
/// sorted again. Its memory is on loan from the grid, so making one costs no allocation once a step is warm.
template <int Dim, Precision Real, int Channels, Lattice On = lattice::Node, Reduction By = reduction::Sum>
class Field {
 public:
  static constexpr int dimension = Dim;
  static constexpr int channels = Channels;
  using Scalar = Real;
  using Value = Vector<Real, Channels>;
  using LatticeType = On;
  using ReductionType = By;
  using Patches = detail::Patches<Dim, Real, Channels, On, By>;

  [[gnu::noinline]] Field(const BlockGrid<Dim>& grid, Parity parity)
      : grid_{&grid},
        parity_{parity},
        memory_{grid.pool.borrow(((grid.blocks().count() + 1) * block_values + Patches::stride) * sizeof(Real))},
        values_{memory_.as<Real>()},
        patches_{grid, values_} {
    const auto blank = [&](std::size_t block) {
      std::fill_n(values_ + block * block_values, block_values, static_cast<Real>(By::identity));
    };
    grid.for_each_block(blank);
    blank(grid.blocks().count());
  }

  Eigen::Map<Value> operator[](const detail::Address& node) {
    return Eigen::Map<Value>{values_ + node.value * Channels};
  }
  Eigen::Map<const Value> operator[](const detail::Address& node) const {
    return Eigen::Map<const Value>{values_ + node.value * Channels};
  }

  [[nodiscard]] const Parity& parity() const { return parity_; }
  [[nodiscard]] const BlockGrid<Dim>& grid() const { return *grid_; }

  /// For the primitives.
  friend Patches& patches_of(const Field& field) { return field.patches_; }
  /// Whether its ghosts are copies of their images, which they are after any sweep or grid loop into it.
  friend bool& is_exchanged(Field& field) { return field.exchanged_; }

 private:
  static constexpr std::size_t block_values = std::size_t{detail::block_size<Dim>} * Channels;

  const BlockGrid<Dim>* grid_;
  Parity parity_;
  detail::Pool::Loan memory_;
  Real* values_;
  mutable Patches patches_;
  bool exchanged_ = false;
};

template <class T>
concept GridField = std::same_as<
    T, Field<T::dimension, typename T::Scalar, T::channels, typename T::LatticeType, typename T::ReductionType>>;

/// The fields that a sweep or a grid loop writes.
template <GridField... Fields>
struct Targets {
  std::tuple<Fields&...> fields;

  template <class Visit>
  void for_each(const Visit& visit) const {
    std::apply([&](Fields&... each) { (visit(each), ...); }, fields);
  }
};

template <GridField... Fields>
Targets<Fields...> into(Fields&... fields) {
  return {{fields...}};
}

}  // namespace seiche::inline SEICHE_ABI
