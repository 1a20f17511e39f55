// One particle as plain data.
#pragma once

#include <seiche/numerics/point.hpp>

#include <array>
#include <cstdint>

namespace seiche::inline SEICHE_ABI {

/// In SI units; in 2D, mass and volume are for each metre of depth, and in 1D for each square metre.
template <int Dim>
struct Particle {
  Point<Dim> position{};
  Point<Dim> velocity{};
  double pressure = 0;
  double volume = 0;  ///< For a particle to be added, 0 means that of the scene's lattice.
  int material = 0;   ///< As numbered by the scene.
  /// Starts the affine transfer and the viscous stress of a new particle: entry i is the gradient of v_i.
  std::array<Point<Dim>, Dim> velocity_gradient{};
  double mass = 0;             ///< Set by the library, from the volume and the liquid's density at this pressure.
  std::uint64_t id = 0;        ///< Set by the library: unique, and kept for life.
  double internal_energy = 0;  ///< Starts that of a transport point, in J for each m^3 at rest.
};

}  // namespace seiche::inline SEICHE_ABI
