// Measures how a step's wall time divides among its phases.
#pragma once

#include <seiche/core/abi.hpp>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

struct PhaseTime {
  std::string name{};
  double seconds = 0;  ///< Without the phases that lie within it.
};

namespace detail {

/// The whole percent of all the phases' time that one of them took.
inline long percent_of(const PhaseTime& phase, const std::vector<PhaseTime>& phases) {
  double all = 0;
  for (const PhaseTime& each : phases) all += each.seconds;
  return std::lround(100 * phase.seconds / all);
}

/// Charges each moment to the phase that is running, if there is one.
class PhaseClock {
 public:
  static constexpr std::size_t none = SIZE_MAX;

  bool on = false;
  std::vector<PhaseTime> times;  ///< In the order in which they first began.

  [[nodiscard]] bool is_running() const { return running_ != none; }

  [[gnu::noinline]] std::size_t number(std::string_view name) {
    const auto found = static_cast<std::size_t>(std::ranges::find(times, name, &PhaseTime::name) - times.begin());
    if (found == times.size()) times.push_back({std::string{name}});
    return found;
  }

  /// Returns the phase that ran until now.
  [[gnu::noinline]] std::size_t turn_to(std::size_t phase) {
    const auto now = std::chrono::steady_clock::now();
    if (running_ < times.size()) times[running_].seconds += std::chrono::duration<double>(now - since_).count();
    since_ = now;
    return std::exchange(running_, phase);
  }

 private:
  std::size_t running_ = none;
  std::chrono::steady_clock::time_point since_;
};

/// The time for which it exists counts under its name. It reads no clock unless the step is being timed.
class [[nodiscard]] PhaseTimer {
 public:
  /// With a null clock, it does nothing.
  PhaseTimer(PhaseClock* clock, std::string_view name)
      : clock_{clock}, outer_{clock != nullptr ? clock->turn_to(clock->number(name)) : PhaseClock::none} {}

  ~PhaseTimer() {
    if (clock_ != nullptr) clock_->turn_to(outer_);
  }

  PhaseTimer(const PhaseTimer&) = delete;
  PhaseTimer& operator=(const PhaseTimer&) = delete;

 private:
  PhaseClock* clock_;
  std::size_t outer_;
};

}  // namespace detail
}  // namespace seiche::inline SEICHE_ABI
