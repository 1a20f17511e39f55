// The shares of the nodes, cells and faces of the grid that the scene's walls take.
#pragma once

#include <seiche/grid/node.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <unordered_map>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

template <int Dim>
struct Shares {
  float node = 0;                   ///< Of a quadratic spline about the node.
  float cell = 0;                   ///< The same about the cell's centre.
  std::array<float, Dim> closed{};  ///< Of the cell's low faces.
  std::array<float, Dim> swept{};   ///< Those times the velocity of the wall across them.
};

/// While no wall moves, a block is measured only once.
template <int Dim>
class WallShares {
 public:
  [[nodiscard]] const Shares<Dim>& operator[](const Address& node) const {
    return values_[firsts_[node.value / block_size<Dim>] + node.value % block_size<Dim>];
  }

  /// For the blocks that exist now. Without `cells`, it may measure the nodes alone.
  template <class Walls>
  [[gnu::noinline]] void update(const BlockGrid<Dim>& grid, const Walls& walls, bool cells) {
    if (walls.any_moves() || (cells && !cells_)) {
      cells_ = cells;
      values_.clear();
      known_.clear();
    }
    values_.resize(std::max<std::size_t>(values_.size(), block_size<Dim>));  // The first block stays blank.
    firsts_.assign(grid.blocks().count() + 1, 0);
    fresh_.clear();
    for (std::size_t block = 0; block < grid.blocks().count(); ++block) {
      if (!walls.is_near(block)) continue;
      const std::size_t next = values_.size();
      firsts_[block] = walls.any_moves() ? next : known_.try_emplace(grid.blocks().keys()[block], next).first->second;
      if (firsts_[block] != next) continue;
      values_.resize(next + block_size<Dim>);
      fresh_.push_back(block);
    }
    grid.team.for_each(fresh_.size(), Dim == 3 ? 1 : 8, [&](std::size_t k, int) {
      for (int local = 0; local < block_size<Dim>; ++local)
        values_[firsts_[fresh_[k]] + local] = measure(grid, walls, {grid, fresh_[k], local}, cells_);
    });
  }

  [[nodiscard]] std::size_t bytes() const { return values_.size() * sizeof(Shares<Dim>); }

 private:
  template <class Walls>
  static Shares<Dim> measure(const Grid<Dim>& grid, const Walls& walls, const Node<Dim>& node, bool cells) {
    Shares<Dim> found{static_cast<float>(walls.solid_share(node.position()))};
    if (!cells) return found;
    const Point<Dim> centre = node.position(lattice::Cell{});
    found.cell = static_cast<float>(walls.solid_share(centre));
    for (int axis = 0; found.cell > 0.001 && axis < Dim; ++axis) {
      const Point<Dim> middle = centre - Point<Dim>::Unit(axis) * (grid.spacing()[axis] / 2);
      const auto [plane, group] = walls.nearest(middle);
      const bool cut = std::abs(plane.distance) < 0.75 * grid.spacing().maxCoeff();
      found.closed[axis] = static_cast<float>(cut                  ? closed_share(grid, walls, middle, axis)
                                              : plane.distance < 0 ? 1
                                                                   : 0);
      found.swept[axis] = static_cast<float>(found.closed[axis] * group->velocity(middle)[axis]);
    }
    return found;
  }

  /// Each quarter of a face (2D: half) is judged by the distances at its corners. A wall that lies in a face closes it,
  /// and so does one that leaves only a sliver, whose pressure would be all but undetermined.
  template <class Walls>
  static double closed_share(const Grid<Dim>& grid, const Walls& walls, const Point<Dim>& middle, int axis) {
    constexpr double sliver = 0.01;
    Index<Dim> last = 2;
    last[axis] = 0;
    std::array<double, power(3, Dim)> distances{};
    for_each_index<Dim>(Index<Dim>(0), last, [&](const Index<Dim>& point) {
      const Point<Dim> place = middle + Point<Dim>(point * 2 - last).cwiseProduct(grid.spacing()) / 4;
      distances[flatten(point, 3)] = walls.nearest(place).first.distance - 1e-3 * grid.cell_size();
    });
    double closed = 0;
    for_each_face_corner<Dim>(axis, [&](const Index<Dim>& part) {
      double inside = 0;
      double both = 0;
      for_each_face_corner<Dim>(axis, [&](const Index<Dim>& corner) {
        inside -= std::min(distances[flatten(part + corner, 3)], 0.0);
        both += std::abs(distances[flatten(part + corner, 3)]);
      });
      closed += (both > 0 ? inside / both : 1) / (1 << (Dim - 1));
    });
    return closed > 1 - sliver ? 1 : closed;
  }

  std::vector<Shares<Dim>> values_;
  std::vector<std::size_t> firsts_;                       ///< Of each block that exists, and of the void.
  std::unordered_map<std::uint64_t, std::size_t> known_;  ///< The first value of each block, by its key.
  std::vector<std::size_t> fresh_;
  bool cells_ = false;  ///< Whether the values have the cells and faces.
};

}  // namespace seiche::inline SEICHE_ABI::detail
