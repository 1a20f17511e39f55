// The solid within a closed surface of triangles, and its plane sections, as signed distances.
#pragma once

#include <seiche/core/memory.hpp>
#include <seiche/geometry/surface/shells.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <memory>
#include <new>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

/// What a plane cuts from a `ClosedSurface`. Distances are measured within the plane.
class SurfaceSection {
 public:
  static constexpr int dimension = 2;

  [[nodiscard]] double distance(const Point<2>& point) const { return outline_->distance(point); }
  [[nodiscard]] Box<2> bounds() const { return outline_->bounds(); }

 private:
  friend class ClosedSurface;

  SEICHE_LAZY explicit SurfaceSection(std::vector<detail::Facet<2>> segments)
      : outline_{std::make_shared<const detail::Facets<2>>(std::move(segments))} {}

  std::shared_ptr<const detail::Facets<2>> outline_;
};

/// Faces may run either way round. A shell that lies in another is a cavity, and shells that overlap are united.
/// Copies share their data, which never changes, so any number of threads may ask at once.
class ClosedSurface {
 public:
  static constexpr int dimension = 3;
  static constexpr std::size_t max_triangles = 10'000'000;
  static constexpr double default_tolerance = 1e-5;

  /// Closes cracks up to `tolerance` times the diagonal of the bounds, and refuses a surface that is still open.
  SEICHE_LAZY explicit ClosedSurface(Triangles triangles, double tolerance = default_tolerance)
      : data_{prepare(std::move(triangles), tolerance)} {}

  [[nodiscard]] double distance(const Point<3>& point) const { return data_->facets.distance(point); }
  [[nodiscard]] Box<3> bounds() const { return data_->facets.bounds(); }

  /// As repaired: welded, and anticlockwise when seen from outside the solid.
  [[nodiscard]] const Triangles& triangles() const { return data_->triangles; }
  /// Where shells overlap, each counts in full.
  [[nodiscard]] double volume() const { return data_->volume; }

  /// The cut at `coordinate` along `axis`, over the other two axes in order: `section(1, y)` has x and z.
  SEICHE_LAZY [[nodiscard]] SurfaceSection section(int axis, double coordinate) const {
    detail::require_within("the axis of a section", axis, 0, 2);
    const double low = bounds().low[axis];
    const double high = bounds().high[axis];
    detail::require_within("the coordinate of a section", coordinate, low, high);
    const double level = std::min(coordinate, std::nextafter(high, low));  // A cut shows what is just above it.
    std::vector<detail::Facet<2>> segments;
    for (const std::array<int, 3>& face : triangles().faces) {
      if (const auto segment = detail::cut(triangles().corners(face), axis, level)) segments.push_back(*segment);
    }
    if (segments.empty()) {
      detail::fail("the section at ", coordinate, " along axis ", axis,
                   " passes between the parts of the surface; move it into one of them");
    }
    return SurfaceSection{std::move(segments)};
  }

 private:
  struct Data {
    Triangles triangles;
    double volume;
    detail::Facets<3> facets;
  };

  SEICHE_LAZY static std::shared_ptr<const Data> prepare(Triangles triangles, double tolerance) try {
    detail::require_within("the tolerance of a surface", tolerance, 1e-9, 0.01);
    if (triangles.faces.empty() || triangles.faces.size() > max_triangles) {
      detail::fail("the surface has ", triangles.faces.size(), " triangles; give it from 4 to ", max_triangles);
    }
    triangles.check();
    detail::drop_unused_vertices(triangles);
    const Box<3> box = detail::box_around<3>(triangles.vertices);
    const double size = (box.high - box.low).norm();
    detail::require_within("the size of the surface", size, 1e-30, 1e30);  // Distances take its sixth power.
    const double gap = tolerance * size;
    detail::weld(triangles, gap);
    if (triangles.faces.empty()) {
      detail::fail("the surface encloses no volume: its faces have no area or lie back to back, within ", gap,
                   " m; save it as a solid, with one face for each piece of its boundary");
    }
    const double volume = detail::turn_outwards(triangles, gap);
    std::vector<detail::Facet<3>> facets;
    for (const std::array<int, 3>& face : triangles.faces) facets.push_back(triangles.corners(face));
    return std::make_shared<const Data>(Data{std::move(triangles), volume, detail::Facets<3>{std::move(facets)}});
  } catch (const std::bad_alloc&) {
    detail::fail_to_fit("the surface", "save it with fewer triangles");
  }

  std::shared_ptr<const Data> data_;
};

}  // namespace seiche::inline SEICHE_ABI
