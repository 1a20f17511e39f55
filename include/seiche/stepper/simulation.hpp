// A stepper of any method and precision: all that a host code, an observer or a run-time choice needs of it.
#pragma once

#include <seiche/boundary/sides.hpp>
#include <seiche/core/settings.hpp>
#include <seiche/fluid/concept.hpp>
#include <seiche/particles/search.hpp>
#include <seiche/scene/filling.hpp>
#include <seiche/stepper/views.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

/// Sums over all particles.
template <int Dim>
struct Totals {
  double mass = 0;
  double volume = 0;
  Point<Dim> momentum{};
  Point<Dim> centre_of_mass{};
  double kinetic_energy = 0;
  double potential_energy = 0;  ///< In gravity, and zero at the domain's low corner.
};

namespace detail {

/// Whether a sum of steps has reached `target`, but for its rounding.
inline bool reached(double time, double target) { return time >= target * (1 - 1e-10); }

}  // namespace detail

template <int Dim>
class Simulation {
 public:
  static constexpr int dimension = Dim;

  virtual ~Simulation() = default;

  /// An independent copy, to roll back to.
  [[nodiscard]] virtual std::unique_ptr<Simulation> clone() const = 0;

  /// The policies, as in "quadratic, particle, v-p-barth, weakly-compressible-affine, double".
  [[nodiscard]] virtual std::string method() const = 0;
  /// The policies' settings.
  [[nodiscard]] virtual std::vector<Setting> settings() const = 0;
  [[nodiscard]] const Scene<Dim>& scene() const { return scene_; }

  [[nodiscard]] double time() const { return time_; }
  [[nodiscard]] std::int64_t steps() const { return steps_; }

  /// The step that the method's settings, the flow and the participants ask for.
  [[nodiscard]] double stable_step() const { return limits().stable; }

  void step() { step(stable_step()); }

  /// Refuses a step that would be unstable. After a `Breakdown` the particles can still be read, but only a
  /// copy from before it can go on.
  void step(double dt) {
    if (broken_) detail::fail("step ", steps_ + 1, " broke down; assign a copy from before it to go on");
    check_step(dt);
    broken_ = true;
    try {
      advance({time_, dt, steps_ + 1});
      warn_of_mach(limits().mach);
    } catch (const Breakdown& cause) {
      detail::fail<Breakdown>("step ", steps_ + 1, " from t = ", time_, " s broke down: ", cause.what());
    }
    broken_ = false;
    time_ += dt;
    ++steps_;
  }

  /// Lands on `time` exactly. The last two steps share what is left, so that neither is very short.
  void advance_to(double time) {
    if (!std::isfinite(time) || !detail::reached(time, time_)) {
      detail::fail("the time to advance to is ", time, " s; it must be finite, and not before the present ", time_,
                   " s");
    }
    while (!detail::reached(time_, time)) {
      const double dt = stable_step();
      const double left = time - time_;
      step(detail::reached(time_ + dt, time) ? std::min(left, dt) : std::min(left / 2, dt));
    }
    time_ = time;
  }

  [[nodiscard]] ParticleRange<Dim> particles() const { return {store(), scene_}; }
  [[nodiscard]] ParticleRange<Dim, true> particles() { return {writable_store(), scene_}; }

  /// Adds a quantity that each particle carries. `rule(particle)` gives its value for the particles that
  /// exist, and for each that comes later.
  template <ColumnValue Value, ColumnRule<Dim, Value> Rule>
  Column<Value> add_column(std::string name, Rule rule) {
    return writable_store().template add_column<Value>(std::move(name), std::move(rule));
  }

  /// Returns the id of the first; the others follow it. If one is refused, none is added.
  std::uint64_t add_particles(std::vector<Particle<Dim>> added) {
    for (Particle<Dim>& particle : added) detail::complete(scene_, particle);
    return writable_store().add(added);
  }

  /// Removes the particles for which `doomed(view)` holds, and returns their number.
  template <std::predicate<ParticleView<Dim>> Doomed>
  std::size_t remove_particles(const Doomed& doomed) {
    return writable_store().remove_if(
        [&](const detail::Slot& slot) { return doomed(ParticleView<Dim>{store(), scene_, slot}); });
  }

  [[nodiscard]] Sample<Dim> sample(const Point<Dim>& position) const { return detail::sample(store(), position); }
  [[nodiscard]] virtual Totals<Dim> totals() const = 0;
  [[nodiscard]] const Escaped& escaped() const { return store().escaped; }

  /// The memory that the particles, the grid and the solver hold.
  [[nodiscard]] virtual std::size_t bytes() const = 0;

  /// What the user should know of the run so far. The library prints none of it.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

  /// The results have the same bits on any number of threads. The default is OpenMP's.
  void set_threads(int threads) { writable_store().grid.team.resize(threads); }
  [[nodiscard]] int threads() const { return store().grid.team.size(); }

  /// For the library's gauges and writers.
  friend const detail::Store<Dim>& store_of(const Simulation& simulation) { return simulation.store(); }
  friend const std::vector<detail::NodalLoad<Dim>>& wall_loads_of(const Simulation& simulation) {
    return simulation.wall_loads();
  }

 protected:
  explicit Simulation(Scene<Dim> scene) : scene_{std::move(scene)} { scene_.check(); }
  Simulation(const Simulation&) = default;
  Simulation(Simulation&&) noexcept = default;
  Simulation& operator=(const Simulation&) = default;
  Simulation& operator=(Simulation&&) noexcept = default;

  void check_step(double dt) const {
    detail::require_positive("dt", dt);
    if (const double longest = limits().longest; dt > longest * (1 + 1e-9)) {
      const std::string message = detail::text("dt is ", dt, " s at step ", steps_ + 1, ", but no step over ", longest,
                                               " s is stable there; shorten it, or leave dt at 0 for automatic steps");
      if (steps_ > 0) throw Breakdown{message};  // The flow may have outrun a fixed step.
      throw Error{message};
    }
  }

 private:
  virtual void advance(const Step& step) = 0;
  [[nodiscard]] virtual StepLimits limits() const = 0;
  [[nodiscard]] virtual const detail::Store<Dim>& store() const = 0;
  [[nodiscard]] virtual detail::Store<Dim>& writable_store() = 0;
  [[nodiscard]] virtual const std::vector<detail::NodalLoad<Dim>>& wall_loads() const = 0;

  void warn_of_mach(double mach) {
    constexpr double most = 0.1;
    if (mach <= most || warned_of_mach_) return;
    warned_of_mach_ = true;
    warnings_.push_back(detail::text("the Mach number passed ", most, " at t = ", detail::number(time_, 3),
                                     " s, so the density may vary by over 1 %; a higher sound_speed lessens that"));
  }

  Scene<Dim> scene_;
  double time_ = 0;
  std::int64_t steps_ = 0;
  bool broken_ = false;
  bool warned_of_mach_ = false;
  std::vector<std::string> warnings_;
};

}  // namespace seiche::inline SEICHE_ABI
