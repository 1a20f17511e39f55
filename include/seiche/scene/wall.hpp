// A rigid wall or obstacle of any shape, at rest or in prescribed motion.
#pragma once

#include <seiche/geometry/region/domain.hpp>

#include <seiche/geometry/motion/motion.hpp>
#include <seiche/geometry/region/region.hpp>

#include <string>

namespace seiche::inline SEICHE_ABI {

/// By default the water slips along it, and is free to leave it.
template <int Dim>
struct Wall {
  std::string name{};
  Region<Dim> region;      ///< The solid, as drawn. For a tank, that is `outside(its inside)`.
  Motion<Dim> motion{};    ///< Moves the drawing through the grid.
  bool no_slip = false;    ///< Whether the water sticks to it.
  double friction = 0;     ///< Coulomb's coefficient.
  bool separating = true;  ///< Whether it only pushes, and never pulls.
  double roughness = 0;    ///< If it is no-slip: the equivalent height of sand, in m.

  void check() const {
    detail::require_not_negative(detail::text("the friction of wall '", name, "'"), friction);
    detail::check_roughness(detail::text("wall '", name, "'"), roughness, no_slip);
    if (no_slip && friction > 0)
      detail::fail("wall '", name, "' is no_slip and has a friction of ", friction, "; choose one of the two");
  }
};

}  // namespace seiche::inline SEICHE_ABI
