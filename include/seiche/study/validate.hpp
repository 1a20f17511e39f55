// Checks a case's measures against its limits.
#pragma once

#include <seiche/measure/norms.hpp>
#include <seiche/study/run_case.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <ostream>
#include <string>
#include <vector>

namespace seiche::inline SEICHE_ABI {

struct Verdict {
  Limit limit{};
  bool of_rate = false;              ///< Whether the limit is on the measure's rate of convergence.
  std::optional<double> measured{};  ///< Empty if the run did not give the measure.
  std::string failure{};             ///< Why a run broke down, if one did.
  bool of_change = false;            ///< Whether the limit is on the measure's change with the cell.

  [[nodiscard]] bool met() const {
    return failure.empty() && measured && *measured >= limit.low && *measured <= limit.high;
  }

  /// Whether it misses the limit as recorded. A breakdown, or another value, is a new miss.
  [[nodiscard]] bool is_known_miss() const {
    if (met() || !failure.empty() || !measured || !limit.recorded) return false;
    const double shortfall = std::max(limit.low - *limit.recorded, *limit.recorded - limit.high);
    return std::abs(*measured - *limit.recorded) <= shortfall / 4;
  }

  /// As measured against allowed.
  friend std::ostream& operator<<(std::ostream& stream, const Verdict& verdict) {
    using detail::text;
    const Limit& limit = verdict.limit;
    const bool known = verdict.is_known_miss();
    const auto padded = [](const std::string& words, std::size_t width) {
      return words + std::string(width - std::min(words.size(), width - 1), ' ');
    };
    stream << padded(verdict.met() ? "ok"
                     : known       ? "known miss"
                                   : "MISSED",
                     12)
           << padded((verdict.of_rate     ? "rate of "
                      : verdict.of_change ? "change of "
                                          : "") +
                         limit.measure,
                     24)
           << "measured " << padded(verdict.measured ? detail::number(*verdict.measured, 5) : "nothing", 13)
           << "allowed "
           << (std::isinf(limit.high) ? text("at least ", limit.low) : text(limit.low, " to ", limit.high));
    if (!verdict.met() && limit.recorded) stream << text(", recorded as ", *limit.recorded);
    if (known) stream << ": " << limit.known_miss;
    return verdict.failure.empty() ? stream : stream << ": " << verdict.failure;
  }
};

struct ValidateOptions {
  std::optional<int> threads{};
  Communicator communicator{};  ///< The ranks that share each run.
};

/// Runs one of `problem.trials()` with `scheme`, which may be your own in place of the one that it names.
template <int Dim>
std::vector<Verdict> validate(const Case<Dim>& problem, const Trial& trial, const AnyScheme<Dim>& scheme,
                              const ValidateOptions& how = {}) {
  const CaseOptions options{
      .set = trial.set, .until = trial.until, .snapshots = 0, .threads = how.threads, .communicator = how.communicator};
  std::vector<Outcome> outcomes;
  if (trial.cells.empty()) outcomes.push_back(run_case(problem, scheme, options));
  for (const double cell : trial.cells) {
    CaseOptions refined = options;
    refined.set.emplace_back("cell", detail::number(cell));
    outcomes.push_back(run_case(problem, scheme, refined));
  }

  std::vector<Verdict> verdicts;
  for (const Limit& limit : trial.limits) {
    const bool of_change = trial.of_changes && outcomes.size() > 1;
    Verdict verdict{limit, !trial.cells.empty() && !of_change, outcomes[0].measure(limit.measure), {}, of_change};
    std::vector<double> values;
    for (const Outcome& outcome : outcomes) {
      values.push_back(outcome.measure(limit.measure).value_or(std::numeric_limits<double>::quiet_NaN()));
      if (!outcome.failure.empty()) verdict.failure = outcome.failure;
    }
    if (verdict.of_rate) verdict.measured = convergence_rate(trial.cells, values);
    if (of_change) verdict.measured = std::abs(values.end()[-2] / values.back() - 1);
    verdicts.push_back(verdict);
  }
  return verdicts;
}

}  // namespace seiche::inline SEICHE_ABI
