// Shares the air of the last pockets among the regions that have taken their cells.
#pragma once

#include <seiche/core/memory.hpp>
#include <seiche/step/pocket.hpp>

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

template <int Dim>
class Lineage {
  using Piece = CellPiece<Dim>;

 public:
  /// Counts the cells that each new region has from each old one. One that has none looks a cell further.
  void trace(std::span<const Piece> before, std::span<const Piece> now, std::size_t regions) {
    links_.clear();
    linked_.assign(regions, 0);
    for (const Piece& piece : now) {
      const std::span<const Piece> olds = Piece::in_block(before, piece.key);
      typename Piece::Mask rest = piece.cells;
      for (const Piece& old : olds) {
        if (piece.region != Piece::ambient || old.region != Piece::ambient)
          link(piece.region, old.region, static_cast<double>((piece.cells & old.cells).count()));
        rest &= ~old.cells;
      }
      // Far from the water, all that no pocket had was ambient.
      if (olds.empty() || olds[0].region != Piece::ambient)
        link(piece.region, Piece::ambient, static_cast<double>(rest.count()));
    }
    overlaps_ = linked_;
    for (const Piece& piece : now) {
      if (piece.region == Piece::ambient || overlaps_[piece.region] != 0) continue;
      piece.for_each([&](const Index<Dim>& cell) {
        for_each_index<Dim>(cell - 1, cell + 1, [&](const Index<Dim>& other) {
          if (const std::optional<int> old = Piece::region_at(before, other)) link(piece.region, *old, 0.1);
        });
      });
    }
  }

  [[nodiscard]] bool has_parent(std::size_t region) const { return linked_[region] != 0; }

  /// Gives each of the `heirs` its volume and its amount. One that sees no volume gets nothing, and leaves its share to
  /// the others. What goes to the ambient air is lost.
  void bequeath(std::span<const Pocket<Dim>> parents, std::span<Pocket<Dim>> heirs) {
    std::erase_if(links_, [&](const Link& link) { return link.heir != Piece::ambient && heirs[link.heir].seen == 0; });
    given_.assign(parents.size(), 0);
    taken_.assign(heirs.size(), 0);
    for (const auto [heir, parent, cells] : links_) {
      if (parent != Piece::ambient) given_[parent] += cells;
      if (heir != Piece::ambient) taken_[heir] += cells;
    }
    for (const auto [heir, parent, cells] : links_) {
      if (heir == Piece::ambient) continue;
      const double seen = heirs[heir].seen * cells / taken_[heir];
      const Pocket<Dim> from = parent == Piece::ambient ? Pocket<Dim>{.volume = seen, .amount = seen} : parents[parent];
      // The volume of one that was not whole was an estimate, so its pressure is all that counts.
      const double share = parent == Piece::ambient ? 1 : from.whole ? cells / given_[parent] : seen / from.volume;
      heirs[heir].volume += from.volume * share;
      heirs[heir].amount += from.amount * share;
    }
  }

 private:
  struct Link {
    int heir;
    int parent;
    double cells;
  };

  void link(int heir, int parent, double cells) {
    if (cells == 0) return;
    links_.push_back({heir, parent, cells});
    if (heir != Piece::ambient) linked_[heir] = 1;
  }

  std::vector<Link> links_;
  std::vector<std::uint8_t> linked_;
  std::vector<std::uint8_t> overlaps_;
  std::vector<double> given_;
  std::vector<double> taken_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
