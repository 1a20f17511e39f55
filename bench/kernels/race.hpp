// Times two contenders in turns, so that their ratio holds on a noisy machine.
#pragma once

#include <benchmark/benchmark.h>

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <functional>
#include <string>

namespace bench {

struct Contender {
  std::function<void()> step;
  double particles;
  std::function<std::size_t()> bytes{};

  /// The microseconds for each particle and step, over about a million of those or one step.
  [[nodiscard]] double take_turn() const {
    const int steps = std::max(1, static_cast<int>(1e6 / particles));
    const auto start = std::chrono::steady_clock::now();
    for (int k = 0; k < steps; ++k) step();
    return std::chrono::duration<double, std::micro>(std::chrono::steady_clock::now() - start).count() /
           (steps * particles);
  }
};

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
  state.counters["first_bytes"] = static_cast<double>(first.bytes()) / first.particles;
  if (second.bytes) state.counters["second_bytes"] = static_cast<double>(second.bytes()) / second.particles;
}

inline void add_race(const std::string& name, const std::function<Contender()>& first,
                     const std::function<Contender()>& second, int turns = 60) {
  benchmark::RegisterBenchmark(name.c_str(), [=](benchmark::State& state) { race(state, first(), second()); })
      ->Iterations(turns)
      ->Unit(benchmark::kMillisecond)
      ->UseRealTime();
}

}  // namespace bench
