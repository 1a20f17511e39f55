// Finds the regions of a system that no air touches.
#pragma once

#include <seiche/poisson/system.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// All ranks have all regions, in one order.
class SealedRegions {
  using Unknown = poisson::Unknown;

 public:
  struct Region {
    std::span<const Unknown> members;  ///< This rank's.
    bool anchored = true;              ///< Whether the first of those is the first of all.
    double level = 0;
    double yielding = 0;
  };

  std::vector<Region> all;

  /// Floods the cells from the air, and then from each that is left.
  SEICHE_LAZY void find(const poisson::System& system) {
    resize_with_room(reached_, system.size());
    resize_with_room(found_, system.size());
    std::ranges::fill(reached_, 0);
    all.clear();
    std::size_t done = 0;
    std::size_t count = 0;
    const auto reach = [&, own = system.size()](Unknown i) {
      if (i < own && std::exchange(reached_[i], 1) == 0) found_[count++] = i;
    };
    const auto flood = [&] {
      for (; done < count; ++done) for_each_neighbour(system, found_[done], reach);
    };
    for (Unknown i = 0; i < system.size(); ++i) {
      if (system.ground(i) > 0) reach(i);
    }
    flood();
    for (Unknown i = 0; count < system.size(); ++i) {
      if (reached_[i] != 0) continue;
      const std::size_t first = count;
      reach(i);
      flood();
      all.push_back({std::span{found_}.subspan(first, count - first)});
    }
    if (system.communicator().size() > 1 && system.communicator().any(!all.empty())) merge_across_ranks(system);
  }

  [[nodiscard]] std::size_t bytes() const { return bytes_of(found_, reached_); }

 private:
  static constexpr std::int64_t at_air = -1;

  template <class Visit>
  static void for_each_neighbour(const poisson::System& system, Unknown i, const Visit& visit) {
    for (int axis = 0; axis < system.dimension(); ++axis) {
      for (const End end : {End::low, End::high}) visit(system.neighbour(i, axis, end));
    }
  }

  /// For each unknown, the least number among all ranks in its region, or `at_air`.
  [[nodiscard]] std::vector<std::int64_t> labels_of(const poisson::System& system) const {
    std::vector<std::int64_t> labels(system.size() + borders_of(system).halo.size(), at_air);
    const auto name = [&](const Region& region, std::int64_t label) {
      for (const Unknown i : region.members) labels[i] = label;
    };
    for (const Region& region : all) name(region, static_cast<std::int64_t>(system.global_number(region.members[0])));
    for (bool changed = true; system.communicator().any(std::exchange(changed, false));) {
      borders_of(system).share(labels.data(), labels.data() + system.size());
      for (const Region& region : all) {
        std::int64_t least = labels[region.members[0]];
        for (const Unknown i : region.members)
          for_each_neighbour(system, i, [&](Unknown other) { least = std::min(least, labels[other]); });
        changed = changed || least < labels[region.members[0]];
        name(region, least);
      }
    }
    return labels;
  }

  /// A region may go on, or reach the air, on another rank.
  SEICHE_LAZY [[gnu::noinline]] void merge_across_ranks(const poisson::System& system) {
    const std::vector<std::int64_t> labels = labels_of(system);
    const auto label_of = [&](Unknown i) { return labels[i]; };
    const auto is_anchor = [&](Unknown i) { return std::cmp_equal(labels[i], system.global_number(i)); };
    std::vector<std::int64_t> anchors;
    found_.clear();
    for (Unknown i = 0; i < system.size(); ++i) {
      if (labels[i] != at_air) found_.push_back(i);
      if (is_anchor(i)) anchors.push_back(labels[i]);
    }
    std::ranges::sort(found_, {}, [&](Unknown i) { return std::pair{labels[i], i}; });
    all.clear();
    for (const std::int64_t label : system.communicator().all_gather(anchors)) {
      const std::span<const Unknown> members = std::ranges::equal_range(found_, label, {}, label_of);
      all.push_back({members, !members.empty() && is_anchor(members[0])});
    }
  }

  std::vector<Unknown> found_;
  std::vector<std::uint8_t> reached_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
