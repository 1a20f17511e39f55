// Combines the results of numbered pieces of work in an order that does not depend on the threads.
#pragma once

#include <seiche/numerics/algebra.hpp>
#include <seiche/parallel/team.hpp>

#include <algorithm>
#include <array>
#include <cstddef>

namespace seiche::inline SEICHE_ABI::detail {

/// `work(item, thread, total)` combines one item into `total`. The items are cut into a fixed number of shares,
/// whose totals are combined one after the other.
template <class By, int Channels, class Work>
Vector<double, Channels> reduce_in_order(const Team& team, std::size_t count, bool threaded, const Work& work) {
  constexpr std::size_t most_shares = 256;
  const std::size_t shares = std::min(most_shares, count);
  Vector<double, Channels> total;
  std::fill_n(total.data(), Channels, By::identity);
  std::array<Vector<double, Channels>, most_shares> partial;
  team.for_each(shares, threaded ? 1 : shares, [&](std::size_t share, int thread) {
    Vector<double, Channels> sum = total;
    for (std::size_t item = count * share / shares; item < count * (share + 1) / shares; ++item)
      work(item, thread, sum);
    partial[share] = sum;
  });
  for (std::size_t share = 0; share < shares; ++share) {
    for (int i = 0; i < Channels; ++i) total[i] = By::combine(total[i], partial[share][i]);
  }
  return total;
}

}  // namespace seiche::inline SEICHE_ABI::detail
