// A prescribed rigid motion: a pose for each time.
#pragma once

#include <seiche/archive/digest.hpp>
#include <seiche/geometry/motion/freedoms.hpp>
#include <seiche/geometry/motion/pose.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <functional>
#include <limits>
#include <numbers>
#include <string>
#include <utility>

namespace seiche::inline SEICHE_ABI {

namespace detail {

template <class Function, class Result>
concept OfTime = std::same_as<std::invoke_result_t<const Function&, double>, Result>;

/// Rises from 0 to 1 in `duration`, with no jump in its first two derivatives. It is 1 if there is no duration.
inline Jet ramp(double time, double duration) {
  if (duration == 0) return {1};
  const double x = std::clamp(time / duration, 0.0, 1.0);
  return {x * x * x * (10 + x * (6 * x - 15)), 30 * x * x * (1 - x) * (1 - x) / duration,
          60 * x * (1 - x) * (1 - 2 * x) / duration / duration};
}

/// Takes the rates from the quartic through five samples. They lie about `time`, but not before 0 unless it does,
/// because a function need not be smooth, or defined, before the start.
inline FreedomJets differentiate(const std::function<Freedoms(double)>& freedoms, double time) {
  constexpr double step = 0x1p-13;  // s. A power of two, so that the samples are evenly spaced after rounding.
  const double s = time < 0 ? 2 : std::min(time / step, 2.0);
  std::array<Freedoms, 5> samples;
  for (int i = 0; i < 5; ++i) samples[i] = freedoms(time + (i - s) * step);
  const Freedoms now = s == 2 ? samples[2] : freedoms(time);
  FreedomJets jets;
  for (int k = 0; k < 6; ++k) {
    std::array<double, 5> differences{};
    for (int i = 0; i < 5; ++i) differences[i] = samples[i].*freedom_members[k];
    for (int order = 1; order < 5; ++order) {
      for (int i = 4; i >= order; --i) differences[i] -= differences[i - 1];
    }
    for (int order = 4; order > 0; --order) {  // Newton's forward formula.
      jets[k].value += differences[order];
      jets[k] = jets[k] * Jet{(s - order + 1) / order, 1 / (step * order)};
    }
    jets[k].value = now.*freedom_members[k];
  }
  return jets;
}

template <int Dim>
bool is_finite(const Pose<Dim>& pose) {
  bool finite = true;
  for (const Point<Dim>* part : {&pose.centre, &pose.shift, &pose.velocity, &pose.acceleration})
    finite = finite && part->allFinite();
  for (const Matrix<double, Dim>* part : {&pose.rotation, &pose.spin, &pose.spin_rate}) {
    for (int entry = 0; entry < Dim * Dim; ++entry) finite = finite && std::isfinite(part->data()[entry]);
  }
  return finite;
}

}  // namespace detail

/// Empty by default, which is rest. A function that you give may be called from several threads, at any times.
template <int Dim>
class Motion {
 public:
  std::string note;  ///< What was done to its record. A simulation that has the motion repeats it in its warnings.

  Motion() = default;

  /// From poses with their own rates, which exist up to the time `end`.
  template <detail::OfTime<Pose<Dim>> Poses>
  Motion(Poses poses, double end = std::numeric_limits<double>::infinity()) : poses_{std::move(poses)}, end_{end} {
    if (!(end > 0)) detail::fail("the end of a motion is ", end, "; set it to a time above 0");
  }

  /// From freedoms about `centre`, which are differentiated numerically.
  template <detail::OfTime<Freedoms> Function>
  Motion(Function freedoms, const Point<Dim>& centre = {}) : Motion{differentiated(std::move(freedoms), centre)} {}

  explicit operator bool() const { return static_cast<bool>(poses_); }

  /// The last time that it has a pose for.
  [[nodiscard]] double end() const { return end_; }

  [[nodiscard]] Pose<Dim> at(double time) const {
    if (!poses_) return {};
    if (time > end_ * (1 + 1e-6)) {  // A record's times are rounded, and by much if they are dates.
      detail::fail("the motion ends at ", end_, " s, and is needed at ", time,
                   " s; end the run sooner, give a longer record, or bring it to rest with stopped()");
    }
    Pose<Dim> pose = poses_(time);
    if (!detail::is_finite(pose))
      detail::fail("the motion is not finite at ", time, " s; check its function or its record near that time");
    return pose;
  }

  /// Its rates follow from its places, and carry more rounding.
  [[gnu::cold]] void digest(Digest& digest) const {
    if (!poses_) return;
    digest.over_time([&](std::int64_t, double time) {
      const Pose<Dim> pose = at(time);
      digest.add(pose.shift);
      digest.add(pose.rotation);
      digest.add(pose.centre - pose.turned(pose.centre));
    });
  }

 private:
  static Motion differentiated(std::function<Freedoms(double)> freedoms, const Point<Dim>& centre) {
    detail::require_finite("the centre of a motion", centre);
    return [freedoms = std::move(freedoms), centre](double time) {
      const detail::FreedomJets jets = detail::differentiate(freedoms, time);
      for (int k = 0; k < 6; ++k) detail::require_freedom(Dim, k, jets[k].value);
      return detail::pose_of(jets, centre);
    };
  }

  std::function<Pose<Dim>(double)> poses_;
  double end_ = std::numeric_limits<double>::infinity();
};

/// A motion in which each freedom is its amplitude times sin(2 pi frequency t + phase).
template <int Dim>
struct Harmonic {
  Freedoms amplitude{};
  double frequency = 0;  ///< Hz
  double phase = 0;      ///< Degrees.
  Point<Dim> centre{};   ///< Of the turns.
  double ramp = 0;       ///< The seconds in which the amplitude grows from 0.

  operator Motion<Dim>() const {
    for (int k = 0; k < 6; ++k) {
      detail::require_finite(detail::freedom_names[k], amplitude.*detail::freedom_members[k]);
      detail::require_freedom(Dim, k, amplitude.*detail::freedom_members[k]);
    }
    detail::require_positive("the frequency of a motion", frequency);
    detail::require_finite("the phase of a motion", phase);
    detail::require_finite("the centre of a motion", centre);
    detail::require_not_negative("the ramp of a motion", ramp);
    return [*this](double time) {
      const double omega = 2 * std::numbers::pi * frequency;
      const double angle = omega * time + phase * detail::degree;
      const detail::Jet wave = detail::ramp(time, ramp) *
                               detail::Jet{std::sin(angle), omega * std::cos(angle), -omega * omega * std::sin(angle)};
      detail::FreedomJets jets;
      for (int k = 0; k < 6; ++k) jets[k] = wave * detail::Jet{amplitude.*detail::freedom_members[k]};
      return detail::pose_of(jets, centre);
    };
  }
};

/// The same motion until `at_time`. Its freedoms then fade in `over_seconds`, and it rests for ever where it was drawn.
template <int Dim>
Motion<Dim> stopped(const Motion<Dim>& motion, double at_time, double over_seconds) {
  detail::require_not_negative("the time at which a motion is stopped", at_time);
  detail::require_positive("the time that a motion takes to stop", over_seconds);
  if (!motion) return motion;
  const double rest = at_time + over_seconds;
  if (rest > motion.end() * (1 + 1e-6))
    detail::fail("the motion ends at ", motion.end(), " s, before it is at rest at ", rest, " s; stop it sooner");
  const auto poses = [=, centre = motion.at(rest).centre](double time) {
    if (time >= rest) return Pose<Dim>{.centre = centre};
    Pose<Dim> pose = motion.at(time);
    if (time <= at_time) return pose;
    detail::FreedomJets jets = detail::freedoms_of(pose);
    const detail::Jet gone = detail::ramp(time - at_time, over_seconds);
    for (int k = 0; k < 6; ++k) {
      // Further on, the angles that a rotation gives would jump.
      if (const double most = k == 4 ? 80 : 170; k >= 3 && std::abs(jets[k].value) > most) {
        detail::fail("the ", detail::freedom_names[k], " is ", jets[k].value, " degrees at ", time,
                     " s, and only a turn within ", most, " can be stopped; fade it in a function of your own");
      }
      jets[k] = jets[k] * detail::Jet{1 - gone.value, -gone.rate, -gone.acceleration};
    }
    return detail::pose_of(jets, pose.centre);
  };
  for (int i = 1; i < 256; ++i) poses(at_time + over_seconds * i / 256);  // Refuses now, and not late in a run.
  Motion<Dim> faded = poses;
  faded.note = motion.note;
  return faded;
}

template <int Dim>
Motion<Dim> stopped(const Harmonic<Dim>& motion, double at_time, double over_seconds) {
  return stopped<Dim>(Motion<Dim>{motion}, at_time, over_seconds);
}

}  // namespace seiche::inline SEICHE_ABI
