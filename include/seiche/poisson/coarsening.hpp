// Merges each cube of two cells along every axis into one cell of a coarser system.
#pragma once

#include <seiche/poisson/cubes.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// A cube may be partly dry or partly outside the domain, so the grid may have any size. Its parts on several ranks
/// are merged, so the coarse system is the same on any number of them.
class Coarsening {
  using System = poisson::System;
  using Unknown = poisson::Unknown;
  using Cell = Cubes::Cell;

 public:
  /// The coarse system is `depth` levels below the grid's.
  SEICHE_LAZY void build(const System& fine, System& coarse, int depth) {
    parts_.group(fine.size(), [&](Unknown child) {
      const Cell& cell = fine.cell(child);
      return Cell{cell[0] / 2, cell[1] / 2, cell[2] / 2};
    });
    team_of(coarse) = team_of(fine);
    if (fine.communicator().size() > 1) return merge(fine, coarse, depth);
    coarse.reset(fine.dimension(), parts_.size());
    coarse.for_each([&](Unknown cube) {
      row_of(fine, cube, cube, [&](Unknown child) { return parts_.parent(child); }).enter(coarse, cube, parts_[cube]);
    });
  }

  /// Overwrites each cube's value with the sum of its children's.
  void sum(const System& fine, std::span<const double> of_children, std::span<double> of_cubes) {
    const bool split = fine.communicator().size() > 1;
    const std::span<double> sums = split ? std::span{of_parts_} : of_cubes;
    team_of(fine).for_each(parts_.size(), 4096, [&](std::size_t part, int) {
      double total = 0;
      for (const Unknown child : parts_.children(part)) total += of_children[child];
      sums[part] = total;
    });
    if (!split) return;
    std::ranges::fill(of_cubes, 0);
    routes_.fold<reduction::Sum>(fine.communicator(), of_parts_.data(), of_cubes.data());
  }

  /// Adds each cube's value to its children's.
  void spread(const System& fine, std::span<const double> of_cubes, std::span<double> of_children) {
    if (fine.communicator().size() > 1) {
      routes_.copy(fine.communicator(), of_cubes.data(), of_parts_.data());
      of_cubes = of_parts_;
    }
    fine.for_each([&](Unknown i) { of_children[i] += of_cubes[parts_.parent(i)]; });
  }

  [[nodiscard]] std::size_t bytes() const { return parts_.bytes() + routes_.bytes() + bytes_of(of_parts_); }

 private:
  /// A system that is no larger goes to the root, where its cycle costs less than the messages would.
  static constexpr std::size_t most_on_root = 1024;

  /// What a part of a cube adds to the coarse system.
  struct Row {
    double ground = 0;
    std::array<double, 6> weights{};
    std::array<Unknown, 6> neighbours{};  ///< Where there is a weight.

    static Row combine(Row all, const Row& part) {
      all.ground += part.ground;
      for (std::size_t face = 0; face < all.weights.size(); ++face) {
        all.weights[face] += part.weights[face];
        if (part.weights[face] > 0) all.neighbours[face] = part.neighbours[face];
      }
      return all;
    }

    /// The coarse weights are half the sums of the fine ones between two cubes: in open water, those of a grid of twice
    /// the spacing. The whole sums would count the steps of a piecewise constant correction, and halve it.
    void enter(System& coarse, Unknown cube, const Cell& cell, Unknown first = 0) const {
      coarse.define(cube, cell);
      coarse.add_ground(cube, ground / 2);
      for (int face = 0; face < 2 * coarse.dimension(); ++face) {
        if (weights[face] > 0)
          coarse.link(cube, face / 2, static_cast<End>(face % 2), neighbours[face] - first, weights[face] / 2);
      }
    }
  };

  /// `cube_of(child)` numbers the cubes, and `own` is that of this part.
  template <class CubeOf>
  [[nodiscard]] Row row_of(const System& fine, Unknown part, Unknown own, const CubeOf& cube_of) const {
    Row row;
    for (const Unknown child : parts_.children(part)) {
      row.ground += fine.ground(child);
      for (int face = 0; face < 2 * fine.dimension(); ++face) {
        const Unknown across = cube_of(fine.neighbour(child, face / 2, static_cast<End>(face % 2)));
        if (across == own) continue;
        row.neighbours[face] = across;
        row.weights[face] += fine.weight(child, face / 2, static_cast<End>(face % 2));
      }
    }
    return row;
  }

  /// Sends each part to the owner of its cube's first cell, or else to the root. Returns the cubes that are this
  /// rank's.
  SEICHE_LAZY Cubes find_routes(const Partition& partition, int depth, bool to_root) {
    const Communicator& ranks = partition.ranks;
    routes_.clear(ranks);
    Parcels<Cell> cells(ranks.size());
    for (Unknown part = 0; part < parts_.size(); ++part) {
      const auto block = Index<3>::from([&](int axis) { return block_of(parts_[part][axis] << depth); });
      const int owner = to_root ? 0 : partition.owner(key_of(block));
      routes_.copies[owner].push_back(part);
      cells[owner].push_back(parts_[part]);
    }
    cells = deliver(ranks, std::move(cells));
    const std::vector<Cell> arrived = joined(cells);
    Cubes cubes;
    cubes.group(arrived.size(), [&](Unknown part) { return arrived[part]; });
    for (int rank = 0, part = 0; rank < ranks.size(); ++rank) {
      while (routes_.originals[rank].size() < cells[rank].size())
        routes_.originals[rank].push_back(cubes.parent(part++));
    }
    return cubes;
  }

  SEICHE_LAZY [[gnu::noinline]] void merge(const System& fine, System& coarse, int depth) {
    const Borders& borders = borders_of(fine);
    const Communicator& ranks = borders.ranks();
    const bool to_root = ranks.reduce(parts_.size()) <= most_on_root;
    const Cubes cubes = find_routes(borders.partition, depth, to_root);
    of_parts_.resize(parts_.size());

    const auto first = static_cast<Unknown>(firsts_of(ranks, cubes.size())[ranks.rank()]);
    std::vector<Unknown> numbers(cubes.size());
    std::iota(numbers.begin(), numbers.end(), first);
    std::vector<Unknown> of_part(parts_.size());
    routes_.copy(ranks, numbers.data(), of_part.data());
    std::vector<Unknown> of_child(fine.size() + borders.halo.size());
    fine.for_each([&](Unknown child) { of_child[child] = of_part[parts_.parent(child)]; });
    borders.share(of_child.data(), of_child.data() + fine.size());

    std::vector<Row> partial(parts_.size());
    team_of(fine).for_each(parts_.size(), 512, [&](std::size_t part, int) {
      partial[part] = row_of(fine, part, of_part[part], [&](Unknown child) { return of_child[child]; });
    });
    std::vector<Row> rows(cubes.size());
    routes_.fold<Row>(ranks, partial.data(), rows.data());
    coarse.reset(fine.dimension(), cubes.size());
    coarse.for_each([&](Unknown cube) { rows[cube].enter(coarse, cube, cubes[cube], first); });
    if (!to_root) join_ranks(coarse, borders.partition);
  }

  Cubes parts_;    ///< Of this rank's cells.
  Routes routes_;  ///< Between those and the whole cubes.
  std::vector<double> of_parts_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
