#include <seiche/measure/impacts.hpp>
#include <seiche/measure/low_pass.hpp>
#include <seiche/measure/natural_frequency.hpp>
#include <seiche/measure/spectrum.hpp>

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <numbers>
#include <vector>

namespace {
namespace signals_test {

using namespace seiche;
using doctest::Approx;
using doctest::Contains;
using Signal = std::function<double(double)>;

double sine(double hertz, double t) { return std::sin(2 * std::numbers::pi * hertz * t + 1); }

/// Each time but the first and the last is off by up to `jitter` intervals.
Series sampled(const Signal& signal, double duration, int intervals, double jitter = 0) {
  Series series{"p", "Pa"};
  for (int i = 0; i <= intervals; ++i) {
    const double time = duration * (i + jitter * std::sin(1.0 * i * (intervals - i))) / intervals;
    series.add(time, signal(time));
  }
  return series;
}

double worst_error(const Series& series, const Signal& exact) {
  double worst = 0;
  for (std::size_t i = 0; i < series.times.size(); ++i) {
    const double error = std::abs(series.values[i] - exact(series.times[i]));
    if (!(error <= worst)) worst = std::isnan(error) ? INFINITY : error;
  }
  return worst;
}

double triangle(double t, double top, double rise, double fall) {
  return std::max(0.0, std::min(1 + (t - top) / rise, 1 - (t - top) / fall));
}

TEST_CASE("the filter delays nothing and has the gain 1 / (1 + (f / cutoff)^6), however it is sampled") {
  for (const int intervals : {1000, 200'000}) {
    for (const double jitter : {0.0, 0.45}) {
      for (const double hertz : {0.3, 1.0, 2.0}) {
        const Series series = sampled([=](double t) { return sine(hertz, t); }, 10, intervals, jitter);
        CHECK(worst_error(low_pass(series, 1).between(4, 6),
                          [=](double t) { return sine(hertz, t) / (1 + std::pow(hertz, 6)); }) < 1e-3);
      }
    }
  }
}

TEST_CASE("the filter keeps a parabola up to both ends, across gaps and repeated times, at any scale") {
  for (const double scale : {1e-6, 1.0, 1e6}) {
    const auto parabola = [=](double t) { return scale * (1000 + t / scale * (3 - t / scale)); };
    Series series = sampled(parabola, 2 * scale, 200, 0.4);
    for (const double time : {2.0, 5.0, 5.01, 5.01, 5.02}) series.add(time * scale, parabola(time * scale));
    for (const double cutoff : {1.0, 30.0, 1e9})
      CHECK(worst_error(low_pass(series, cutoff / scale), parabola) < 1e-6 * scale);
  }
  CHECK(low_pass({}, 1).values.empty());
  const Series single = low_pass({"p", "Pa", {1}, {7}}, 1);
  CHECK((single.name == "p" && single.unit == "Pa" && single.values == std::vector{7.0}));
}

TEST_CASE("a spectrum peaks at each sine with its amplitude, whatever the mean") {
  for (const double jitter : {0.0, 0.45}) {
    const auto two_sines = [](double t) { return 1e5 + 3 * sine(0.4255, t) + sine(1.3, t); };
    const Spectrum found = spectrum(sampled(two_sines, 20, 2002, jitter));
    const Series curve{"", "", found.frequencies, found.amplitudes};
    CHECK(std::abs(found.peak() - 0.4255) < 2e-4);
    CHECK(std::abs(std::ranges::max(found.amplitudes) - 3) < 0.03);
    CHECK(std::abs(std::ranges::max(curve.between(1, 2).values) - 1) < 0.01);
    CHECK(std::ranges::max(curve.between(2, 60).values) < 1e-3);
    CHECK(found.frequencies.back() == Approx(50.05));
  }
  CHECK(spectrum(sampled([](double) { return 0.1; }, 1, 10)).peak() == 0);
}

TEST_CASE("a triangular pulse gives its peak, rise time and area") {
  const auto pulses = [](double t) { return 100 * triangle(t, 1, 0.02, 0.1) + 9 * triangle(t, 2, 0.1, 0.1); };
  const std::vector<Impact> found = impacts(sampled(pulses, 3, 3000), 10);
  REQUIRE(found.size() == 1);
  CHECK(found[0].time == Approx(1));
  CHECK(found[0].peak == Approx(100));
  CHECK(found[0].rise_time == Approx(0.02).scale(0));
  CHECK(found[0].start == Approx(0.981));
  CHECK(found[0].end == Approx(1.095));
  CHECK(found[0].impulse == Approx(6 * (1 - 0.05 * 0.05)));  // Less the two corners below half the threshold.
}

TEST_CASE("a noisy or double-humped impact counts once") {
  const auto noisy = [](double t) { return 20 * triangle(t, 1, 0.5, 0.5) + 2 * sine(173, t); };
  CHECK(impacts(sampled(noisy, 2, 2000), 10, 0).size() == 1);
  const Series humps =
      sampled([](double t) { return 50 * triangle(t, 1, 0.01, 0.01) + 80 * triangle(t, 1.06, 0.02, 0.02); }, 2, 2000);
  const std::vector<Impact> joined = impacts(humps, 10);
  REQUIRE(joined.size() == 1);
  CHECK(joined[0].time == Approx(1.06));
  CHECK(joined[0].rise_time == Approx(0.02).scale(0));
  CHECK(joined[0].impulse == Approx(2.1).epsilon(0.005));
  CHECK(impacts(humps, 10, 0.02).size() == 2);
}

TEST_CASE("an impact that the record cuts off is measured as far as it goes") {
  const std::vector<Impact> found = impacts({"p", "Pa", {0, 1, 2, 3}, {4, 0, 0, 4}}, 4);
  REQUIRE(found.size() == 2);
  CHECK((found[0].start == 0 && found[0].rise_time == 0 && found[0].impulse == 1.5));
  CHECK((found[1].end == 3 && found[1].rise_time == 1 && found[1].impulse == 1.5));
  CHECK(impacts({}, 1).empty());
}

TEST_CASE("natural frequencies reach the limits of shallow and of deep water") {
  CHECK(natural_frequency(2, 1e-4) == Approx(std::sqrt(9.8e-4) / 4).scale(0));
  CHECK(natural_frequency(2, 50, 3, 1.6) == Approx(std::sqrt(1.6 * 3 / (8 * std::numbers::pi))));
  CHECK(natural_frequency({1.8, 1}, 0.255, {2, 0}) == Approx(natural_frequency(1.8, 0.255, 2)));
  CHECK(natural_frequency({3, 4}, 1, {1, 1}) == Approx(natural_frequency(2.4, 1)));
}

TEST_CASE("a series or a tank that cannot be analysed is refused") {
  const Series good{"p", "Pa", {0, 1, 2}, {1, 2, 3}};
  CHECK_THROWS_WITH_AS(low_pass(good, 0), Contains("cutoff is 0"), Error);
  CHECK_THROWS_WITH_AS(low_pass({"p", "", {0, 1}, {1, NAN}}, 1), Contains("'p' is nan at 1 s"), Error);
  CHECK_THROWS_WITH_AS(spectrum(good), Contains("has 3 values, and a spectrum needs at least 4"), Error);
  CHECK_THROWS_WITH_AS(spectrum({"p", "", {0, 2, 1, 3}, {1, 2, 3, 4}}), Contains("falls from 2 to 1"), Error);
  CHECK_THROWS_WITH_AS(impacts({"p", "", {0, 1}, {1}}, 1), Contains("2 times and 1 values"), Error);
  CHECK_THROWS_WITH_AS(impacts(good, -1), Contains("threshold of an impact is -1"), Error);
  CHECK_THROWS_WITH_AS(natural_frequency(1, -1), Contains("depth is -1"), Error);
  CHECK_THROWS_WITH_AS(natural_frequency({1, 1}, 1, {0, 0}), Contains("modes are (0, 0)"), Error);
}

}  // namespace signals_test
}  // namespace
