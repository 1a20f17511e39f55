// The observer that shows a progress bar with the time left, and the simulation's warnings.
#pragma once

#include <seiche/stepper/run.hpp>

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <iostream>
#include <string>

#if __has_include(<unistd.h>)
#include <unistd.h>
#endif

namespace seiche::inline SEICHE_ABI {

class Progress {
  using Clock = std::chrono::steady_clock;

 public:
  /// On the standard error stream. Unless that is a terminal, it prints only restarts and warnings.
  Progress() = default;

  Progress(std::ostream& stream, bool show_bar) : stream_{&stream}, show_bar_{show_bar} {}

  template <int Dim>
  void start(const Simulation<Dim>& simulation, const RunOptions& options) {
    from_ = simulation.time();
    until_ = options.until;
    began_ = drawn_ = Clock::now();
    if (simulation.restarted_at() == from_ && simulation.communicator().is_root())
      *stream_ << detail::text("continuing from a checkpoint at t = ", from_, " s\n");
  }

  template <int Dim>
  void operator()(const Simulation<Dim>& simulation) {
    if (!simulation.communicator().is_root()) return;
    for (; warned_ < simulation.warnings().size(); ++warned_) {
      *stream_ << (show_bar_ ? clear_line : "") << "warning: " << simulation.warnings()[warned_] << '\n';
    }
    if (show_bar_ && Clock::now() - drawn_ > std::chrono::milliseconds{100}) draw(simulation.time());
  }

  template <int Dim>
  void finish(const Simulation<Dim>& simulation) {
    if (!show_bar_ || !simulation.communicator().is_root()) return;
    draw(simulation.time());
    *stream_ << '\n';
  }

 private:
  static constexpr const char* clear_line = "\r\033[K";

  static bool on_terminal() {
#if __has_include(<unistd.h>)
    return isatty(STDERR_FILENO) != 0;
#else
    return false;
#endif
  }

  static std::string duration(double seconds) {
    const auto whole = static_cast<long>(std::min(seconds, 1e9));
    if (whole < 60) return detail::text(whole, " s");
    if (whole < 3600) return detail::text(whole / 60, " min ", whole % 60, " s");
    return detail::text(whole / 3600, " h ", whole / 60 % 60, " min");
  }

  void draw(double time) {
    constexpr std::size_t width = 30;
    drawn_ = Clock::now();
    const double done = detail::reached(time, until_) ? 1 : (time - from_) / (until_ - from_);
    const double spent = std::chrono::duration<double>(drawn_ - began_).count();
    const auto filled = static_cast<std::size_t>(done * width);
    *stream_ << clear_line << '[' << std::string(filled, '#') << std::string(width - filled, '.') << "] "
             << detail::text(static_cast<int>(100 * done), " %  t = ", detail::number(time, 4), " s");
    if (done > 0)
      *stream_ << "  " << (done < 1 ? duration(spent * (1 - done) / done) + " left" : "took " + duration(spent));
    stream_->flush();
  }

  std::ostream* stream_ = &std::cerr;
  bool show_bar_ = on_terminal();
  std::size_t warned_ = 0;
  double from_ = 0;
  double until_ = 1;
  Clock::time_point began_ = Clock::now();
  Clock::time_point drawn_ = began_;
};

}  // namespace seiche::inline SEICHE_ABI
