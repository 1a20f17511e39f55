// Where one rank's part of a linear system meets those of the others.
#pragma once

#include <seiche/grid/partition.hpp>
#include <seiche/parallel/routes.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// The unknowns of all ranks are counted rank after rank. Those of others that a rank names are its halo, and it
/// numbers them after its own.
class Borders {
 public:
  Partition partition;
  std::vector<std::uint32_t> halo;  ///< The number of each among all.
  std::size_t first = 0;            ///< That of this rank's first own unknown.
  std::size_t total = 0;

  [[nodiscard]] const Communicator& ranks() const { return partition.ranks; }

  /// Renumbers `neighbours`, which count among all from this rank's first unknown, modulo 2^32.
  SEICHE_LAZY [[gnu::noinline]] void draw(const Partition& divided, std::size_t own,
                                          std::span<std::uint32_t> neighbours) {
    partition = divided;
    const std::vector<std::size_t> firsts = firsts_of(ranks(), own);
    first = firsts[ranks().rank()];
    total = firsts.back();
    const auto among_all = [&](std::uint32_t number) { return static_cast<std::uint32_t>(number + first); };
    std::vector<std::uint32_t*> foreign;
    halo.clear();
    for (std::uint32_t& number : neighbours) {
      if (number < own) continue;
      foreign.push_back(&number);
      halo.push_back(among_all(number));
    }
    sort_unique(halo);
    for (std::uint32_t* const number : foreign)
      *number = own + (std::ranges::lower_bound(halo, among_all(*number)) - halo.begin());

    routes_.clear(ranks());
    Parcels<std::uint32_t> wanted(ranks().size());
    for (std::uint32_t place = 0; place < halo.size(); ++place) {
      const std::size_t owner = std::ranges::upper_bound(firsts, halo[place]) - firsts.begin() - 1;
      routes_.copies[owner].push_back(place);
      wanted[owner].push_back(halo[place] - firsts[owner]);
    }
    routes_.originals = deliver(ranks(), std::move(wanted));
  }

  /// Gives each unknown of the halo the `width` values that its owner has in `own`.
  template <Sendable Value>
  void share(const Value* own, Value* of_halo, std::size_t width = 1) const {
    routes_.copy(ranks(), own, of_halo, width);
  }

 private:
  Routes routes_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
