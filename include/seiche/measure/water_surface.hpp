// The surface of the liquids, where they fill half of the space, as a mesh.
#pragma once

#include <seiche/geometry/region/samples.hpp>
#include <seiche/stepper/simulation.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <unordered_map>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

/// It is closed, along walls and bodies too, and its facets face out of the water as those of a `BodySurface` do.
template <int Dim>
struct WaterSurface {
  std::vector<Point<Dim>> vertices{};
  std::vector<std::array<int, Dim>> facets{};
  std::vector<Point<Dim>> velocities{};  ///< Of the water at each vertex.
  std::vector<double> pressures{};
};

namespace detail {

/// The liquids' volume about the centres of the cells, by linear weights. Only bricks of cells near water are stored.
template <int Dim>
class Wetness {
 public:
  /// The filled share, and then that times the pressure and the velocity.
  using Sums = std::array<float, Dim + 2>;

  [[gnu::noinline, gnu::flatten]] explicit Wetness(const Simulation<Dim>& simulation)
      : grid_{&store_of(simulation).grid} {
    const Store<Dim>& store = store_of(simulation);
    Brick* brick = nullptr;
    store.for_each_slot([&](const Slot& slot) {
      if (simulation.scene().materials()[slot.set].is_solid()) return;
      const Point<Dim> velocity = store.get(slot, store.velocity);
      Sums own{static_cast<float>(store.get(slot, store.volume) / grid_->cell_volume())};
      for (int k = 0; k <= Dim; ++k)
        own[k + 1] = own[0] * static_cast<float>(k == 0 ? store.get(slot, store.pressure) : velocity[k - 1]);
      for_each_corner(store.position(slot), [&](const Index<Dim>& cell, double weight) {
        if (brick == nullptr || !brick->holds(cell)) brick = &brick_of(cell);
        Sums& sums = brick->sums[flatten(cell - brick->first, block_side)];
#pragma GCC unroll 5
        for (int k = 0; k < Dim + 2; ++k) sums[k] += static_cast<float>(weight) * own[k];
      });
    });
    if (grid_->partition.is_split()) merge();
  }

  /// For this rank's cells, and those beside them.
  [[nodiscard]] Sums operator[](const Index<Dim>& cell) const {
    const auto found = min(cell, -1) == -1 ? numbers_.find(brick_key(cell)) : numbers_.end();
    if (found == numbers_.end()) return {};
    return bricks_[found->second].sums[flatten(cell - bricks_[found->second].first, block_side)];
  }

  /// The filled share at a point. All ranks ask for the same.
  [[nodiscard]] double at(const Point<Dim>& place) const {
    double sum = 0;
    for_each_corner(place, [&](const Index<Dim>& cell, double weight) {
      if (owner_of(cell) == grid_->ranks().rank()) sum += weight * (*this)[cell][0];
    });
    return grid_->ranks().reduce(sum);
  }

  /// Calls `visit(cell, its sums)` for those of this rank that are over half full.
  template <class Visit>
  void for_each_wet(const Visit& visit) const {
    for (const Brick& brick : bricks_) {
      if (owner_of(brick.first) != grid_->ranks().rank()) continue;
      for (int k = 0; k < block_size<Dim>; ++k) {
        if (brick.sums[k][0] > 0.5) visit(brick.first + unflatten<Dim>(k, block_side), brick.sums[k]);
      }
    }
  }

 private:
  struct Brick {
    Index<Dim> first;
    std::array<Sums, block_size<Dim>> sums{};

    [[nodiscard]] bool holds(const Index<Dim>& cell) const {
      unsigned offsets = 0;
      for_each_axis<Dim>([&](int axis) { offsets |= static_cast<unsigned>(cell[axis] - first[axis]); });
      return offsets < block_side;
    }
  };

  static std::uint64_t brick_key(const Index<Dim>& cell) { return key_of((cell + block_side) / block_side); }

  [[nodiscard]] int owner_of(const Index<Dim>& cell) const {
    return grid_->partition.owner(key_of(max(cell, 0) / block_side));
  }

  [[gnu::noinline]] Brick& brick_of(const Index<Dim>& cell) {
    const auto [found, fresh] = numbers_.try_emplace(brick_key(cell), bricks_.size());
    if (fresh) bricks_.push_back({(cell + block_side) / block_side * block_side - block_side});
    return bricks_[found->second];
  }

  /// Sums each brick on its owner, and on those of the bricks beside it.
  [[gnu::noinline]] void merge() {
    Parcels<Brick> parcels(grid_->ranks().size());
    for (const Brick& brick : std::exchange(bricks_, {})) {
      std::vector owners{owner_of(brick.first)};
      for_each_face<Dim>([&](int axis, End end) {
        Index<Dim> beside = brick.first;
        beside[axis] += sign_of(end) * block_side;
        owners.push_back(owner_of(beside));
      });
      sort_unique(owners);
      for (const int owner : owners) parcels[owner].push_back(brick);
    }
    numbers_.clear();
    for (const Brick& part : joined(deliver(grid_->ranks(), std::move(parcels)))) {
      Brick& whole = brick_of(part.first);
      for (int cell = 0; cell < block_size<Dim>; ++cell) {
        for (int k = 0; k < Dim + 2; ++k) whole.sums[cell][k] += part.sums[cell][k];
      }
    }
  }

  template <class Visit>
  void for_each_corner(const Point<Dim>& place, const Visit& visit) const {
    const Point<Dim> inner = grid_->to_cells(place).cwiseMax(Point<Dim>{}).cwiseMin(Point<Dim>(grid_->cells()));
    const auto low = Index<Dim>::from([&](int axis) { return std::floor(inner[axis] - 0.5); });
    const Point<Dim> within = inner - Point<Dim>(low * 2 + 1) / 2;
#pragma GCC unroll 8
    for (int number = 0; number < (1 << Dim); ++number)
      visit(low + unflatten<Dim>(number, 2), corner_weight<Dim>(unflatten<Dim>(number, 2), within));
  }

  const BlockGrid<Dim>* grid_;
  std::deque<Brick> bricks_;
  std::unordered_map<std::uint64_t, std::size_t> numbers_;
};

/// A face between a wet cell and a dry one.
template <int Dim>
struct Crossing {
  Index<Dim> cell;
  int axis = 0;
  End end = End::low;
  Wetness<Dim>::Sums sums{};  ///< Of the wet one.
  double dry = 0;             ///< The filled share of the other.

  [[nodiscard]] Index<Dim> beyond() const {
    Index<Dim> other = cell;
    other[axis] += sign_of(end);
    return other;
  }
};

/// Those of all ranks.
template <int Dim>
std::vector<Crossing<Dim>> crossings_of(const Simulation<Dim>& simulation) {
  const Wetness<Dim> wetness{simulation};
  std::vector<Crossing<Dim>> own;
  wetness.for_each_wet([&](const Index<Dim>& cell, const auto& sums) {
    for_each_face<Dim>([&](int axis, End end) {
      Crossing<Dim> face{cell, axis, end, sums};
      face.dry = wetness[face.beyond()][0];
      if (!(face.dry > 0.5)) own.push_back(face);
    });
  });
  return simulation.communicator().all_gather(std::move(own));
}

}  // namespace detail

/// By surface nets (Gibson 1998), with a vertex for each node of the grid that the surface passes. Drops and sheets of
/// water that are under half a cell thick are left out. Every rank gets all of it.
template <int Dim>
  requires(Dim > 1)
[[gnu::noinline]] WaterSurface<Dim> water_surface(const Simulation<Dim>& simulation) {
  const Grid<Dim>& grid = simulation.grid();
  WaterSurface<Dim> made;
  std::vector<int> counts;
  std::unordered_map<std::uint64_t, int> numbers;
  for (const detail::Crossing<Dim>& face : detail::crossings_of(simulation)) {
    const Index<Dim>& cell = face.cell;
    const Index<Dim> beyond = face.beyond();
    const auto& sums = face.sums;
    const Point<Dim> crossing =
        Point<Dim>(cell * 2 + 1) / 2 + Point<Dim>(beyond - cell) * ((sums[0] - 0.5) / (sums[0] - face.dry));
    const auto vertex_at = [&](const Index<Dim>& corner) {
      const auto [found, fresh] = numbers.try_emplace(detail::key_of(max(cell, beyond) + corner + 1), counts.size());
      const int vertex = found->second;
      if (fresh) {
        counts.push_back(0);
        made.vertices.emplace_back();
        made.velocities.emplace_back();
        made.pressures.push_back(0);
      }
      ++counts[vertex];
      made.vertices[vertex] += crossing;
      made.velocities[vertex] += Point<Dim>::from([&](int k) { return sums[2 + k] / sums[0]; });
      made.pressures[vertex] += sums[1] / sums[0];
      return vertex;
    };
    detail::add_facets_across<Dim>(face.axis, face.end == End::high, vertex_at, made.facets);
  }
  for (std::size_t k = 0; k < counts.size(); ++k) {
    made.vertices[k] =
        grid.to_world((made.vertices[k] / counts[k]).cwiseMax(Point<Dim>{}).cwiseMin(Point<Dim>(grid.cells())));
    made.velocities[k] /= counts[k];
    made.pressures[k] /= counts[k];
  }
  return made;
}

}  // namespace seiche::inline SEICHE_ABI
