// Anything that acts on the water from outside the solver (a wall, an inlet, a body), and when it is called.
#pragma once

#include <seiche/step/air_hooks.hpp>
#include <seiche/step/boundary_layer.hpp>
#include <seiche/step/pressure_hooks.hpp>
#include <seiche/step/surface_hooks.hpp>

#include <cstddef>
#include <functional>
#include <limits>

namespace seiche::inline SEICHE_ABI {

/// What a participant cannot do without. A list of stages that never asks for one of these is refused.
struct Demands {
  bool surface = false;          ///< Its `SurfaceHooks`.
  bool advance = false;          ///< `advance`, or `take_pressure`.
  bool velocity_fields = false;  ///< `for_each_velocity_field`.
};

/// Derive from this, override what you need, and hand a copyable object to `Stepper::add`.
/// The functions stand in the order in which a step calls them.
template <int Dim, Precision Real>
class Participant : public SurfaceHooks<Dim, Real>,
                    public PressureHooks<Dim, Real>,
                    public AirHooks<Dim, Real>,
                    public FrictionHooks<Dim, Real> {
 public:
  [[nodiscard]] virtual Demands demands() const { return {}; }

  /// The longest step that it can bear.
  [[nodiscard]] virtual double limit_step(const Flow<Dim, Real>& /*flow*/, double /*time*/) const {
    return std::numeric_limits<double>::infinity();
  }

  /// May change particles, and lend ghosts.
  virtual void begin(Flow<Dim, Real>& /*flow*/, const Step& /*step*/) {}

  /// Gives some materials velocities of their own: calls `work(made)` for each, while sweeps see its particles alone
  /// and `state.nodal` is theirs. It returns what `work` has made for them all.
  virtual NodalFields<Dim, Real> for_each_velocity_field(StepState<Dim, Real>& /*state*/,
                                                         const std::function<void(NodalFields<Dim, Real>&)>& /*work*/) {
    return {};
  }

  /// Once in a step: may add the impulse of a force over `step.kick()`, in a grid loop.
  virtual void add_forces(Flow<Dim, Real>& /*flow*/, MomentumField<Dim, Real>& /*momentum*/, const Step& /*step*/) {}

  /// As often as a stage asks: may change the momentum, in grid loops. The domain's own sides come last.
  virtual void constrain(Flow<Dim, Real>& /*flow*/, const GridMomentum<Dim, Real>& /*momentum*/, const Step& /*step*/) {
  }

  /// Under an explicit solver: takes the loads that it has borne, and moves.
  virtual void advance(StepState<Dim, Real>& /*state*/) {}

  /// May change and move the particles, which have just moved.
  virtual void correct(Flow<Dim, Real>& /*flow*/, const Step& /*step*/) {}

  /// For methods that make particles: whether it fills a cell with water, or takes the water from it.
  [[nodiscard]] virtual bool feeds(const Index<Dim>& /*cell*/) const { return false; }
  [[nodiscard]] virtual bool drains(const Point<Dim>& /*centre*/) const { return false; }

  /// After the last stage: may add particles.
  virtual void replenish(Flow<Dim, Real>& /*flow*/, const Step& /*step*/) {}

  /// The flow has reached the end of the step.
  virtual void end(const Flow<Dim, Real>& /*flow*/, const Step& /*step*/) {}

  /// Between steps: gives the library's gauges its loads, saves or loads its state, and tells its memory.
  virtual void report(Loads<Dim>& /*loads*/) const {}
  virtual void archive(Archive& /*archive*/) {}
  [[nodiscard]] virtual std::size_t bytes() const { return 0; }
};

}  // namespace seiche::inline SEICHE_ABI
