// A part of space: any primitive or callable, and their unions, intersections and differences.
#pragma once

#include <seiche/geometry/primitives.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <functional>
#include <type_traits>
#include <utility>

namespace seiche::inline SEICHE_ABI {

/// A signed distance, negative inside, with a box that holds all of the inside.
template <class T>
concept SignedDistance = requires(const T& solid, const Point<T::dimension>& point) {
  { solid.distance(point) } -> std::convertible_to<double>;
  { solid.bounds() } -> std::convertible_to<Box<T::dimension>>;
};

namespace detail {
struct Combined {};
}  // namespace detail

template <int Dim>
class Region {
 public:
  static constexpr int dimension = Dim;

  template <SignedDistance Solid>
    requires(Solid::dimension == Dim && !std::same_as<Solid, Region>)
  Region(const Solid& solid)
      : distance_{[solid](const Point<Dim>& point) { return solid.distance(point); }}, bounds_{solid.bounds()} {
    if constexpr (requires { solid.check(); }) solid.check();
  }

  /// From a callable of a point that returns `true`, or a negative number, inside.
  /// Filling looks only within `bounds`, which saves time in a large domain.
  template <std::invocable<const Point<Dim>&> Inside>
    requires(!SignedDistance<Inside>)
  Region(Inside inside, const Box<Dim>& bounds = Box<Dim>::everywhere())
      : distance_{[inside = std::move(inside), bounds](const Point<Dim>& point) -> double {
          if constexpr (std::same_as<std::invoke_result_t<const Inside&, const Point<Dim>&>, bool>) {
            return inside(point) && bounds.distance(point) <= 0 ? -1 : 1;
          } else {
            return std::max<double>(inside(point), bounds.distance(point));
          }
        }},
        bounds_{bounds},
        measured_{false} {}

  /// For the operators.
  Region(detail::Combined /*tag*/, std::function<double(const Point<Dim>&)> distance, const Box<Dim>& bounds,
         bool measured)
      : distance_{std::move(distance)}, bounds_{bounds}, measured_{measured} {}

  [[nodiscard]] double distance(const Point<Dim>& point) const { return distance_(point); }
  [[nodiscard]] bool contains(const Point<Dim>& point) const { return distance(point) < 0; }
  [[nodiscard]] Box<Dim> bounds() const { return bounds_; }

  /// For walls: whether `distance` is one. Of a callable, only the sign is trusted.
  friend bool is_measured(const Region& region) { return region.measured_; }

 private:
  std::function<double(const Point<Dim>&)> distance_;
  Box<Dim> bounds_;
  bool measured_ = true;
};

/// What lies in either.
template <SignedDistance A, std::convertible_to<Region<A::dimension>> B, int Dim = A::dimension>
Region<Dim> operator|(const A& first, const B& second) {
  const std::array<Region<Dim>, 2> both{first, second};
  const auto& [a, b] = both;
  return {detail::Combined{},
          [both](const Point<Dim>& point) { return std::min(both[0].distance(point), both[1].distance(point)); },
          {a.bounds().low.cwiseMin(b.bounds().low), a.bounds().high.cwiseMax(b.bounds().high)},
          is_measured(a) && is_measured(b)};
}

/// What lies in both.
template <SignedDistance A, std::convertible_to<Region<A::dimension>> B, int Dim = A::dimension>
Region<Dim> operator&(const A& first, const B& second) {
  const std::array<Region<Dim>, 2> both{first, second};
  const auto& [a, b] = both;
  return {detail::Combined{},
          [both](const Point<Dim>& point) { return std::max(both[0].distance(point), both[1].distance(point)); },
          {a.bounds().low.cwiseMax(b.bounds().low), a.bounds().high.cwiseMin(b.bounds().high)},
          is_measured(a) && is_measured(b)};
}

/// What does not lie in it: the wall of a tank whose inside is `inside`.
template <SignedDistance A, int Dim = A::dimension>
Region<Dim> outside(const A& inside) {
  return {detail::Combined{},
          [hollow = Region<Dim>{inside}](const Point<Dim>& point) { return -hollow.distance(point); },
          Box<Dim>::everywhere(), is_measured(Region<Dim>{inside})};
}

/// What lies in the first and not in the second.
template <SignedDistance A, std::convertible_to<Region<A::dimension>> B, int Dim = A::dimension>
Region<Dim> operator-(const A& first, const B& second) {
  return first & outside(Region<Dim>{second});
}

}  // namespace seiche::inline SEICHE_ABI
