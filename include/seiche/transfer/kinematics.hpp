// What a particle remembers of the velocity around it, and how that passes to and from the nodes.
#pragma once

#include <seiche/kernel/loop.hpp>
#include <seiche/kernel/sweep.hpp>
#include <seiche/material/viscosity.hpp>
#include <seiche/step/step.hpp>

#include <tuple>
#include <type_traits>

namespace seiche::inline SEICHE_ABI {

/// The rule of the library's transfers, which one of your own may derive from. It holds only the numbers of its
/// columns.
template <int Dim, Precision Real, bool Affine, bool LeastSquares>
class Kinematics {
 public:
  using T = Batch<Real>;
  using Particles = ParticleBatch<Dim, Real>;
  using Momentum = MomentumField<Dim, Real>;
  using Velocity = Field<Dim, Real, Dim>;

  static constexpr bool affine = Affine;
  static constexpr bool least_squares = LeastSquares;

  /// Adds its columns, if the flow lacks them.
  [[gnu::noinline]] explicit Kinematics(Flow<Dim, Real>& flow) {
    if constexpr (Affine) affine_ = flow.template find_or_add_column<Matrix<double, Dim>>("affine", &gradient_of);
    if constexpr (!LeastSquares)
      strain_rate_ = flow.template find_or_add_column<Packed>("strain_rate", &packed_rate_of);
  }

  /// As of the last update of the strain.
  [[nodiscard]] Matrix<T, Dim> strain_rate(const Particles& p) const {
    if constexpr (LeastSquares) {
      return symmetric_part<T, Dim>(p[affine_]);
    } else {
      return detail::unpack_symmetric<Dim>(p[strain_rate_]);
    }
  }

  void remember_strain_rate(const Particles& p, const Matrix<T, Dim>& gradient) const {
    if constexpr (!LeastSquares) p[strain_rate_] = detail::pack_symmetric<T, Dim>(symmetric_part<T, Dim>(gradient));
  }

  /// The slope m C of the momentum; nothing without an affine term.
  using Slope = std::conditional_t<Affine, Matrix<T, Dim>, std::tuple<>>;

  /// The momentum and the mass, and the slope.
  [[nodiscard]] std::tuple<Vector<T, Dim + 1>, Slope> momentum(const Particles& p) const {
    const Vector<T, Dim + 1> amount = join(p.velocity() * p.mass(), p.mass());
    if constexpr (Affine) {
      return {amount, p[affine_] * p.mass()};
    } else {
      return {amount, {}};
    }
  }

  template <class Stencil>
  static void scatter_momentum(const Stencil& at, Momentum& field, const Vector<T, Dim + 1>& amount,
                               [[maybe_unused]] const Slope& slope) {
    if constexpr (Affine) {
      at.scatter_affine(field, amount, slope);
    } else {
      at.scatter(field, amount);
    }
  }

  /// One scatter for the momentum and for the impulse `push` grad N, with N (x_I - x_p) / D in place of grad N.
  template <class Stencil>
  static void scatter_least_squares(const Stencil& at, Momentum& field, const Vector<T, Dim + 1>& amount,
                                    const Matrix<T, Dim>& slope, const Matrix<T, Dim>& push) {
    Matrix<T, Dim> both;
    for (int axis = 0; axis < Dim; ++axis) both.col(axis) = slope.col(axis) + push.col(axis) * at.inverse_inertia(axis);
    at.scatter_affine(field, amount, both);
  }

  /// The nodes' velocity at the particles, and its gradient.
  template <class Stencil>
  static Gathered<T, Dim, Dim> gather_velocity(const Stencil& at, const Velocity& velocity) {
    if constexpr (LeastSquares) {
      return at.gather_affine(velocity);
    } else {
      return at.gather_gradient(velocity);
    }
  }

  /// The particles take a velocity and its slope as they are.
  void adopt(const Particles& p, const Gathered<T, Dim, Dim>& gathered) const {
    p.velocity() = gathered.value;
    if constexpr (Affine) p[affine_] = gathered.slope;
    remember_strain_rate(p, gathered.slope);
  }

  /// The blend: v = flip v + sum N change, where change = v_new - flip v_old. A least-squares rule and a projection
  /// `adopt` in its place.
  template <class Stencil>
  void blend(const Particles& p, const Stencil& at, const Velocity& velocity, const Velocity& change, Real flip) const {
    p.velocity() = p.velocity() * T(flip) + at.gather(change);
    if constexpr (Affine) p[affine_] = affine_slope(at, velocity);
  }

 protected:
  Column<Matrix<double, Dim>> affine_;  ///< The slope C of the velocity around a particle.

 private:
  using Packed = Vector<double, detail::triangle(Dim)>;

  /// The new velocity of a node with next to no mass is unbounded, and the slope of a linear shape does not vanish
  /// with its weight. So near a grid line, the inertia that divides the moment is kept from falling below GIMP's least.
  template <ShapeFunction Shape>
  static Matrix<T, Dim> affine_slope(const Stencil<Dim, Real, Shape, lattice::Node>& at, const Velocity& velocity) {
    Matrix<T, Dim> slope = at.gather_affine(velocity).slope;
    if constexpr (Shape::width == 2) {
      constexpr double least_inertia = 1.0 / 8;
      for (int axis = 0; axis < Dim; ++axis) slope.col(axis) *= min(at.inertia_in_cells(axis) * (1 / least_inertia), 1);
    }
    return slope;
  }

  static Matrix<double, Dim> gradient_of(const Particle<Dim>& particle) {
    Matrix<double, Dim> gradient;
    for (int entry = 0; entry < Dim * Dim; ++entry) {
      gradient(entry / Dim, entry % Dim) = particle.velocity_gradient[entry / Dim][entry % Dim];
    }
    return gradient;
  }

  static Packed packed_rate_of(const Particle<Dim>& particle) {
    return detail::pack_symmetric<double, Dim>(symmetric_part<double, Dim>(gradient_of(particle)));
  }

  Column<Packed> strain_rate_;
};

template <int Dim, Precision Real>
[[gnu::noinline]] VelocityField<Dim, Real> velocity_of(Flow<Dim, Real>& flow,
                                                       const MomentumField<Dim, Real>& momentum) {
  auto velocity = make_field<Dim>(flow, Parity::none());
  for_each_node(into(velocity), [&](const Node<Dim>& node) {
    velocity[node] = momentum[node].template head<Dim>() * inverse_weight(momentum[node][Dim]);
  });
  return velocity;
}

}  // namespace seiche::inline SEICHE_ABI
