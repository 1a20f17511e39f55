// The six freedoms of a ship, and the pose that they and their rates make.
#pragma once

#include <seiche/geometry/motion/pose.hpp>

#include <array>
#include <cmath>
#include <numbers>

namespace seiche::inline SEICHE_ABI {

/// Shifts along x, y and z, and right-handed turns about them: the rotation is Rz(yaw) Ry(pitch) Rx(roll).
/// 2D is the (y, z) section, with sway, heave and an anticlockwise roll. 1D has heave alone.
struct Freedoms {
  double surge = 0;  ///< m
  double sway = 0;   ///< m
  double heave = 0;  ///< m
  double roll = 0;   ///< Degrees.
  double pitch = 0;  ///< Degrees.
  double yaw = 0;    ///< Degrees.
};

namespace detail {

inline constexpr double degree = std::numbers::pi / 180;
inline constexpr std::array<const char*, 6> freedom_names{"surge", "sway", "heave", "roll", "pitch", "yaw"};
inline constexpr std::array<double Freedoms::*, 6> freedom_members{&Freedoms::surge, &Freedoms::sway,  &Freedoms::heave,
                                                                   &Freedoms::roll,  &Freedoms::pitch, &Freedoms::yaw};

/// A value with its first two derivatives in time.
struct Jet {
  double value = 0;
  double rate = 0;
  double acceleration = 0;

  friend Jet operator*(const Jet& a, const Jet& b) {
    return {a.value * b.value, a.rate * b.value + a.value * b.rate,
            a.acceleration * b.value + 2 * a.rate * b.rate + a.value * b.acceleration};
  }
};

/// In the order and the units of `Freedoms`.
using FreedomJets = std::array<Jet, 6>;

/// Refuses a value other than 0 for a freedom that the dimension lacks. `where` starts the message.
inline void require_freedom(int dimension, int freedom, double value, std::string_view where = "") {
  if (value == 0 || dimension == 3 || freedom == 2 || (dimension == 2 && freedom % 2 == 1 && freedom < 5)) return;
  fail(where, freedom_names[freedom], " is ", value, ", but a motion in ", dimension, "D has none; use ",
       dimension == 2 ? "sway (along axis 0), heave (along axis 1) and roll (anticlockwise)" : "heave");
}

/// The turns act in order, each on the rotation, the angular velocity and the angular acceleration so far.
template <int Dim>
Pose<Dim> pose_of(const FreedomJets& freedoms, const Point<Dim>& centre) {
  using Triple = std::array<double, 3>;
  std::array<Triple, 5> vectors{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  Triple& spin = vectors[3];
  Triple& spin_rate = vectors[4];
  for (int axis = 0; axis < (Dim == 3 ? 3 : Dim - 1); ++axis) {
    const auto [angle, rate, acceleration] = freedoms[3 + axis] * Jet{degree};
    const double cosine = std::cos(angle);
    const double sine = std::sin(angle);
    const int a = (axis + 1) % 3;
    const int b = (axis + 2) % 3;
    for (Triple& vector : vectors) {
      const Triple old = vector;
      vector[a] = cosine * old[a] - sine * old[b];
      vector[b] = sine * old[a] + cosine * old[b];
    }
    spin_rate[a] -= rate * spin[b];
    spin_rate[b] += rate * spin[a];
    spin_rate[axis] += acceleration;
    spin[axis] += rate;
  }

  Pose<Dim> pose{.centre = centre};
  constexpr int first = 3 - Dim;
  for (int i = 0; i < Dim; ++i) {
    pose.shift[i] = freedoms[first + i].value;
    pose.velocity[i] = freedoms[first + i].rate;
    pose.acceleration[i] = freedoms[first + i].acceleration;
    for (int j = 0; j < Dim; ++j) {
      pose.rotation(i, j) = vectors[first + j][first + i];
      if (i == j) continue;
      const int about = 3 - (first + i) - (first + j);
      const double sign = i == (j + 1) % 3 ? 1 : -1;
      pose.spin(i, j) = sign * spin[about];
      pose.spin_rate(i, j) = sign * spin_rate[about];
    }
  }
  return pose;
}

/// The inverse of `pose_of`, while the pitch is under 90 degrees and the other angles are under 180.
template <int Dim>
FreedomJets freedoms_of(const Pose<Dim>& pose) {
  FreedomJets freedoms{};
  for (int i = 0; i < Dim; ++i) freedoms[3 - Dim + i] = {pose.shift[i], pose.velocity[i], pose.acceleration[i]};
  const auto& rotation = pose.rotation;
  if constexpr (Dim == 2) {
    freedoms[3] = Jet{std::atan2(rotation(1, 0), rotation(0, 0)), pose.spin(1, 0), pose.spin_rate(1, 0)};
  } else if constexpr (Dim == 3) {
    const double roll = std::atan2(rotation(2, 1), rotation(2, 2));
    const double pitch = std::atan2(-rotation(2, 0), std::hypot(rotation(0, 0), rotation(1, 0)));
    const double yaw = std::atan2(rotation(1, 0), rotation(0, 0));
    const auto without_yaw = [&](const Matrix<double, 3>& skew) {
      return std::array{std::cos(yaw) * skew(2, 1) + std::sin(yaw) * skew(0, 2),
                        std::cos(yaw) * skew(0, 2) - std::sin(yaw) * skew(2, 1), skew(1, 0)};
    };
    // Along these axes the angular velocity is (roll' cos(pitch), pitch', yaw' - roll' sin(pitch)).
    const auto [x, y, z] = without_yaw(pose.spin);
    const auto [dx, dy, dz] = without_yaw(pose.spin_rate);
    const double cosine = std::cos(pitch);
    const double sine = std::sin(pitch);
    const double yaw_rate = z + x / cosine * sine;
    freedoms[3] = {roll, x / cosine, (dx + yaw_rate * y + x / cosine * y * sine) / cosine};
    freedoms[4] = {pitch, y, dy - yaw_rate * x};
    freedoms[5] = {yaw, yaw_rate, dz + freedoms[3].acceleration * sine + x * y};
  }
  for (int k = 3; k < 6; ++k) freedoms[k] = freedoms[k] * Jet{1 / degree};
  return freedoms;
}

}  // namespace detail
}  // namespace seiche::inline SEICHE_ABI
