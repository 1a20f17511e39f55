// Turns the signals that ask a program to end into a flag, for as long as a run that asked for it lasts.
#pragma once

#include <seiche/core/abi.hpp>

#include <array>
#include <atomic>
#include <csignal>
#include <cstddef>

namespace seiche::inline SEICHE_ABI::detail {

/// Signals belong to the process, so one of these may exist at a time. It restores the handlers that it found.
class SignalWatch {
 public:
  SignalWatch() {
    for (std::size_t i = 0; i < watched.size(); ++i) {
      struct sigaction action{};
      // Ignoring SIGXFSZ makes a write past the limit on file sizes fail as any other does.
      action.sa_handler = watched[i] == SIGXFSZ ? SIG_IGN : +[](int signal) { caught_ = signal; };
      action.sa_flags = SA_RESTART;
      sigaction(watched[i], &action, &before_[i]);
    }
  }
  ~SignalWatch() {
    for (std::size_t i = 0; i < watched.size(); ++i) sigaction(watched[i], &before_[i], nullptr);
  }
  SignalWatch(const SignalWatch&) = delete;
  SignalWatch& operator=(const SignalWatch&) = delete;

  /// The last signal to arrive, or zero. One that comes in a run's last step is left for the next run to take.
  [[nodiscard]] static int take() { return caught_.exchange(0); }

 private:
  static constexpr std::array<int, 4> watched{SIGINT, SIGTERM, SIGUSR1, SIGXFSZ};
  /// The library's only global variable: a handler can reach no other.
  static inline std::atomic<int> caught_ = 0;  // NOLINT(*-identifier-naming)

  std::array<struct sigaction, watched.size()> before_{};
};

}  // namespace seiche::inline SEICHE_ABI::detail
