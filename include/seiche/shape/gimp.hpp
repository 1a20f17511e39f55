// The generalised interpolation function: the tent averaged over a particle of fixed size (uniform GIMP).
#pragma once

#include <seiche/core/settings.hpp>
#include <seiche/shape/linear.hpp>

#include <algorithm>
#include <array>
#include <string_view>

namespace seiche::inline SEICHE_ABI::shape {

class Gimp {
 public:
  static constexpr std::string_view name = "gimp";
  static constexpr int width = 3;
  /// The v-p smoother keeps the tent (Chen 2018, end of section 4).
  using Underlying = Linear;

  struct Params {
    double particle_size = 0;

    void describe(Settings& settings) {
      settings.bind("particle_size", particle_size, "width of a particle in cells; 0 takes the particles' spacing");
    }
  };

  explicit Gimp(const Params& params, int per_axis = 2)
      : size_{params.particle_size > 0 ? params.particle_size : 1.0 / per_axis} {
    detail::require_within("particle_size", params.particle_size, 0, 1);
  }

  /// The share of the particle that lies beyond the middle node sets both the slopes and the weights.
  template <class T>
  [[nodiscard]] std::array<T, 3> weights(const T& x) const {
    using std::max;
    const T beyond = share_beyond(x);
    const T last = T(size_ / 2) * beyond * beyond + max(x - T(1 + size_ / 2), T(0));
    const T first = T(size_ / 2) * (T(1) - beyond) * (T(1) - beyond) + max(T(1 - size_ / 2) - x, T(0));
    return {first, T(1) - first - last, last};
  }

  template <class T>
  [[nodiscard]] std::array<T, 3> slopes(const T& x) const {
    const T beyond = share_beyond(x);
    return {beyond - T(1), T(1) - beyond - beyond, beyond};
  }

 private:
  template <class T>
  [[nodiscard]] T share_beyond(const T& x) const {
    using std::max, std::min;
    return min(max((x - T(1)) * T(1 / size_) + T(0.5), T(0)), T(1));
  }

  double size_;
};

}  // namespace seiche::inline SEICHE_ABI::shape
