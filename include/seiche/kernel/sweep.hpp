// The sweep over particles: one of the three primitives that policies are written in.
#pragma once

#include <seiche/grid/exchange.hpp>
#include <seiche/kernel/particle_batch.hpp>
#include <seiche/particles/flow.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>

namespace seiche::inline SEICHE_ABI {

namespace detail {

template <int Dim, Precision Real, class Kernel>
[[gnu::noinline, gnu::flatten]] void sweep_bin(Cursor<Dim, Real>& cursor, const Kernel& kernel) {
  const ParticleBatch<Dim, Real> particles{cursor};
  cursor.for_each_batch([&] { kernel(particles); });
}

/// Calls `work(bin, thread)` for bins that are in order of `colour(bin)`. Those that run at the same time have one
/// colour, and colours follow each other in order, so sums at a node do not depend on the number of threads.
template <int Dim, class Colour, class Work>
void for_each_by_colour(const Team& team, std::size_t bins, const Colour& colour, const Work& work) {
  for (std::size_t first = 0, last = 0; first < bins; first = last) {
    while (last < bins && colour(last) == colour(first)) ++last;
    team.for_each(last - first, bins_in_share<Dim>, [&](std::size_t item, int thread) { work(first + item, thread); });
  }
}

/// Calls `work(cursor)` for each bin, by colour if `coloured`.
template <int Dim, Precision Real>
[[gnu::noinline]] void for_each_bin(Flow<Dim, Real>& flow, bool coloured, const void* work,
                                    void (*call)(const void*, Cursor<Dim, Real>&)) {
  Store<Dim>& store = store_of(flow);
  for (ParticleSet<Dim>& set : store.sets) {
    if (set.hidden > 0 || (set.lent && !coloured)) continue;
    if (coloured && set.needs_sorting()) {
      fail("a sweep scatters from particles that were moved or added; call flow.arrange() first");
    }
    store.revision += set.bins.size() + 1;  // Leaves a stamp for each visit, even after a sweep that threw.
    const auto colour = [&](std::size_t bin) { return coloured ? set.bins[bin].colour() : 0; };
    for_each_by_colour<Dim>(store.grid.team, set.bins.size(), colour, [&](std::size_t bin, int thread) {
      Cursor<Dim, Real> cursor{store, set, bin, thread};
      try {
        call(work, cursor);
      } catch (...) {  // Bounds that are stale would let a later stencil leave its patch.
        set.measure(set.bins[bin]);
        throw;
      }
      if (cursor.moved) set.measure(set.bins[bin]);  // While its particles are still in the cache.
    });
  }
}

/// Erases the work's type, so that the loop is compiled once.
template <int Dim, Precision Real, class Work>
void for_each_bin(Flow<Dim, Real>& flow, bool coloured, const Work& work) {
  for_each_bin<Dim, Real>(flow, coloured, &work, [](const void* erased, Cursor<Dim, Real>& cursor) {
    (*static_cast<const Work*>(erased))(cursor);
  });
}

/// Adds what `work()` scatters in one visit to the targets.
template <GridField... Fields, int Dim, class Work>
void with_patches(const Targets<Fields...>& targets, const Visit<Dim>& visit, const Work& work) {
  targets.for_each([&](auto& field) { patches_of(field).open(visit); });
  work();
  targets.for_each([&](auto& field) { patches_of(field).flush(visit); });
}

/// Runs all the visits of a sweep, between what the targets' ghosts need before and after.
template <GridField... Fields, class Visits>
void scatter_to(const Targets<Fields...>& targets, const Visits& visits) {
  targets.for_each([](auto& field) {
    if (is_exchanged(field)) unfold(field);
    blank_halo(field);
  });
  visits();
  targets.for_each([](auto& field) {
    fold_halo(field);
    exchange_at_sides(field, Exchange::fold_and_copy);
  });
}

}  // namespace detail

template <class Kernel, int Dim, class Real>
concept SweepKernel = std::invocable<const Kernel&, const ParticleBatch<Dim, Real>&>;

/// Calls `kernel(particles)` for each batch of particles, on all threads. The kernel may gather from any field,
/// and scatter to the `targets`, which keep what they had and whose ghosts are exchanged afterwards.
template <int Dim, Precision Real, GridField... Fields, SweepKernel<Dim, Real> Kernel>
void sweep(Flow<Dim, Real>& flow, const Targets<Fields...>& targets, const Kernel& kernel) {
  detail::scatter_to(targets, [&] {
    detail::for_each_bin(flow, sizeof...(Fields) > 0, [&](detail::Cursor<Dim, Real>& cursor) {
      detail::with_patches(targets, cursor.visit, [&] { detail::sweep_bin(cursor, kernel); });
    });
  });
}

/// A sweep that scatters nothing. With a `Reach` of 1, it may gather through `stencil_ahead`.
template <int Reach = 0, int Dim, Precision Real, SweepKernel<Dim, Real> Kernel>
  requires(Reach == 0 || Reach == 1)
void sweep(Flow<Dim, Real>& flow, const Kernel& kernel) {
  detail::for_each_bin(flow, false, [&](detail::Cursor<Dim, Real>& cursor) {
    if constexpr (Reach > 0) {
      cursor.reach = Reach;
      cursor.visit.low = cursor.visit.low - Point<Dim>::Constant(Reach);
      cursor.visit.high = cursor.visit.high + Point<Dim>::Constant(Reach);
    }
    detail::sweep_bin(cursor, kernel);
  });
}

}  // namespace seiche::inline SEICHE_ABI
