// What keeps a long run from losing its work: checkpoints, restarts, and an orderly stop.
#pragma once

#include <seiche/core/signals.hpp>
#include <seiche/stepper/checkpoint.hpp>
#include <seiche/stepper/schedule.hpp>

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

/// By default a run writes no checkpoint, and leaves signals alone.
struct Checkpointing {
  std::filesystem::path file{};     ///< Is written when the run stops early, and as `every` asks.
  std::optional<double> every{};    ///< Writes at the start, each so many simulated seconds, and at the end.
  std::filesystem::path restart{};  ///< A checkpoint to continue from.
  bool restart_if_present = false;  ///< Continues from `file` if all matches, even with `restart`; writes at the end.
  bool stop_on_signal = false;      ///< SIGINT, SIGTERM and SIGUSR1 stop the run after its step.
  std::optional<double> wall_limit{};  ///< Stops it before a step that would end over so many seconds after `began`.
  std::chrono::steady_clock::time_point began = std::chrono::steady_clock::now();
  std::vector<Setting> settings{};  ///< The program's own, which a restart compares.
};

/// Why a run returned.
enum class Ending : std::uint8_t { finished, interrupted, terminated, out_of_time };

/// For `main` to return: 0 if finished, the shell's 130 and 143 for SIGINT and SIGTERM, and 75 (try again) for the
/// time.
constexpr int exit_status(Ending ending) {
  return ending == Ending::finished ? 0 : ending == Ending::interrupted ? 130 : ending == Ending::terminated ? 143 : 75;
}

namespace detail {

constexpr std::string_view name_of(Ending ending) {
  constexpr std::array<std::string_view, 4> names{"finished", "interrupted", "terminated", "out_of_time"};
  return names.at(static_cast<std::size_t>(ending));
}

/// Lives for one run.
template <int Dim>
class Safeguards {
  using Clock = std::chrono::steady_clock;

 public:
  /// Restarts, if that is asked for.
  Safeguards(Checkpointing options, double until, Simulation<Dim>& simulation, Companions companions)
      : options_{std::move(options)}, simulation_{&simulation}, companions_{std::move(companions)} {
    if (options_.every) require_positive("the time between checkpoints", *options_.every);
    if (options_.wall_limit) require_positive("the wall-clock limit", *options_.wall_limit);
    if (options_.file.empty() && (options_.every || options_.restart_if_present))
      fail("checkpoints are asked for without a file; set checkpoint.file, such as out/checkpoint.seiche");
    if (options_.stop_on_signal) signals_.emplace();
    const std::vector<Setting> known = simulation.settings();
    for (const Setting& setting : options_.settings) {
      if (std::ranges::count(known, setting.key, &Setting::key) == 0) companions_.settings.push_back(setting);
    }
    companions_.complete = true;
    if ((!options_.file.empty() || !options_.restart.empty()) && !history_of(simulation).fingerprint)
      simulation.communicator().together([&] { begin(simulation, until); });
    if (std::optional<Fingerprint>& print = history_of(simulation).fingerprint)
      print = print->until(std::max({print->horizon(), until, simulation.time()}), simulation.scene());
    schedule_ = Schedule{options_.every.value_or(0)};
    last_seen_ = Clock::now();
  }

  /// Whether it found its own checkpoint, which may be from a later stage of the program.
  [[nodiscard]] bool resumed() const { return resumed_; }

  /// Comes once the observers have accepted the run. Another run's checkpoint must not be taken for this one's, and
  /// whoever forgot to restart still can.
  void claim_file() const {
    if (!is_first_) return;
    simulation_->communicator().on_root([&] {
      const Paths file{options_.file.filename()};
      std::error_code ignored;
      const bool own = resumed_ || std::filesystem::equivalent(options_.file, options_.restart, ignored);
      history_of(*simulation_).claim(options_.file, own ? Paths{} : file, own && changed_ ? file : Paths{});
    });
  }

  /// Comes once the observers have seen a state. Returns how the run ends, if it does so now.
  std::optional<Ending> after_state(bool finished) {
    const Clock::time_point now = Clock::now();
    const std::chrono::duration<double> with_next_step = now - options_.began + (now - std::exchange(last_seen_, now));
    std::optional<Ending> ending;
    if (finished) {
      ending = Ending::finished;
    } else if (const int signal = signals_ ? SignalWatch::take() : 0; signal != 0) {
      ending = signal == SIGINT ? Ending::interrupted : Ending::terminated;
    } else if (options_.wall_limit && with_next_step.count() >= *options_.wall_limit) {
      ending = Ending::out_of_time;
    }
    // Each rank has its own signals and its own clock.
    const int agreed =
        simulation_->communicator().template reduce<reduction::Max>(ending ? static_cast<int>(*ending) : -1);
    if (agreed >= 0) ending = static_cast<Ending>(agreed);
    const bool due = options_.every && schedule_.due(simulation_->time());
    const bool wanted = due || (finished ? options_.every || options_.restart_if_present : ending.has_value());
    if (wanted && !options_.file.empty()) write_checkpoint(options_.file, *simulation_, companions_);
    return ending;
  }

 private:
  void begin(Simulation<Dim>& simulation, double until) {
    History& history = history_of(simulation);
    history.fingerprint = Fingerprint{simulation.scene(), until};
    if (simulation.steps() == 0)
      history.fingerprint->particles = digest_particles(simulation.scene(), std::as_const(simulation).particles());
    try {
      std::error_code ignored;
      const bool present = simulation.communicator().any(std::filesystem::is_regular_file(options_.file, ignored));
      const std::string difference = present && options_.restart_if_present ? resume(simulation) : "";
      if (!resumed_ && !options_.restart.empty()) changed_ = read_checkpoint(options_.restart, simulation, companions_);
      if (!difference.empty()) {
        history.warnings.push_back(
            text("the run did not continue from '", options_.file.string(), "', which ", difference));
      }
    } catch (...) {
      history.fingerprint.reset();  // A later run may try again.
      throw;
    }
    is_first_ = !options_.file.empty();
  }

  /// Continues from the run's own checkpoint, or changes nothing and returns how that differs.
  std::string resume(Simulation<Dim>& simulation) {
    Companions exact = companions_;
    exact.exact = true;
    const std::function<void()> restore = companions_.snapshot();
    try {
      read_checkpoint(options_.file, simulation, exact);
    } catch (const Mismatch& mismatch) {
      restore();
      return mismatch.difference();
    }
    resumed_ = true;
    return "";
  }

  Checkpointing options_;
  const Simulation<Dim>* simulation_;
  Companions companions_;
  std::optional<SignalWatch> signals_;
  Schedule schedule_{0};
  Clock::time_point last_seen_;
  bool resumed_ = false;
  bool changed_ = false;   ///< Whether it continues from a checkpoint that differs.
  bool is_first_ = false;  ///< Whether no run of this simulation has had a checkpoint's file before.
};

}  // namespace detail
}  // namespace seiche::inline SEICHE_ABI
