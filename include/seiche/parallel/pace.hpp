// Finds how many threads pay on a machine that other programs use too.
#pragma once

#include <seiche/core/abi.hpp>

#include <algorithm>

namespace seiche::inline SEICHE_ABI::detail {

/// Threads wait for each other at the end of every loop, so one that has lost its core stalls them all. This starts
/// with two threads and doubles them while they save time. When they cost time it halves them, and waits before it
/// tries again. All times are in s.
class Pace {
 public:
  /// For a loop that begins `now`.
  [[nodiscard]] int threads(int most, double now) {
    if (threads_ < most && now >= next_try_ && (threads_ == 1 || saved_ >= margin)) change_to(2 * threads_);
    return std::min(threads_, most);
  }

  /// A loop has taken from `began` to `ended`, and its threads together have worked for `work`.
  void book(int threads, double began, double ended, double work) {
    saved_ = std::min(saved_ + work - (ended - began), memory);
    if (saved_ == memory) patience_ = least_patience;
    if (saved_ > -margin) return;
    next_try_ = ended - patience_ * saved_;
    patience_ = std::min(2 * patience_, most_patience);
    change_to(threads / 2);
  }

 private:
  static constexpr double margin = 1e-3;  ///< A gain or a loss that counts; less than a scheduler's time slice.
  static constexpr double memory = 2e-2;  ///< The most that past gains make up for.
  /// The wait over the loss, which bounds the share of the time that the tries take.
  static constexpr double least_patience = 16;
  static constexpr double most_patience = 128;

  void change_to(int threads) {
    threads_ = threads;
    saved_ = 0;
  }

  int threads_ = 2;
  double saved_ = 0;  ///< Against one thread, since the last change.
  double next_try_ = 0;
  double patience_ = least_patience;
};

}  // namespace seiche::inline SEICHE_ABI::detail
