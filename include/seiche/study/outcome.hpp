// All that is kept of one run of a case.
#pragma once

#include <seiche/cases/case.hpp>

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace seiche::inline SEICHE_ABI {

/// The pressure field at one time.
struct Snapshot {
  double time = 0;
  std::string png{};

  void archive(Archive& archive) {
    archive("time", time);
    archive("png", png);
  }
};

struct Outcome {
  std::string case_name{};
  std::string case_summary{};
  std::string scheme{};
  std::string method{};
  std::vector<Setting> settings{};
  int dimension = 0;
  int threads = 1;
  std::int64_t particles = 0;
  std::int64_t steps = 0;
  double time = 0;                   ///< How far the run got, in s.
  double step_seconds = 0;           ///< Wall time spent in steps, without gauges and output.
  std::string failure{};             ///< Why the run broke down; empty if it did not.
  Ending ending = Ending::finished;  ///< Any other is an orderly stop before the end.
  std::optional<double> restarted_at{};
  std::vector<std::string> warnings{};
  std::vector<Series> gauges{};
  Findings findings{};
  std::vector<Measure> cost{};
  std::string lead_measure{};

  std::vector<Snapshot> snapshots{};
  PressureRange pressure_range{};
  Point<2> picture_size{};               ///< The width and the height that the snapshots show, in m.
  std::string command{};                 ///< That repeats the run.
  Series mass_drift{};                   ///< In kg; empty for a method that keeps the mass.
  Series air_volume{};                   ///< Of all pockets, from the first on.
  Series air_pressure{};                 ///< Of the largest.
  std::optional<Snapshot> cell_kinds{};  ///< At the end, for a method that has them.
  std::vector<Snapshot> views{};         ///< In 3D, the `ShadedView` at the times of the snapshots.
  std::optional<double> slice{};         ///< The y that the snapshots show, if it is not the middle.
  std::vector<PhaseTime> phases{};       ///< Of the steps since the start or the last restart, the longest first.
  int ranks = 1;                         ///< That shared the run; each has `threads`.
  int rank = 0;                          ///< That this outcome is of. The writers of reports pass over all but 0.

  /// The case's measures, then those of cost.
  [[nodiscard]] std::vector<Measure> measures() const {
    std::vector<Measure> all = findings.measures;
    all.insert(all.end(), cost.begin(), cost.end());
    return all;
  }

  /// Empty if the run did not get far enough for it.
  [[nodiscard]] std::optional<double> measure(std::string_view name) const {
    const std::vector<Measure> all = measures();
    const auto found = std::ranges::find(all, name, &Measure::name);
    return found == all.end() ? std::nullopt : std::optional{found->value};
  }
};

}  // namespace seiche::inline SEICHE_ABI
