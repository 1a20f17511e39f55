// The driver: steps a simulation and shows each state to the observers.
#pragma once

#include <seiche/stepper/simulation.hpp>

#include <cmath>
#include <concepts>
#include <exception>

namespace seiche::inline SEICHE_ABI {

struct RunOptions {
  double until = 0;  ///< The run stops after the first step that reaches this time, in s.
};

/// Says when the next multiple of an interval has been reached.
class Schedule {
 public:
  /// An interval of zero is due at every new time.
  explicit Schedule(double interval) : interval_{interval} { detail::require_not_negative("the interval", interval); }

  /// True at the first call, and then once for each step that reaches a multiple.
  bool due(double time) {
    if (time == last_ || !detail::reached(time, next_)) return false;
    last_ = time;
    if (interval_ > 0) {
      next_ = std::round(time / interval_) * interval_;
      if (detail::reached(time, next_)) next_ += interval_;
    }
    return true;
  }

 private:
  double interval_;
  double last_ = -1;
  double next_ = 0;
};

/// An observer is called with the simulation before the first step and after each. If it has them,
/// `start(simulation, options)` comes before all, and `finish(simulation)` last, after a failed step too.
template <class T, class Observed>
concept Observer = std::invocable<T&, const Observed&>;

template <class Stepped, Observer<Stepped>... Observers>
  requires std::derived_from<Stepped, Simulation<Stepped::dimension>>
void run(Stepped& simulation, const RunOptions& options, Observers&&... observers) {
  detail::require_positive("until", options.until);
  if (!detail::reached(options.until, simulation.time())) {
    detail::fail("until is ", options.until, " s, but the simulation is at ", simulation.time(),
                 " s; give a later time");
  }
  const Stepped& observed = simulation;
  std::exception_ptr failure;
  const auto attempt = [&](const auto& work) {
    try {
      work();
    } catch (...) {
      if (!failure) failure = std::current_exception();
    }
  };
  [[maybe_unused]] const auto start = [&](auto& observer) {
    if constexpr (requires { observer.start(observed, options); }) observer.start(observed, options);
  };
  [[maybe_unused]] const auto finish = [&](auto& observer) {
    if constexpr (requires { observer.finish(observed); }) attempt([&] { observer.finish(observed); });
  };

  (start(observers), ...);
  attempt([&] {
    (static_cast<void>(observers(observed)), ...);
    while (!detail::reached(observed.time(), options.until)) {
      simulation.step();
      (static_cast<void>(observers(observed)), ...);
    }
  });
  (finish(observers), ...);
  if (failure) std::rethrow_exception(failure);
}

}  // namespace seiche::inline SEICHE_ABI
