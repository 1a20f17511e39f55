// The few particles that a kernel works on at once, one in each SIMD lane.
#pragma once

#include <seiche/kernel/stencil.hpp>
#include <seiche/particles/flow.hpp>

#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <type_traits>

namespace seiche::inline SEICHE_ABI {

namespace detail {

/// How near a wall a moving particle may come, in cells. On the wall itself its normal velocity would be
/// zero for ever, and water would hang from a lid.
inline constexpr double wall_margin = 1.0 / 4096;

/// Walks over the batches of one bin.
template <int Dim, Precision Real>
struct Cursor {
  const Store<Dim>* store;
  const ParticleSet<Dim>* set;
  const Bin<Dim>* bin;
  Visit<Dim> visit;
  Spacing<Dim, Real> spacing;
  Vector<Real, Dim> lowest;  ///< How far particles may move, in cells from the bin's corner.
  Vector<Real, Dim> highest;
  std::size_t batch = 0;
  int count = 0;
  int reach = 0;        ///< How many cells past the particles' bounds the patches extend.
  bool placed = false;  ///< Whether this batch lies within the visit's bounds.
  bool moved = false;   ///< Whether any batch of the bin has moved.

  [[gnu::noinline]] Cursor(const Store<Dim>& all, const ParticleSet<Dim>& particles, std::size_t number, int thread)
      : store{&all},
        set{&particles},
        bin{&particles.bins[number]},
        visit{all.revision - number, thread, bin->blocks, bin->low, bin->high},
        spacing{all.grid.spacing()} {
    constexpr double far = std::numeric_limits<double>::infinity();
    for (int axis = 0; axis < Dim; ++axis) {
      const double corner = bin->corner()[axis];
      const Domain<Dim>& domain = all.grid.domain();
      lowest[axis] = static_cast<Real>(domain.low[axis].is_wall() ? wall_margin - corner : -far);
      highest[axis] =
          static_cast<Real>(domain.high[axis].is_wall() ? all.grid.cells()[axis] - wall_margin - corner : far);
    }
  }

  template <class Work>
  void for_each_batch(const Work& work) {
    const bool in_reach = set->sorted && !bin->has_drifted();
    batch = bin->first / lanes<Real>;
    for (int left = bin->count; left > 0; left -= lanes<Real>, ++batch) {
      count = std::min(left, lanes<Real>);
      placed = in_reach;
      work();
    }
  }

  /// Also asks for the same column of a later batch, which then arrives while the transfers compute.
  template <int Components>
  [[nodiscard]] Batch<Real>* batches(std::size_t column) const {
    constexpr std::size_t size = Components * sizeof(Batch<Real>);
    constexpr std::size_t ahead = std::max(32 / lanes<Real>, 2);
    Batch<Real>* const found = set->columns[column].template batches<Real>() + batch * Components;
    for (std::size_t line = 0; line < size; line += cache_line) {
      // NOLINTNEXTLINE(*-no-int-to-ptr): the address may lie past the end, where a pointer may not point.
      __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<std::uintptr_t>(found) + ahead * size + line));
    }
    return found;
  }

  [[nodiscard]] Eigen::Map<Vector<Batch<Real>, Dim>> local() const {
    return Eigen::Map<Vector<Batch<Real>, Dim>>{batches<Dim>(0)};
  }

  /// `value` in the lanes that hold particles, and `otherwise` in those that pad the batch.
  [[nodiscard]] Batch<Real> masked(const Batch<Real>& value, double otherwise) const {
    return first_lanes<Real>(count, value, otherwise);
  }
};

}  // namespace detail

/// `p[column]` is a batch, or an Eigen vector or matrix of batches, that can be read and assigned in place.
/// Lanes from `count()` on hold no particle; whatever is computed in them is ignored.
template <int Dim, Precision Real, bool Writable = true>
class ParticleBatch {
  using T = Batch<Real>;
  template <class Stored>
  using Access = std::conditional_t<Writable, Stored, const Stored>;

 public:
  using Scalar = T;

  explicit ParticleBatch(detail::Cursor<Dim, Real>& cursor) : cursor_{&cursor} {}

  template <ColumnValue Value>
  [[nodiscard]] decltype(auto) operator[](Column<Value> column) const {
    return at<Value>(cursor_->set->checked(column));
  }

  [[nodiscard]] auto velocity() const { return at<Vector<double, Dim>>(detail::Store<Dim>::velocity.number); }
  [[nodiscard]] Access<T>& pressure() const { return at<double>(detail::Store<Dim>::pressure.number); }
  [[nodiscard]] Access<T>& volume() const { return at<double>(detail::Store<Dim>::volume.number); }
  [[nodiscard]] Access<T>& mass() const { return at<double>(detail::Store<Dim>::mass.number); }

  /// In metres from the domain's low corner.
  [[nodiscard]] Vector<T, Dim> position_in_domain() const {
    Vector<T, Dim> position;
    for (int axis = 0; axis < Dim; ++axis) {
      position[axis] = cursor_->local()[axis] + T(static_cast<Real>(cursor_->bin->corner()[axis]));
      if (const Grid<Dim>& grid = cursor_->store->grid; grid.domain().is_periodic(axis)) {
        const T cells(static_cast<Real>(grid.cells()[axis]));
        position[axis] -= cells * floor(position[axis] / cells);
      }
      position[axis] *= T(cursor_->spacing.metres[axis]);
    }
    return position;
  }

  /// The batch's material, as numbered by the scene.
  [[nodiscard]] int material() const { return cursor_->set->material; }
  [[nodiscard]] int count() const { return cursor_->count; }

  [[nodiscard]] const Grid<Dim>& grid() const { return cursor_->store->grid; }

  /// One thread takes all batches of a bin, in order.
  [[nodiscard]] BinId bin() const {
    return {static_cast<std::size_t>(cursor_->set - cursor_->store->sets.data()),
            static_cast<std::size_t>(cursor_->bin - cursor_->set->bins.data())};
  }
  [[nodiscard]] std::size_t number_in_bin() const { return cursor_->batch - cursor_->bin->first / lanes<Real>; }

  /// One lane's particle in world units, for scalar code such as a user's callable.
  [[nodiscard]] Particle<Dim> particle(int lane) const {
    return cursor_->store->particle({bin().group, bin().number, cursor_->batch * lanes<Real> + lane});
  }

  template <ShapeFunction Shape, Lattice On = lattice::Node>
    requires Writable
  [[nodiscard]] Stencil<Dim, Real, Shape, On> stencil(const Shape& shape, On /*lattice*/ = {}) const {
    if (!cursor_->placed)
      detail::fail("a sweep took the stencil of particles that had moved; call flow.arrange() first");
    return {shape, cursor_->local().data(), cursor_->spacing, cursor_->visit, cursor_->count};
  }

  /// The stencil at the place that `move(displacement)` would reach, but less than a cell away along each axis.
  template <ShapeFunction Shape, Lattice On = lattice::Node>
    requires Writable
  [[nodiscard]] Stencil<Dim, Real, Shape, On> stencil_ahead(const Shape& shape, const Vector<T, Dim>& displacement,
                                                            On /*lattice*/ = {}) const {
    if (!cursor_->placed || cursor_->reach == 0)
      detail::fail("stencil_ahead needs particles that have not moved, in a sweep that declares its reach: sweep<1>");
    constexpr double most = 1 - detail::wall_margin;
    std::array<T, Dim> place;
    for (int axis = 0; axis < Dim; ++axis) {
      const T cells = displacement[axis] * T(cursor_->spacing.inverse[axis]);
      place[axis] = cursor_->local()[axis] + select(cells > -most, min(cells, most), -most);  // Leaves no NaN.
      place[axis] = min(max(place[axis], T(cursor_->lowest[axis])), T(cursor_->highest[axis]));
    }
    return {shape, place.data(), cursor_->spacing, cursor_->visit, cursor_->count};
  }

  /// As much of a displacement as the domain's walls allow.
  [[nodiscard]] Vector<T, Dim> within_walls(Vector<T, Dim> displacement) const {
    for (int axis = 0; axis < Dim; ++axis) {
      const auto to = [&](Real place) { return (place - cursor_->local()[axis]) * cursor_->spacing.metres[axis]; };
      displacement[axis] = min(max(displacement[axis], to(cursor_->lowest[axis])), to(cursor_->highest[axis]));
    }
    return displacement;
  }

  /// Moves the particles by so many metres, as far as the domain's walls allow.
  void move(const Vector<T, Dim>& displacement) const
    requires Writable
  {
    Vector<T, Dim> cells;
    T length(0);
    for (int axis = 0; axis < Dim; ++axis) {
      cells[axis] = cursor_->masked(displacement[axis] * T(cursor_->spacing.inverse[axis]), 0);
      length += abs(cells[axis]);
    }
    if (!all(length < T(Domain<Dim>::max_cells))) refuse_move(length);
    auto position = cursor_->local();
    for (int axis = 0; axis < Dim; ++axis) {
      position[axis] = min(max(position[axis] + cells[axis], T(cursor_->lowest[axis])), T(cursor_->highest[axis]));
    }
    cursor_->placed = false;
    cursor_->moved = true;
  }

 private:
  template <class Value>
  [[nodiscard]] decltype(auto) at(std::size_t column) const {
    Access<T>* const first = cursor_->template batches<detail::components<Value>>(column);
    if constexpr (detail::Dense<Value>) {
      return Eigen::Map<Access<Matrix<T, Value::RowsAtCompileTime, Value::ColsAtCompileTime>>>{first};
    } else {
      return *first;
    }
  }

  [[noreturn, gnu::noinline, gnu::cold]] void refuse_move(T cells) const {
    int lane = 0;
    while (cells[lane] < Domain<Dim>::max_cells) ++lane;
    detail::fail<Breakdown>("particle ", particle(lane).id, " at ", particle(lane).position, " was to move by ",
                            cells[lane], " cells; lower cfl, and look for a force or a law that is not finite there");
  }

  detail::Cursor<Dim, Real>* cursor_;
};

}  // namespace seiche::inline SEICHE_ABI
