// Runs one case with one scheme.
#pragma once

#include <seiche/io/gauges.hpp>
#include <seiche/io/png.hpp>
#include <seiche/io/progress.hpp>
#include <seiche/io/vtk.hpp>
#include <seiche/study/any_scheme.hpp>
#include <seiche/study/outcome.hpp>

#include <chrono>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

/// Settings of a case or a scheme by name, as `--set` gives them.
using Overrides = std::vector<std::pair<std::string, std::string>>;

struct CaseOptions {
  Overrides set{};
  std::optional<double> until{};  ///< The case's own duration if empty.
  std::filesystem::path out{};    ///< The folder for `gauges.csv` and the VTK files; none are written if empty.
  int frames = 30;                ///< VTK frames after the first; 0 writes none.
  int snapshots = 100;            ///< Pictures after the first, for the report; 0 takes none.
  std::optional<int> threads{};
  bool progress = false;  ///< Shows the progress bar and the warnings.
};

namespace detail {

/// Times what happens between the last observer of one state and the first of the next: the step.
class StepTimer {
  using Clock = std::chrono::steady_clock;

 public:
  void begin() { began_ = Clock::now(); }
  void end() {
    if (began_) seconds_ += std::chrono::duration<double>(Clock::now() - *began_).count();
  }
  [[nodiscard]] double seconds() const { return seconds_; }

 private:
  std::optional<Clock::time_point> began_;
  double seconds_ = 0;
};

/// Names every setting, so that it holds whatever the defaults are.
inline std::string command_of(const Outcome& outcome, const CaseOptions& options) {
  std::string command = text("seiche run ", outcome.case_name, " --scheme ", outcome.scheme);
  for (const Setting& setting : outcome.settings) command += text(" --set ", setting.key, "=", setting.text());
  if (options.until) command += " --until " + number(*options.until);
  return command + text(" --frames ", options.frames);
}

}  // namespace detail

/// Bad settings throw before the first step. A run that breaks down does not throw: its outcome says why.
template <int Dim>
Outcome run_case(const Case<Dim>& original, AnyScheme<Dim> scheme, const CaseOptions& options = {}) {
  const std::unique_ptr<Case<Dim>> problem = original.clone();
  Settings settings;
  problem->describe(settings);
  scheme.describe(settings);
  for (const auto& [key, value] : options.set) settings.set(key, value);
  detail::require_not_negative("frames", options.frames);
  detail::require_not_negative("snapshots", options.snapshots);

  const Scene<Dim> scene = problem->scene();
  const double until = options.until.value_or(problem->duration());
  detail::require_positive("until", until);
  const std::unique_ptr<Simulation<Dim>> simulation = scheme.make(scene);
  if (options.threads) simulation->set_threads(*options.threads);

  Outcome outcome{.case_name = problem->name(),
                  .case_summary = problem->summary(),
                  .scheme = scheme.name,
                  .method = simulation->method(),
                  .settings = settings.values(),
                  .dimension = Dim,
                  .threads = simulation->threads(),
                  .particles = static_cast<std::int64_t>(simulation->particles().size()),
                  .pressure_range = problem->pressure_range(),
                  .picture_size = {scene.domain.size[0], scene.domain.size[Dim - 1]}};
  outcome.command = detail::command_of(outcome, options);

  Gauges<Dim> gauges{options.out.empty() ? "" : options.out / "gauges.csv", problem->gauge_interval(),
                     problem->gauges()};
  VtkSeries frames{options.out, until / std::max(options.frames, 1)};
  Schedule snapshots{until / std::max(options.snapshots, 1)};
  std::ostream silence{nullptr};
  detail::StepTimer timer;
  const auto observe = [&](const Simulation<Dim>& state) {
    problem->observe(state);
    if (options.frames > 0 && !options.out.empty()) frames(state);
    if (options.snapshots > 0 && snapshots.due(state.time())) {
      outcome.snapshots.push_back({state.time(), encode_png(draw_pressure(state, outcome.pressure_range))});
    }
    timer.begin();
  };
  try {
    run(
        *simulation, {until}, [&](const Simulation<Dim>&) { timer.end(); }, gauges,
        options.progress ? Progress{} : Progress{silence, false}, observe);
  } catch (const Breakdown& breakdown) {
    outcome.failure = breakdown.what();
  }

  outcome.steps = simulation->steps();
  outcome.time = simulation->time();
  outcome.step_seconds = timer.seconds();
  outcome.warnings = simulation->warnings();
  outcome.gauges = gauges.record().series();
  outcome.findings = problem->conclude(outcome.failure.empty() ? simulation.get() : nullptr, gauges.record());
  return outcome;
}

}  // namespace seiche::inline SEICHE_ABI
