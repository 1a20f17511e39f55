#include <seiche/geometry/motion/motion.hpp>
#include <seiche/geometry/motion/recorded_motion.hpp>

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>
#include <vector>

namespace {
namespace motion_test {

using namespace seiche;
using doctest::Contains;
constexpr double pi = std::numbers::pi;

template <int Dim>
double distance(const Point<Dim>& a, const Point<Dim>& b) {
  return (a - b).norm();
}

/// The greatest difference in the place, the velocity and the acceleration of a point off all axes.
template <int Dim>
double mismatch(const Pose<Dim>& a, const Pose<Dim>& b) {
  const auto drawn = Point<Dim>::from([](int axis) { return 0.7 - 0.9 * axis; });
  const Point<Dim> place = a.to_world(drawn);
  return std::max({distance(place, b.to_world(drawn)), distance(a.velocity_at(place), b.velocity_at(place)),
                   distance(a.acceleration_at(place), b.acceleration_at(place))});
}

/// How far the rates that a motion states are from central differences of a point's path.
template <int Dim>
double inconsistency(const Motion<Dim>& motion, double time) {
  constexpr double h = 1e-4;
  const auto drawn = Point<Dim>::from([](int axis) { return 0.7 - 0.9 * axis; });
  const Pose<Dim> pose = motion.at(time);
  const Point<Dim> before = motion.at(time - h).to_world(drawn);
  const Point<Dim> now = pose.to_world(drawn);
  const Point<Dim> after = motion.at(time + h).to_world(drawn);
  return std::max(distance(pose.velocity_at(now), (after - before) / (2 * h)),
                  distance(pose.acceleration_at(now), (after + before - 2 * now) / (h * h)));
}

template <int Dim>
double jump(const Motion<Dim>& motion, double time) {
  return mismatch(motion.at(time - 1e-9), motion.at(time + 1e-9));
}

Freedoms tumbling(double t) {
  return {0.1 * std::sin(t), 0.2 * t, std::cos(2 * t), 50 * std::sin(t + 1), 40 * std::cos(2 * t), 30 * t - 20};
}

template <class Heave>
Motion<1> recorded_heave(const std::vector<double>& times, Heave heave, const RecordOptions<1>& options = {}) {
  std::vector<Freedoms> freedoms;
  for (const double time : times) freedoms.push_back({.heave = heave(time)});
  return recorded_motion(times, freedoms, options);
}

std::vector<double> ten_hertz(double jitter) {
  std::vector<double> times;
  for (int i = 0; i <= 120; ++i) times.push_back(0.1 * (i + jitter * std::sin(i * (120 - i))));
  return times;
}

TEST_CASE("turns are right-handed and act in the order roll, pitch, yaw, about the centre") {
  const auto moved = []<int Dim>(Freedoms freedoms, const Point<Dim>& centre, const Point<Dim>& arm) {
    return Motion<Dim>{[=](double) { return freedoms; }, centre}.at(0).to_world(centre + arm) - centre;
  };
  const Point<3> centre{4, 5, 6};
  CHECK(distance(moved({.roll = 90}, centre, Point<3>{0, 1, 0}), {0, 0, 1}) < 1e-14);
  CHECK(distance(moved({.pitch = 90}, centre, Point<3>{0, 0, 1}), {1, 0, 0}) < 1e-14);
  CHECK(distance(moved({.yaw = 90}, centre, Point<3>{1, 0, 0}), {0, 1, 0}) < 1e-14);
  // (1, 2, 3) turns to (1, -3, 2), (2, -3, -1) and (3, 2, -1).
  CHECK(distance(moved({10, 20, 30, 90, 90, 90}, centre, Point<3>{1, 2, 3}), {13, 22, 29}) < 1e-13);
  CHECK(distance(moved({.sway = 10, .heave = 20, .roll = 90}, Point<2>{4, 5}, Point<2>{1, 0}), {10, 21}) < 1e-14);
  CHECK(moved({.heave = 2}, Point<1>{4}, Point<1>{1})[0] == 3);
  CHECK_FALSE(Motion<2>{});
  CHECK(mismatch(Motion<2>{}.at(3), {}) == 0);
}

TEST_CASE("a harmonic motion is its amplitude times sin(omega t + phase)") {
  const Motion<2> motion = Harmonic<2>{.amplitude = {.sway = 0.03, .roll = 1.5}, .frequency = 0.5, .phase = 90};
  const Pose<2> pose = motion.at(1.0 / 3);
  CHECK(distance(pose.shift, {0.015, 0}) < 1e-15);
  CHECK(distance(pose.velocity, {-0.015 * std::sqrt(3) * pi, 0}) < 1e-15);
  CHECK(distance(pose.acceleration, {-0.015 * pi * pi, 0}) < 1e-15);
  CHECK(std::abs(pose.rotation(1, 0) - std::sin(0.75 * pi / 180)) < 1e-15);
  CHECK(std::isinf(motion.end()));
}

TEST_CASE("velocities and accelerations are the derivatives of the path") {
  const Motion<3> computed{tumbling, {0.3, 0.2, 0.1}};
  const Motion<2> ramped = Harmonic<2>{.amplitude = {.heave = 0.1, .roll = 40}, .frequency = 0.4, .ramp = 2};
  for (const double time : {0.3, 1.1, 1.9, 2.7}) {
    CHECK(inconsistency(computed, time) < 1e-5);
    CHECK(inconsistency(ramped, time) < 1e-5);
    CHECK(inconsistency(stopped(computed, 0.5, 2), time) < 1e-5);
    CHECK(inconsistency(stopped(ramped, 0.5, 2), time) < 1e-5);
  }
}

TEST_CASE("a function is differentiated well from 0.01 to 100 Hz, and is not called before the start") {
  for (const double omega : {0.0628, 6.28, 628.0}) {
    const Motion<1> motion = [=](double t) { return Freedoms{.heave = t < 0 ? NAN : std::sin(omega * t + 1)}; };
    for (const double time : {0.0, 1e-4, 0.3, 97.1}) {
      CHECK(std::abs(motion.at(time).velocity[0] / omega - std::cos(omega * time + 1)) < 1e-5);
      CHECK(std::abs(motion.at(time).acceleration[0] / (omega * omega) + std::sin(omega * time + 1)) < 1e-3);
    }
  }
}

TEST_CASE("a ramp starts from rest and joins the motion with no jump in acceleration") {
  Harmonic<2> harmonic{.amplitude = {.sway = 0.1, .roll = 5}, .frequency = 0.4, .phase = 60};
  const Motion<2> whole = harmonic;
  harmonic.ramp = 2;
  const Motion<2> ramped = harmonic;
  CHECK(mismatch(ramped.at(1e-9), {}) < 1e-7);
  CHECK(jump(ramped, 2) < 1e-7);
  CHECK(mismatch(ramped.at(2.5), whole.at(2.5)) == 0);
  const Motion<1> record = recorded_heave(ten_hertz(0), [](double t) { return 1 + t; }, {.ramp = 2});
  CHECK(mismatch(record.at(1e-9), {}) < 1e-7);
  CHECK(jump(record, 2) < 1e-6);
  CHECK(record.at(1).shift[0] == doctest::Approx(1));
}

TEST_CASE("a stopped motion fades with no jump in acceleration, and rests for ever where it was drawn") {
  const Motion<3> motion{tumbling, {0.3, 0.2, 0.1}};
  const Motion<3> fading = stopped(motion, 1, 2);
  CHECK(mismatch(fading.at(0.9), motion.at(0.9)) == 0);
  CHECK(jump(fading, 1) < 1e-5);
  CHECK(jump(fading, 3) < 1e-5);
  CHECK(mismatch(fading.at(1e6), {}) < 1e-15);
  CHECK(distance(fading.at(1e6).centre, {0.3, 0.2, 0.1}) == 0);
  CHECK(stopped(Harmonic<1>{.amplitude = {.heave = 2}, .frequency = 0.125}, 1, 2).at(2).shift[0] == doctest::Approx(1));
  CHECK_FALSE(stopped(Motion<2>{}, 1, 2));

  const Motion<1> record = recorded_heave(ten_hertz(0), [](double t) { return t; });
  CHECK(stopped(record, 10, 2).at(50).shift[0] == 0);
  CHECK_THROWS_WITH_AS(stopped(record, 11, 2), Contains("ends at 12 s, before it is at rest at 13 s"), Error);
  CHECK_THROWS_WITH_AS(stopped(motion, 6, 2), Contains("only a turn within 170"), Error);
  CHECK_THROWS_WITH_AS(stopped(motion, 1, 0), Contains("takes to stop is 0"), Error);
}

TEST_CASE("a record of a cubic at uneven times is followed exactly, from its first time to its last") {
  for (const auto& times : {std::vector{5.0, 5.1, 6.5, 8.0}, std::vector{5.0, 5.7, 5.8, 6.0, 7.2, 7.9, 8.0}}) {
    const Motion<1> motion = recorded_heave(times, [](double t) { return std::pow(t - 5, 3) + 2; });
    CHECK(motion.end() == 3);
    for (const double t : {0.0, 0.4, 1.3, 2.95, 3.0})
      CHECK(mismatch(motion.at(t), {.shift = {t * t * t + 2}, .velocity = {3 * t * t}, .acceleration = {6 * t}}) <
            1e-10);
    CHECK(motion.at(3 + 1e-12).shift[0] == doctest::Approx(29));
    CHECK_THROWS_WITH_AS(static_cast<void>(motion.at(3.01)),
                         Contains("ends at 3 s, and is needed at 3.01 s; end the run sooner"), Error);
  }
}

TEST_CASE("the acceleration of a record is continuous, and a filter rids it of noise") {
  constexpr double omega = 2 * pi * 0.65;
  for (const double jitter : {0.0, 0.3}) {
    const std::vector<double> times = ten_hertz(jitter);
    const auto error = [&](const Motion<1>& motion, double from, double to) {  // RMS, as a share of the amplitude.
      double squares = 0;
      for (int i = 0; i < 1000; ++i) {
        const double t = from + (to - from) * i / 999;
        squares += std::pow(motion.at(t).acceleration[0] / (omega * omega) + std::sin(omega * t + 1), 2);
      }
      return std::sqrt(squares / 1000);
    };
    const auto clean = [&](double t) { return std::sin(omega * t + 1); };
    std::mt19937 random{1};
    const auto noisy = [&](double t) { return clean(t) + (static_cast<double>(random() % 1001) - 500) * 1e-4; };
    CHECK(error(recorded_heave(times, clean), 0, 12) < 0.02);
    CHECK(error(recorded_heave(times, clean), 0, 0.1) < 0.15);  // A natural spline is off by 0.5.
    const Motion<1> raw = recorded_heave(times, noisy, {.cutoff = 0});
    CHECK(error(raw, 0, 12) > 0.3);
    CHECK(error(recorded_heave(times, noisy, {.cutoff = 1.5}), 1, 11) < 0.06);
    for (const int i : {1, 2, 60, 119}) CHECK(jump(raw, times[i]) < 1e-4);
  }
}

TEST_CASE("a motion that makes no sense is refused") {
  const auto harmonic = [](const auto& given) { return stopped(given, 1, 1); };
  CHECK_THROWS_WITH_AS(harmonic(Harmonic<2>{.amplitude = {.surge = 0.1}, .frequency = 1}),
                       Contains("surge is 0.1, but a motion in 2D has none; use sway"), Error);
  CHECK_THROWS_WITH_AS(harmonic(Harmonic<2>{.amplitude = {.yaw = 1}, .frequency = 1}), Contains("yaw is 1"), Error);
  CHECK_THROWS_WITH_AS(harmonic(Harmonic<1>{.amplitude = {.roll = 1}, .frequency = 1}), Contains("use heave"), Error);
  CHECK_THROWS_WITH_AS(harmonic(Harmonic<2>{.amplitude = {.sway = 1}}), Contains("frequency of a motion is 0"), Error);
  CHECK_THROWS_WITH_AS(harmonic(Harmonic<2>{.frequency = 1, .ramp = -1}), Contains("ramp of a motion is -1"), Error);

  const Motion<2> pitching = [](double t) { return Freedoms{.pitch = t}; };
  CHECK_THROWS_WITH_AS(static_cast<void>(pitching.at(2)), Contains("pitch is 2"), Error);
  const Motion<2> failing = [](double t) { return Freedoms{.roll = std::sqrt(1 - t)}; };
  CHECK_THROWS_WITH_AS(static_cast<void>(failing.at(1.5)), Contains("not finite at 1.5 s"), Error);
  const Motion<1> posed = [](double t) { return Pose<1>{.velocity = {1 / (t - 2)}}; };
  CHECK_THROWS_WITH_AS(static_cast<void>(posed.at(2)), Contains("not finite at 2 s"), Error);

  const auto line = [](double t) { return t; };
  CHECK_THROWS_WITH_AS(recorded_heave({0, 1, 2}, line), Contains("at least 4"), Error);
  CHECK_THROWS_WITH_AS(recorded_heave({0, 1, 1, 2}, line), Contains("sample 2: the time is 1 s after 1 s"), Error);
  CHECK_THROWS_WITH_AS(recorded_heave({0, 1, NAN, 2}, line), Contains("sample 2: the time is nan"), Error);
  CHECK_THROWS_WITH_AS(recorded_heave({0, 1, 2, 3}, line, {.cutoff = -1}), Contains("cutoff of a motion"), Error);
  CHECK_THROWS_WITH_AS(recorded_motion<3>({0, 1, 2, 3}, {{}}), Contains("4 times and 1 sets"), Error);
  CHECK_THROWS_WITH_AS(recorded_motion<3>({0, 1, 2, 3}, {{}, {.yaw = 359}, {}, {}}), Contains("yaw jumps"), Error);
}

}  // namespace motion_test
}  // namespace
