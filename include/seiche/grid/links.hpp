// Ties each ghost node beyond a wall or a periodic side to the node that it is an image of.
#pragma once

#include <seiche/geometry/region/domain.hpp>
#include <seiche/grid/blocks.hpp>
#include <seiche/parallel/pool.hpp>
#include <seiche/parallel/team.hpp>

#include <cstddef>
#include <cstdint>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// The widest shape, on a particle that has drifted a cell past a periodic side, reaches this far.
inline constexpr int ghost_depth = 3;

/// A node on a wall is linked to itself.
struct Link {
  std::uint32_t ghost;
  std::uint32_t image;
  End end;
};

/// The links along one axis. Each row of blocks along that axis has a run of them, which touches no other row.
template <int Dim>
class Links {
 public:
  /// `staggered` is for values that lie half a cell along the axis from their nodes.
  void assign(const Blocks<Dim>& blocks, const Domain<Dim>& domain, int axis, bool staggered) {
    rows_.clear();
    for (std::size_t block = 0; block < blocks.count(); ++block) {
      Index<Dim> row = blocks.coordinates(block);
      if (row[axis] > 0 && row[axis] < block_of(domain.cells()[axis])) continue;
      row[axis] = 0;
      rows_.push_back(key_of(row));
    }
    sort_unique(rows_);
    links_.clear();
    ends_.assign(1, 0);
    for (const std::uint64_t row : rows_) {
      link_row(blocks, domain, coordinates_of<Dim>(row), axis, staggered ? 1 : 0);
      ends_.push_back(links_.size());
    }
  }

  [[nodiscard]] std::size_t size() const { return links_.size(); }
  [[nodiscard]] std::size_t bytes() const { return bytes_of(rows_, links_, ends_); }
  [[nodiscard]] const Link& operator[](std::size_t number) const { return links_[number]; }

  /// Calls `work(first, end)` with the numbers of each run, on all threads.
  template <class Work>
  void for_each_run(const Team& team, const Work& work) const {
    constexpr std::size_t rows_in_share = 2048 / block_size<Dim>;
    team.for_each(rows_.size(), rows_in_share, [&](std::size_t row, int) { work(ends_[row], ends_[row + 1]); });
  }

  /// Calls `work(number)` for each link, on all threads.
  template <class Work>
  void for_each(const Team& team, const Work& work) const {
    for_each_run(team, [&](std::size_t first, std::size_t end) {
      for (std::size_t number = first; number < end; ++number) work(number);
    });
  }

 private:
  /// Deepest first: in a domain narrower than the ghost layers, an image is itself a shallower ghost.
  void link_row(const Blocks<Dim>& blocks, const Domain<Dim>& domain, const Index<Dim>& row, int axis, int half) {
    const int cells = domain.cells()[axis];
    const auto link = [&](End end, int ghost, int image) { link_layer(blocks, row, axis, end, ghost, image); };
    for (int depth = ghost_depth; depth >= 0; --depth) {
      if (domain.is_periodic(axis)) {
        if (depth > 0) link(End::low, -depth, cells - depth);
        link(End::high, cells + depth, depth);
      } else if (depth >= half) {
        if (domain.low[axis].is_wall()) link(End::low, -depth, depth - half);
        if (domain.high[axis].is_wall()) link(End::high, cells + depth - half, cells - depth);
      }
    }
  }

  /// Links the layer of ghosts with index `ghost` along `axis` to the layer `image`, if both exist.
  void link_layer(const Blocks<Dim>& blocks, Index<Dim> row, int axis, End end, int ghost, int image) {
    const auto find = [&](int layer) {
      row[axis] = block_of(layer);
      return blocks.find(row);
    };
    const std::uint32_t own = find(ghost);
    const std::uint32_t other = find(image);
    if (own == blocks.count() || other == blocks.count()) return;
    const int stride = power(block_side, axis);
    const auto start = [&](std::uint32_t block, int layer) {
      return block * block_size<Dim> + (layer + block_shift) % block_side * stride;
    };
    for (int node = 0; node < block_size<Dim> / block_side; ++node) {
      const int across = node / stride * stride * block_side + node % stride;
      links_.push_back({start(own, ghost) + across, start(other, image) + across, end});
    }
  }

  std::vector<Link> links_;
  std::vector<std::uint64_t> rows_;
  std::vector<std::size_t> ends_;  ///< Of the runs, after a zero.
};

/// Adds blocks so that, wherever there is one at a periodic side, both sides of that seam exist. With
/// `mirrors`, the same goes for the two blocks that the ghosts and the images of any other high side may lie in.
template <int Dim>
void close_seams(const Domain<Dim>& domain, std::vector<std::uint64_t>& keys, bool mirrors = false) {
  for (int axis = 0; axis < Dim; ++axis) {
    if (!domain.is_periodic(axis) && !mirrors) continue;
    const int first = block_of(domain.cells()[axis] - ghost_depth);
    const int last = block_of(domain.cells()[axis] + ghost_depth);
    const int across = domain.is_periodic(axis) ? 0 : first;
    for (std::size_t block = keys.size(); block-- > 0;) {
      Index<Dim> coordinates = coordinates_of<Dim>(keys[block]);
      if (coordinates[axis] != across && coordinates[axis] < first) continue;
      for (const int along : {across, first, last}) {
        coordinates[axis] = along;
        keys.push_back(key_of(coordinates));
      }
    }
    sort_unique(keys);
  }
}

}  // namespace seiche::inline SEICHE_ABI::detail
