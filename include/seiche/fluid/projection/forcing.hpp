// The acceleration and the density of an incompressible flow, at nodes and at the faces of cells.
#pragma once

#include <seiche/kernel/loop.hpp>
#include <seiche/kernel/sweep.hpp>
#include <seiche/shape/bspline.hpp>
#include <seiche/step/acceleration.hpp>

#include <algorithm>
#include <cmath>
#include <optional>

namespace seiche::inline SEICHE_ABI::detail {

/// Channel `axis` over the last channel, each summed over the nodes of a cell's low face along that axis.
template <int Dim, Precision Real>
Real face_mean(const Field<Dim, Real, Dim + 1>& field, const Node<Dim, 1>& cell, int axis) {
  Real sum = 0;
  Real weight = 0;
  for_each_face_corner<Dim>(axis, [&](const Index<Dim>& corner) {
    const auto values = field[cell.neighbour(corner)];
    sum += values[axis];
    weight += values[Dim];
  });
  return sum * inverse_weight(weight);
}

/// Lives for one step. It has fields only for a scene with a body force, a turning frame, or with several densities.
template <int Dim, Precision Real>
class Forcing {
 public:
  template <ShapeFunction Shape>
  Forcing(Flow<Dim, Real>& flow, const Shape& shape, const Acceleration<Dim>& acceleration)
      : gravity_{acceleration.uniform()}, density_{flow.materials()[0].liquid().density} {
    using Particles = ParticleBatch<Dim, Real>;
    if (!acceleration.is_uniform()) {  // A wall does not reverse it: the pressure balances it there.
      sweep(flow, into(forces_.emplace(make_field<Dim + 1>(flow))), [&](const Particles& p) {
        p.stencil(shape).scatter(*forces_, join(acceleration(p) * p.mass(), p.mass()));
      });
    }
    if (std::ranges::any_of(flow.materials(), [&](const Material& m) { return m.liquid().density != density_; })) {
      sweep(flow, into(amounts_.emplace(make_field<2, lattice::Cell>(flow))), [&](const Particles& p) {
        p.stencil(shape::BSpline<2>{}, lattice::Cell{}).scatter(*amounts_, join(p.mass(), p.volume()));
      });
    }
  }

  [[nodiscard]] Real at_node(const Address& node, int axis) const {
    return forces_ ? (*forces_)[node][axis] * inverse_weight((*forces_)[node][Dim]) : static_cast<Real>(gravity_[axis]);
  }

  /// Normal to a cell's low face.
  [[nodiscard]] Real at_face(const Node<Dim, 1>& cell, int axis) const {
    return forces_ ? face_mean(*forces_, cell, axis) : static_cast<Real>(gravity_[axis]);
  }

  /// That of the first liquid.
  [[nodiscard]] double density() const { return density_; }

  /// At the face between two cells.
  [[nodiscard]] double density(const Address& one, const Address& other) const {
    if (!amounts_) return density_;
    const double volume = (*amounts_)[one][1] + (*amounts_)[other][1];
    return volume > 0 ? ((*amounts_)[one][0] + (*amounts_)[other][0]) / volume : density_;
  }

  [[nodiscard]] double greatest_acceleration() const {
    if (!forces_) return gravity_.norm();
    const auto size = [&](const Node<Dim>& node) {
      return join(Point<Dim>::from([&](int axis) { return at_node(node, axis); }).norm());
    };
    return std::max(reduce_nodes<reduction::Max>(*forces_, size)[0], 0.0);
  }

 private:
  Point<Dim> gravity_;
  double density_;
  std::optional<Field<Dim, Real, Dim + 1>> forces_;            ///< With gravity, then the mass.
  std::optional<Field<Dim, Real, 2, lattice::Cell>> amounts_;  ///< Mass and volume.
};

}  // namespace seiche::inline SEICHE_ABI::detail
