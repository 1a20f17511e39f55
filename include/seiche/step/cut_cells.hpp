// The cells and faces that participants take from a solver that projects the pressure.
#pragma once

#include <seiche/kernel/loop.hpp>

#include <algorithm>
#include <optional>
#include <utility>

namespace seiche::inline SEICHE_ABI {

/// Channel a of a cell belongs to its low face along axis a.
template <int Dim, Precision Real>
using FaceField = Field<Dim, Real, Dim, lattice::Cell>;

/// A participant makes the fields that it needs if they are missing, and adds to them.
template <int Dim, Precision Real>
struct CutCells {
  /// The solid share of a quadratic spline about the cell; that of each low face; and that times the solid's velocity.
  std::optional<Field<Dim, Real, 1 + 2 * Dim, lattice::Cell>> shares{};
  std::optional<FaceField<Dim, Real>> inflows{};     ///< The velocity of what comes through the domain's sides.
  std::optional<FaceField<Dim, double>> immersed{};  ///< The part of the faces' shares that yields to the pressure.
  /// Beside a surface that is thinner than a cell: 1, the share of the spline on the cell's own side, and the area by
  /// which the closed faces miss that surface.
  std::optional<Field<Dim, double, 2 + Dim, lattice::Cell>> thin{};

  explicit operator bool() const { return shares.has_value(); }
  [[nodiscard]] Real solid(const detail::Address& cell) const { return share(cell, 0); }
  [[nodiscard]] Real closed(const detail::Address& cell, int axis) const { return share(cell, 1 + axis); }
  [[nodiscard]] Real swept(const detail::Address& cell, int axis) const {
    return shares ? (*shares)[cell][1 + Dim + axis] : 0;
  }
  [[nodiscard]] Real inflow(const detail::Address& cell, int axis) const {
    return inflows ? (*inflows)[cell][axis] : 0;
  }
  [[nodiscard]] bool is_beside_thin(const detail::Address& cell) const { return thin && (*thin)[cell][0] > 0; }
  [[nodiscard]] double own_side(const detail::Address& cell) const {
    return thin && is_beside_thin(cell) ? (*thin)[cell][1] : 1;
  }

  /// Whether all its faces are closed.
  [[nodiscard]] bool buried(const Node<Dim, 1>& cell) const {
    bool all = solid(cell) > Real{0.25} || thin;
    for (int axis = 0; all && axis < Dim; ++axis)
      all = closed(cell, axis) == 1 && closed(cell.neighbour(axis, 1), axis) == 1;
    return all;
  }

  /// How many of a cell's faces are immersed in part, and how many of those wholly.
  [[nodiscard]] std::pair<int, int> immersed_faces(const Node<Dim, 1>& cell) const {
    std::pair found{0, 0};
    for (int face = 0; immersed && face < 2 * Dim; ++face) {
      const double part = (*immersed)[cell.neighbour(face / 2, face % 2)][face / 2];
      found = {found.first + (part > 0 ? 1 : 0), found.second + (part >= 1 ? 1 : 0)};
    }
    return found;
  }

 private:
  [[nodiscard]] Real share(const detail::Address& cell, int channel) const {
    return shares ? std::min<Real>((*shares)[cell][channel], 1) : 0;
  }
};

}  // namespace seiche::inline SEICHE_ABI
