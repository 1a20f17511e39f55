// The checkerboard measure: how far the particles' pressure is from being locally linear.
#pragma once

#include <seiche/numerics/plane_fit.hpp>
#include <seiche/stepper/simulation.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <optional>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

/// The RMS residual, in Pa, of the pressure from a plane fitted on each block of 2 cells along each axis that
/// is at least three quarters full. Empty if no block is.
template <int Dim>
std::optional<double> checkerboard(const Simulation<Dim>& simulation) {
  struct Block {
    Vector<double, detail::plane_moments<Dim>> sums = Vector<double, detail::plane_moments<Dim>>::Zero();
    double volume = 0;
    std::vector<std::pair<Point<Dim>, double>> pressures;
  };
  struct Reading {
    Point<Dim> place;  ///< In cells.
    double pressure = 0;
    double volume = 0;
  };
  std::map<std::array<int, Dim>, Block> blocks;
  const auto add = [&](const Reading& reading) {
    Point<Dim> offset = reading.place;
    std::array<int, Dim> place{};
    for (int axis = 0; axis < Dim; ++axis) {
      place[axis] = static_cast<int>(offset[axis] / 2);
      offset[axis] -= 2 * place[axis];
    }
    Block& block = blocks[place];
    block.sums += detail::moments_of<double, Dim>(1, offset, reading.pressure);
    block.volume += reading.volume;
    block.pressures.emplace_back(offset, reading.pressure);
  };
  const BlockGrid<Dim>& grid = store_of(simulation).grid;
  detail::Parcels<Reading> strays(grid.ranks().size());  // A block lies in one bin, whose owner takes all of it.
  for (const ParticleView<Dim> particle : simulation.particles()) {
    const Reading reading{grid.to_cells(particle.position()), particle.get(store_of(simulation).driving_pressure),
                          particle.volume()};
    const int owner = grid.partition.owner(detail::key_of(detail::bin_of<Dim>(grid, reading.place)));
    owner == grid.ranks().rank() ? add(reading) : strays[owner].push_back(reading);
  }
  std::ranges::for_each(detail::joined(detail::deliver(grid.ranks(), std::move(strays))), add);

  double squares = 0;
  double count = 0;
  for (const auto& [place, block] : blocks) {
    if (block.volume < 0.75 * (1 << Dim) * grid.cell_volume()) continue;
    const detail::Plane<Dim> plane = detail::fit_plane<Dim>(block.sums);
    for (const auto& [offset, pressure] : block.pressures) squares += std::pow(pressure - plane.at(offset), 2);
    count += block.sums[0];
  }
  count = grid.ranks().reduce(count);
  if (count == 0) return std::nullopt;
  return std::sqrt(grid.ranks().reduce(squares) / count);
}

}  // namespace seiche::inline SEICHE_ABI
