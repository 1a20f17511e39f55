// The records of the water that has come and gone.
#pragma once

#include <seiche/archive/archive.hpp>

#include <cstdint>

namespace seiche::inline SEICHE_ABI {

/// What has left through open sides.
struct Escaped {
  std::int64_t particles = 0;
  double mass = 0;
};

/// Since the start, in kg. The mass has changed by entered - drained - escaped + drift, and by what you have added or
/// removed yourself.
struct MassAccount {
  double entered = 0;  ///< Through inlets.
  double drained = 0;  ///< Through outlets.
  double escaped = 0;  ///< Through open sides.
  double drift = 0;    ///< What the method itself has made. Only transport points and rearranging make or lose any.
};

/// The mass that has passed one inlet or outlet.
struct Passage {
  double total = 0;
  double last = 0;  ///< In the last step.

  void add(double mass) { total += last = mass; }

  void archive(Archive& archive) {
    archive("total", total);
    archive("last", last);
  }
};

}  // namespace seiche::inline SEICHE_ABI
