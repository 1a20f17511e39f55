// How a point that moves, and a facet of a sheet that moves too, pass each other.
#pragma once

#include <seiche/geometry/surface/body_surface.hpp>

#include <algorithm>
#include <optional>

namespace seiche::inline SEICHE_ABI::detail {

/// The end of a way that passes through a facet, or stops close before it.
template <int Dim>
struct Piercing {
  double when = 0;  ///< The share of the way at which it passes, or over 1 if it does not.
  Point<Dim> shares{};
  Point<Dim> normal{};  ///< To the side that it came from.
  double height = 0;    ///< Along that, at the end.
};

/// The point goes from `from` to `to` while the facet goes from `before` to `after`. Empty if it passes beside the
/// facet, or ends `margin` before it or more.
template <int Dim>
std::optional<Piercing<Dim>> piercing_of(const Facet<Dim>& before, const Facet<Dim>& after, const Point<Dim>& from,
                                         const Point<Dim>& to, double margin) {
  const Point<Dim> first = area_of<Dim>(before);
  const Point<Dim> last = area_of<Dim>(after);
  const double start = first.dot(from - before[0]) / first.norm();
  const Point<Dim> normal = last * ((start < 0 ? -1 : 1) / last.norm());
  const double height = normal.dot(to - after[0]);
  if (!(height < margin)) return std::nullopt;
  const double when = height < 0 ? std::abs(start) / (std::abs(start) - height) : 1;
  const Point<Dim> shares = shares_of_foot<Dim>(before, from) * (1 - when) + shares_of_foot<Dim>(after, to) * when;
  // The shares are linear in time only while the facet keeps its shape and its way, and no crack may open.
  double change = 0;
  for (int k = 1; height < 0 && k < Dim; ++k)
    change += (after[k] - after[0] - (before[k] - before[0])).norm() / (before[k] - before[0]).norm();
  if (!(shares.minCoeff() >= -1e-9 - std::min(change, 0.25))) return std::nullopt;
  return Piercing<Dim>{height < 0 ? when : 1 + height / margin, shares, normal, height};
}

}  // namespace seiche::inline SEICHE_ABI::detail
