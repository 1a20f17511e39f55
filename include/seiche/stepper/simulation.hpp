// A stepper of any method and precision: all that a host code, an observer or a run-time choice needs of it.
#pragma once

#include <seiche/core/settings.hpp>
#include <seiche/coupling/join.hpp>
#include <seiche/particles/saved.hpp>
#include <seiche/particles/search.hpp>
#include <seiche/particles/views.hpp>
#include <seiche/scene/filling.hpp>
#include <seiche/scene/placed_walls.hpp>
#include <seiche/scene/sound_speed.hpp>
#include <seiche/step/stages.hpp>
#include <seiche/stepper/history.hpp>
#include <seiche/stepper/record.hpp>
#include <seiche/stepper/schedule.hpp>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <functional>
#include <iterator>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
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

template <int Dim>
class Simulation {
  using Between = std::function<std::vector<std::string>()>;

 public:
  static constexpr int dimension = Dim;

  virtual ~Simulation() = default;

  /// An independent copy, to roll back to.
  [[nodiscard]] virtual std::unique_ptr<Simulation> clone() const = 0;

  /// The policies, as in "quadratic, particle, v-p-barth, weakly-compressible-affine, double".
  [[nodiscard]] virtual std::string method() const = 0;
  /// The policies' settings.
  [[nodiscard]] virtual std::vector<Setting> settings() const = 0;
  [[nodiscard]] const Scene<Dim>& scene() const { return *scene_; }

  [[nodiscard]] const Grid<Dim>& grid() const { return store().grid; }

  /// The ranks that share it. All of them step, measure, add, remove and write alike.
  [[nodiscard]] const Communicator& communicator() const { return scene_->communicator; }

  [[nodiscard]] double time() const { return time_; }
  [[nodiscard]] std::int64_t steps() const { return steps_; }

  /// The length of the last step; zero before the first.
  [[nodiscard]] double last_step() const { return last_step_; }

  /// The wall time spent in steps, those before a restart included.
  [[nodiscard]] double step_seconds() const { return step_seconds_; }

  /// Starts the timer of the steps' phases from zero, or stops it. It is off at first, and no checkpoint holds it.
  void time_phases(bool on = true) {
    store().clock.on = on;
    if (on) store().clock.times.clear();
  }

  /// The wall time of each phase in the steps that were timed. What no phase claims is "other".
  [[nodiscard]] const std::vector<PhaseTime>& phase_times() const { return store().clock.times; }

  /// The time of the checkpoint that it was last loaded from.
  [[nodiscard]] std::optional<double> restarted_at() const { return restarted_at_; }

  /// The step that the method's settings, the flow and the participants ask for.
  [[nodiscard]] double stable_step() const { return limits().stable; }

  void step() { step(stable_step()); }

  /// Refuses a step that would be unstable. After a `Breakdown` the particles can still be read, but only a
  /// copy from before it can go on.
  void step(double dt) {
    if (broken_)
      detail::fail("step ", steps_ + 1, " broke down; assign a copy from before it, or load a checkpoint, to go on");
    const StepLimits allowed = check_step(dt);
    scene_->require_motions_until(time_ + dt / 1000);
    broken_ = true;
    const auto began = std::chrono::steady_clock::now();
    const detail::Traffic before = detail::traffic_of(communicator());
    try {
      const detail::PhaseTimer timed{store().clock.on ? &store().clock : nullptr, "other"};
      communicator().together([&] { advance({time_, dt, steps_ + 1, last_step_, allowed.natural, allowed.damping}); });
      warn_of_mach(limits().mach);
    } catch (const Breakdown& cause) {
      detail::fail<Breakdown>("step ", steps_ + 1, " from t = ", time_, " s broke down: ", cause.what());
    }
    broken_ = false;
    time_ += dt;
    last_step_ = dt;
    step_seconds_ += std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
    traffic_.add_step(before, detail::traffic_of(communicator()));
    ++steps_;
  }

  /// Lands on `time` exactly. The last two steps share what is left, so that neither is very short.
  void advance_to(double time) {
    if (!std::isfinite(time) || !detail::reached(time, time_)) {
      detail::fail("the time to advance to is ", time, " s; it must be finite, and not before the present ", time_,
                   " s");
    }
    scene_->require_motions_until(time);
    while (!detail::reached(time_, time)) {
      const double dt = stable_step();
      const double left = time - time_;
      step(detail::reached(time_ + dt, time) ? std::min(left, dt) : std::min(left / 2, dt));
    }
    time_ = time;
  }

  /// Those of all ranks.
  [[nodiscard]] std::size_t particle_count() const { return store().count(); }

  /// This rank's own.
  [[nodiscard]] ParticleRange<Dim> particles() const { return {store(), scene_->materials().data()}; }
  [[nodiscard]] ParticleRange<Dim, true> particles() { return {writable_store(), scene_->materials().data()}; }

  /// Adds a quantity that each particle carries. `rule(particle)` gives its value for the particles that
  /// exist, and for each that comes later.
  template <ColumnValue Value, ColumnRule<Dim, Value> Rule>
  Column<Value> add_column(std::string name, Rule rule) {
    return writable_store().template add_column<Value>(std::move(name), std::move(rule));
  }

  /// The column of this name: one that you added, or one of the method's, such as "internal_energy".
  template <ColumnValue Value>
  [[nodiscard]] Column<Value> column(std::string_view name) const {
    return {store().column_number(name, detail::components<Value>)};
  }

  /// Returns the id of the first; the others follow it. If one is refused, none is added. All ranks give the same ones.
  std::uint64_t add_particles(std::vector<Particle<Dim>> added) {
    complete(added);
    return writable_store().add(added);
  }

  /// The same for particles of which each rank gives a part, wherever they lie.
  std::uint64_t add_particle_parts(std::vector<Particle<Dim>> part) {
    std::uint64_t first = 0;
    communicator().together([&] {
      complete(part);
      first = writable_store().insert_parts(part);
    });
    writable_store().arrange();
    return first;
  }

  /// Removes the particles for which `doomed(view)` holds, and returns their number.
  template <std::predicate<ParticleView<Dim>> Doomed>
  std::size_t remove_particles(const Doomed& doomed) {
    return writable_store().remove_if(
        [&](const detail::Slot& slot) { return doomed(ParticleView<Dim>{store(), scene_->materials().data(), slot}); });
  }

  /// The scene's rigid or elastic body of this name, or one of your own type, as it is now.
  template <std::derived_from<Body<Dim>> Typed = Body<Dim>>
  [[nodiscard]] const Typed& body(std::string_view name) const {
    const auto* const found = dynamic_cast<const Typed*>(&*detail::member_named(loads(), name).body);
    if (found == nullptr) detail::fail("body '", name, "' has another type than the one asked for; name its own");
    return *found;
  }

  /// What the participants have taken from the water in the last step; the gauges read this.
  [[nodiscard]] virtual Loads<Dim> loads() const = 0;

  /// The list of its stages, to print or to edit.
  template <Precision Real = double>
  [[nodiscard]] Stages<Dim, Real>& stages() {
    auto* const staged = dynamic_cast<StagedSimulation<Dim, Real>*>(this);
    if (staged == nullptr) detail::fail("the stages of (", method(), ") have another precision; ask for that one");
    return staged->stages();
  }

  /// The air that the water has trapped, on all ranks.
  [[nodiscard]] std::span<const Pocket<Dim>> pockets() const { return loads().pockets; }

  [[nodiscard]] Sample<Dim> sample(const Point<Dim>& position) const { return detail::sample(store(), position); }
  [[nodiscard]] virtual Totals<Dim> totals() const = 0;
  [[nodiscard]] const Escaped& escaped() const { return store().escaped; }

  [[nodiscard]] MassAccount mass_account() const {
    MassAccount account{.escaped = escaped().mass, .drift = store().mass_drift};
    for (std::size_t k = 0; k < store().passages.size(); ++k)
      (k < scene_->inlets().size() ? account.entered : account.drained) += store().passages[k].total;
    return account;
  }

  /// The memory that the particles, the grid and the solver hold on this rank.
  [[nodiscard]] virtual std::size_t bytes() const = 0;

  /// What the user should know of the run so far. The library prints none of it.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return history_.warnings; }

  /// The results have the same bits on any number of threads. The default is OpenMP's.
  void set_threads(int threads) { writable_store().grid.team.resize(threads); }
  [[nodiscard]] int threads() const { return store().grid.team.size(); }

  /// For the library's gauges and writers.
  friend const detail::Store<Dim>& store_of(const Simulation& simulation) { return simulation.store(); }
  friend const detail::Traffic& step_traffic_of(const Simulation& simulation) { return simulation.traffic_; }

  /// For checkpoints. `between()` comes when the saved method and particles are known to fit, and before any change; it
  /// returns further warnings. If it must be `exact`, any difference is refused. Returns whether there was one.
  friend bool archive_simulation(const Archive& archive, Simulation& simulation, bool exact, const Between& between) {
    return simulation.archive_state(archive, exact, between);
  }
  friend detail::History& history_of(const Simulation& simulation) { return simulation.history_; }

 protected:
  explicit Simulation(Scene<Dim> scene) : scene_{std::make_shared<const Scene<Dim>>(std::move(scene))} {
    if (const auto warn = scene_->features().warnings) history_.warnings = warn(*scene_);
    for (const Outlet<Dim>& outlet : scene_->outlets()) {
      if (!outlet.is_in_reach(scene_->domain))
        history_.warnings.push_back(detail::text("no water seems able to reach outlet '", outlet.name,
                                                 "'; move it into the domain, or open the side that it lies beyond"));
    }
    const auto repeat = [&](const std::string& of, const std::string& note) {
      if (!note.empty()) history_.warnings.push_back(of + ": " + note);
    };
    repeat("the motion of the frame", scene_->frame.note);
    for (const Wall<Dim>& wall : scene_->walls()) repeat("the motion of wall '" + wall.name + "'", wall.motion.note);
    for (const AnyBody<Dim>& body : scene_->bodies()) repeat("body '" + body->name + "'", body->note());
  }
  Simulation(const Simulation&) = default;
  Simulation(Simulation&&) noexcept = default;
  Simulation& operator=(const Simulation&) = default;
  Simulation& operator=(Simulation&&) noexcept = default;

  /// As far as a restart would compare them.
  [[gnu::cold]] void require_one_scene() const {
    if (communicator().size() == 1) return;
    for (const std::vector<Setting>& record :
         {detail::grid_record(*scene_), detail::scene_record(*scene_, 0), settings()}) {
      for (const Setting& setting : record) {
        if (detail::differs_in_hash(communicator(), std::hash<std::string>{}(setting.text())))
          detail::fail("the ranks differ in '", setting.key, "'; give them all the same scene and settings");
      }
    }
  }

  [[nodiscard]] const detail::SharedScene<Dim>& shared_scene() const { return scene_; }
  void note_filled() { filled_ = particle_count(); }

  StepLimits check_step(double dt) const {
    detail::require_positive("dt", dt);
    const StepLimits found = limits();
    if (const double longest = found.longest; dt > longest * (1 + 1e-9)) {
      const std::string message = detail::text("dt is ", dt, " s at step ", steps_ + 1, ", but no step over ", longest,
                                               " s is stable there; shorten it, or leave dt at 0 for automatic steps");
      if (steps_ > 0) throw Breakdown{message};  // The flow may have outrun a fixed step.
      throw Error{message};
    }
    return found;
  }

 private:
  virtual void advance(const Step& step) = 0;
  /// Changes nothing if it throws.
  virtual void archive_policies(const Archive& archive) = 0;
  /// Comes when the scene's have changed.
  virtual void take_materials() = 0;
  [[nodiscard]] virtual StepLimits limits() const = 0;
  [[nodiscard]] virtual const detail::Store<Dim>& store() const = 0;
  [[nodiscard]] virtual detail::Store<Dim>& writable_store() = 0;

  void complete(std::span<Particle<Dim>> added) const {
    detail::PlacedWalls<Dim> solids{*scene_, time_};
    solids.add(detail::members_of(loads()), &detail::Member<Dim>::body);
    for (Particle<Dim>& particle : added) {
      detail::complete(*scene_, particle);
      if (const double depth = particle.position.allFinite() ? -solids(particle.position) : 0;
          depth > 1e-3 * scene_->domain.cell)
        detail::fail("the new particle at ", particle.position, " is ", depth,
                     " m deep in a wall or a body; move it out");
    }
  }

  /// Saves the fingerprint, or lists how the scene differs from the saved one.
  [[gnu::cold]] std::vector<std::string> pass_fingerprint(const Archive& archive,
                                                          const detail::SharedScene<Dim>& scene) const {
    if (!archive.has("fingerprint")) return {};
    const detail::Fingerprint own =
        scene == scene_ && history_.fingerprint ? *history_.fingerprint : detail::Fingerprint{};
    detail::Fingerprint saved;
    if (!archive.loading()) saved = own.until(own.horizon() > 0 ? own.horizon() : time_, *scene_);
    archive("fingerprint", saved);
    return archive.loading() ? own.until(saved.horizon(), *scene).changes_from(saved) : std::vector<std::string>{};
  }

  [[gnu::cold]] bool archive_state(const Archive& archive, bool exact, const Between& between) {
    using detail::exchanged, detail::changed_settings;
    if (broken_ && !archive.loading())
      detail::fail("step ", steps_ + 1, " broke down, so this state cannot be saved; save a copy from before it");
    if (const std::string saved = exchanged(archive, "method", method()); saved != method())
      archive.refuse("is from another method (", saved, ") than this one (", method(), "); restart with its scheme");
    if (const auto changes = changed_settings(archive.within("grid"), detail::grid_record(*scene_)); !changes.empty())
      archive.refuse("is from another scene: ", changes,
                     "; restart with its domain, cell, materials, walls and openings");
    const detail::SharedScene<Dim> scene = detail::with_saved_sound_speed(archive.within("scene"), scene_);
    std::vector changes{changed_settings(archive.within("scene"), detail::scene_record(*scene, filled_)),
                        changed_settings(archive.within("settings"), settings())};
    std::ranges::move(pass_fingerprint(archive, scene), std::back_inserter(changes[0]));
    for (const std::vector<std::string>& changed : changes) {
      if (exact && !changed.empty()) archive.refuse("is from other input: ", changed, "; start afresh");
    }
    const auto clock = exchanged(archive, "clock", Point<3>{time_, last_step_, step_seconds_});
    const std::int64_t steps = exchanged(archive, "steps", steps_);
    archive.require(clock.allFinite() && clock.minCoeff() >= 0 && steps >= 0 && steps < INT64_MAX / 2, "its time");
    const bool warned = exchanged(archive, "warned_of_mach", warned_of_mach_);
    std::vector<std::string> warnings = exchanged(archive, "warnings", history_.warnings);
    const detail::SavedParticles<Dim> particles{archive.within("particles"), store()};
    changes.push_back(between());
    archive_policies(archive.within("policies"));
    if (!archive.loading()) {
      particles.pass(writable_store());
      return false;
    }

    broken_ = true;  // Only the device can fail from here on.
    particles.pass(writable_store());
    broken_ = false;
    if (scene != scene_) {
      former_scenes_.push_back(std::exchange(scene_, scene));
      take_materials();
      if (auto& print = history_.fingerprint) print = detail::Fingerprint{*scene_, print->horizon()};
    }
    time_ = clock[0];
    last_step_ = clock[1];
    step_seconds_ = clock[2];
    restarted_at_ = time_;
    steps_ = steps;
    warned_of_mach_ = warned;
    history_.warnings = std::move(warnings);
    for (const std::vector<std::string>& changed : changes) {
      if (!changed.empty())
        history_.warnings.push_back(detail::text("at the restart from t = ", time_, " s, ", changed));
    }
    if (exact && !archive.has("fingerprint")) {
      history_.warnings.push_back(
          detail::text("the checkpoint at t = ", time_, " s is from a release that kept no fingerprint, ",
                       "so an edit to a region, a motion or a callable since then has gone unseen"));
    }
    history_.files.restarted = true;
    return std::ranges::any_of(changes, [](const auto& changed) { return !changed.empty(); });
  }

  void warn_of_mach(double mach) {
    if (mach <= StepLimits::most_mach || warned_of_mach_) return;
    warned_of_mach_ = true;
    history_.warnings.push_back(detail::text("the water was compressed by over 4 % at t = ", detail::number(time_, 3),
                                             " s; a higher sound_speed lessens that"));
  }

  detail::SharedScene<Dim> scene_;                       ///< Copies share it. A load may put another in its place.
  std::vector<detail::SharedScene<Dim>> former_scenes_;  ///< So that references to those stay good.
  double time_ = 0;
  double last_step_ = 0;
  double step_seconds_ = 0;
  detail::Traffic traffic_;
  std::optional<double> restarted_at_;
  std::int64_t steps_ = 0;
  std::size_t filled_ = 0;  ///< The particles that the scene gave.
  bool broken_ = false;
  bool warned_of_mach_ = false;
  mutable detail::History history_;  ///< Observers add to it.
};

}  // namespace seiche::inline SEICHE_ABI
