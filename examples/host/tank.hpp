// What the host code sees of the water. It is plain C++17, and includes nothing of seiche.
#pragma once

#include <functional>
#include <memory>

class Tank {
 public:
  /// The upward acceleration of water at a temperature.
  using Buoyancy = std::function<double(double temperature)>;

  /// A closed tank, warm in its left half.
  Tank();
  ~Tank();
  Tank(const Tank&) = delete;
  Tank& operator=(const Tank&) = delete;

  [[nodiscard]] double stable_step() const;
  void step(double dt, const Buoyancy& buoyancy);
  /// The mean height of the warm water, in m.
  [[nodiscard]] double warm_height() const;

 private:
  struct Water;
  std::unique_ptr<Water> water_;
};
