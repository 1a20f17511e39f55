// Runs one case with several schemes, and over sweeps of their settings.
#pragma once

#include <seiche/study/run_case.hpp>

#include <algorithm>
#include <cctype>
#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

/// Values of one setting, each of which gets a run.
struct SettingSweep {
  std::string key{};
  std::vector<std::string> values{};
};

struct CompareOptions {
  Overrides set{};                     ///< Each goes to the schemes that have it; at least one must.
  std::vector<SettingSweep> sweeps{};  ///< All combinations are run. A scheme without the setting is run once.
  std::optional<double> until{};
  std::filesystem::path reference{};
  /// With frames or checkpoints, each run writes its files to a folder of its own in here.
  std::filesystem::path out{};
  int frames = 0;
  int snapshots = 40;
  std::optional<int> threads{};
  /// Is told of each run as it begins: its label, its number from 1, and the number of runs.
  std::function<void(const std::string&, std::size_t, std::size_t)> announce{};
  /// For each run, so it names no file. A run that is stopped is the last.
  Checkpointing checkpoint{};
  Communicator communicator{};  ///< The ranks that share each run.
  bool overwrite = false;       ///< As for `run_case`.
};

struct ComparedRun {
  std::string label{};  ///< The scheme and the swept values.
  Overrides swept{};
  Outcome outcome{};
};

struct Comparison {
  std::vector<SettingSweep> sweeps{};
  std::vector<ComparedRun> runs{};
  std::string command{};  ///< That repeats it, if there is one; the page shows it.
};

namespace detail {

/// Letters and digits alone, for the name of a file.
inline std::string file_name_of(std::string label) {
  std::ranges::replace_if(
      label, [](unsigned char letter) { return std::isalnum(letter) == 0 && letter != '-' && letter != '.'; }, '_');
  return label.starts_with('.') ? '_' + label : label;
}

template <int Dim>
struct PlannedRun {
  const AnyScheme<Dim>* scheme;
  Overrides set;
  ComparedRun run;
};

template <int Dim>
std::vector<std::string> keys_of(const Case<Dim>& problem, AnyScheme<Dim> scheme) {
  return configure(*problem.clone(), scheme, {}).keys();
}

inline bool holds(const std::vector<std::string>& names, const std::string& name) {
  return std::ranges::find(names, name) != names.end();
}

template <int Dim>
void check_names(const Case<Dim>& problem, const std::vector<AnyScheme<Dim>>& schemes, const CompareOptions& options) {
  if (schemes.empty()) fail("there is no scheme to compare; give at least one");
  std::vector<std::string> names;
  std::vector<std::string> known;
  for (const AnyScheme<Dim>& scheme : schemes) {
    if (holds(names, scheme.name)) fail("two schemes are named '", scheme.name, "'; give each its own name");
    names.push_back(scheme.name);
    for (const std::string& key : keys_of(problem, scheme)) {
      if (!holds(known, key)) known.push_back(key);
    }
  }
  std::vector<std::string> given;
  for (const auto& [key, value] : options.set) given.push_back(key);
  for (const SettingSweep& sweep : options.sweeps) {
    if (holds(given, sweep.key)) fail("'", sweep.key, "' is swept, and also set or swept again; give it once");
    if (sweep.values.empty()) fail("the sweep of '", sweep.key, "' has no values; give at least one");
    for (const std::string& value : sweep.values) {
      if (std::ranges::count(sweep.values, value) > 1)
        fail("the sweep of '", sweep.key, "' has ", value, " twice; give each value once");
    }
    given.push_back(sweep.key);
  }
  for (const std::string& key : given) {
    if (!holds(known, key))
      fail("there is no setting '", key, "' in ", problem.name(), " or its schemes; use one of: ", known);
  }
}

template <int Dim>
std::vector<PlannedRun<Dim>> plan_runs(const Case<Dim>& problem, const AnyScheme<Dim>& scheme,
                                       const CompareOptions& options) {
  const std::vector<std::string> keys = keys_of(problem, scheme);
  std::vector<PlannedRun<Dim>> plans{{&scheme, {}, {scheme.name}}};
  for (const auto& assignment : options.set) {
    if (holds(keys, assignment.first)) plans[0].set.push_back(assignment);
  }
  for (const SettingSweep& sweep : options.sweeps) {
    if (!holds(keys, sweep.key)) continue;
    for (const PlannedRun<Dim>& plan : std::exchange(plans, {})) {
      for (const std::string& value : sweep.values) {
        PlannedRun<Dim>& added = plans.emplace_back(plan);
        added.set.emplace_back(sweep.key, value);
        added.run.swept.emplace_back(sweep.key, value);
        added.run.label += text(" ", sweep.key, "=", value);
      }
    }
  }
  return plans;
}

}  // namespace detail

/// Throws, before any run takes a step, what `compare` would throw for bad settings.
template <int Dim>
void check_comparison(const Case<Dim>& problem, const std::vector<AnyScheme<Dim>>& schemes,
                      const CompareOptions& options = {}) {
  detail::check_names(problem, schemes, options);
  if (!options.checkpoint.file.empty() || !options.checkpoint.restart.empty()) {
    detail::fail("a comparison has a checkpoint for each run, and cannot take one file; ask for restart-if-present, ",
                 "with the same output folder");
  }
  for (const AnyScheme<Dim>& original : schemes) {
    for (const detail::PlannedRun<Dim>& plan : detail::plan_runs(problem, original, options)) {
      const std::unique_ptr<Case<Dim>> copy = problem.clone();
      AnyScheme<Dim> scheme = original;
      try {
        detail::configure(*copy, scheme, plan.set);
        static_cast<void>(scheme.make(detail::scene_on(options.communicator, *copy)));
        if (!options.reference.empty()) static_cast<void>(References{options.reference}.curves_for(*copy));
      } catch (const Error& cause) {
        std::string own;
        for (const auto& [key, value] : problem.scheme_settings()) own += detail::text(" ", key, "=", value);
        detail::fail(problem.name(), own.empty() ? "" : " (which sets" + own + ")", " with ", plan.run.label, ": ",
                     cause.what());
      }
    }
  }
}

/// A run that breaks down is a result like any other. All pictures have one colour scale.
template <int Dim>
Comparison compare(const Case<Dim>& problem, const std::vector<AnyScheme<Dim>>& schemes,
                   const CompareOptions& options = {}) {
  check_comparison(problem, schemes, options);
  std::vector<detail::PlannedRun<Dim>> plans;
  for (const AnyScheme<Dim>& scheme : schemes)
    std::ranges::move(detail::plan_runs(problem, scheme, options), std::back_inserter(plans));

  PressureRange colours{reduction::Min::identity, reduction::Max::identity};
  for (const detail::PlannedRun<Dim>& plan : plans) {
    const std::unique_ptr<Case<Dim>> copy = problem.clone();
    AnyScheme<Dim> scheme = *plan.scheme;
    detail::configure(*copy, scheme, plan.set);
    colours = {std::min(colours.low, copy->pressure_range().low), std::max(colours.high, copy->pressure_range().high)};
  }

  const Checkpointing& checkpoint = options.checkpoint;
  const bool keeps_checkpoints = checkpoint.every || checkpoint.wall_limit || checkpoint.restart_if_present;
  Comparison comparison{options.sweeps};
  for (detail::PlannedRun<Dim>& plan : plans) {
    const std::size_t number = comparison.runs.size() + 1;
    if (options.announce) options.announce(plan.run.label, number, plans.size());
    CaseOptions single{.set = plan.set,
                       .until = options.until,
                       .reference = options.reference,
                       .frames = options.frames,
                       .snapshots = options.snapshots,
                       .snapshot_pixels = 520,
                       .threads = options.threads};
    single.pressure_range = colours;
    single.checkpoint = options.checkpoint;
    single.overwrite = options.overwrite;
    single.communicator = options.communicator;
    if ((options.frames > 0 || keeps_checkpoints) && !options.out.empty())
      single.out = options.out / detail::file_name_of(detail::text(problem.name(), "_", number, "_", plan.run.label));
    plan.run.outcome = run_case(problem, *plan.scheme, single);
    comparison.runs.push_back(std::move(plan.run));
    if (comparison.runs.back().outcome.ending != Ending::finished) break;
  }
  return comparison;
}

}  // namespace seiche::inline SEICHE_ABI
