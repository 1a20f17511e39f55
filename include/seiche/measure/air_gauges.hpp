// Gauges of the air that the water has trapped.
#pragma once

#include <seiche/stepper/simulation.hpp>

#include <algorithm>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>

namespace seiche::inline SEICHE_ABI {

/// The pocket that has the cell at `position`, or without one the largest. Empty if there is none.
template <int Dim>
std::optional<Pocket<Dim>> pocket_at(const Simulation<Dim>& simulation,
                                     const std::optional<std::type_identity_t<Point<Dim>>>& position = {}) {
  const Loads<Dim> loads = simulation.loads();
  if (!position) {
    if (loads.pockets.empty()) return std::nullopt;
    return std::ranges::max(loads.pockets, {}, &Pocket<Dim>::volume);
  }
  const Grid<Dim>& grid = simulation.grid();
  if (!(grid.domain().box().distance(*position) < grid.cell_size() / 100)) {
    detail::fail("a gauge of the air is at ", *position, ", and the domain runs from ", grid.domain().origin, " to ",
                 grid.domain().box().high, "; move it inside");
  }
  const auto cell = Index<Dim>::from([&](int axis) { return grid.to_cells(*position)[axis]; });
  const std::optional<int> region = detail::CellPiece<Dim>::region_at(loads.air, min(cell, grid.cells() - 1));
  return region && *region >= 0 ? std::optional{loads.pockets[*region]} : std::nullopt;
}

/// That of `pocket_at`, over the ambient one; zero without a pocket.
template <int Dim>
struct PocketPressure {
  static constexpr int dimension = Dim;
  static constexpr std::string_view unit = "Pa";
  std::string name{};
  std::optional<Point<Dim>> position{};

  double operator()(const Simulation<Dim>& simulation) const {
    return pocket_at(simulation, position).value_or(Pocket<Dim>{}).pressure;
  }
};

template <int Dim>
struct PocketVolume {
  static constexpr int dimension = Dim;
  static constexpr std::string_view unit = Dim == 3 ? "m^3" : Dim == 2 ? "m^2" : "m";
  std::string name{};
  std::optional<Point<Dim>> position{};

  double operator()(const Simulation<Dim>& simulation) const {
    return pocket_at(simulation, position).value_or(Pocket<Dim>{}).volume;
  }
};

}  // namespace seiche::inline SEICHE_ABI
