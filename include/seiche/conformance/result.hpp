// The result of checking a policy against the contract of its axis. No test framework is needed.
#pragma once

#include <seiche/core/text.hpp>

#include <algorithm>
#include <cmath>
#include <exception>
#include <functional>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

/// Converts to `true` if every check holds, and prints as one line for each.
struct Conformance {
  struct Check {
    std::string fact;
    double deviation;
    double allowed;
    std::string error;  ///< What was thrown, if anything.

    [[nodiscard]] bool holds() const { return error.empty() && deviation <= allowed; }
  };

  std::vector<Check> checks;

  /// `deviation()` measures how far `fact` is from being true.
  void check(std::string fact, double allowed, const std::function<double()>& deviation) {
    Check& added = checks.emplace_back(Check{std::move(fact), 0, allowed, ""});
    try {
      added.deviation = deviation();
    } catch (const std::exception& thrown) {
      added.error = thrown.what();
    }
  }

  explicit operator bool() const { return std::ranges::all_of(checks, &Check::holds); }

  friend std::ostream& operator<<(std::ostream& stream, const Conformance& conformance) {
    for (const Check& check : conformance.checks) {
      stream << (check.holds() ? "ok      " : "FAILED  ") << check.fact;
      if (!check.holds())
        stream << ": "
               << (check.error.empty()
                       ? detail::text("off by ", check.deviation, ", and ", check.allowed, " is allowed")
                       : check.error);
      stream << '\n';
    }
    return stream;
  }
};

namespace detail {

/// Unlike std::max, it keeps a NaN.
inline double worse(double so_far, double deviation) {
  return std::abs(deviation) <= so_far || std::isnan(so_far) ? so_far : std::abs(deviation);
}

}  // namespace detail

}  // namespace seiche::inline SEICHE_ABI
