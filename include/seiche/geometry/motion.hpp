// A prescribed rigid motion: a pose for each time.
#pragma once

#include <concepts>
#include <functional>
#include <seiche/geometry/pose.hpp>

namespace seiche::inline SEICHE_ABI {

/// Empty by default, which is rest.
template <int Dim>
class Motion {
 public:
  Motion() = default;

  template <class Poses>
    requires std::same_as<std::invoke_result_t<const Poses&, double>, Pose<Dim>>
  Motion(Poses poses) : poses_{std::move(poses)} {}

  explicit operator bool() const { return static_cast<bool>(poses_); }

  /// The last time that it has a pose for.
  [[nodiscard]] double end() const { return end_; }

  [[nodiscard]] Pose<Dim> at(double time) const { return poses_ ? poses_(time) : Pose<Dim>{}; }

 private:
  std::function<Pose<Dim>(double)> poses_;
  double end_ = std::numeric_limits<double>::infinity();
};

}  // namespace seiche::inline SEICHE_ABI
