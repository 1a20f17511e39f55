// Carries a field's values from one step to the next.
#pragma once

#include <seiche/archive/archive.hpp>
#include <seiche/grid/exchange.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

/// Holds values by their place on the grid, so particles may be sorted between `keep` and `recall`.
template <int Dim, int Channels>
class FieldMemory {
 public:
  /// Whether it holds no node, on any rank.
  [[nodiscard]] bool empty() const { return empty_; }

  template <GridField Values>
    requires(Values::dimension == Dim && Values::channels == Channels)
  void keep(const Values& field) {
    const auto& grid = field.grid();
    keys_.clear();
    for (std::size_t block = 0; block < grid.blocks().count(); ++block) {
      if (grid.owns(block)) keys_.push_back(grid.blocks().keys()[block]);
    }
    detail::resize_with_room(values_, keys_.size() * width);
    for_each_kept(grid, [&](std::size_t kept, const detail::Address& first) {
      std::copy_n(field[first].data(), width, &values_[kept * width]);
    });
    empty_ = !grid.ranks().any(!keys_.empty());
  }

  /// Whether this rank owns the very blocks that it did when it kept the field.
  [[nodiscard]] bool fits(const BlockGrid<Dim>& grid) const {
    auto kept = keys_.begin();
    for (std::size_t block = 0; block < grid.blocks().count(); ++block) {
      if (!grid.owns(block)) continue;
      if (kept == keys_.end() || *kept != grid.blocks().keys()[block]) return false;
      ++kept;
    }
    return kept == keys_.end();
  }

  void clear() {
    keys_.clear();
    values_.clear();
    empty_ = true;
  }

  /// Nodes that were not near water when it was kept stay as they are.
  template <GridField Values>
    requires(Values::dimension == Dim && Values::channels == Channels)
  void recall(Values& field) const {
    const auto& grid = field.grid();
    const auto restore = [&](const FieldMemory& memory) {
      memory.for_each_kept(grid, [&](std::size_t kept, const detail::Address& first) {
        std::copy_n(&memory.values_[kept * width], width, field[first].data());
      });
    };
    restore(*this);
    if (grid.partition.is_split()) restore(handed_over(grid.partition));
    detail::share_halo(field);
  }

  /// When loading, each rank takes any share of the blocks.
  [[gnu::cold]] void archive(Archive& archive) {
    const Communicator& ranks = archive.communicator();
    const auto all = detail::exchanged(archive, "blocks", ranks.all_gather(keys_));
    const std::size_t first = archive.loading() ? all.size() * ranks.rank() / ranks.size() : 0;
    if (archive.loading()) {
      keys_.assign(all.data() + first, all.data() + all.size() * (ranks.rank() + 1) / ranks.size());
      empty_ = all.empty();
    }
    detail::stream_parts<double>(archive, "values", all.size() * width, [&](const auto& pass) {
      values_.resize(keys_.size() * width);
      detail::skip<double>(archive, first * width);
      for (double& value : values_) pass(value);
    });
  }

  [[nodiscard]] std::size_t bytes() const { return detail::bytes_of(keys_, values_); }

 private:
  static constexpr std::size_t width = std::size_t{detail::block_size<Dim>} * Channels;

  /// Calls `work(kept, its first node)` for the blocks that this rank holds, on all threads.
  template <class Work>
  void for_each_kept(const BlockGrid<Dim>& grid, const Work& work) const {
    grid.team.for_each(keys_.size(), 8192 / detail::block_size<Dim>, [&](std::size_t kept, int) {
      const std::size_t block = grid.blocks().find(detail::coordinates_of<Dim>(keys_[kept]));
      if (block < grid.blocks().count()) work(kept, detail::Address{block * detail::block_size<Dim>});
    });
  }

  /// The blocks that other ranks have kept, and that this one has come to own.
  [[nodiscard, gnu::noinline]] FieldMemory handed_over(const detail::Partition& partition) const {
    FieldMemory arrived;
    const auto is_own = [&](std::uint64_t key) { return partition.owns(key); };
    if (!partition.ranks.any(!std::ranges::all_of(keys_, is_own))) return arrived;
    detail::Parcels<Block> parcels(partition.ranks.size());
    for (std::size_t kept = 0; kept < keys_.size(); ++kept) {
      if (is_own(keys_[kept])) continue;
      Block& block = parcels[partition.owner(keys_[kept])].emplace_back();
      block.key = keys_[kept];
      std::copy_n(&values_[kept * width], width, block.values.begin());
    }
    for (const Block& block : detail::joined(detail::deliver(partition.ranks, std::move(parcels)))) {
      arrived.keys_.push_back(block.key);
      arrived.values_.insert(arrived.values_.end(), block.values.begin(), block.values.end());
    }
    return arrived;
  }

  struct Block {
    std::uint64_t key;
    std::array<double, width> values;
  };

  std::vector<std::uint64_t> keys_;
  std::vector<double> values_;
  bool empty_ = true;
};

}  // namespace seiche::inline SEICHE_ABI
