// Lays published curves, or the user's own, over the plots of a run.
#pragma once

#include <seiche/io/read/csv.hpp>
#include <seiche/study/outcome.hpp>

#include <algorithm>
#include <filesystem>
#include <string>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

/// The CSV files of a folder. A case's rules pick out the published files that it knows. Besides, a file whose
/// name starts with the case's may hold `time` and gauges' columns in SI units, as `gauges.csv` does.
class References {
 public:
  /// None.
  References() = default;

  explicit References(const std::filesystem::path& folder) {
    std::error_code status;
    for (const auto& entry : std::filesystem::directory_iterator{folder, status}) {
      if (detail::lower_case(entry.path().extension().string()) == ".csv") files_.push_back(entry.path());
    }
    if (status)
      detail::fail("cannot read the reference folder '", folder.string(), "': ", status.message(), "; check the path");
    if (files_.empty()) detail::fail("the reference folder '", folder.string(), "' has no .csv file; check the path");
    std::ranges::sort(files_);
  }

  /// Each curve with the name of the plot that it belongs on. Throws if a file for this case cannot be read.
  template <int Dim>
  [[nodiscard]] std::vector<std::pair<std::string, Curve>> curves_for(const Case<Dim>& problem) const {
    std::vector<std::pair<std::string, Curve>> curves;
    for (const std::filesystem::path& file : files_) {
      const std::string stem = file.stem().string();
      const auto matches = [&](const std::string& prefix) { return detail::lower_case(stem).starts_with(prefix); };
      bool published = false;
      for (const ReferenceRule& rule : problem.reference_rules()) {
        if (!matches(rule.file_prefix)) continue;
        published = true;
        if (!rule.plot.empty()) curves.emplace_back(rule.plot, read(CsvTable{file}, stem, rule));
      }
      // The files of dam_break_3d are not those of dam_break.
      if (published || !matches(problem.name()) || matches(problem.name() + "_3d")) continue;
      const CsvTable table{file};
      std::vector<std::string> gauges;
      const std::size_t before = curves.size();
      for (const Gauge<Dim>& gauge : problem.gauges()) {
        gauges.push_back(gauge.name);
        if (table.has(gauge.name))
          curves.emplace_back(gauge.name, Curve{stem, table.sorted_column("time", "s"),
                                                table.column(gauge.name, gauge.unit), Stroke::reference});
      }
      if (curves.size() == before) {
        detail::fail("'", file.string(), "' has the columns ", table.names(),
                     "; name one after a gauge of the case: ", gauges);
      }
    }
    return curves;
  }

 private:
  static Curve read(const CsvTable& table, const std::string& label, const ReferenceRule& rule) {
    Curve curve{label, table.sorted_column(rule.x_column), table.column(rule.y_column), Stroke::reference};
    for (double& x : curve.x) x *= rule.x_scale;
    for (double& y : curve.y) y = y * rule.y_scale + rule.y_offset;
    return curve;
  }

  std::vector<std::filesystem::path> files_;
};

}  // namespace seiche::inline SEICHE_ABI
