// The checkerboard measure: how far the particles' pressure is from being locally linear.
#pragma once

#include <seiche/numerics/plane_fit.hpp>
#include <seiche/stepper/simulation.hpp>

#include <algorithm>

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

/// The RMS residual, in Pa, of the pressure from a plane fitted on each block of 2 cells along each axis that
/// is at least three quarters full. Empty if no block is.
template <int Dim>
[[gnu::flatten]] std::optional<double> checkerboard(const Simulation<Dim>& simulation) {
  struct Block {
    Vector<double, detail::plane_moments<Dim>> sums = Vector<double, detail::plane_moments<Dim>>::Zero();
    double volume = 0;
  };
  struct Reading {
    Point<Dim> place;  ///< In cells, and then from the corner of its block.
    double pressure = 0;
    double volume = 0;
    std::size_t block = 0;
  };
  const BlockGrid<Dim>& grid = store_of(simulation).grid;
  const auto key_of_bin = [&](const Reading& reading) {
    return detail::key_of(detail::bin_of<Dim>(grid, reading.place));
  };
  detail::Parcels<Reading> parcels(grid.ranks().size());  // A block lies in one bin, whose owner takes all of it.
  for (const ParticleView<Dim> particle : simulation.particles()) {
    const Reading reading{grid.to_cells(particle.position()), particle.get(store_of(simulation).driving_pressure),
                          particle.volume()};
    parcels[parcels.size() > 1 ? grid.partition.owner(key_of_bin(reading)) : 0].push_back(reading);
  }
  std::vector<Reading> readings =
      parcels.size() > 1 ? detail::joined(detail::deliver(grid.ranks(), std::move(parcels))) : std::move(parcels[0]);

  constexpr int side = detail::block_side / 2;
  std::vector<Block> blocks;
  std::map<std::uint64_t, std::size_t> firsts;  // Of the blocks of each bin.
  auto bin = firsts.end();
  for (Reading& reading : readings) {
    if (const std::uint64_t key = key_of_bin(reading); bin == firsts.end() || bin->first != key) {
      bin = firsts.try_emplace(key, blocks.size()).first;
      blocks.resize(firsts.size() * detail::power(side, Dim));
    }
    const auto place = Index<Dim>::from(
        [&](int axis) { return std::clamp(static_cast<int>(reading.place[axis]), 0, grid.cells()[axis] - 1) / 2; });
    reading.place -= Point<Dim>(place * 2);
    reading.block = bin->second + detail::flatten(place - place / side * side, side);
    blocks[reading.block].sums += detail::moments_of<double, Dim>(1, reading.place, reading.pressure);
    blocks[reading.block].volume += reading.volume;
  }
  std::vector<std::optional<detail::Plane<Dim>>> planes(blocks.size());
  for (std::size_t k = 0; k < blocks.size(); ++k) {
    if (blocks[k].volume >= 0.75 * (1 << Dim) * grid.cell_volume()) planes[k] = detail::fit_plane<Dim>(blocks[k].sums);
  }

  double squares = 0;
  double count = 0;
  for (const Reading& reading : readings) {
    const auto& plane = planes[reading.block];
    if (!plane) continue;
    const double residual = reading.pressure - plane->at(reading.place);
    squares += residual * residual;
    ++count;
  }
  count = grid.ranks().reduce(count);
  if (count == 0) return std::nullopt;
  return std::sqrt(grid.ranks().reduce(squares) / count);
}

}  // namespace seiche::inline SEICHE_ABI
