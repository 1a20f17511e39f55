// Times two contenders in turns, so that their ratio holds on a noisy machine.
#pragma once

#include <benchmark/benchmark.h>

#include <chrono>
#include <cstddef>
#include <functional>
#include <string>

namespace bench {

struct Contender {
  std::function<std::size_t()> step;  ///< Returns how many particles it moved, which some schemes change.
  std::function<double()> bytes{};    ///< For each particle.

  /// The microseconds for each particle and step, over a million of those or a little more.
  [[nodiscard]] double take_turn() const {
    double moved = 0;
    const auto start = std::chrono::steady_clock::now();
    while (moved < 1e6) moved += static_cast<double>(step());
    return std::chrono::duration<double, std::micro>(std::chrono::steady_clock::now() - start).count() / moved;
  }
};

/// For work of a fixed size.
inline Contender repeating(const std::function<void()>& work, std::size_t count) {
  return {[=] {
    work();
    return count;
  }};
}

/// Reports millions of particle-steps a second for each, and their ratio. They are from the sums of the turns, since a
/// median would pass over the steps that sort. The bytes are for each particle, at the end.
inline void race(benchmark::State& state, const Contender& first, const Contender& second) {
  benchmark::DoNotOptimize(first.take_turn() + second.take_turn());
  double firsts = 0;
  double seconds = 0;
  while (state.KeepRunning()) {
    firsts += first.take_turn();
    seconds += second.take_turn();
  }
  state.counters["first"] = static_cast<double>(state.iterations()) / firsts;
  state.counters["second"] = static_cast<double>(state.iterations()) / seconds;
  state.counters["ratio"] = seconds / firsts;
  state.counters["first_bytes"] = first.bytes();
  if (second.bytes) state.counters["second_bytes"] = second.bytes();
}

inline void add_race(const std::string& name, const std::function<Contender()>& first,
                     const std::function<Contender()>& second, int turns = 60) {
  benchmark::RegisterBenchmark(name.c_str(), [=](benchmark::State& state) { race(state, first(), second()); })
      ->Iterations(turns)
      ->Unit(benchmark::kMillisecond)
      ->UseRealTime();
}

}  // namespace bench
