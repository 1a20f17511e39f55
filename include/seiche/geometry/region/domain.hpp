// The box that the grid covers, and what each of its sides does to the water.
#pragma once

#include <seiche/geometry/region/primitives.hpp>

#include <array>
#include <cmath>
#include <cstdint>
#include <string>

namespace seiche::inline SEICHE_ABI {

enum class Boundary : std::uint8_t {
  slip,        ///< A wall without friction.
  no_slip,     ///< A wall that the water sticks to.
  separating,  ///< A wall without friction that pushes and never pulls.
  open,        ///< No wall: the water leaves.
  periodic,    ///< The water comes back through the opposite side, which must be periodic too.
};

/// What happens when a particle crosses an open side.
enum class Escape : std::uint8_t { remove, stop };

/// The two ends of an axis.
enum class End : std::uint8_t { low, high };

template <int Dim>
struct Side {
  Boundary boundary = Boundary::slip;
  Point<Dim> velocity{};  ///< Of a no-slip wall that slides in its own plane, in m/s.
  Escape escape = Escape::remove;
  double roughness = 0;  ///< Of a no-slip wall: the equivalent height of sand, in m.

  [[nodiscard]] bool is_wall() const { return boundary != Boundary::open && boundary != Boundary::periodic; }
};

namespace detail {

constexpr int sign_of(End end) { return end == End::low ? -1 : 1; }

/// Calls `visit(axis, end)` for each face of a box.
template <int Dim, class Visit>
[[gnu::always_inline]] inline void for_each_face(const Visit& visit) {
#pragma GCC unroll 6
  for (int face = 0; face < 2 * Dim; ++face) visit(face / 2, static_cast<End>(face % 2));
}

inline void check_roughness(const std::string& of, double roughness, bool no_slip) {
  require_not_negative("the roughness of " + of, roughness);
  if (roughness > 0 && !no_slip)
    fail("the roughness of ", of, " is ", roughness, " m, but only a no-slip surface drags the water; make it no_slip");
}

inline std::string side_name(int axis, End end) {
  return text("domain.", end == End::low ? "low[" : "high[", axis, "]");
}

}  // namespace detail

template <int Dim>
struct Domain {
  static_assert(Dim >= 1 && Dim <= 3, "seiche works in 1, 2 or 3 dimensions");
  static constexpr int max_cells = 1 << 22;  ///< Along one axis.

  Point<Dim> size{};                  ///< In m.
  double cell = 0;                    ///< The wanted spacing of the grid, in m.
  Point<Dim> origin{};                ///< The low corner.
  std::array<Side<Dim>, Dim> low{};   ///< The side at the low end of each axis.
  std::array<Side<Dim>, Dim> high{};  ///< The side at the high end of each axis.

  [[nodiscard]] const Side<Dim>& side(int axis, End end) const { return end == End::low ? low[axis] : high[axis]; }
  [[nodiscard]] bool is_periodic(int axis) const { return low[axis].boundary == Boundary::periodic; }
  [[nodiscard]] Box<Dim> box() const { return {origin, origin + size}; }

  /// A size that is a whole number of cells and a half rounds up, whichever way its quotient was rounded.
  [[nodiscard]] Index<Dim> cells() const {
    return Index<Dim>::from([&](int axis) { return std::round(size[axis] / cell * (1 + 1e-12)); });
  }

  /// The spacing on each axis: the nearest to `cell` that puts the sides on grid lines.
  [[nodiscard]] Point<Dim> spacing() const { return size.cwiseQuotient(Point<Dim>(cells())); }

  /// Sets all sides at once.
  void set_sides(Boundary boundary, double roughness = 0) {
    low.fill({.boundary = boundary, .roughness = roughness});
    high = low;
  }

  void check() const {
    detail::require_positive("cell", cell);
    detail::require_finite("domain.origin", origin);
    for (int axis = 0; axis < Dim; ++axis) {
      detail::require_positive(detail::text("domain.size[", axis, "]"), size[axis]);
      if (const double count = size[axis] / cell; count < 0.5 || count > max_cells) {
        detail::fail("cell is ", cell, " m, which gives ", count, " cells along the ", size[axis], " m of axis ", axis,
                     "; an axis takes 1 to ", max_cells, " cells, so give the cell and the size in metres");
      }
      if (is_periodic(axis) != (high[axis].boundary == Boundary::periodic)) {
        detail::fail("only one side of axis ", axis, " is periodic; make both periodic, or neither");
      }
      check_side(axis, End::low);
      check_side(axis, End::high);
    }
  }

 private:
  void check_side(int axis, End end) const {
    const Side<Dim>& checked = side(axis, end);
    const std::string name = detail::side_name(axis, end) + ".velocity";
    detail::require_finite(name, checked.velocity);
    detail::check_roughness(detail::side_name(axis, end), checked.roughness, checked.boundary == Boundary::no_slip);
    if (checked.velocity[axis] != 0) {
      detail::fail(name, " is ", checked.velocity, "; a side slides in its own plane, so set component ", axis,
                   " to 0");
    }
    if (checked.boundary != Boundary::no_slip && checked.velocity.norm() > 0) {
      detail::fail(name, " is ", checked.velocity,
                   ", but only a no-slip side drags the water; make it Boundary::no_slip");
    }
  }
};

}  // namespace seiche::inline SEICHE_ABI
