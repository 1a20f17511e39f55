// Finds the regions of cells that are joined through open faces, a block at a time.
#pragma once

#include <seiche/grid/grid.hpp>
#include <seiche/kernel/loop.hpp>
#include <seiche/step/cut_cells.hpp>
#include <seiche/step/pocket.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// A bit for each, at 2 axis + end.
template <int Dim>
unsigned sides_of(const Domain<Dim>& domain, Boundary kind) {
  unsigned found = 0;
  for_each_face<Dim>([&](int axis, End end) {
    if (domain.side(axis, end).boundary == kind) found |= 1U << (2 * axis + static_cast<int>(end));
  });
  return found;
}

/// Every rank holds a few bits for each cell of all, so all find the same regions, in the same order.
template <int Dim>
class Regions {
 public:
  using Piece = CellPiece<Dim>;
  using Mask = Piece::Mask;

  /// Sorted by key. Each block of the grid has one that is `ambient`, with the cells that are joined to a vent.
  std::vector<Piece> pieces;
  std::vector<double> unseen;  ///< For each of the other regions, how many of its cells lie in no block of the grid.

  Regions() {
    for (int local = 0; local < block_size<Dim>; ++local) {
      for (int axis = 0; axis < Dim; ++axis) layers_[axis][unflatten<Dim>(local, block_side)[axis]][local] = true;
    }
  }

  /// Takes the cells for which `is_member(cell)`; some of them may be vents.
  template <Precision Real, class IsMember, class IsVent>
  void take(const BlockGrid<Dim>& grid, const CutCells<Dim, Real>& cuts, const IsMember& is_member,
            const IsVent& is_vent) {
    grid_ = &grid;
    resize_with_room(seen_, grid.blocks().count());
    grid.for_each_block([&](std::size_t block) {
      Seen& own = seen_[block] = {grid.owns(block) ? grid.blocks().keys()[block] : UINT64_MAX};
      own.open.fill(~Mask{});
      for (int local = 0; grid.owns(block) && local < block_size<Dim>; ++local) {
        const Node<Dim, 1> cell{grid, block, local};
        if (!is_member(cell) || (cuts && is_buried(cuts, cell))) continue;
        own.cells[local] = true;
        if (is_vent(cell)) own.vents[local] = true;
        for (int axis = 0; cuts && axis < Dim; ++axis) own.open[axis][local] = cuts.closed(cell, axis) < 1;
      }
      if (grid.owns(block)) own.cells &= inside(own.key);
    });
    std::erase_if(seen_, [](const Seen& block) { return block.key == UINT64_MAX; });
    seen_ = grid.ranks().all_gather(std::move(seen_));
    std::ranges::sort(seen_, {}, &Seen::key);
  }

  /// The cells on the `venting` sides, numbered as 2 axis + end, are vents too. `beyond(key)` gives the members in a
  /// block that the grid lacks. It is asked only until a vent is found, which is looked for first towards `up`.
  [[gnu::noinline]] void find(unsigned venting, const Index<Dim>& up,
                              const std::function<Mask(std::uint64_t)>& beyond) {
    venting_ = venting;
    up_ = up;
    beyond_ = &beyond;
    tiles_.clear();
    places_.clear();
    pieces.clear();
    unseen.clear();
    for (const Seen& block : seen_) add(block);
    for (std::uint32_t tile = 0; tile < seen_.size(); ++tile) {
      for (int local = 0; tiles_[tile].cells.any(); ++local) {
        if (tiles_[tile].cells[local]) flood(tile, Mask{}.set(local));
      }
    }
    for (std::uint32_t tile = 0; tile < seen_.size(); ++tile)
      pieces.push_back({tiles_[tile].key, Piece::ambient, tiles_[tile].vented});
    std::ranges::sort(pieces, {}, [](const Piece& piece) { return std::pair{piece.key, piece.region}; });
  }

  /// The cells of a block that lie in the domain.
  [[nodiscard]] Mask inside(std::uint64_t key) const {
    Mask found = ~Mask{};
    for (int face = 0; face < 2 * Dim; ++face) {
      const int way = face % 2 == 0 ? -1 : 1;
      for (int layer = edge(key, face) + way; layer >= 0 && layer < block_side; layer += way)
        found &= ~layers_[face / 2][layer];
    }
    return found;
  }

  /// Those that lie on these sides.
  [[nodiscard]] Mask on_sides(std::uint64_t key, unsigned sides) const {
    Mask found;
    for (int face = 0; face < 2 * Dim; ++face) {
      const int layer = side_layer(key, face);
      if ((sides >> face & 1U) != 0 && layer >= 0 && layer < block_side) found |= layers_[face / 2][layer];
    }
    return found;
  }

  /// Gives each cell of the grid its region's number plus 1, or -1 if it is joined to a vent.
  template <Precision Real>
  void mark(Field<Dim, Real, 1, lattice::Cell>& marks) const {
    grid_->for_each_block([&](std::size_t block) {
      for (const Piece& piece : Piece::in_block(pieces, grid_->blocks().keys()[block])) {
        const auto value = static_cast<Real>(piece.region < 0 ? -1 : piece.region + 1);
        for (int local = 0, end = piece.cells.any() ? block_size<Dim> : 0; local < end; ++local) {
          if (piece.cells[local]) marks[{block * block_size<Dim> + local}][0] = value;
        }
      }
    });
    exchange_at_sides(marks, Exchange::copy);
  }

  [[nodiscard]] std::size_t bytes() const { return bytes_of(pieces, seen_, tiles_, places_); }

 private:
  struct Seen {
    std::uint64_t key = 0;
    Mask cells{};
    Mask vents{};
    std::array<Mask, Dim> open{};  ///< The low faces.
  };

  /// Its `cells` are those that no region has yet.
  struct Tile : Seen {
    Mask reached{};
    Mask vented{};
    bool asked = true;  ///< Whether its cells are known.
  };

  /// The faces that lie beyond the grid are unknown, and follow those opposite.
  template <Precision Real>
  [[nodiscard]] bool is_buried(const CutCells<Dim, Real>& cuts, const Node<Dim, 1>& cell) const {
    bool all = cuts.solid(cell) > Real{0.25} || cuts.thin;
    for (int axis = 0; all && axis < Dim; ++axis) {
      const Address next = cell.neighbour(axis, 1);
      all = cuts.closed(cell, axis) == 1 &&
            (cuts.closed(next, axis) == 1 || next.value >= grid_->blocks().count() * block_size<Dim>);
    }
    return all;
  }

  [[nodiscard]] int side_layer(std::uint64_t key, int face) const {
    return (face % 2 == 0 ? 0 : grid_->cells()[face / 2] - 1) + block_shift -
           coordinates_of<Dim>(key)[face / 2] * block_side;
  }

  /// The block's last layer towards a face that is in the domain.
  [[nodiscard]] int edge(std::uint64_t key, int face) const {
    return face % 2 == 0 ? std::clamp(side_layer(key, face), 0, block_side)
                         : std::clamp(side_layer(key, face), -1, block_side - 1);
  }

  std::uint32_t add(Seen block) {
    block.vents |= on_sides(block.key, venting_);
    const std::pair place{block.key, static_cast<std::uint32_t>(tiles_.size())};
    places_.insert(std::ranges::lower_bound(places_, place), place);
    tiles_.push_back({block});
    return place.second;
  }

  /// Empty for one beyond the grid, unless it is `wanted`.
  std::optional<std::uint32_t> tile_at(std::uint64_t key, bool wanted) {
    const auto found = std::ranges::lower_bound(places_, std::pair{key, std::uint32_t{0}});
    if (found != places_.end() && found->first == key) return found->second;
    if (!wanted) return std::nullopt;
    const std::uint32_t made = add({key});
    tiles_[made].open.fill(~Mask{});
    tiles_[made].cells = inside(key);
    tiles_[made].asked = false;
    return made;
  }

  /// All that these are joined to within their tile.
  [[nodiscard]] Mask spread(const Tile& tile, Mask cells) const {
    for (Mask before; cells != before;) {
      before = cells;
      for (int axis = 0; axis < Dim; ++axis) {
        const int stride = power(block_side, axis);
        const Mask passable = tile.open[axis] & ~layers_[axis][0];
        cells |= (((cells << stride) & passable) | ((cells & passable) >> stride)) & tile.cells;
      }
    }
    return cells;
  }

  void reach(std::uint32_t tile, const Mask& cells) {
    if (cells.none()) return;
    if (tiles_[tile].reached.none()) {
      int height = 0;
      for (int axis = 0; axis < Dim; ++axis) height += up_[axis] * coordinates_of<Dim>(tiles_[tile].key)[axis];
      queue_.emplace_back(tile < seen_.size() ? std::numeric_limits<int>::max() : height, tile);
      std::ranges::push_heap(queue_);
    }
    tiles_[tile].reached |= cells;
  }

  /// Hands the cells at one face of a tile to the next, and says whether any of those is vented.
  bool cross(std::uint32_t tile, Mask cells, int face, bool explores) {
    const int axis = face / 2;
    const bool high = face % 2 == 1;
    const int layer = edge(tiles_[tile].key, face);
    cells &= high ? layers_[axis][layer] : layers_[axis][layer] & tiles_[tile].open[axis];
    Index<Dim> block = coordinates_of<Dim>(tiles_[tile].key);
    const int count = grid_->cells()[axis];
    int next = block[axis] * block_side - block_shift + layer + (high ? 1 : -1);
    if (cells.none() || ((next < 0 || next == count) && !grid_->domain().is_periodic(axis))) return false;
    next = (next + count) % count;
    block[axis] = block_of(next);
    const std::optional<std::uint32_t> other = tile_at(key_of(block), explores);
    if (!other) return false;
    const int stride = power(block_side, axis);
    cells = cells >> (layer * stride) << ((next + block_shift) % block_side * stride);
    if (high) cells &= tiles_[*other].open[axis];
    reach(*other, cells & tiles_[*other].cells);
    return (cells & tiles_[*other].vented).any();
  }

  void flood(std::uint32_t start, const Mask& seed) {
    const std::size_t first = pieces.size();
    bool vented = false;
    double hidden = 0;
    for (reach(start, seed); !queue_.empty();) {
      std::ranges::pop_heap(queue_);
      const std::uint32_t number = queue_.back().second;
      queue_.pop_back();
      Tile& tile = tiles_[number];
      const Mask reached = std::exchange(tile.reached, {});
      if (vented && number >= seen_.size()) continue;
      if (!std::exchange(tile.asked, true)) tile.cells &= (*beyond_)(tile.key);
      const Mask cells = spread(tile, reached & tile.cells);
      if (cells.none()) continue;
      tile.cells &= ~cells;
      pieces.push_back({tile.key, static_cast<int>(unseen.size()), cells});
      hidden += number < seen_.size() ? 0 : cells.count();
      vented = vented || (cells & tile.vents).any();
      for (int face = 0; face < 2 * Dim; ++face) vented = cross(number, cells, face, !vented) || vented;
    }
    if (!vented) return unseen.push_back(hidden);
    for (; pieces.size() > first; pieces.pop_back())
      tiles_[*tile_at(pieces.back().key, false)].vented |= pieces.back().cells;
  }

  const BlockGrid<Dim>* grid_ = nullptr;
  unsigned venting_ = 0;
  Index<Dim> up_;
  const std::function<Mask(std::uint64_t)>* beyond_ = nullptr;
  std::array<std::array<Mask, block_side>, Dim> layers_{};
  std::vector<Seen> seen_;
  std::vector<Tile> tiles_;  ///< Those that are seen come first.
  std::vector<std::pair<std::uint64_t, std::uint32_t>> places_;
  std::vector<std::pair<int, std::uint32_t>> queue_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
