// A named number that is read from a simulation after each step.
#pragma once

#include <seiche/stepper/simulation.hpp>

#include <concepts>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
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

namespace detail {

/// The members by which the library's probes are placed, as text.
template <Probe Typed>
std::string placement_of(const Typed& probe) {
  std::string all;
  const auto add = [&]<class Value>(const Value& value) {
    if constexpr (std::is_arithmetic_v<Value> || std::is_enum_v<Value>) {
      all += number(static_cast<double>(value), 9) + ' ';
    } else if constexpr (std::same_as<Value, Point<Typed::dimension>>) {
      for (int axis = 0; axis < Typed::dimension; ++axis) all += number(value[axis], 9) + ' ';
    } else if constexpr (std::same_as<Value, std::string>) {
      all += value + ' ';
    } else if constexpr (std::same_as<Value, std::optional<Point<Typed::dimension>>>) {
      for (int axis = 0; value && axis < Typed::dimension; ++axis) all += number((*value)[axis], 9) + ' ';
    }
  };
  if constexpr (requires { probe.position; }) add(probe.position);
  if constexpr (requires { probe.diameter; }) add(probe.diameter);
  if constexpr (requires { probe.on; }) add(probe.on);
  if constexpr (requires { probe.axis; }) add(probe.axis);
  if constexpr (requires { probe.end; }) add(probe.end);
  if constexpr (requires { probe.direction; }) add(probe.direction);
  if constexpr (requires { probe.about; }) add(probe.about);
  if constexpr (requires { probe.cause; }) add(probe.cause);
  if constexpr (requires { probe.facing; }) add(probe.facing);
  if constexpr (requires { probe.through; }) add(probe.through);
  if constexpr (requires { probe.chamber; }) add(probe.chamber);
  return all;
}

}  // namespace detail

/// Any probe, or any callable with a name.
template <int Dim>
struct Gauge {
  static constexpr int dimension = Dim;

  std::string name;
  std::function<double(const Simulation<Dim>&)> read;
  std::string unit;
  Statistic statistic = Statistic::mean;
  std::string placement;  ///< A restart refuses a gauge that has moved.

  Gauge(std::string label, std::function<double(const Simulation<Dim>&)> reading, std::string measured_in = "")
      : name{std::move(label)}, read{std::move(reading)}, unit{std::move(measured_in)} {}

  template <Probe Typed>
    requires(Typed::dimension == Dim)
  Gauge(const Typed& probe)
      : name{probe.name}, read{probe}, unit{Typed::unit}, placement{detail::placement_of(probe)} {}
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
