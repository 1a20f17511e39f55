// Where water comes into a scene, where it leaves, and where its waves die.
#pragma once

#include <seiche/geometry/region/domain.hpp>
#include <seiche/geometry/region/region.hpp>

#include <concepts>
#include <functional>
#include <limits>
#include <string>
#include <type_traits>
#include <utility>

namespace seiche::inline SEICHE_ABI {

namespace detail {

/// A constant, or any callable of the arguments. It is zero by default.
template <class Value, class... Arguments>
class Varying {
 public:
  template <class... Parts>
    requires((Number<Parts> || std::same_as<Parts, Value>) && ...) && std::constructible_from<Value, Parts...>
  Varying(const Parts&... parts) : constant_(parts...) {}

  template <class Function>
    requires(!std::same_as<Function, Varying> && !std::same_as<Function, Value> &&
             std::convertible_to<std::invoke_result_t<const Function&, const Arguments&...>, Value>)
  Varying(Function function) : function_{std::move(function)} {}

  Value operator()(const Arguments&... arguments) const { return function_ ? function_(arguments...) : constant_; }
  [[nodiscard]] bool is_constant() const { return !function_; }

 private:
  Value constant_{};
  std::function<Value(const Arguments&...)> function_;
};

}  // namespace detail

/// A part of a wall of the domain through which water comes at a given velocity, whatever pressure that takes.
/// While and where none comes, the wall is as it was.
template <int Dim>
struct Inlet {
  std::string name{};
  int axis = 0;  ///< With `end`, the side of the domain.
  End end = End::low;
  detail::Varying<Point<Dim>, Point<Dim>, double>
      velocity{};  ///< In m/s: a vector, or a callable of position and time.
  /// How far above the domain's floor it is open: a number, or a callable of time.
  detail::Varying<double, double> depth = std::numeric_limits<double>::infinity();
  Region<Dim> region = Box<Dim>::everywhere();  ///< It is open only within this.
  double start = 0;                             ///< In s.
  double stop = std::numeric_limits<double>::infinity();

  void check(const Domain<Dim>& domain) const {
    detail::require_within(detail::text("the axis of inlet '", name, "'"), axis, 0, Dim - 1);
    if (!domain.side(axis, end).is_wall()) {
      detail::fail("inlet '", name, "' is on ", detail::side_name(axis, end),
                   ", which is open or periodic; make that side a wall, which the inlet then opens");
    }
    detail::require_not_negative(detail::text("the start of inlet '", name, "'"), start);
    if (!(stop > start))
      detail::fail("inlet '", name, "' stops at ", stop, " s; set that to a time after its start, ", start, " s");
  }
};

/// Takes away the particles that come into its region, so that the water falls freely into it. The region may lie
/// beyond an open side.
template <int Dim>
struct Outlet {
  std::string name{};
  Region<Dim> region;

  /// Whether samples find any of it in the domain, or just beyond an open side.
  [[nodiscard]] bool is_in_reach(const Domain<Dim>& domain) const {
    constexpr int samples = Dim == 3 ? 40 : 250;
    Box<Dim> box = domain.box();
    for (int axis = 0; axis < Dim; ++axis) {
      if (domain.low[axis].boundary == Boundary::open) box.low[axis] -= domain.cell / 100;
      if (domain.high[axis].boundary == Boundary::open) box.high[axis] += domain.cell / 100;
    }
    box = {box.low.cwiseMax(region.bounds().low), box.high.cwiseMin(region.bounds().high)};
    bool found = false;
    detail::for_each_index<Dim>(Index<Dim>(0), Index<Dim>(samples), [&](const Index<Dim>& sample) {
      found = found || region.contains(box.low + (box.high - box.low).cwiseProduct(Point<Dim>(sample)) / samples);
    });
    return found && detail::in_order(box.low, box.high);
  }
};

/// A beach: a drag that begins at the plane through `from`, grows as the square of the distance towards `to`, and is
/// the same from there on.
template <int Dim>
struct DampingZone {
  Point<Dim> from{};
  Point<Dim> to{};
  double rate = 0;  ///< The deceleration at `to` over the velocity, in 1/s.

  void check(const Domain<Dim>& domain) const {
    detail::require_positive("the length of a damping zone", (to - from).norm());
    const Point<Dim> way = to - from;
    if (way.dot(domain.origin + domain.size.cwiseProduct(Point<Dim>::from([&](int i) { return way[i] > 0; })) - from) <=
        0)
      detail::fail("a damping zone begins at ", from, ", beyond the domain; move it in; all lengths are in metres");
    detail::require_positive("the rate of a damping zone", rate);
  }
};

}  // namespace seiche::inline SEICHE_ABI
