// Writes comparisons as one page, with their tables as CSV and JSON, and each plot as SVG and CSV.
#pragma once

#include <seiche/io/read/numerals.hpp>
#include <seiche/study/comparison_views.hpp>
#include <seiche/study/report.hpp>
#include <seiche/study/report_files.hpp>
#include <seiche/study/summary.hpp>

#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <ostream>
#include <string>
#include <vector>

namespace seiche::inline SEICHE_ABI {

namespace detail {

/// Fields that are numbers stay so; all others are kept as text.
inline std::string to_csv(const Table& table) {
  std::string csv;
  for (const std::vector<std::string>& row : table) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      csv += text(i > 0 ? "," : "", plain_number(row[i]) ? row[i] : escape_csv(row[i]));
    }
    csv += '\n';
  }
  return csv;
}

inline void print_table(std::ostream& stream, const Table& table) {
  std::vector<std::size_t> widths(table[0].size());
  for (const std::vector<std::string>& row : table) {
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], row[i].size());
  }
  for (const std::vector<std::string>& row : table) {
    for (std::size_t i = 0; i < row.size(); ++i)
      stream << row[i] << (i + 1 < row.size() ? std::string(widths[i] + 2 - row[i].size(), ' ') : "\n");
  }
}

/// Writes one comparison's part of the page, and its files.
class ComparisonSection {
 public:
  ComparisonSection(const Comparison& comparison, std::filesystem::path folder, std::string prefix, Page& page)
      : comparison_{&comparison}, folder_{std::move(folder)}, prefix_{std::move(prefix)}, page_{&page} {}

  /// Returns the names of the files in `plots`.
  std::vector<std::string> write() {
    const Outcome& first = comparison_->runs.at(0).outcome;
    page_->add("h2", first.case_name + ": " + first.case_summary);
    const Likeness alike = likeness(*comparison_);
    if (alike.differing[0].size() > 1) {
      page_->add("h3", "What differs");
      page_->add(alike.differing);
    }
    write_pictures();
    write_measures();
    page_->add("h3", "Curves");
    for (const Plot& plot : overlaid_plots(*comparison_)) add(plot);
    write_sweeps();
    if (const Plot cost = accuracy_against_cost(*comparison_); !cost.curves.empty()) {
      page_->add("h3", "Accuracy against cost");
      add(cost);
    }
    page_->add("h3", "What all runs share");
    page_->add(settings_table(alike.shared));
    if (!comparison_->command.empty()) page_->add("pre", comparison_->command);
    page_->add("p", provenance(first));
    return files_;
  }

 private:
  void write_pictures() const {
    std::vector<const Outcome*> outcomes;
    std::vector<std::string> labels;
    for (const ComparedRun& run : comparison_->runs) {
      outcomes.push_back(&run.outcome);
      labels.push_back(run.label);
    }
    if (outcomes[0]->snapshots.empty()) return;
    page_->add("h3", "Pressure");
    page_->add("p", picture_caption(*outcomes[0]) + ".");
    page_->add_animation(outcomes, labels);
  }

  void write_measures() const {
    page_->add("h3", "Measures");
    page_->add(measures_table(*comparison_, 5));
    for (const ComparedRun& run : comparison_->runs) {
      if (!run.outcome.failure.empty()) page_->add("p", run.label + ": " + run.outcome.failure + ".", "failure");
    }
    Table meanings{{"measure", "unit", "meaning"}};
    for (const Measure& measure : all_measures(*comparison_, true))
      meanings.push_back({measure.name, measure.unit, measure.meaning});
    page_->add(meanings);
    if (const Table warnings = warnings_table(*comparison_); warnings.size() > 1) page_->add(warnings);
  }

  void write_sweeps() {
    const std::vector<Plot> plots = sweep_plots(*comparison_);
    if (plots.empty()) return;
    page_->add("h3", "Sweeps");
    if (const Table table = trends_table(*comparison_, 3); table.size() > 1) {
      page_->add("p",
                 "With a rate r, an error goes as the swept value to the power r. A self-convergence rate says the "
                 "same of the differences between the three finest runs.");
      page_->add(table);
    }
    for (const Plot& plot : plots) add(plot);
  }

  void add(const Plot& plot) {
    page_->add(plot);
    Table points{{"curve", plot.x_label, plot.y_label}};
    for (const Curve& curve : plot.curves) {
      for (std::size_t i = 0; i < curve.x.size(); ++i)
        points.push_back({curve.label, number(curve.x[i]), number(curve.y[i])});
    }
    const std::string name = file_name_of(prefix_ + "_" + plot.name);
    write_text(folder_ / "plots" / (name + ".svg"), to_svg(plot));
    write_text(folder_ / "plots" / (name + ".csv"), to_csv(points));
    files_.insert(files_.end(), {name + ".svg", name + ".csv"});
  }

  const Comparison* comparison_;
  std::filesystem::path folder_;
  std::string prefix_;
  Page* page_;
  std::vector<std::string> files_;
};

/// A row for each run of any case, and a column for each swept setting and each measure.
inline Table all_runs_table(const std::vector<Comparison>& comparisons) {
  Table table{{"case", "scheme", "failure"}};
  const auto put = [&](const std::string& column, const std::string& value) {
    if (!holds(table[0], column)) table[0].push_back(column);
    table.back().resize(table[0].size());
    table.back()[std::ranges::find(table[0], column) - table[0].begin()] = value;
  };
  for (const Comparison& comparison : comparisons) {
    for (const ComparedRun& run : comparison.runs) {
      table.push_back({run.outcome.case_name, run.outcome.scheme, run.outcome.failure});
      for (const auto& [key, value] : run.swept) put(key, value);
      for (const Measure& measure : run.outcome.measures()) put(measure.name, number(measure.value));
    }
  }
  for (std::vector<std::string>& row : table) row.resize(table[0].size());
  return table;
}

inline Json json_of(const Comparison& comparison) {
  Json runs = Json::array();
  for (const ComparedRun& run : comparison.runs) {
    runs.push_back(json_of(run.outcome));
    runs.back()["label"] = run.label;
  }
  Json shared = Json::object();
  for (const Setting& setting : likeness(comparison).shared)
    std::visit([&](const auto& value) { shared[setting.key] = value; }, setting.value);
  Json found = Json::array();
  for (const Trend& trend : trends(comparison)) {
    found.push_back({{"runs", trend.runs},
                     {"swept", trend.key},
                     {"quantity", trend.quantity},
                     {"statistic", trend.statistic},
                     {"value", trend.value}});
  }
  return {{"case", comparison.runs.at(0).outcome.case_name}, {"shared", shared}, {"runs", runs}, {"trends", found}};
}

}  // namespace detail

/// Prints what the runs share, what differs, their measures and their rates.
inline std::ostream& operator<<(std::ostream& stream, const Comparison& comparison) {
  const detail::Likeness alike = detail::likeness(comparison);
  stream << comparison.runs.at(0).outcome.case_name << ". Shared by all runs:";
  for (const Setting& setting : alike.shared) stream << ' ' << setting.key << '=' << setting.text();
  for (const detail::Table& table : {alike.differing, detail::measures_table(comparison, 5),
                                     detail::trends_table(comparison, 3), detail::warnings_table(comparison)}) {
    if (table.size() > 1 && table[0].size() > 1) detail::print_table(stream << "\n\n", table);
  }
  return stream;
}

/// Writes `report.html`, `measures.csv`, `summary.json`, and `plots/CASE_PLOT.svg` and `.csv`.
/// An earlier comparison or run in the folder is moved to `earlier/N`, and the text that it returns then says so.
inline std::string write_comparison(const std::filesystem::path& folder, const std::vector<Comparison>& comparisons,
                                    bool overwrite = false) {
  if (!comparisons.empty() && comparisons[0].runs.at(0).outcome.rank != 0) return "";
  detail::Page page{"Comparison of schemes"};
  detail::Json all = detail::Json::array();
  std::vector<std::string> prefixes;
  detail::Json plots = detail::Json::array();
  detail::ResultFiles files;
  files.overwrite = overwrite;
  std::string note = files.claim(folder / "report.html", detail::report_files(folder));
  for (const Comparison& comparison : comparisons) {
    const std::string& name = comparison.runs.at(0).outcome.case_name;
    prefixes.push_back(detail::holds(prefixes, name) ? detail::text(name, "_", prefixes.size() + 1) : name);
    for (const std::string& file : detail::ComparisonSection{comparison, folder, prefixes.back(), page}.write())
      plots.push_back(file);
    all.push_back(detail::json_of(comparison));
  }
  detail::write_text(folder / "measures.csv", detail::to_csv(detail::all_runs_table(comparisons)));
  detail::write_json(folder / "summary.json", {{"comparisons", all}, {"plots", plots}});
  detail::write_text(folder / "report.html", page.html());
  return note;
}

inline std::string write_comparison(const std::filesystem::path& folder, const Comparison& comparison,
                                    bool overwrite = false) {
  return write_comparison(folder, std::vector{comparison}, overwrite);
}

}  // namespace seiche::inline SEICHE_ABI
