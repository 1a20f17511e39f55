// The tables and the plots that set the runs of a comparison beside each other.
#pragma once

#include <seiche/study/page.hpp>
#include <seiche/study/sweeps.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// The policies on the axes, then the settings.
inline std::vector<Setting> make_up(const Outcome& outcome) {
  std::vector<Setting> all;
  std::size_t first = 0;
  for (const char* axis : {"shape", "quadrature", "smoother", "fluid", "precision"}) {
    const std::size_t last = std::min(outcome.method.find(", ", first), outcome.method.size());
    all.push_back({axis, outcome.method.substr(first, last - first), "policy"});
    first = std::min(last + 2, outcome.method.size());
  }
  all.insert(all.end(), outcome.settings.begin(), outcome.settings.end());
  return all;
}

struct Likeness {
  std::vector<Setting> shared;
  Table differing;  ///< A row for each run, and a column for each policy or setting that is not shared.
};

inline Likeness likeness(const Comparison& comparison) {
  Likeness found{{}, {{"run"}}};
  for (const ComparedRun& run : comparison.runs) found.differing.push_back({run.label});
  std::vector<std::string> seen;
  for (const ComparedRun& run : comparison.runs) {
    for (const Setting& setting : make_up(run.outcome)) {
      if (holds(seen, setting.key)) continue;
      seen.push_back(setting.key);
      std::vector<std::string> column{setting.key};
      for (const ComparedRun& other : comparison.runs) {
        const std::vector<Setting> theirs = make_up(other.outcome);
        const auto same = std::ranges::find(theirs, setting.key, &Setting::key);
        column.push_back(same == theirs.end() ? "" : same->text());
      }
      if (std::count(column.begin() + 1, column.end(), setting.text()) == std::ssize(comparison.runs)) {
        found.shared.push_back(setting);
      } else {
        for (std::size_t row = 0; row < column.size(); ++row) found.differing[row].push_back(column[row]);
      }
    }
  }
  return found;
}

/// Numbers have so many digits, or all that they need for 0. A measure that a run lacks is empty.
inline Table measures_table(const Comparison& comparison, int digits) {
  const std::vector<Measure> measures = all_measures(comparison, true);
  Table table{{"run", "result"}};
  for (const Measure& measure : measures) table[0].push_back(measure.name);
  for (const ComparedRun& run : comparison.runs) {
    table.push_back({run.label, run.outcome.failure.empty()
                                    ? "finished"
                                    : text("broke down at ", number(run.outcome.time, 3), " s")});
    for (const Measure& measure : measures) {
      const std::optional<double> value = run.outcome.measure(measure.name);
      table.back().push_back(value ? number(*value, digits) : "");
    }
  }
  return table;
}

inline Table trends_table(const Comparison& comparison, int digits) {
  Table table{{"runs", "swept", "quantity", "statistic", "value"}};
  for (const Trend& trend : trends(comparison))
    table.push_back({trend.runs, trend.key, trend.quantity, trend.statistic, number(trend.value, digits)});
  return table;
}

/// Whether two curves are alike where both have values, as one exact solution is when drawn by two runs.
inline bool agree(const Curve& a, const Curve& b) {
  if (!std::ranges::is_sorted(b.x)) return false;
  const Series other{"", "", b.x, b.y};
  const auto [low, high] = std::ranges::minmax(a.y);
  double gap = 0;
  for (std::size_t i = 0; i < a.x.size(); ++i) gap += a.x[i] > b.x.back() ? 0 : std::abs(a.y[i] - other.at(a.x[i]));
  return gap <= static_cast<double>(a.x.size()) * (0.02 * (high - low) + 1e-9 * std::abs(high));
}

inline void add_reference(Plot& plot, Curve curve, const ComparedRun& run) {
  bool seen = false;
  for (Curve& other : plot.curves) {
    if (other.stroke != Stroke::reference || !other.label.starts_with(curve.label)) continue;
    seen = true;
    if (other.x == curve.x &&
        std::ranges::equal(other.y, curve.y, [](double a, double b) { return !(a < b || a > b); }))
      return;
    if (!agree(other, curve)) continue;
    if (curve.x.back() > other.x.back())
      other = {other.label, curve.x, curve.y, Stroke::reference};  // That run ended earlier.
    return;
  }
  if (seen) curve.label += " for " + run.label;
  plot.curves.push_back(std::move(curve));
}

/// The case's plots with the main curve of each run, and each distinct reference once.
inline std::vector<Plot> overlaid_plots(const Comparison& comparison) {
  std::vector<Plot> plots;
  for (const bool references : {false, true}) {
    for (const ComparedRun& run : comparison.runs) {
      for (const Plot& own : run.outcome.findings.plots) {
        auto plot = std::ranges::find(plots, own.name, &Plot::name);
        if (plot == plots.end()) plot = plots.insert(plot, {own.name, own.title, own.x_label, own.y_label});
        for (const Curve& curve : own.curves) {
          if (curve.stroke == Stroke::faint || (curve.stroke == Stroke::reference) != references || curve.x.empty())
            continue;
          if (references) {
            add_reference(*plot, curve, run);
          } else {
            if (plot->curves.empty() && curve.label != own.name) plot->title += " (" + curve.label + ")";
            plot->curves.push_back({run.label, curve.x, curve.y, curve.stroke});
          }
        }
      }
    }
  }
  return plots;
}

/// The runs' own warnings, and those about the comparison as a whole.
inline Table warnings_table(const Comparison& comparison) {
  Table table{{"runs", "warning"}};
  for (const SettingSweep& sweep : comparison.sweeps) {
    for (const SweepLine& line : sweep_lines(comparison, sweep.key)) {
      if (line.is_inert())
        table.push_back(
            {line.label, text("the sweep of ", sweep.key, " changes nothing (seed needs jitter, and cfl needs dt=0)")});
    }
  }
  const std::string& lead = comparison.runs.at(0).outcome.lead_measure;
  if (std::ranges::none_of(comparison.runs,
                           [&](const ComparedRun& run) { return run.outcome.measure(lead).has_value(); })) {
    table.push_back({"all", text("no run has the measure ", lead,
                                 ", so accuracy is not set against cost; run the case to its end")});
  }
  for (const ComparedRun& run : comparison.runs) {
    for (const std::string& warning : run.outcome.warnings) table.push_back({run.label, warning});
  }
  return table;
}

inline Plot accuracy_against_cost(const Comparison& comparison) {
  const std::string lead = comparison.runs.at(0).outcome.lead_measure;
  const std::vector<Measure> measures = all_measures(comparison, false);
  const auto described = std::ranges::find(measures, lead, &Measure::name);
  Plot plot{"accuracy_against_cost",
            described == measures.end() ? lead : lead + ": " + described->meaning,
            "wall time for each simulated second (s)",
            described == measures.end() ? lead : described->label(),
            {},
            true,
            true};
  for (const ComparedRun& run : comparison.runs) {
    const std::optional<double> error = run.outcome.measure(lead);
    const std::optional<double> cost = run.outcome.measure("simulated_second_cost");
    if (!error || !cost) continue;
    auto curve = std::ranges::find(plot.curves, run.outcome.scheme, &Curve::label);
    const Stroke stroke = comparison.sweeps.size() == 1 ? Stroke::line_and_points : Stroke::points;
    if (curve == plot.curves.end()) curve = plot.curves.insert(curve, {.label = run.outcome.scheme, .stroke = stroke});
    curve->x.push_back(*cost);
    curve->y.push_back(std::abs(*error));
  }
  return plot;
}

}  // namespace seiche::inline SEICHE_ABI::detail
