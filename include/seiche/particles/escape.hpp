// What becomes of particles that cross an open side of the domain.
#pragma once

#include <seiche/grid/grid.hpp>
#include <seiche/particles/ledger.hpp>
#include <seiche/particles/set.hpp>

#include <cstddef>
#include <cstdint>
#include <span>

namespace seiche::inline SEICHE_ABI::detail {

/// Removes them, or stops the run if the side says so. Returns those of all ranks.
template <int Dim>
Escaped release_escaped(std::span<ParticleSet<Dim>> sets, const BlockGrid<Dim>& grid, Column<double> mass, int axis,
                        End end) {
  const Side<Dim>& side = grid.domain().side(axis, end);
  if (side.boundary != Boundary::open) return {};
  Point<2> leaving;
  for (ParticleSet<Dim>& set : sets) {
    for (Bin<Dim>& bin : set.bins) {
      const double edge = (end == End::low ? 0 : grid.cells()[axis]) - bin.corner()[axis];
      const auto beyond = [&](const Point<Dim>& local) {
        return end == End::low ? local[axis] < edge : local[axis] > edge;
      };
      if (!beyond(bin.low) && !beyond(bin.high)) continue;
      set.remove_if(bin, [&](std::size_t slot) {
        if (!beyond(set.local(slot))) return false;
        leaving = leaving + Point<2>{1, set.columns[mass.number].get(slot, 0)};
        return side.escape == Escape::remove;
      });
    }
    set.drop_empty_bins();
  }
  leaving = grid.ranks().reduce(leaving);
  const Escaped all{static_cast<std::int64_t>(leaving[0]), leaving[1]};
  if (all.particles > 0 && side.escape == Escape::stop) {
    fail<Breakdown>(all.particles, " particles with a mass of ", all.mass, " left through the open side ",
                    side_name(axis, end), "; enlarge the domain, or set that side's escape to Escape::remove");
  }
  return all;
}

}  // namespace seiche::inline SEICHE_ABI::detail
