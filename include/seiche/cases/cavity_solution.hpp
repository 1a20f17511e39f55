// The steady flow in a lid-driven cavity by finite differences, which shares nothing with the particle method.
#pragma once

#include <seiche/numerics/index.hpp>

#include <algorithm>
#include <cmath>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// Stream function and vorticity on the unit square, with a lid of unit speed: central differences, Thom's rule at the
/// walls, and explicit steps until nothing changes.
class CavitySolution {
 public:
  static constexpr int intervals = 96;
  /// Up to here, these intervals are fine enough for an error of 1 % of the lid's speed.
  static constexpr double max_reynolds = 400;

  explicit CavitySolution(double reynolds) {
    const double dt = std::min(0.2 * h * h * reynolds, 1 / reynolds);
    for (double change = 1; change > 1e-5 * dt / std::min(reynolds, 1.0);) {
      for (int i = 1; i < intervals; ++i) {
        vorticity_[at(i, 0)] = -2 * stream_[at(i, 1)] / (h * h);
        vorticity_[at(0, i)] = -2 * stream_[at(1, i)] / (h * h);
        vorticity_[at(intervals, i)] = -2 * stream_[at(intervals - 1, i)] / (h * h);
        vorticity_[at(i, intervals)] = -2 * stream_[at(i, intervals - 1)] / (h * h) - 2 / h;
      }
      transport(reynolds, dt);
      change = relax();
    }
  }

  /// Along the centre line that crosses `axis`, the velocity along that axis, `node` intervals from the low wall.
  [[nodiscard]] double across_centre(int axis, int node) const {
    constexpr int middle = intervals / 2;
    if (node == 0 || node == intervals) return axis == 0 && node == intervals ? 1 : 0;
    return axis == 0 ? along_y(stream_, at(middle, node)) : -along_x(stream_, at(node, middle));
  }

 private:
  using Values = std::vector<double>;
  static constexpr int row = intervals + 1;
  static constexpr double h = 1.0 / intervals;

  static int at(int i, int j) { return j * row + i; }
  static double along_x(const Values& f, int k) { return (f[k + 1] - f[k - 1]) * (0.5 / h); }
  static double along_y(const Values& f, int k) { return (f[k + row] - f[k - row]) * (0.5 / h); }
  static double laplacian(const Values& f, int k) {
    return (f[k + 1] + f[k - 1] + f[k + row] + f[k - row] - 4 * f[k]) * (1 / (h * h));
  }

  void transport(double reynolds, double dt) {
    old_ = vorticity_;
    for (int j = 1; j < intervals; ++j) {
      for (int k = at(1, j); k < at(intervals, j); ++k) {
        vorticity_[k] += dt * (laplacian(old_, k) / reynolds - along_y(stream_, k) * along_x(old_, k) +
                               along_x(stream_, k) * along_y(old_, k));
      }
    }
  }

  /// One over-relaxed sweep, red and then black, towards the stream function. Returns the greatest change.
  double relax() {
    double most = 0;
    for (int colour = 0; colour < 2; ++colour) {
      for (int j = 1; j < intervals; ++j) {
        for (int k = at(1 + (j + colour) % 2, j); k < at(intervals, j); k += 2) {
          const double change = 1.5 * h * h / 4 * (laplacian(stream_, k) + vorticity_[k]);
          stream_[k] += change;
          most = std::max(most, std::abs(change));
        }
      }
    }
    return most;
  }

  Values stream_ = Values(power(row, 2));
  Values vorticity_ = stream_;
  Values old_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
