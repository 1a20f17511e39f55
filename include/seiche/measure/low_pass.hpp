// A series without its high frequencies.
#pragma once

#include <seiche/measure/samples.hpp>
#include <seiche/numerics/low_pass.hpp>

namespace seiche::inline SEICHE_ABI {

/// At the same times, which may be uneven. Nothing is delayed, and the gain is 1 / (1 + (f / cutoff_hz)^6).
inline Series low_pass(const Series& series, double cutoff_hz) {
  detail::require_samples(series);
  return {series.name, series.unit, series.times, detail::low_passed(series.times, series.values, cutoff_hz)};
}

}  // namespace seiche::inline SEICHE_ABI
