// What the machine can do at best, as contenders that count operations in place of particles.
#pragma once

#include <seiche/kernel/cpu/packs.hpp>

#include <cstddef>
#include <memory>
#include <vector>

#include "race.hpp"

namespace bench {

/// Multiply-adds of doubles, in full registers that never wait for each other.
inline Contender multiply_adds() {
  constexpr int width = seiche::detail::register_lanes<double>;
  constexpr int chains = 12;
  constexpr int rounds = 100000;
  const auto work = [] {
    seiche::detail::Packs<double, width, chains> sums{};
    double factor = 0.5;
    benchmark::DoNotOptimize(factor);
    for (int chain = 0; chain < chains; ++chain) sums.of[chain] += chain;
    for (int round = 0; round < rounds; ++round) {
#pragma GCC unroll 12
      for (auto& sum : sums.of) sum = sum * factor + factor;
    }
    for (int chain = 1; chain < chains; ++chain) sums.of[0] += sums.of[chain];
    double total = sums.of[0][0];
    benchmark::DoNotOptimize(total);
  };
  return repeating(work, std::size_t{width} * chains * rounds);
}

/// Adds to records of four doubles, which lie in this many bytes, one after the other.
inline Contender record_updates(std::size_t bytes) {
  const auto values = std::make_shared<std::vector<seiche::Batch<double>>>(bytes / sizeof(seiche::Batch<double>), 0);
  const auto work = [values] {
    for (seiche::Batch<double>& value : *values) value += 1;
    benchmark::ClobberMemory();
  };
  return repeating(work, bytes / (4 * sizeof(double)));
}

}  // namespace bench
