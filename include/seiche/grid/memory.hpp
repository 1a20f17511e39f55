// Carries a field's values from one step to the next.
#pragma once

#include <seiche/core/archive.hpp>
#include <seiche/grid/field.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace seiche::inline SEICHE_ABI {

/// Holds values by their place on the grid, so particles may be sorted between `keep` and `recall`.
template <int Dim, int Channels>
class FieldMemory {
 public:
  /// Whether it holds no node.
  [[nodiscard]] bool empty() const { return keys_.empty(); }

  template <GridField Values>
    requires(Values::dimension == Dim && Values::channels == Channels)
  void keep(const Values& field) {
    const auto& grid = grid_of(field);
    detail::resize_with_room(keys_, grid.blocks().count());
    std::ranges::copy(grid.blocks().keys(), keys_.begin());
    detail::resize_with_room(values_, keys_.size() * nodes * Channels);
    grid.for_each_block([&](std::size_t block) {
      std::copy_n(field[{block * nodes}].data(), nodes * Channels, &values_[block * nodes * Channels]);
    });
  }

  /// Nodes that were not near water when it was kept stay as they are.
  template <GridField Values>
    requires(Values::dimension == Dim && Values::channels == Channels)
  void recall(Values& field) const {
    const auto& grid = grid_of(field);
    grid.for_each_block([&](std::size_t block) {
      const auto found = std::ranges::lower_bound(keys_, grid.blocks().keys()[block]);
      if (found == keys_.end() || *found != grid.blocks().keys()[block]) return;
      std::copy_n(&values_[(found - keys_.begin()) * nodes * Channels], nodes * Channels,
                  field[{block * nodes}].data());
    });
  }

  void archive(Archive& archive) {
    archive("blocks", keys_);
    archive("values", values_);
    archive.require(values_.size() == keys_.size() * nodes * Channels && std::ranges::is_sorted(keys_), "a kept field");
  }

  [[nodiscard]] std::size_t bytes() const { return detail::bytes_of(keys_, values_); }

 private:
  static constexpr std::size_t nodes = detail::block_size<Dim>;

  std::vector<std::uint64_t> keys_;
  std::vector<double> values_;
};

}  // namespace seiche::inline SEICHE_ABI
