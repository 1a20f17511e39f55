// Which of a scene's fills holds a point, and how much of a site of the lattice.
#pragma once

#include <seiche/scene/placed_walls.hpp>

#include <algorithm>
#include <array>

namespace seiche::inline SEICHE_ABI::detail {

inline constexpr int no_fill = -1;

/// The last fill of a body, or of none, that holds `point`. A point on a face is held, or two regions that touch could
/// lose it.
template <int Dim>
int last_fill_at(const Scene<Dim>& scene, const Point<Dim>& point, bool of_body) {
  for (int number = static_cast<int>(scene.fills().size()) - 1; number >= 0; --number) {
    const Fill<Dim>& fill = scene.fills()[number];
    if ((scene.field_of(fill.material) > 0) == of_body && fill.region.distance(point) <= 1e-9 * scene.domain.cell)
      return number;
  }
  return no_fill;
}

/// A body takes the place of water, whichever came first.
template <int Dim>
int fill_at(const Scene<Dim>& scene, const Point<Dim>& point) {
  const int body = last_fill_at(scene, point, true);
  return body == no_fill ? last_fill_at(scene, point, false) : body;
}

/// Less of a site gives no particle.
inline constexpr double least_filled_share = 0.02;

template <int Dim>
struct FilledPart {
  double share = 0;
  Point<Dim> centre{};
  Point<Dim> uncut{};  ///< The centre of what the walls alone leave.
  int fill = no_fill;
};

/// Whether the edge of all the fills passes through the box of this size about `centre`.
template <int Dim>
bool meets_surface(const Scene<Dim>& scene, const Point<Dim>& centre, const Point<Dim>& size) {
  bool near = false;
  for (const Fill<Dim>& fill : scene.fills()) {
    const double distance = trust_of(fill.region) == Trust::sign ? 0 : fill.region.distance(centre);
    if (distance < -size.norm() / 2) return false;
    near = near || distance < size.norm() / 2;
  }
  int inside = 0;
  for (int corner = 0; near && corner < (1 << Dim); ++corner) {
    const Point<Dim> offset = Point<Dim>(unflatten<Dim>(corner, 2) * 2 - 1).cwiseProduct(size) * 0.495;
    inside += fill_at(scene, centre + offset) == no_fill ? 0 : 1;
  }
  return inside > 0 && inside < (1 << Dim);
}

inline constexpr int site_samples = 32;  ///< In each of a site's 2^Dim corners.

/// Its offset from the middle, in sites. The corners mirror each other, so symmetric water stays so, and within one
/// each sample has its own height along every axis.
template <int Dim>
Point<Dim> site_sample(int number) {
  constexpr std::array strides{1, 13, 9};
  const Index<Dim> signs = unflatten<Dim>(number / site_samples, 2) * 2 - 1;
  return Point<Dim>::from([&](int axis) {
    return signs[axis] * ((number * strides.at(axis) + axis * 6) % site_samples + 0.5) / (2 * site_samples);
  });
}

/// Of the site about `middle`. Two fills do not share one: it goes to that which holds its centre.
template <int Dim>
FilledPart<Dim> filled_part(const Scene<Dim>& scene, const PlacedWalls<Dim>& walls, const Point<Dim>& middle) {
  const Point<Dim> size = scene.particle_spacing();
  const auto [unwalled, centre] = walls.free_part(middle, size);
  if (unwalled < least_filled_share) return {};
  const int fill = fill_at(scene, centre);
  FilledPart<Dim> part{unwalled, centre, centre, fill};
  if (!meets_surface(scene, middle, size)) return part;
  int free = 0;
  int filled = 0;
  Point<Dim> moment;
  for (int k = 0; k < (site_samples << Dim); ++k) {
    const Point<Dim> offset = site_sample<Dim>(k).cwiseProduct(size);
    if (unwalled < 1 && walls(middle + offset) <= 0) continue;
    ++free;
    const int there = fill_at(scene, middle + offset);
    if (there == no_fill) continue;
    ++filled;
    moment += offset;
    if (fill == no_fill) part.fill = std::max(part.fill, there);
  }
  if (filled == free) return part;
  part.share *= 1.0 * filled / free;
  for (int axis = 0; filled > 0 && axis < Dim; ++axis) part.centre[axis] = middle[axis] + moment[axis] / filled;
  return part;
}

}  // namespace seiche::inline SEICHE_ABI::detail
