// A part of space: any primitive or callable, and their unions, intersections and differences.
#pragma once

#include <seiche/geometry/region/primitives.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstdint>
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
/// How far a region's distance can be trusted: not at all but for its sign; as a lower bound, which is zero on a face
/// that two of its parts share; or fully.
enum class Trust : std::uint8_t { sign, bound, exact };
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
        trust_{detail::Trust::sign} {}

  /// For the operators.
  Region(std::function<double(const Point<Dim>&)> distance, const Box<Dim>& bounds, detail::Trust trust)
      : distance_{std::move(distance)}, bounds_{bounds}, trust_{trust} {}

  [[nodiscard]] double distance(const Point<Dim>& point) const { return distance_(point); }
  [[nodiscard]] bool contains(const Point<Dim>& point) const { return distance(point) < 0; }
  [[nodiscard]] Box<Dim> bounds() const { return bounds_; }

  /// For walls.
  friend detail::Trust trust_of(const Region& region) { return region.trust_; }

 private:
  std::function<double(const Point<Dim>&)> distance_;
  Box<Dim> bounds_;
  detail::Trust trust_ = detail::Trust::exact;
};

/// What lies in either.
template <SignedDistance A, std::convertible_to<Region<A::dimension>> B, int Dim = A::dimension>
Region<Dim> operator|(const A& first, const B& second) {
  const std::array<Region<Dim>, 2> both{first, second};
  const auto& [a, b] = both;
  return {[both](const Point<Dim>& point) { return std::min(both[0].distance(point), both[1].distance(point)); },
          {a.bounds().low.cwiseMin(b.bounds().low), a.bounds().high.cwiseMax(b.bounds().high)},
          std::min({trust_of(a), trust_of(b), detail::Trust::bound})};
}

/// What lies in both.
template <SignedDistance A, std::convertible_to<Region<A::dimension>> B, int Dim = A::dimension>
Region<Dim> operator&(const A& first, const B& second) {
  const std::array<Region<Dim>, 2> both{first, second};
  const auto& [a, b] = both;
  return {[both](const Point<Dim>& point) { return std::max(both[0].distance(point), both[1].distance(point)); },
          {a.bounds().low.cwiseMax(b.bounds().low), a.bounds().high.cwiseMin(b.bounds().high)},
          std::min({trust_of(a), trust_of(b), detail::Trust::bound})};
}

/// What does not lie in it: the wall of a tank whose inside is `inside`.
template <SignedDistance A, int Dim = A::dimension>
Region<Dim> outside(const A& inside) {
  return {[hollow = Region<Dim>{inside}](const Point<Dim>& point) { return -hollow.distance(point); },
          Box<Dim>::everywhere(), trust_of(Region<Dim>{inside})};
}

/// What lies in the first and not in the second.
template <SignedDistance A, std::convertible_to<Region<A::dimension>> B, int Dim = A::dimension>
Region<Dim> operator-(const A& first, const B& second) {
  return first & outside(Region<Dim>{second});
}

}  // namespace seiche::inline SEICHE_ABI
