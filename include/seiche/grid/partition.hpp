// Which rank owns each block of the grid, and the bin of particles that has the same coordinates.
#pragma once

#include <seiche/grid/blocks.hpp>
#include <seiche/parallel/communicator.hpp>

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// Each rank owns one stretch of Morton's curve, so every rank knows every owner from one number for each rank.
class Partition {
 public:
  /// The particles of one bin, or some of them.
  struct Load {
    std::uint64_t key = 0;
    double particles = 0;
  };

  Communicator ranks;
  /// The place on the curve at which each rank after the first begins.
  std::vector<std::uint64_t> cuts;

  explicit Partition(Communicator all = {}) : ranks{std::move(all)}, cuts(ranks.size() - 1) {}

  [[nodiscard]] bool is_split() const { return !cuts.empty(); }

  [[nodiscard]] int owner(std::uint64_t key) const {
    return is_split() ? static_cast<int>(std::ranges::upper_bound(cuts, on_curve(key)) - cuts.begin()) : 0;
  }

  [[nodiscard]] bool owns(std::uint64_t key) const { return owner(key) == ranks.rank(); }

  /// Cuts the curve into stretches with about as many particles. All ranks give the same loads.
  [[gnu::noinline]] void balance(std::vector<Load> loads) {
    double total = 0;
    for (Load& load : loads) {
      load.key = on_curve(load.key);
      total += load.particles;
    }
    std::ranges::sort(loads, {}, &Load::key);
    std::ranges::fill(cuts, loads.empty() ? 0 : loads.back().key + 1);
    std::size_t cut = 0;
    double before = 0;
    for (auto next = loads.begin(); next != loads.end();) {
      const std::uint64_t place = next->key;
      double particles = 0;
      for (; next != loads.end() && next->key == place; ++next) particles += next->particles;
      while (cut < cuts.size() && (before + particles / 2) * ranks.size() > total * static_cast<double>(cut + 1))
        cuts[cut++] = place;
      before += particles;
    }
  }

 private:
  /// Interleaves the bits of the coordinates. The first axis is cut first, since tanks are long and shallow.
  static std::uint64_t on_curve(std::uint64_t key) {
    std::uint64_t place = 0;
    for (int axis = 0; axis < 3; ++axis, key >>= key_bits) {
      std::uint64_t left = key % (1U << key_bits);
      for (int bit = 2 - axis; left != 0; bit += 3, left /= 2) place |= (left % 2) << bit;
    }
    return place;
  }
};

/// By how much the fullest rank has more than its share.
inline double imbalance(const Communicator& ranks, std::size_t own) {
  const double total = ranks.reduce(static_cast<double>(own));
  const double most = ranks.reduce<reduction::Max>(static_cast<double>(own));
  return total > 0 ? most * ranks.size() / total - 1 : 0;
}

}  // namespace seiche::inline SEICHE_ABI::detail
