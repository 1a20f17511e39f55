// What the sweeps of a comparison show: each measure against the swept value, and rates of convergence.
#pragma once

#include <seiche/measure/norms.hpp>
#include <seiche/study/compare.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace seiche::inline SEICHE_ABI {

/// How one measure or gauge changes along one sweep, with all else held.
struct Trend {
  std::string runs{};      ///< The scheme, and the values of the other sweeps.
  std::string key{};       ///< The swept setting.
  std::string quantity{};  ///< A measure, or a gauge.
  /// "rate": an error goes as value^rate. "self-convergence rate": the same of the differences between the three
  /// finest runs. "mean" and "standard deviation": over seeds.
  std::string statistic{};
  double value = 0;
};

namespace detail {

/// Runs that differ in one numeric setting alone and did not break down, by rising value.
struct SweepLine {
  std::string label;
  std::vector<std::pair<double, const Outcome*>> points;

  /// Whether the swept setting has no effect at all.
  [[nodiscard]] bool is_inert() const {
    return points.size() > 1 && std::ranges::all_of(points, [&](const auto& point) {
             return std::ranges::equal(point.second->gauges, points[0].second->gauges, {}, &Series::values,
                                       &Series::values);
           });
  }

  /// The values of one measure, for the runs that have it.
  [[nodiscard]] Curve curve(const std::string& measure) const {
    Curve found{.label = label, .stroke = Stroke::line_and_points};
    for (const auto& [value, outcome] : points) {
      if (const auto measured = outcome->measure(measure)) {
        found.x.push_back(value);
        found.y.push_back(*measured);
      }
    }
    return found;
  }
};

inline std::vector<SweepLine> sweep_lines(const Comparison& comparison, const std::string& key) {
  std::vector<SweepLine> lines;
  for (const ComparedRun& run : comparison.runs) {
    const auto setting = std::ranges::find(run.outcome.settings, key, &Setting::key);
    if (!run.outcome.failure.empty() || setting == run.outcome.settings.end() ||
        std::holds_alternative<std::string>(setting->value))
      continue;
    std::string label = run.outcome.scheme;
    for (const auto& [other, value] : run.swept) label += other == key ? "" : text(" ", other, "=", value);
    auto line = std::ranges::find(lines, label, &SweepLine::label);
    if (line == lines.end()) line = lines.insert(line, {label, {}});
    const auto* const real = std::get_if<double>(&setting->value);
    line->points.emplace_back(real != nullptr ? *real : static_cast<double>(std::get<std::int64_t>(setting->value)),
                              &run.outcome);
  }
  for (SweepLine& line : lines) std::ranges::sort(line.points);
  return lines;
}

/// Every measure that any run has, once, with or without those of cost.
inline std::vector<Measure> all_measures(const Comparison& comparison, bool with_cost) {
  std::vector<Measure> all;
  const auto add = [&](const std::vector<Measure>& measures) {
    for (const Measure& measure : measures) {
      if (std::ranges::find(all, measure.name, &Measure::name) == all.end()) all.push_back(measure);
    }
  };
  for (const ComparedRun& run : comparison.runs) add(run.outcome.findings.measures);
  for (std::size_t i = 0; with_cost && i < comparison.runs.size(); ++i) add(comparison.runs[i].outcome.cost);
  return all;
}

inline double rms_difference(const Series& a, const Series& b) {
  constexpr int samples = 1000;
  const double end = std::min(a.times.back(), b.times.back());
  double squares = 0;
  for (int i = 1; i <= samples; ++i) squares += std::pow(a.at(end * i / samples) - b.at(end * i / samples), 2);
  return std::sqrt(squares / samples);
}

/// Whether results should converge along this setting. A dt of zero is automatic, and so not the finest.
inline bool refines(const SweepLine& line, const std::string& key) {
  return holds({"cell", "per_axis", "cfl", "dt"}, key) && line.points[0].first > 0;
}

/// The place of the finest three among `count` runs: more particles are finer, and less of anything else.
inline std::size_t finest_three(const std::string& key, std::size_t count) { return key == "per_axis" ? count - 3 : 0; }

inline void add_measure_trends(const SweepLine& line, const std::string& key, const Measure& measure,
                               std::vector<Trend>& trends) {
  Curve curve = line.curve(measure.name);
  const auto add = [&](const char* statistic, std::optional<double> value) {
    if (value) trends.push_back({line.label, key, measure.name, statistic, *value});
  };
  const auto count = static_cast<double>(curve.y.size());
  if (count < 2) return;
  if (key == "seed") {
    double mean = 0;
    double squares = 0;
    for (const double y : curve.y) mean += y / count;
    for (const double y : curve.y) squares += (y - mean) * (y - mean);
    add("mean", mean);
    add("standard deviation", std::sqrt(squares / (count - 1)));
  } else if (!refines(line, key)) {
    return;
  } else if (measure.is_error) {
    for (double& y : curve.y) y = std::abs(y);
    add("rate", convergence_rate(curve.x, curve.y));
  } else if (count >= 3) {
    const std::size_t i = finest_three(key, curve.x.size());
    if (std::abs(curve.y[i] - curve.y[i + 1]) < 1e-9 * std::abs(curve.y[i])) return;  // Mere rounding.
    add("self-convergence rate", self_convergence_rate(std::span{curve.x}.subspan(i).first<3>(),
                                                       curve.y[i] - curve.y[i + 1], curve.y[i + 1] - curve.y[i + 2]));
  }
}

inline void add_gauge_trends(const SweepLine& line, const std::string& key, std::vector<Trend>& trends) {
  if (line.points.size() < 3 || !refines(line, key)) return;
  const auto runs = std::span{line.points}.subspan(finest_three(key, line.points.size()));
  const std::array<double, 3> sizes{runs[0].first, runs[1].first, runs[2].first};
  for (std::size_t gauge = 0; gauge < runs[0].second->gauges.size(); ++gauge) {
    const auto difference = [&](std::size_t i) {
      return rms_difference(runs[i].second->gauges[gauge], runs[i + 1].second->gauges.at(gauge));
    };
    if (const auto rate = self_convergence_rate(sizes, difference(0), difference(1))) {
      trends.push_back(
          {line.label, key, "gauge " + runs[0].second->gauges[gauge].name, "self-convergence rate", *rate});
    }
  }
}

/// One plot for each measure and each numeric sweep; errors are on logarithmic axes.
inline std::vector<Plot> sweep_plots(const Comparison& comparison) {
  std::vector<Plot> plots;
  for (const SettingSweep& sweep : comparison.sweeps) {
    const std::vector<SweepLine> lines = sweep_lines(comparison, sweep.key);
    if (lines.empty()) continue;
    const Setting& setting = *std::ranges::find(lines[0].points[0].second->settings, sweep.key, &Setting::key);
    const bool positive = sweep.key != "seed" &&
                          std::ranges::all_of(lines, [](const SweepLine& line) { return line.points[0].first > 0; });
    for (const Measure& measure : all_measures(comparison, false)) {
      Plot plot{measure.name + "_by_" + sweep.key,
                measure.name + ": " + measure.meaning,
                sweep.key + ": " + setting.meaning,
                measure.label(),
                {},
                positive,
                positive && measure.is_error};
      for (const SweepLine& line : lines) {
        for (double& y : plot.curves.emplace_back(line.curve(measure.name)).y) y = measure.is_error ? std::abs(y) : y;
      }
      plots.push_back(std::move(plot));
    }
  }
  return plots;
}

}  // namespace detail

/// Rates are along `cell`, `per_axis`, `cfl` and `dt`. One that the runs do not define, as when a measure does not
/// change steadily, is left out.
inline std::vector<Trend> trends(const Comparison& comparison) {
  std::vector<Trend> found;
  for (const SettingSweep& sweep : comparison.sweeps) {
    for (const detail::SweepLine& line : detail::sweep_lines(comparison, sweep.key)) {
      if (line.is_inert()) continue;
      for (const Measure& measure : detail::all_measures(comparison, false))
        detail::add_measure_trends(line, sweep.key, measure, found);
      detail::add_gauge_trends(line, sweep.key, found);
    }
  }
  return found;
}

}  // namespace seiche::inline SEICHE_ABI
