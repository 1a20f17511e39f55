// The ordered reduction over particles: one of the three primitives that policies are written in.
#pragma once

#include <seiche/kernel/particle_batch.hpp>
#include <seiche/parallel/ordered.hpp>
#include <seiche/particles/flow.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <type_traits>

namespace seiche::inline SEICHE_ABI {

namespace detail {

template <class By, int Dim, Precision Real, class Kernel, int Channels>
[[gnu::noinline, gnu::flatten]] void reduce_bin(Cursor<Dim, Real>& cursor, const Kernel& kernel,
                                                Vector<double, Channels>& total) {
  const ParticleBatch<Dim, Real, false> particles{cursor};
  Vector<Batch<Real>, Channels> partial;
  std::fill_n(partial.data(), Channels, Batch<Real>(By::identity));
  cursor.for_each_batch([&] {
    const Vector<Batch<Real>, Channels> values = kernel(particles);
    for (int channel = 0; channel < Channels; ++channel) {
      partial[channel] = By::combine(partial[channel], cursor.masked(values[channel], By::identity));
    }
  });
  for (int channel = 0; channel < Channels; ++channel) {
    for (int lane = 0; lane < lanes<Real>; ++lane)
      total[channel] = By::combine(total[channel], double{partial[channel][lane]});
  }
}

}  // namespace detail

/// Combines, over the particles of all ranks, the vectors that `kernel(particles)` returns. The order is fixed, so the
/// result has the same bits on any number of threads.
template <Reduction By = reduction::Sum, int Dim, Precision Real,
          std::invocable<const ParticleBatch<Dim, Real, false>&> Kernel>
auto reduce(const Flow<Dim, Real>& flow, const Kernel& kernel) {
  constexpr int channels = detail::components<std::invoke_result_t<Kernel, const ParticleBatch<Dim, Real, false>&>>;
  constexpr std::size_t slots_worth_threads = 1 << 15;
  const detail::Store<Dim>& store = store_of(flow);
  Vector<double, channels> total;
  std::fill_n(total.data(), channels, By::identity);
  for (const detail::ParticleSet<Dim>& set : store.sets) {
    if (set.hidden > 0 || set.lent) continue;
    const auto part =
        detail::reduce_in_order<By, channels>(store.grid.team, set.bins.size(), set.ids.size() >= slots_worth_threads,
                                              [&](std::size_t bin, int thread, Vector<double, channels>& sum) {
                                                detail::Cursor<Dim, Real> cursor{store, set, bin, thread};
                                                detail::reduce_bin<By>(cursor, kernel, sum);
                                              });
    for (int i = 0; i < channels; ++i) total[i] = By::combine(total[i], part[i]);
  }
  return store.grid.ranks().template reduce<By>(total);
}

}  // namespace seiche::inline SEICHE_ABI
