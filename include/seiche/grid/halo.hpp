// The blocks that one rank holds: its own, and copies of those around them.
#pragma once

#include <seiche/grid/links.hpp>
#include <seiche/grid/partition.hpp>
#include <seiche/parallel/routes.hpp>

#include <algorithm>
#include <cstdint>
#include <iterator>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// A block exists if any rank has it in `keys`. Turns those into the keys that this rank holds, and returns the routes
/// between its blocks and the other ranks'. A bin's particles reach only the neighbours of its block, as a grid loop
/// does; and a rank that holds a ghost holds its image, so that mirrors and periodic sides need no message.
template <int Dim>
[[gnu::noinline]] Routes find_halo(const Partition& partition, const Domain<Dim>& domain,
                                   std::vector<std::uint64_t>& keys) {
  const Communicator& ranks = partition.ranks;
  const auto to_owners = [&](const std::vector<std::uint64_t>& all) {
    Parcels<std::uint64_t> parcels(ranks.size());
    for (const std::uint64_t key : all) parcels[partition.owner(key)].push_back(key);
    return deliver(ranks, std::move(parcels));
  };
  std::vector<std::uint64_t> own = joined(to_owners(keys));
  sort_unique(own);

  std::vector<std::uint64_t> around;
  for (const std::uint64_t key : own) {
    const Index<Dim> block = coordinates_of<Dim>(key);
    for_each_index<Dim>(max(block - 1, 0), block + 1, [&](const Index<Dim>& next) { around.push_back(key_of(next)); });
  }
  sort_unique(around);
  close_seams(domain, around, true);
  std::erase_if(around, [&](std::uint64_t key) { return partition.owns(key); });
  Parcels<std::uint64_t> lent = to_owners(around);
  for (auto& parcel : lent) std::erase_if(parcel, [&](auto key) { return !std::ranges::binary_search(own, key); });
  const Parcels<std::uint64_t> borrowed = deliver(ranks, lent);

  keys = joined(borrowed);
  keys.insert(keys.end(), own.begin(), own.end());
  std::ranges::sort(keys);
  const auto number = [&](std::uint64_t key) { return std::ranges::lower_bound(keys, key) - keys.begin(); };
  Routes routes;
  routes.clear(ranks);
  for (int rank = 0; rank < ranks.size(); ++rank) {
    std::ranges::transform(lent[rank], std::back_inserter(routes.originals[rank]), number);
    std::ranges::transform(borrowed[rank], std::back_inserter(routes.copies[rank]), number);
  }
  return routes;
}

}  // namespace seiche::inline SEICHE_ABI::detail
