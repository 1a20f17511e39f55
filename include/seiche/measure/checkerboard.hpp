// The checkerboard measure: how far the particles' pressure is from being locally linear.
#pragma once

#include <seiche/core/plane_fit.hpp>
#include <seiche/stepper/simulation.hpp>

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
  const Grid<Dim>& grid = store_of(simulation).grid;
  std::map<std::array<int, Dim>, Block> blocks;
  for (const ParticleView<Dim> particle : simulation.particles()) {
    Point<Dim> offset = grid.to_cells(particle.position());
    std::array<int, Dim> place{};
    for (int axis = 0; axis < Dim; ++axis) {
      place[axis] = static_cast<int>(offset[axis] / 2);
      offset[axis] -= 2 * place[axis];
    }
    Block& block = blocks[place];
    const double pressure = particle.get(store_of(simulation).driving_pressure);
    block.sums += detail::moments_of<double, Dim>(1, offset, pressure);
    block.volume += particle.volume();
    block.pressures.emplace_back(offset, pressure);
  }

  double squares = 0;
  double count = 0;
  for (const auto& [place, block] : blocks) {
    if (block.volume < 0.75 * (1 << Dim) * grid.cell_volume()) continue;
    const detail::Plane<Dim> plane = detail::fit_plane<Dim>(block.sums);
    for (const auto& [offset, pressure] : block.pressures) squares += std::pow(pressure - plane.at(offset), 2);
    count += block.sums[0];
  }
  if (count == 0) return std::nullopt;
  return std::sqrt(squares / count);
}

}  // namespace seiche::inline SEICHE_ABI
