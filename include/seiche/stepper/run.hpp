// The driver: steps a simulation and shows each state to the observers.
#pragma once

#include <seiche/stepper/safeguards.hpp>
#include <seiche/stepper/simulation.hpp>

#include <concepts>
#include <exception>
#include <optional>
#include <string>

namespace seiche::inline SEICHE_ABI {

struct RunOptions {
  double until = 0;  ///< The run stops after the first step that reaches this time, in s.
  Checkpointing checkpoint{};
  std::optional<int> threads{};  ///< The simulation keeps its own if empty.
  bool overwrite = false;  ///< Removes an earlier run's results, which are else moved to `earlier/N` in their folder.
};

/// An observer is called with the simulation before the first step and after each. If it has them,
/// `start(simulation, options)` comes before all, and `finish(simulation)` last, after a failed step too.
/// One that is `Archivable` is saved in the run's checkpoints, and loaded before `start` at a restart.
template <class T, class Observed>
concept Observer = std::invocable<T&, const Observed&>;

template <class Stepped, Observer<Stepped>... Observers>
  requires std::derived_from<Stepped, Simulation<Stepped::dimension>>
Ending run(Stepped& simulation, const RunOptions& options, Observers&&... observers) {
  detail::require_positive("until", options.until);
  simulation.scene().require_motions_until(options.until);
  if (options.threads) simulation.set_threads(*options.threads);
  history_of(simulation).files.overwrite = options.overwrite;
  detail::Safeguards<Stepped::dimension> safeguards{options.checkpoint, options.until, simulation,
                                                    detail::companions_of(observers...)};
  if (detail::reached(simulation.time() - simulation.last_step(), options.until)) {
    const std::string past =
        detail::text("until is ", options.until, " s, but the simulation is at ", simulation.time(), " s");
    if (!safeguards.resumed()) detail::fail(past, "; give a later time");
    history_of(simulation).warnings.push_back(past + " after its restart, so this run took no step");
  }
  const Stepped& observed = simulation;
  std::exception_ptr failure;
  const auto attempt = [&](const auto& work) {
    try {
      observed.communicator().together(work);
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

  observed.communicator().together([&] { (start(detail::unwrapped(observers)), ...); });
  safeguards.claim_file();
  std::optional<Ending> ending;
  attempt([&] {
    for (;; simulation.step()) {
      (static_cast<void>(observers(observed)), ...);
      ending = safeguards.after_state(detail::reached(observed.time(), options.until));
      if (ending) return;
    }
  });
  (finish(detail::unwrapped(observers)), ...);
  if (failure) std::rethrow_exception(failure);
  return ending.value_or(Ending::finished);
}

}  // namespace seiche::inline SEICHE_ABI
