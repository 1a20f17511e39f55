// The linear system for the pressure, as a stencil on the wet cells.
#pragma once

#include <seiche/geometry/region/domain.hpp>
#include <seiche/grid/traits.hpp>
#include <seiche/parallel/ordered.hpp>
#include <seiche/parallel/pool.hpp>
#include <seiche/poisson/borders.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace seiche::inline SEICHE_ABI::poisson {

/// The number of an unknown.
using Unknown = std::uint32_t;

/// One entry of a sparse vector.
struct Entry {
  Unknown unknown = 0;
  double value = 0;
};

/// (A x)_i = ground_i x_i + the sum over the faces of cell i of weight (x_i - x_neighbour), plus u (u . x) for each
/// coupling u. A face's weight holds its open share and the density, and the ground holds the faces to the air.
/// On several ranks, each has the rows of its own cells and its part of each vector and of each coupling, and all of
/// them call `apply`, `for_each_stencil_product` and `dot` alike.
class System {
 public:
  /// Makes `size` unknowns, each of which must then be `define`d.
  SEICHE_LAZY void reset(int dimension, std::size_t size) {
    detail::require_within("the dimension of a system", dimension, 1, 3);
    dimension_ = dimension;
    detail::resize_with_room(cells_, size);
    detail::resize_with_room(neighbours_, 2 * dimension * size);
    detail::resize_with_room(weights_, dimension * size);
    detail::resize_with_room(grounds_, size);
    coupled_.clear();
    coupling_ends_.clear();
    borders_ = {};
  }

  /// Starts unknown `i` as that of `cell`, whose indices are not negative, with no neighbours and no ground.
  void define(Unknown i, const std::array<int, 3>& cell) {
    cells_[i] = cell;
    std::fill_n(&neighbours_[2 * face(i, 0)], 2 * dimension_, i);
    std::fill_n(&weights_[face(i, 0)], dimension_, 0.0);
    grounds_[i] = 0;
  }

  /// Tells `i` of the unknown across one of its faces, which must be told of `i` with the same weight.
  void link(Unknown i, int axis, End end, Unknown other, double weight) {
    neighbours_[2 * face(i, axis) + static_cast<std::size_t>(end)] = other;
    if (end == End::low) weights_[face(i, axis)] = weight;
  }

  void add_ground(Unknown i, double weight) { grounds_[i] += weight; }

  /// Adds u u^T to the matrix, as each degree of freedom of a free body does.
  SEICHE_LAZY void add_coupling(std::span<const Entry> u) {
    for (const Entry& entry : u) {
      if (entry.unknown >= size())
        detail::fail("a coupling names unknown ", entry.unknown, "; the system has ", size(), ", so name a lower one");
    }
    coupled_.insert(coupled_.end(), u.begin(), u.end());
    coupling_ends_.push_back(coupled_.size());
  }

  void set_threads(int threads) { team_.resize(threads); }

  [[nodiscard]] int threads() const { return team_.size(); }
  [[nodiscard]] int dimension() const { return dimension_; }
  [[nodiscard]] const Communicator& communicator() const { return borders_.ranks(); }
  /// This rank's unknowns, and those of all.
  [[nodiscard]] std::size_t size() const { return grounds_.size(); }
  [[nodiscard]] std::size_t total_size() const { return is_split() ? borders_.total : size(); }
  /// The unknowns of the lower ranks, and the number of one among those of all.
  [[nodiscard]] std::size_t first_number() const { return borders_.first; }
  [[nodiscard]] std::size_t global_number(Unknown i) const {
    return i < size() ? borders_.first + i : borders_.halo[i - size()];
  }
  /// Zero along the axes beyond the dimension.
  [[nodiscard]] const std::array<int, 3>& cell(Unknown i) const { return cells_[i]; }
  [[nodiscard]] double ground(Unknown i) const { return grounds_[i]; }

  /// `i` itself where there is none. Across a periodic side it is the cell at the other end. That of another rank has a
  /// number from `size()` on.
  [[nodiscard]] Unknown neighbour(Unknown i, int axis, End end) const {
    return neighbours_[2 * face(i, axis) + static_cast<std::size_t>(end)];
  }

  /// Zero where there is no neighbour.
  [[nodiscard]] double weight(Unknown i, int axis, End end) const {
    const Unknown other = neighbour(i, axis, end);
    return other == i ? 0 : weights_[face(end == End::low ? i : other, axis)];
  }

  /// Without the couplings.
  [[nodiscard]] double diagonal(Unknown i) const {
    double sum = grounds_[i];
    for (int axis = 0; axis < dimension_; ++axis) sum += weight(i, axis, End::low) + weight(i, axis, End::high);
    return sum;
  }

  [[nodiscard]] std::size_t couplings() const { return coupling_ends_.size(); }
  [[nodiscard]] std::span<const Entry> coupling(std::size_t k) const {
    return std::span{coupled_}.first(coupling_ends_[k]).subspan(k == 0 ? 0 : coupling_ends_[k - 1]);
  }

  /// y = A x, on all threads.
  void apply(std::span<const double> x, std::span<double> y) const {
    for_each_stencil_product(x, [&](Unknown i, double product) { y[i] = product; });
    if (couplings() == 0) return;
    detail::resize_with_room(alongs_, couplings());
    for (std::size_t k = 0; k < couplings(); ++k) {
      double along = 0;
      for (const auto [i, value] : coupling(k)) along += value * x[i];
      alongs_[k] = along;
    }
    communicator().reduce_in_place(alongs_);
    for (std::size_t k = 0; k < couplings(); ++k) {
      for (const auto [i, value] : coupling(k)) y[i] += value * alongs_[k];
    }
  }

  /// Calls `add(row, column, value)` for the entries of A, to assemble it. Entries that repeat add up. On several
  /// ranks, it leaves out those by which a coupling joins two of them, so with couplings it gives a preconditioner
  /// only.
  template <std::invocable<Unknown, Unknown, double> Add>
  void for_each_entry(const Add& add) const {
    for (Unknown i = 0; i < size(); ++i) {
      add(i, i, diagonal(i));
      for (int axis = 0; axis < dimension_; ++axis) {
        for (const End end : {End::low, End::high}) {
          if (neighbour(i, axis, end) != i) add(i, neighbour(i, axis, end), -weight(i, axis, end));
        }
      }
    }
    for (std::size_t k = 0; k < couplings(); ++k) {
      for (const Entry& row : coupling(k)) {
        for (const Entry& column : coupling(k)) add(row.unknown, column.unknown, row.value * column.value);
      }
    }
  }

  /// Calls `work(i)` for each unknown, on all threads.
  template <std::invocable<Unknown> Work>
  void for_each(const Work& work) const {
    team_.for_each(shares(), shares_worth_a_thread, [&](std::size_t share, int) {
      for (Unknown i = share * share_size, end = end_of(share); i < end; ++i) work(i);
    });
  }

  /// Calls `take(i, product)` with each entry of A x, without the couplings, on all threads.
  template <std::invocable<Unknown, double> Take>
  void for_each_stencil_product(std::span<const double> x, const Take& take) const {
    if (is_split()) x = with_halo(x);
    if (dimension_ == 1) for_each([&](Unknown i) { take(i, product<1>(x, i)); });
    if (dimension_ == 2) for_each([&](Unknown i) { take(i, product<2>(x, i)); });
    if (dimension_ == 3) for_each([&](Unknown i) { take(i, product<3>(x, i)); });
  }

  /// Has the same bits on any number of threads.
  [[nodiscard]] double dot(std::span<const double> a, std::span<const double> b) const {
    const auto add_share = [&](std::size_t share, int, Vector<double, 1>& total) {
      std::array<double, 8> sums{};  // Independent, so that they fill a register.
      std::size_t i = share * share_size;
      for (; i + sums.size() <= end_of(share); i += sums.size()) {
        for (std::size_t lane = 0; lane < sums.size(); ++lane) sums[lane] += a[i + lane] * b[i + lane];
      }
      for (; i < end_of(share); ++i) sums[0] += a[i] * b[i];
      for (const double sum : sums) total[0] += sum;
    };
    const bool threaded = shares() > 4 * shares_worth_a_thread;
    return communicator().reduce(detail::reduce_in_order<reduction::Sum, 1>(team_, shares(), threaded, add_share)[0]);
  }

  [[nodiscard]] std::size_t bytes() const {
    return detail::bytes_of(cells_, neighbours_, weights_, grounds_, coupled_, extended_);
  }

  /// For the library: joins the ranks' parts once all are linked. Until then, a neighbour on another rank is named by
  /// its number among all, less that of this rank's first unknown, modulo 2^32.
  SEICHE_LAZY friend void join_ranks(System& system, const detail::Partition& partition) {
    if (!partition.is_split()) return;
    system.borders_.draw(partition, system.size(), system.neighbours_);
    const std::size_t own = system.weights_.size();
    detail::resize_with_room(system.extended_, system.size() + system.borders_.halo.size());
    detail::resize_with_room(system.weights_, own + system.dimension_ * system.borders_.halo.size());
    system.borders_.share(system.weights_.data(), system.weights_.data() + own, system.dimension_);
  }
  friend const detail::Team& team_of(const System& system) { return system.team_; }
  friend detail::Team& team_of(System& system) { return system.team_; }
  friend const detail::Borders& borders_of(const System& system) { return system.borders_; }

 private:
  static constexpr std::size_t share_size = 2048;
  static constexpr std::size_t shares_worth_a_thread = 2;

  [[nodiscard]] bool is_split() const { return borders_.partition.is_split(); }
  [[nodiscard]] std::size_t shares() const { return (size() + share_size - 1) / share_size; }
  [[nodiscard]] Unknown end_of(std::size_t share) const { return std::min((share + 1) * share_size, size()); }
  [[nodiscard]] std::size_t face(Unknown i, int axis) const { return std::size_t{i} * dimension_ + axis; }

  /// The copy costs less than asking of each neighbour whose it is.
  [[gnu::noinline]] std::span<const double> with_halo(std::span<const double> x) const {
    borders_.share(x.data(), extended_.data() + size());
    for_each([&](Unknown i) { extended_[i] = x[i]; });
    return extended_;
  }

  template <std::size_t Dim>
  [[nodiscard]] double product(std::span<const double> x, std::size_t i) const {
    double sum = grounds_[i] * x[i];
    for (std::size_t axis = 0; axis < Dim; ++axis) {
      const std::size_t low = neighbours_[2 * (Dim * i + axis)];
      const std::size_t high = neighbours_[2 * (Dim * i + axis) + 1];
      sum += weights_[Dim * i + axis] * (x[i] - x[low]) + weights_[Dim * high + axis] * (x[i] - x[high]);
    }
    return sum;
  }

  int dimension_ = 1;
  std::vector<std::array<int, 3>> cells_;
  std::vector<Unknown> neighbours_;
  std::vector<double> weights_;  ///< Of each cell's low faces, and then of the halo's.
  std::vector<double> grounds_;
  std::vector<Entry> coupled_;
  std::vector<std::size_t> coupling_ends_;
  detail::Team team_;
  detail::Borders borders_;
  mutable std::vector<double> extended_;
  mutable std::vector<double> alongs_;
};

}  // namespace seiche::inline SEICHE_ABI::poisson
