// The shape of the walls over 8 cells each way, sampled at every half cell.
#pragma once

#include <seiche/geometry/region/samples.hpp>
#include <seiche/numerics/depth.hpp>
#include <seiche/numerics/tensor.hpp>
#include <seiche/step/surface_hooks.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <functional>

#include <span>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

template <int Dim>
struct WallTile {
  static constexpr int voxels = 16;  ///< Along each axis; there is one more site.

  struct Site {
    float distance = 0;
    float depth = 0;  ///< In cells: that under a flat wall which would take as much of a quadratic spline here.
    /// The directions that the walls bar. It is n n^T, and grows to the identity in a concave corner that is no nook.
    std::array<float, triangle(Dim)> barred{};
    std::uint16_t wall = 0;
    std::uint16_t nook = 0;  ///< From 1, or 0 for none.
    bool rough = false;      ///< Whether an edge is near, so that the distance is not linear between the sites.
  };

  /// The flat or gently curved walls at or near a concave edge or corner, as seen from one site.
  struct Nook {
    std::array<WallPlane<Dim>, Dim> planes{};
    int count = 0;
  };

  std::vector<Site> sites;  ///< None if all lie far from the surface.
  std::vector<Nook> nooks;
  double far = 0;  ///< The distance that stands for all, if there are no sites.
};

/// Lives for one tile.
template <int Dim>
class TileMaker {
  using Tile = WallTile<Dim>;
  static constexpr int halo = 5;

 public:
  /// Gives the distance and the wall.
  using Nearest = std::function<WallPlane<Dim>(const Point<Dim>&)>;

  /// Site 0 is at `corner`, and sites are `step` apart.
  TileMaker(const Nearest& nearest, const Point<Dim>& corner, const Point<Dim>& step)
      : nearest_{&nearest},
        corner_{corner},
        step_{step},
        distances_{-halo, Tile::voxels + halo, [&](const Index<Dim>& site) { return sample(site); }} {}

  [[nodiscard, gnu::flatten]] Tile make() {
    Tile tile;
    const auto far = [&](double distance) { return std::abs(distance) > cell_ / 2; };
    if (std::ranges::all_of(distances_.values(), far)) {
      tile.far = std::copysign(2.5 * cell_, distances_[0]);
      return tile;
    }
    find_planes();
    const Samples<Dim> flat = around([&](const Index<Dim>& site) { return flat_[inner(site)] != 0; });
    const Samples<Dim> kinked =
        around([&](const Index<Dim>& site) { return flat_[inner(site)] == 0 && !is_deep(plane_at(site)); });
    const Samples<Dim> solid = solid_shares();
    const std::vector<Samples<Dim>> spread = spread_of_normals();
    const Samples<Dim> bulge = smoothed([&](const Index<Dim>& site) {
      return distances_[site] > -0.6 * cell_ ? std::max(plane_at(site).curvature, 0.0) * cell_ : 0;
    });
    for_each_index<Dim>(Index<Dim>(0), Index<Dim>(Tile::voxels), [&](const Index<Dim>& index) {
      typename Tile::Site& site = tile.sites.emplace_back();
      site.distance = static_cast<float>(distances_[index]);
      site.depth = static_cast<float>(depth_at_fraction(solid[index]));
      site.wall = wall_at(index);
      if (std::abs(distances_[index]) > 2.5 * cell_) return;
      Tensor<Dim> barred = barred_at(index, spread);
      site.rough = barred.trace() > 1.01;
      const bool convex = bulge[index] >= 0.02;
      const bool concave = site.rough && distances_[index] > -0.8 * cell_ && !convex;
      const bool is_plain = kinked[index] == 0 && is_flat(plane_at(index));  // So no other wall can be near.
      const auto nook = concave && flat[index] > 0 ? nook_at(index, is_plain) : typename Tile::Nook{};
      if (nook.count > 0 || convex) barred = Tensor<Dim>::outer(normal(index), normal(index));
      for (int j = 0; j < Dim; ++j) {
        for (int i = 0; i <= j; ++i) site.barred[triangle(j) + i] = static_cast<float>(barred(i, j));
      }
      if (nook.count < 2) return;
      tile.nooks.push_back(nook);
      site.nook = static_cast<std::uint16_t>(tile.nooks.size());
    });
    return tile;
  }

 private:
  [[nodiscard]] double sample(const Index<Dim>& site) {
    const WallPlane<Dim> found = (*nearest_)(corner_ + Point<Dim>(site).cwiseProduct(step_));
    walls_.push_back(static_cast<std::uint16_t>(found.wall));
    return found.distance;
  }

  [[nodiscard]] std::uint16_t wall_at(const Index<Dim>& site) const {
    return walls_[flatten<Dim>(site + halo, Tile::voxels + 2 * halo + 1)];
  }

  [[nodiscard]] double beside(Index<Dim> site, int axis, int steps) const {
    site[axis] += steps;
    return distances_[site];
  }

  [[nodiscard]] Point<Dim> gradient(const Index<Dim>& site) const {
    return Point<Dim>::from(
        [&](int axis) { return (beside(site, axis, 1) - beside(site, axis, -1)) / 2 / step_[axis]; });
  }

  /// The wall as each site but the outermost sees it, with the distance's gradient for a normal.
  void find_planes() {
    for_each_index<Dim>(Index<Dim>(1 - halo), Index<Dim>(Tile::voxels + halo - 1), [&](const Index<Dim>& site) {
      planes_.push_back({distances_[site], wall_at(site), gradient(site), curvature(site)});
      flat_.push_back(is_flat(planes_.back()) ? 1 : 0);
      const double length = planes_.back().normal.norm();
      normals_.push_back(length > 1e-3 ? planes_.back().normal / length : Point<Dim>{});
    });
  }

  static std::size_t inner(const Index<Dim>& site) {
    return flatten<Dim>(site + (halo - 1), Tile::voxels + 2 * halo - 1);
  }
  [[nodiscard]] const WallPlane<Dim>& plane_at(const Index<Dim>& site) const { return planes_[inner(site)]; }
  [[nodiscard]] const Point<Dim>& normal(const Index<Dim>& site) const { return normals_[inner(site)]; }

  [[nodiscard]] double curvature(const Index<Dim>& site) const {
    double sum = 0;
    for (int axis = 0; axis < Dim; ++axis)
      sum += (beside(site, axis, 1) + beside(site, axis, -1) - 2 * distances_[site]) / (step_[axis] * step_[axis]);
    return sum;
  }

  /// `value(site)`, smoothed over about 0.7 cells.
  template <class Value>
  static Samples<Dim> smoothed(const Value& value) {
    std::array<double, 9> taps{1, 8, 28, 56, 70, 56, 28, 8, 1};
    for (double& tap : taps) tap /= 256;
    return Samples<Dim>{1 - halo, Tile::voxels + halo - 1, value}.filtered(taps, 1, Tile::voxels);
  }

  /// At how many sites within the halo of each it `holds(site)`.
  template <class Test>
  static Samples<Dim> around(const Test& holds) {
    std::array<double, 2 * halo - 1> ones{};
    ones.fill(1);
    return Samples<Dim>{1 - halo, Tile::voxels + halo - 1,
                        [&](const Index<Dim>& site) { return holds(site) ? 1.0 : 0.0; }}
        .filtered(ones, 1, Tile::voxels);
  }

  /// The walls' share of a quadratic spline about each site, from samples at every quarter cell. An error of half a
  /// per cent here costs still water a per cent of its height.
  [[nodiscard]] Samples<Dim> solid_shares() const {
    const Samples<Dim> fine{-7, 2 * Tile::voxels + 6, [&](const Index<Dim>& index) {
                              const Index<Dim> site = (index + 9) / 2 - 4;
                              if (std::abs(distances_[site]) > 0.6 * cell_) return distances_[site] < 0 ? 1.0 : 0.0;
                              const Point<Dim> place = corner_ + Point<Dim>(index * 2 + 1).cwiseProduct(step_) / 4;
                              return fraction_at_depth(-4 * (*nearest_)(place).distance / cell_);
                            }};
    // The spline's share of each quarter cell, sharpened by as much as that and the ramp above have blurred it.
    const auto share = [](int k) { return fraction_at_depth((k - 6) / 4.0) - fraction_at_depth((k - 7) / 4.0); };
    std::array<double, 14> taps{};
    for (int k = 0; k < 14; ++k) taps[k] = share(k) - (share(k - 1) - 2 * share(k) + share(k + 1)) / 6;
    return fine.filtered(taps, 2, Tile::voxels);
  }

  /// The entries of n n^T, smoothed.
  [[nodiscard]] std::vector<Samples<Dim>> spread_of_normals() const {
    std::vector<Samples<Dim>> entries;
    for (int j = 0; j < Dim; ++j) {
      for (int i = 0; i <= j; ++i)
        entries.push_back(smoothed([&](const Index<Dim>& site) { return normal(site)[i] * normal(site)[j]; }));
    }
    return entries;
  }

  /// A direction along the wall in which the normals have the spread s is barred by s^2 / (s^2 + least^2).
  [[nodiscard]] Tensor<Dim> barred_at(const Index<Dim>& site, const std::vector<Samples<Dim>>& entries) const {
    constexpr double least = 0.04;  // That of an edge of 23 degrees.
    const auto all =
        Tensor<Dim>::from([&](int i, int j) { return entries[triangle(std::max(i, j)) + std::min(i, j)][site]; });
    const Tensor<Dim> unit = Tensor<Dim>::identity();
    const Tensor<Dim> across = Tensor<Dim>::outer(normal(site), normal(site));
    const Tensor<Dim> spread = (unit - across) * all * (unit - across) * (1 / least);
    return across + unit - (unit + spread * spread).inverse();
  }

  [[nodiscard]] bool is_deep(const WallPlane<Dim>& plane) const { return plane.distance < -0.3 * cell_; }

  /// Whether a site is neither deep in a wall, nor near an edge or the ridge between two walls.
  [[nodiscard]] bool is_flat(const WallPlane<Dim>& plane) const {
    return !is_deep(plane) && std::abs(plane.normal.dot(plane.normal) - 1) <= 0.006 &&
           std::abs(plane.curvature) * cell_ < 0.25;
  }

  /// The offsets to the sites around one, shell after shell, each with its distance in `planes_`.
  static const std::vector<std::pair<Index<Dim>, std::size_t>>& outwards() {
    static const auto all = [] {
      std::vector<std::pair<Index<Dim>, std::size_t>> found;
      for (int reach = 0; reach < halo; ++reach) {
        for_each_index<Dim>(Index<Dim>(-reach), Index<Dim>(reach), [&](const Index<Dim>& offset) {
          if (reach == 0 || min(max(offset, 1 - reach), reach - 1) != offset)
            found.emplace_back(offset, inner(offset) - inner(0));
        });
      }
      return found;
    }();
    return all;
  }

  /// The nearest sites with normals that differ give the planes. They are kept only if, together, they give the
  /// distances all around.
  [[nodiscard]] Tile::Nook nook_at(const Index<Dim>& site, bool is_plain) const {
    const auto seen_from = [&](const WallPlane<Dim>& plane, const Index<Dim>& offset) {
      return plane.distance + plane.normal.dot(Point<Dim>(offset).cwiseProduct(step_));
    };
    typename Tile::Nook nook;
    const std::size_t own = inner(site);
    for (const auto& [offset, stride] : std::span{outwards()}.first(is_plain ? 1 : outwards().size())) {
      if (flat_[own + stride] == 0) continue;
      WallPlane<Dim> plane = planes_[own + stride];
      plane.distance = seen_from(plane, 0 - offset);
      int k = 0;
      while (k < std::min(nook.count, Dim) && nook.planes[k].normal.dot(plane.normal) < 0.85) ++k;
      // A site next to the ridge between two walls looks more curved than its wall is.
      if (k == Dim ||
          (k < nook.count && std::abs(plane.curvature) > 0.6 * std::abs(nook.planes[k].curvature) - 1e-3 / cell_))
        continue;
      nook.planes[k] = plane;
      nook.count = std::max(nook.count, k + 1);
    }
    bool fits = nook.count > 0;
    for_each_index<Dim>(Index<Dim>(-1), Index<Dim>(1), [&](const Index<Dim>& offset) {
      if (!fits) return;
      double least = seen_from(nook.planes[0], offset);
      for (int k = 1; k < std::min(nook.count, Dim); ++k) least = std::min(least, seen_from(nook.planes[k], offset));
      fits = std::abs(std::max(least, 0.0) - std::max(distances_[site + offset], 0.0)) < 0.1 * cell_;
    });
    return fits ? nook : typename Tile::Nook{};
  }

  const Nearest* nearest_;
  Point<Dim> corner_;
  Point<Dim> step_;
  double cell_ = 2 * step_.minCoeff();
  std::vector<std::uint16_t> walls_;  ///< In the order of the distances.
  Samples<Dim> distances_;
  std::vector<WallPlane<Dim>> planes_;
  std::vector<Point<Dim>> normals_;
  std::vector<std::uint8_t> flat_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
