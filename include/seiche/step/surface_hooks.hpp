// The hooks of a participant whose surface lies off the grid, and acts on the particles near it.
#pragma once

#include <seiche/kernel/sweep.hpp>
#include <seiche/step/step.hpp>

#include <functional>
#include <optional>

namespace seiche::inline SEICHE_ABI {

/// The nearest part of a solid surface, as a plane.
template <int Dim>
struct WallPlane {
  double distance = 0;  ///< Negative inside the wall.
  int wall = 0;
  Point<Dim> normal{};   ///< Out of the wall.
  double curvature = 0;  ///< The divergence of the normal.
};

/// How the grid is about to move and strain a batch of particles.
template <int Dim, Precision Real>
struct Travel {
  Gathered<Batch<Real>, Dim, Dim> strain;     ///< The velocity that strains them, and its gradient.
  Vector<Batch<Real>, Dim> velocity;          ///< That which moves them.
  Vector<Batch<Real>, Dim> shift = velocity;  ///< That of particle shifting; it counts only with a `diffusivity`.
  double diffusivity = 0;
  double stiffness = 0;  ///< The bulk modulus times the step, or 0 if they bear no tension.
};

/// Those that take a batch run in kernels, and only if some participant `reaches` that batch.
template <int Dim, Precision Real>
class SurfaceHooks {
 public:
  using Particles = ParticleBatch<Dim, Real>;
  using T = Batch<Real>;

  virtual ~SurfaceHooks() = default;

  [[nodiscard]] virtual bool reaches(const Particles& /*p*/) { return false; }

  /// Takes from the particles' acceleration and stress what it bears itself, and books that as its load.
  virtual void bear(const Particles& /*p*/, const T& /*pressure*/, Vector<T, Dim>& /*acceleration*/,
                    Matrix<T, Dim>& /*stress*/) {}

  /// The part of `bear` that is linear in the pressure and the acceleration, without a load. One that bears a
  /// background pressure needs it.
  virtual void deflect(const Particles& /*p*/, const T& /*pressure*/, Vector<T, Dim>& /*acceleration*/,
                       Matrix<T, Dim>& /*stress*/) {}

  /// Bends their way along its surface.
  virtual void guide(const Particles& /*p*/, Travel<Dim, Real>& /*travel*/) {}

  /// Changes a `displacement` to end `margin` cells from it at the least. Where `flying` is above 0, it also stops
  /// them.
  virtual void keep_out(const Particles& /*p*/, Vector<T, Dim>& /*displacement*/, double /*margin*/,
                        const T& /*flying*/) {}

  /// Adds its share of each node. It comes before particles are shifted.
  virtual void occupy(StepState<Dim, Real>& /*state*/, Field<Dim, double, 1>& /*shares*/) {}

  /// Empty if it is over two cells away.
  [[nodiscard]] virtual std::optional<WallPlane<Dim>> nearest(const Grid<Dim>& /*grid*/,
                                                              const Point<Dim>& /*place*/) const {
    return std::nullopt;
  }

  /// If it is thin: calls `filter()` for the particles on each of its sides, so that nothing is smoothed through it.
  virtual void for_each_side(Flow<Dim, Real>& /*flow*/, const std::function<void()>& filter) { filter(); }
};

}  // namespace seiche::inline SEICHE_ABI
