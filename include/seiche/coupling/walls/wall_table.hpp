// Walls that move as one, as drawn: tiles of their shape wherever water has come near, and what is read from them.
#pragma once

#include <seiche/coupling/walls/wall_tile.hpp>
#include <seiche/geometry/region/measured.hpp>
#include <seiche/grid/links.hpp>
#include <seiche/parallel/team.hpp>

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <unordered_map>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// The thickness, in cells, of the layer in which a wall acts on the particles of the explicit solver.
inline constexpr double wall_layer = 1.5;

/// What one wall does to a point in its layer: there, water moves with v - blocked (v - the wall's velocity).
template <int Dim>
struct Touch {
  WallPlane<Dim> plane{};
  double free = 0;  ///< From 1 at the wall to 0 at the layer's edge; its square is blocked of the normal velocity.
  Tensor<Dim> blocked{};
  Point<Dim> divergence{};  ///< Of `blocked`.
};

/// A copy shares the tiles, which never change.
template <int Dim>
class WallTable {
  using Tile = WallTile<Dim>;
  using Site = Tile::Site;

 public:
  /// Walls that `rest` have images beyond the domain's sides.
  WallTable(TileMaker<Dim>::Nearest nearest, const Domain<Dim>& domain, bool rest)
      : nearest_{std::move(nearest)},
        images_{rest ? std::optional{domain} : std::nullopt},
        origin_{domain.origin},
        step_{domain.spacing() / 2},
        inverse_{Point<Dim>::Constant(1).cwiseQuotient(step_)},
        cell_{domain.spacing().minCoeff()} {}

  /// Whether the walls may come within `reach` of the point. It asks their regions once for every other node.
  [[nodiscard]] bool may_reach(const Point<Dim>& point, double reach) {
    const auto node = Index<Dim>::from([&](int axis) {
      return std::round(std::clamp((point[axis] - origin_[axis]) * inverse_[axis] / 4, -1e9, 1e9));
    });
    const Point<Dim> place = origin_ + Point<Dim>(node).cwiseProduct(step_) * 4;
    auto found = coarse_.find(key_of(node));
    if (found == coarse_.end()) found = coarse_.emplace(key_of(node), nearest_(place).distance).first;
    return found->second - (point - place).norm() < reach;
  }

  /// From the regions themselves, so anywhere.
  [[nodiscard]] double distance(const Point<Dim>& point) const { return nearest_(point).distance; }

  /// Notes the tiles in this box that are still to be made.
  void need(Box<Dim> box) {
    for (int axis = 0; images_ && axis < Dim; ++axis) {  // No node beyond the ghosts is read.
      const double ghosts = 2 * (ghost_depth + 0.9) * step_[axis];
      if (images_->low[axis].is_wall()) box.low[axis] = std::max(box.low[axis], origin_[axis] - ghosts);
      if (images_->high[axis].is_wall()) box.high[axis] = std::min(box.high[axis], images_->box().high[axis] + ghosts);
    }
    for_each_index<Dim>(locate(box.low).tile, locate(box.high).tile, [&](const Index<Dim>& tile) {
      if (tiles_.try_emplace(key_of(tile)).second) needed_.push_back(tile);
    });
  }

  void make_needed(const Team& team) {
    if (needed_.empty()) return;
    std::vector<Asked> asked(team.size());
    team.for_each(needed_.size(), 1, [&](std::size_t k, int thread) {
      const Point<Dim> corner = origin_ + Point<Dim>(needed_[k] * Tile::voxels).cwiseProduct(step_);
      const typename TileMaker<Dim>::Nearest nearest = [&](const Point<Dim>& point) {
        return ask(point, asked[thread]);
      };
      tiles_.at(key_of(needed_[k])) = std::make_shared<const Tile>(TileMaker<Dim>{nearest, corner, step_}.make());
    });
    needed_.clear();
  }

  /// The tile that was last asked for, which the next point probably lies in too.
  struct Hint {
    std::uint64_t key = UINT64_MAX;
    const Tile* tile = nullptr;
  };

  /// That of the nearest site, so within half a cell of the true one where it is under two cells.
  [[nodiscard]] double rough_distance(const Point<Dim>& point, Hint& hint) const {
    Index<Dim> tile;
    Index<Dim> site;
    for (int axis = 0; axis < Dim; ++axis) {
      const auto whole =
          static_cast<int>(std::floor(std::clamp((point[axis] - origin_[axis]) * inverse_[axis] + 0.5, -1e9, 1e9)));
      site[axis] = whole & (Tile::voxels - 1);
      tile[axis] = (whole - site[axis]) / Tile::voxels;
    }
    if (key_of(tile) != hint.key) hint = {key_of(tile), held(tile)};
    if (hint.tile == nullptr) return 2.5 * cell_;
    return hint.tile->sites.empty() ? hint.tile->far : hint.tile->sites[flatten(site, Tile::voxels + 1)].distance;
  }

  [[nodiscard]] WallPlane<Dim> plane(const Point<Dim>& point) const {
    const Place place = find(point);
    if (place.sites == nullptr) return {place.far};
    if (place.nearest().nook > 0) {
      const auto nook = nook_at(place);
      return *std::min_element(nook.planes.begin(), nook.planes.begin() + std::min(nook.count, Dim),
                               [](const auto& a, const auto& b) { return a.distance < b.distance; });
    }
    WallPlane<Dim> found{.wall = place.nearest().wall};
    for_each_corner(place, [&](const Site& site, double weight, const Point<Dim>& slope) {
      found.distance += weight * site.distance;
      found.normal = found.normal + slope * site.distance;
    });
    if (const double length = found.normal.norm(); length > 1e-6) found.normal = found.normal / length;
    if (place.nearest().rough && std::abs(found.distance) < cell_ / 3) found.distance = nearest_(point).distance;
    return found;
  }

  /// The walls' share of a quadratic spline about the point.
  [[nodiscard]] double solid_share(const Point<Dim>& point) const {
    const Place place = find(point);
    if (place.sites == nullptr) return place.far < 0 ? 1 : 0;
    if (place.nearest().distance > 3 * cell_) return 0;
    double depth = 0;
    for_each_corner(place, [&](const Site& site, double weight, const Point<Dim>&) { depth += weight * site.depth; });
    return fraction_at_depth(depth);
  }

  /// Fills in the first of `found`, and returns their number.
  int touches(const Point<Dim>& point, std::array<Touch<Dim>, Dim>& found) const {
    const Place place = find(point);
    if (place.sites == nullptr || place.nearest().distance > (wall_layer + 0.45) * cell_) return 0;
    if (place.nearest().nook > 0) return touches_in(nook_at(place), found);
    Touch<Dim>& touch = found[0] = {.plane = {.wall = place.nearest().wall}};
    Point<Dim> gradient;
    for_each_corner(place, [&](const Site& site, double weight, const Point<Dim>& slope) {
      const auto barred =
          Tensor<Dim>::from([&](int i, int j) { return site.barred[triangle(std::max(i, j)) + std::min(i, j)]; });
      touch.plane.distance += weight * site.distance;
      gradient = gradient + slope * site.distance;
      touch.blocked = touch.blocked + barred * weight;
      touch.divergence = touch.divergence + barred * slope;
    });
    const double free = touch.free = free_at(touch.plane.distance);
    touch.plane.normal = gradient / std::max(gradient.norm(), 1e-6);
    touch.divergence = touch.divergence * (free * free) - touch.blocked * gradient * (2 * free / layer());
    touch.blocked = touch.blocked * (free * free);
    return free > 0 ? 1 : 0;
  }

  [[nodiscard]] std::size_t bytes() const {
    std::size_t total = 0;
    for (const auto& [key, tile] : tiles_)
      total += tile ? tile->sites.size() * sizeof(Site) + tile->nooks.size() * sizeof(typename Tile::Nook) : 0;
    return total;
  }

 private:
  /// A point in its voxel.
  struct Place {
    Index<Dim> tile;
    Index<Dim> voxel;
    Point<Dim> within;
    const Tile* held = nullptr;
    const Site* sites = nullptr;  ///< From the voxel's low corner.
    double far = 0;

    [[nodiscard]] Index<Dim> nearest_corner() const {
      return Index<Dim>::from([&](int axis) { return within[axis] >= 0.5 ? 1 : 0; });
    }
    [[nodiscard]] const Site& at(const Index<Dim>& corner) const { return sites[flatten(corner, Tile::voxels + 1)]; }
    [[nodiscard]] const Site& nearest() const { return at(nearest_corner()); }
  };

  struct Hash {
    std::size_t operator()(const Index<Dim>& index) const noexcept { return key_of(index); }
  };
  using Asked = std::unordered_map<Index<Dim>, std::pair<double, int>, Hash>;

  /// Tiles overlap and repeat in the mirrors, and a distance may be dear. Their samples lie at eighths of a cell.
  WallPlane<Dim> ask(const Point<Dim>& point, Asked& asked) const {
    constexpr std::size_t most = 1U << 19U;
    const Point<Dim> eighths = ((images_ ? folded(point, *images_) : point) - origin_).cwiseProduct(inverse_) * 4;
    const auto whole = Point<Dim>::from([&](int axis) { return std::nearbyint(eighths[axis]); });
    if (asked.size() > most) asked.clear();
    const auto [known, is_new] = asked.try_emplace(Index<Dim>::from([&](int axis) { return whole[axis]; }));
    if (is_new) {
      const WallPlane<Dim> found = nearest_(origin_ + whole.cwiseProduct(step_) / 4);
      known->second = {found.distance, found.wall};
    }
    return {known->second.first, known->second.second};
  }

  static std::uint64_t key_of(const Index<Dim>& tile) {
    constexpr unsigned bits = 21;
    std::uint64_t key = 0;
    for (int axis = 0; axis < Dim; ++axis) key = (key << bits) | (static_cast<unsigned>(tile[axis]) % (1U << bits));
    return key;
  }

  [[nodiscard]] Place locate(const Point<Dim>& point) const {
    Place place;
    for (int axis = 0; axis < Dim; ++axis) {
      const double sites = std::clamp((point[axis] - origin_[axis]) * inverse_[axis], -1e9, 1e9);
      const auto whole = static_cast<int>(std::floor(sites));
      place.within[axis] = sites - whole;
      place.voxel[axis] = whole & (Tile::voxels - 1);
      place.tile[axis] = (whole - place.voxel[axis]) / Tile::voxels;
    }
    return place;
  }

  [[nodiscard]] const Tile* held(const Index<Dim>& tile) const {
    const auto found = tiles_.find(key_of(tile));
    return found == tiles_.end() ? nullptr : found->second.get();
  }

  [[nodiscard]] Place find(const Point<Dim>& point) const {
    Place place = locate(point);
    place.held = held(place.tile);
    place.far = place.held == nullptr ? 2.5 * cell_ : place.held->far;
    if (place.held != nullptr && !place.held->sites.empty())
      place.sites = &place.held->sites[flatten(place.voxel, Tile::voxels + 1)];
    return place;
  }

  /// Calls `visit(site, weight, the weight's gradient)`.
  template <class Visit>
  void for_each_corner(const Place& place, const Visit& visit) const {
#pragma GCC unroll 8
    for (int number = 0; number < (1 << Dim); ++number) {
      const Index<Dim> corner = unflatten<Dim>(number, 2);
      const auto slope = Point<Dim>::from([&](int axis) {
        Point<Dim> on_face = place.within;
        on_face[axis] = corner[axis];
        return corner_weight(corner, on_face) * (2 * corner[axis] - 1) * inverse_[axis];
      });
      visit(place.at(corner), corner_weight(corner, place.within), slope);
    }
  }

  [[nodiscard]] Tile::Nook nook_at(const Place& place) const {
    typename Tile::Nook nook = place.held->nooks[place.nearest().nook - 1];
    const Point<Dim> offset = (place.within - Point<Dim>(place.nearest_corner())).cwiseProduct(step_);
    for (WallPlane<Dim>& plane : nook.planes) plane.distance += plane.normal.dot(offset);
    return nook;
  }

  [[nodiscard]] double layer() const { return wall_layer * cell_; }
  [[nodiscard]] double free_at(double distance) const { return std::clamp(1 - distance / layer(), 0.0, 0.999); }

  /// What passes is (I + sum of a n n^T)^-1, where a = s / (1 - s) for a wall that alone would block the share s. That
  /// is smooth, and tight on each wall at any angle between them.
  int touches_in(const Tile::Nook& nook, std::array<Touch<Dim>, Dim>& found) const {
    const auto penalty = [](double free) { return free * free / (1 - free * free); };
    Tensor<Dim> resisted = Tensor<Dim>::identity();
    int count = 0;
    for (const WallPlane<Dim>& plane : std::span{nook.planes}.first(nook.count)) {
      const double free = free_at(plane.distance);
      resisted = resisted + Tensor<Dim>::outer(plane.normal, plane.normal) * penalty(free);
      if (free > 0) found[count++] = {plane, free};
    }
    const Tensor<Dim> passed = resisted.inverse();
    for (Touch<Dim>& touch : std::span{found}.first(count)) {
      const double open = 1 - touch.free * touch.free;
      const Point<Dim> way = passed * touch.plane.normal;
      touch.blocked = Tensor<Dim>::outer(way, touch.plane.normal) * penalty(touch.free);
      touch.divergence = way * (penalty(touch.free) * touch.plane.curvature -
                                2 * touch.free / (layer() * open * open) * way.dot(touch.plane.normal));
    }
    return count;
  }

  TileMaker<Dim>::Nearest nearest_;
  std::optional<Domain<Dim>> images_;
  Point<Dim> origin_;
  Point<Dim> step_;
  Point<Dim> inverse_;
  double cell_;
  std::unordered_map<std::uint64_t, std::shared_ptr<const Tile>> tiles_;
  std::vector<Index<Dim>> needed_;
  std::unordered_map<std::uint64_t, double> coarse_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
