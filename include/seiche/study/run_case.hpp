// Runs one case with one scheme.
#pragma once

#include <seiche/io/progress.hpp>
#include <seiche/io/write/gauges.hpp>
#include <seiche/io/write/surface_vtk.hpp>
#include <seiche/io/write/vtk.hpp>
#include <seiche/io/write/wall_maps.hpp>
#include <seiche/measure/cost.hpp>
#include <seiche/study/any_scheme.hpp>
#include <seiche/study/case_observer.hpp>
#include <seiche/study/outcome.hpp>
#include <seiche/study/reference.hpp>
#include <seiche/study/report_files.hpp>

#include <algorithm>
#include <cctype>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

struct CaseOptions {
  Overrides set{};
  std::optional<double> until{};      ///< The case's own duration if empty.
  std::filesystem::path out{};        ///< The folder for `gauges.csv` and the VTK files; none are written if empty.
  std::filesystem::path reference{};  ///< A folder of curves to lay over the plots; see `References`.
  int frames = 30;                    ///< VTK frames after the first; 0 writes none.
  int snapshots = 100;                ///< Pictures after the first, for the report; 0 takes none.
  int snapshot_pixels = 800;          ///< Along their longer side.
  std::optional<PressureRange> pressure_range{};  ///< Of their colours; the case's own if empty.
  std::optional<int> threads{};
  bool progress = false;        ///< Shows the progress bar and the warnings.
  Checkpointing checkpoint{};   ///< Its file is `checkpoint.seiche` in `out`, unless it names another.
  Communicator communicator{};  ///< The ranks that share the run.
  bool overwrite = false;  ///< Removes an earlier run's results from `out`, which are else moved to `out/earlier/N`.
};

namespace detail {

/// Applies the case's wishes for the scheme, and then the user's for both.
template <int Dim>
Settings configure(Case<Dim>& problem, AnyScheme<Dim>& scheme, const Overrides& overrides) {
  if (problem.needs_sound() && !scheme.compressible) {
    fail("the case ", problem.name(), " is about sound, and the scheme ", scheme.name,
         " is incompressible; choose a weakly compressible one, such as vp-affine");
  }
  Settings settings;
  problem.describe(settings);
  scheme.describe(settings);
  const bool has_air = settings.has("air") && std::ranges::count(overrides, Overrides::value_type{"air", "off"}) == 0;
  if (problem.needs_suction() && settings.has("tension") && !has_air) settings.set("tension", "1e9");
  for (const auto& [key, value] : problem.scheme_settings()) {
    if (settings.has(key)) settings.set(key, value);
  }
  for (const auto& [key, value] : overrides) settings.set(key, value);
  return settings;
}

template <int Dim>
Scene<Dim> scene_on(const Communicator& ranks, const Case<Dim>& problem) {
  Scene<Dim> scene = problem.scene();
  if (ranks.size() > 1) scene.communicator = ranks;
  return scene;
}

inline std::string for_shell(const std::string& word) {
  const auto plain = [](unsigned char letter) {
    return std::isalnum(letter) != 0 ||
           std::string_view{"+-./_"}.find(static_cast<char>(letter)) != std::string_view::npos;
  };
  if (std::ranges::all_of(word, plain)) return word;
  std::string quoted = "'";
  for (const char letter : word) quoted += letter == '\'' ? std::string{"'\\''"} : std::string(1, letter);
  return quoted + '\'';
}

/// Names every setting, so that it holds whatever the defaults are.
inline std::string command_of(const Outcome& outcome, const CaseOptions& options) {
  std::string command = text("seiche run ", outcome.case_name, " --scheme ", outcome.scheme);
  for (const Setting& setting : outcome.settings)
    command += text(" --set ", setting.key, "=", for_shell(setting.text()));
  if (options.until) command += " --until " + number(*options.until);
  return command + text(" --frames ", options.frames);
}

/// The observer that makes room for the report. That of a run which a restart carries on is simply replaced.
template <int Dim>
struct ReportClaim {
  std::filesystem::path folder;
  Paths files = folder.empty() ? Paths{} : report_files(folder);

  /// A case runs in one stage, so a checkpoint from beyond its end is no part of it.
  void start(const Simulation<Dim>& state, const RunOptions& options) const {
    if (!reached(state.time() - state.last_step(), options.until)) return;
    fail("until is ", options.until, " s, but the checkpoint is at ", state.time(),
         " s; give a later time, or do not restart");
  }

  void operator()(const Simulation<Dim>& state) {
    const bool of_comparison = std::ranges::count(files, "measures.csv") > 0;
    if (!files.empty() && state.communicator().is_root() && (of_comparison || !state.restarted_at()))
      history_of(state).claim(folder / "report.html", files);
    files.clear();
  }
};

/// How far a run has come.
template <int Dim>
void note_progress(const Simulation<Dim>& simulation, double until, Outcome& outcome) {
  if (!simulation.scene().inlets().empty()) outcome.particles = static_cast<std::int64_t>(simulation.particle_count());
  outcome.steps = simulation.steps();
  outcome.time = simulation.time();
  outcome.step_seconds = simulation.step_seconds();
  outcome.phases = simulation.phase_times();
  std::ranges::sort(outcome.phases, std::greater{}, &PhaseTime::seconds);
  outcome.restarted_at = simulation.restarted_at();
  outcome.warnings = simulation.warnings();
  if (outcome.ending != Ending::finished) {
    outcome.warnings.push_back(text("the run was stopped at ", outcome.time, " s of ", until, " s"));
  }
}

/// As a share of all the mass that there has been, which is that of the start in a closed tank.
template <int Dim>
void add_mass_drift(const Simulation<Dim>& simulation, Outcome& outcome) {
  if (outcome.mass_drift.times.empty()) return;
  const MassAccount account = simulation.mass_account();
  const double all = simulation.totals().mass - account.drift + account.drained + account.escaped;
  Series share = outcome.mass_drift;
  double greatest = std::abs(account.drift / all);
  for (double& value : share.values) greatest = std::max(greatest, std::abs(value /= all));
  outcome.findings.measures.push_back({"mass_drift", account.drift / all, "",
                                       "mass that the method has made by the end, over all that was filled or fed"});
  outcome.findings.measures.push_back(
      {"greatest_mass_drift", greatest, "", "the greatest size of that at any time", true});
  outcome.findings.plots.push_back(
      {"mass_drift", "Mass that the method has made", "time (s)", "share of the mass (-)", {curve_of(share, "drift")}});
}

inline void add_trapped_air(std::string_view unit, Outcome& outcome) {
  if (outcome.air_volume.times.size() < 2) return;
  outcome.findings.plots.push_back({"air_volume",
                                    "Trapped air",
                                    "time (s)",
                                    text("volume (", unit, ")"),
                                    {curve_of(outcome.air_volume, "all pockets")}});
  outcome.findings.plots.push_back({"air_pressure",
                                    "Pressure of the trapped air",
                                    "time (s)",
                                    "over the ambient one (Pa)",
                                    {curve_of(outcome.air_pressure, "largest pocket")}});
}

template <int Dim>
void add_cost(const Simulation<Dim>& simulation, double imbalance, Outcome& outcome) {
  const RunCost cost = cost_of(simulation, outcome.step_seconds);
  outcome.cost = {
      {"particle_step_cost", cost.per_particle_step * 1e9, "ns", "wall time for each particle and step"},
      {"simulated_second_cost", cost.per_simulated_second, "s", "wall time for each simulated second"},
      {"bytes_per_particle", cost.bytes_per_particle, "bytes", "memory of particles and grid, for each particle"}};
  const Traffic& sent = step_traffic_of(simulation);
  if (outcome.ranks == 1 || sent.steps == 0) return;
  const auto most = [&](double all) {
    return simulation.communicator().template reduce<reduction::Max>(all) / sent.steps;
  };
  outcome.cost.insert(outcome.cost.end(), {{"imbalance", imbalance, "",
                                            "the most that any rank had at any time over its share of the particles"},
                                           {"messages_per_step", most(sent.messages), "", "that the busiest rank sent"},
                                           {"bytes_sent_per_step", most(sent.bytes), "bytes", "in those"},
                                           {"reductions_per_step", most(sent.reductions), "", "over all ranks"}});
}

}  // namespace detail

/// Bad settings throw before the first step. A run that breaks down does not throw: its outcome says why.
template <int Dim>
Outcome run_case(const Case<Dim>& original, AnyScheme<Dim> scheme, const CaseOptions& options = {}) {
  const std::unique_ptr<Case<Dim>> problem = original.clone();
  const Settings settings = detail::configure(*problem, scheme, options.set);
  detail::require_not_negative("frames", options.frames);
  detail::require_not_negative("snapshots", options.snapshots);

  const Scene<Dim> scene = detail::scene_on(options.communicator, *problem);
  const double until = options.until.value_or(problem->duration());
  detail::require_positive("until", until);
  const auto references =
      (options.reference.empty() ? References{} : References{options.reference}).curves_for(*problem);
  const std::unique_ptr<Simulation<Dim>> simulation = scheme.make(scene);
  if (options.threads) simulation->set_threads(*options.threads);
  simulation->time_phases();

  Outcome outcome{.case_name = problem->name(),
                  .case_summary = problem->summary(),
                  .scheme = scheme.name,
                  .method = simulation->method(),
                  .settings = settings.values(),
                  .dimension = Dim,
                  .threads = simulation->threads(),
                  .particles = static_cast<std::int64_t>(simulation->particle_count()),
                  .pressure_range = options.pressure_range.value_or(problem->pressure_range()),
                  .picture_size = {scene.domain.size[0], scene.domain.size[Dim - 1]},
                  .slice = problem->slice(),
                  .ranks = scene.communicator.size(),
                  .rank = scene.communicator.rank()};
  outcome.command = detail::command_of(outcome, options);

  Gauges<Dim> gauges{options.out.empty() ? "" : options.out / "gauges.csv", problem->gauge_interval(),
                     problem->gauges()};
  const std::filesystem::path folder = options.frames > 0 ? options.out : "";
  const double interval = until / std::max(options.frames, 1);
  VtkSeries frames{folder, interval};
  auto surfaces = [&] {
    if constexpr (Dim == 3)
      return WaterSurfaceSeries{folder, interval};
    else
      return [](const Simulation<Dim>&) {};
  }();
  detail::CaseObserver<Dim> observer{*problem, outcome, until,
                                     options.snapshots > 0 ? std::optional{until / options.snapshots} : std::nullopt,
                                     options.snapshot_pixels};
  std::ostream silence{nullptr};
  RunOptions plan{.until = until, .checkpoint = options.checkpoint, .overwrite = options.overwrite};
  detail::ReportClaim<Dim> claim_report{options.out};
  if (plan.checkpoint.file.empty() && !options.out.empty()) plan.checkpoint.file = options.out / "checkpoint.seiche";
  try {
    const auto run_with = [&](auto&&... more) {
      return run(*simulation, plan, claim_report, observer, gauges, frames, surfaces, more...,
                 options.progress ? Progress{} : Progress{silence, false});
    };
    outcome.ending = scene.frame || !scene.walls().empty() ? run_with(WallMaps<Dim>{folder, interval}) : run_with();
  } catch (const Breakdown& breakdown) {
    outcome.failure = breakdown.what();
  }

  detail::note_progress(*simulation, until, outcome);
  if (!options.reference.empty() && references.empty()) {
    outcome.warnings.push_back("no file in '" + options.reference.string() +
                               "' applies to this case with these settings");
  }
  outcome.gauges = gauges.record().series();
  outcome.findings = problem->conclude(outcome.failure.empty() ? simulation.get() : nullptr, gauges.record());
  if (const std::string reason = problem->departure(); !reason.empty()) {
    outcome.warnings.push_back("the exact solution holds only " + reason + ", so the run is not measured against it");
    outcome.findings.measures.clear();
    for (Plot& plot : outcome.findings.plots)
      std::erase_if(plot.curves, [](const Curve& curve) { return curve.stroke == Stroke::reference; });
  }
  detail::add_mass_drift(*simulation, outcome);
  detail::add_trapped_air(PocketVolume<Dim>::unit, outcome);
  if (const auto picture = options.snapshots > 0 ? draw_cell_kinds(*simulation, options.snapshot_pixels) : std::nullopt)
    outcome.cell_kinds = {outcome.time, encode_png(*picture)};
  outcome.lead_measure = problem->lead_measure();
  for (const auto& [name, curve] : references) {
    const auto plot = std::ranges::find(outcome.findings.plots, name, &Plot::name);
    if (plot != outcome.findings.plots.end()) plot->curves.push_back(curve);
  }
  if (outcome.steps > 0) detail::add_cost(*simulation, observer.imbalance(), outcome);
  return outcome;
}

}  // namespace seiche::inline SEICHE_ABI
