// What keeps a long run from losing its work: checkpoints, restarts, and an orderly stop.
#pragma once

#include <seiche/core/signals.hpp>
#include <seiche/stepper/checkpoint.hpp>
#include <seiche/stepper/schedule.hpp>

#include <array>
#include <chrono>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string_view>
#include <system_error>
#include <utility>

namespace seiche::inline SEICHE_ABI {

/// By default a run writes no checkpoint, and leaves signals alone.
struct Checkpointing {
  std::filesystem::path file{};        ///< Is written when the run stops early, and as `every` asks.
  std::optional<double> every{};       ///< Writes at the start, each so many simulated seconds, and at the end.
  std::filesystem::path restart{};     ///< A checkpoint to continue from.
  bool restart_if_present = false;     ///< Continues from `file` if that exists, in preference to `restart`.
  bool stop_on_signal = false;         ///< SIGINT and SIGTERM stop the run after its step.
  std::optional<double> wall_limit{};  ///< Stops it before a step that would end over so many seconds after `began`.
  std::chrono::steady_clock::time_point began = std::chrono::steady_clock::now();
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
  Safeguards(Checkpointing options, Simulation<Dim>& simulation, Companions companions)
      : options_{std::move(options)}, simulation_{&simulation}, companions_{std::move(companions)} {
    if (options_.every) require_positive("the time between checkpoints", *options_.every);
    if (options_.wall_limit) require_positive("the wall-clock limit", *options_.wall_limit);
    if (options_.file.empty() && (options_.every || options_.restart_if_present))
      fail("checkpoints are asked for without a file; set checkpoint.file, such as out/checkpoint.seiche");
    if (options_.stop_on_signal) signals_.emplace();
    std::error_code ignored;
    // Only at its start: a second run of the same simulation goes on from where the first one ended.
    const bool fresh = simulation.steps() == 0;
    const bool resumes = fresh && options_.restart_if_present && std::filesystem::exists(options_.file, ignored);
    if (resumes || (fresh && !options_.restart.empty()))
      read_checkpoint(resumes ? options_.file : options_.restart, simulation, companions_);
    foreign_ = fresh && !resumes && !std::filesystem::equivalent(options_.file, options_.restart, ignored);
    schedule_ = Schedule{options_.every.value_or(0)};
    last_seen_ = Clock::now();
  }

  /// Comes once the observers have seen a state. Returns how the run ends, if it does so now.
  std::optional<Ending> after_state(bool finished) {
    const Clock::time_point now = Clock::now();
    const std::chrono::duration<double> with_next_step = now - options_.began + (now - std::exchange(last_seen_, now));
    std::optional<Ending> ending;
    if (finished) {
      ending = Ending::finished;
    } else if (signals_ && SignalWatch::caught() != 0) {
      ending = SignalWatch::caught() == SIGINT ? Ending::interrupted : Ending::terminated;
    } else if (options_.wall_limit && with_next_step.count() >= *options_.wall_limit) {
      ending = Ending::out_of_time;
    }
    const bool due = options_.every && (schedule_.due(simulation_->time()) || finished);
    if (!options_.file.empty() && (due || (ending && !finished))) save();
    return ending;
  }

 private:
  void save() {
    std::error_code ignored;
    // Whoever forgets to restart can still do so. A link costs no room, and leaves the file in its place.
    if (std::exchange(foreign_, false) && std::filesystem::exists(options_.file, ignored)) {
      const std::filesystem::path kept = std::filesystem::path{options_.file} += ".old";
      std::filesystem::remove(kept, ignored);
      std::filesystem::create_hard_link(options_.file, kept, ignored);
    }
    write_checkpoint(options_.file, *simulation_, companions_);
  }

  Checkpointing options_;
  const Simulation<Dim>* simulation_;
  Companions companions_;
  std::optional<SignalWatch> signals_;
  Schedule schedule_{0};
  Clock::time_point last_seen_;
  bool foreign_ = false;  ///< Whether a file that is in the checkpoint's place is from another run.
};

}  // namespace detail
}  // namespace seiche::inline SEICHE_ABI
