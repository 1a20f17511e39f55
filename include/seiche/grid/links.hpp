// Ties each ghost node beyond a wall or a periodic side to the node that it is an image of.
#pragma once

#include <seiche/geometry/domain.hpp>
#include <seiche/grid/blocks.hpp>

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

/// Links the layer of ghosts with index `ghost` along `axis` to the layer `image`, where both exist.
template <int Dim>
void link_layer(const Blocks<Dim>& blocks, int axis, End end, int ghost, int image, std::vector<Link>& links) {
  const int stride = power(block_side, axis);
  for (std::size_t block = 0; block < blocks.count(); ++block) {
    Index<Dim> coordinates = blocks.coordinates(block);
    if (coordinates[axis] != block_of(ghost)) continue;
    coordinates[axis] = block_of(image);
    const std::size_t other = blocks.find(coordinates);
    if (other == blocks.count()) continue;
    const auto start = [&](std::size_t owner, int layer) {
      return static_cast<std::uint32_t>(owner * block_size<Dim>) + (layer + block_shift) % block_side * stride;
    };
    for (int node = 0; node < block_size<Dim> / block_side; ++node) {
      const int across = node / stride * stride * block_side + node % stride;
      links.push_back({start(block, ghost) + across, start(other, image) + across, end});
    }
  }
}

/// The links along one axis, deepest first: in a domain narrower than the ghost layers, an image is itself
/// a shallower ghost. `staggered` is for values that lie half a cell along the axis from their nodes.
template <int Dim>
void link_axis(const Blocks<Dim>& blocks, const Domain<Dim>& domain, int axis, bool staggered,
               std::vector<Link>& links) {
  const int cells = domain.cells()[axis];
  const int half = staggered ? 1 : 0;
  links.clear();
  for (int depth = ghost_depth; depth >= 0; --depth) {
    if (domain.is_periodic(axis)) {
      if (depth > 0) link_layer(blocks, axis, End::low, -depth, cells - depth, links);
      link_layer(blocks, axis, End::high, cells + depth, depth, links);
    } else if (depth >= half) {
      if (domain.low[axis].is_wall()) link_layer(blocks, axis, End::low, -depth, depth - half, links);
      if (domain.high[axis].is_wall()) link_layer(blocks, axis, End::high, cells + depth - half, cells - depth, links);
    }
  }
}

/// Adds blocks so that, wherever there is one at a periodic side, both sides of that seam exist.
template <int Dim>
void close_seams(const Domain<Dim>& domain, std::vector<std::uint64_t>& keys) {
  for (int axis = 0; axis < Dim; ++axis) {
    if (!domain.is_periodic(axis)) continue;
    const int first = block_of(domain.cells()[axis] - ghost_depth);
    const int last = block_of(domain.cells()[axis] + ghost_depth);
    for (std::size_t block = keys.size(); block-- > 0;) {
      Index<Dim> coordinates = coordinates_of<Dim>(keys[block]);
      if (coordinates[axis] != 0 && coordinates[axis] < first) continue;
      for (const int along : {0, first, last}) {
        coordinates[axis] = along;
        keys.push_back(key_of(coordinates));
      }
    }
    sort_unique(keys);
  }
}

}  // namespace seiche::inline SEICHE_ABI::detail
