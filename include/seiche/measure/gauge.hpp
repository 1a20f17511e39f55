// A named number that is read from a simulation after each step.
#pragma once

#include <seiche/stepper/simulation.hpp>

#include <concepts>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <utility>

namespace seiche::inline SEICHE_ABI {

/// How the readings within one interval become one row.
enum class Statistic : std::uint8_t { mean, maximum };

/// A gauge of a type of its own, such as `WallPressure`.
template <class T>
concept Probe = requires(const T& probe, const Simulation<T::dimension>& simulation) {
  { probe.name } -> std::convertible_to<std::string>;
  { T::unit } -> std::convertible_to<std::string_view>;
  { probe(simulation) } -> std::convertible_to<double>;
};

/// Any probe, or any callable with a name.
template <int Dim>
struct Gauge {
  static constexpr int dimension = Dim;

  std::string name;
  std::function<double(const Simulation<Dim>&)> read;
  std::string unit;
  Statistic statistic = Statistic::mean;

  Gauge(std::string label, std::function<double(const Simulation<Dim>&)> reading, std::string measured_in = "")
      : name{std::move(label)}, read{std::move(reading)}, unit{std::move(measured_in)} {}

  template <Probe Typed>
    requires(Typed::dimension == Dim)
  Gauge(const Typed& probe) : name{probe.name}, read{probe}, unit{Typed::unit} {}
};

/// The same gauge, recorded as its greatest reading in each interval.
template <class Source>
  requires std::convertible_to<Source, Gauge<Source::dimension>>
Gauge<Source::dimension> maximum_of(const Source& source) {
  Gauge<Source::dimension> gauge = source;
  gauge.statistic = Statistic::maximum;
  return gauge;
}

}  // namespace seiche::inline SEICHE_ABI
