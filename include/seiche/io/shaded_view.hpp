// Draws the water's surface, the bodies and the walls of a 3D scene, lit and seen from the front and above.
#pragma once

#include <seiche/io/draw/picture.hpp>
#include <seiche/measure/water_surface.hpp>
#include <seiche/structure/elements/elastic_body.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <vector>

namespace seiche::inline SEICHE_ABI {

/// The tank is as of glass, and so is the water over what is solid. Make it once for a scene, since it meshes the
/// walls.
class ShadedView {
 public:
  [[gnu::cold]] explicit ShadedView(const Scene<3>& scene, int longer_side = 800) : tank_{scene.domain.box()} {
    detail::require_within("the size of a picture", longer_side, 1, 1 << 14);
    std::vector<Point<3>> corners;
    for (int k = 0; k < 8; ++k) corners.push_back(to_screen(corner(k)));
    const auto [low, high] = detail::box_around<3>(corners);
    scale_ = longer_side / (1.02 * std::max(high[0] - low[0], high[1] - low[1]));
    size_ = max(Index<2>::from([&](int axis) { return std::round(1.02 * (high[axis] - low[axis]) * scale_); }), 1);
    middle_ = Point<3>{size_[0], size_[1], 0} / 2;
    for (const Wall<3>& wall : scene.walls()) {
      const Region<3> part = wall.region & tank_;
      const bool shows = (part.bounds().high - part.bounds().low).minCoeff() > 0;
      walls_.push_back(shows ? detail::Contour<3>{part, 32}.surface() : BodySurface<3>{});
    }
  }

  [[nodiscard, gnu::noinline]] Picture operator()(const Simulation<3>& simulation) const {
    Layer solid(static_cast<std::size_t>(size_[0]) * size_[1]);
    Layer water = solid;
    for (std::size_t k = 0; k < walls_.size(); ++k) {
      const Motion<3>& motion = simulation.scene().walls().at(k).motion;
      const Pose<3> pose = motion.at(std::min(simulation.time(), motion.end()));
      BodySurface<3> wall = walls_[k];
      for (Point<3>& vertex : wall.vertices) vertex = pose.to_world(vertex);
      paint(wall.vertices, wall.facets, Picture::lit_wall, solid, [&](const Point<3>& place, const Point<3>& normal) {
        return normal.dot(eye()) > 0 && tank_.distance(pose.to_drawn(place)) < -1e-3 * simulation.scene().domain.cell;
      });
    }
    for (const detail::Member<3>& member : detail::members_of(simulation.loads())) paint(*member.body, solid);
    const WaterSurface<3> surface = water_surface(simulation);
    const double glass = 0.6 * simulation.scene().domain.cell;
    paint(surface.vertices, surface.facets, Picture::lit_water, water,
          [&](const Point<3>& place, const Point<3>& normal) {
            return tank_.distance(place + normal * glass) < 0 || normal.dot(eye()) < 0;
          });
    for (int k = 0; k < 8 * 3; ++k) paint_line(corner(k / 3), corner(k / 3 | 1 << (k % 3)), Picture::wall, water);

    Picture picture{size_[0], size_[1]};
    for (std::size_t k = 0; k < solid.size(); ++k) {
      const bool sunk = water[k].nearness > solid[k].nearness + glass * scale_;
      const int tint = sunk && water[k].colour != Picture::wall ? Picture::lights : 0;
      picture.pixels.push_back(
          static_cast<std::uint8_t>(solid[k].colour == 0 ? water[k].colour : solid[k].colour + tint));
    }
    return picture;
  }

 private:
  struct Pixel {
    double nearness = -INFINITY;
    int colour = 0;
  };
  using Layer = std::vector<Pixel>;

  /// Unit vectors: towards the viewer, and to the right.
  static Point<3> eye() { return {0.36, -0.864, std::sqrt(1 - 0.36 * 0.36 - 0.864 * 0.864)}; }
  static Point<3> right() { return Point<3>{12, 5, 0} / 13; }

  [[nodiscard]] Point<3> corner(int number) const {
    return tank_.low + Point<3>(detail::unflatten<3>(number, 2)).cwiseProduct(tank_.high - tank_.low);
  }

  /// The column, the row and the nearness, in pixels.
  [[nodiscard]] Point<3> to_screen(const Point<3>& place) const {
    const Point<3> arm = (place - (tank_.low + tank_.high) / 2) * scale_;
    return middle_ + Point<3>{arm.dot(right()), arm.dot(detail::cross(right(), eye())), arm.dot(eye())};
  }

  void put(const Point<3>& at, int colour, Layer& layer) const {
    if (!(at[0] >= 0 && at[0] < size_[0] && at[1] >= 0 && at[1] < size_[1])) return;
    Pixel& pixel = layer[static_cast<std::size_t>(at[1]) * size_[0] + static_cast<std::size_t>(at[0])];
    if (at[2] > pixel.nearness) pixel = {at[2], colour};
  }

  void paint_line(const Point<3>& from, const Point<3>& to, int colour, Layer& layer) const {
    const int steps = static_cast<int>(std::min(2 * (to - from).norm() * scale_, 1e5)) + 1;
    for (int k = 0; k <= steps; ++k) put(to_screen(from + (to - from) * (1.0 * k / steps)), colour, layer);
  }

  void paint(const Body<3>& body, Layer& layer) const {
    paint(body.surface().vertices, body.surface().facets, Picture::lit_body, layer, detail::anywhere);
    const auto* const elastic = dynamic_cast<const ElasticBody<3>*>(&body);
    for (std::size_t k = 0; elastic != nullptr && k < elastic->mesh().thin_elements.size(); ++k) {
      const Element& line = elastic->mesh().thin_elements[k];
      if (line.kind != ElementKind::line || !elastic->thin_stress(k)) continue;
      const auto end = [&](int i) {
        return elastic->mesh().nodes[line.nodes[i]] + elastic->displacements()[line.nodes[i]];
      };
      paint_line(end(0), end(1), Picture::lit_body, layer);
    }
  }

  /// Paints the facets that are `shown(place, normal)`, in the lights that begin at the colour `first`.
  [[gnu::flatten]] void paint(const std::vector<Point<3>>& vertices, const std::vector<std::array<int, 3>>& facets,
                              int first, Layer& layer,
                              const std::function<bool(const Point<3>&, const Point<3>&)>& shown) const {
    const Point<3> light = Point<3>{-1, -2, 2} / 3;
    for (const auto& [a, b, c] : facets) {
      const Point<3> area = detail::area_normal({vertices[a], vertices[b], vertices[c]});
      if (!(area.norm() > 0) || !shown((vertices[a] + vertices[b] + vertices[c]) / 3, area / area.norm())) continue;
      const double bright = (1 + std::copysign(1, area.dot(eye())) * area.dot(light) / area.norm()) / 2;
      const int colour = first + static_cast<int>(bright * bright * (Picture::lights - 0.01));
      fill({to_screen(vertices[a]), to_screen(vertices[b]), to_screen(vertices[c])}, colour, layer);
    }
  }

  /// Paints the pixels whose centres lie in a triangle on the screen, row by row.
  void fill(detail::Facet<3> seen, int colour, Layer& layer) const {
    const Point<3> normal = detail::area_normal(seen);
    if (normal[2] == 0) return;
    std::ranges::sort(seen, {}, [](const Point<3>& corner) { return corner[1]; });
    const auto first = [&](double place, int axis) {
      return static_cast<int>(std::clamp<double>(std::ceil(place - 0.5), 0, size_[axis]));
    };
    for (int row = first(seen[0][1], 1), end = first(seen[2][1], 1); row < end; ++row) {
      const double y = row + 0.5;
      const auto crossing = [&](int from, int to) {
        return seen[from][0] + (seen[to][0] - seen[from][0]) * (y - seen[from][1]) / (seen[to][1] - seen[from][1]);
      };
      const auto [left, right] = std::minmax({crossing(0, 2), y < seen[1][1] ? crossing(0, 1) : crossing(1, 2)});
      for (int column = first(left, 0), last = first(right, 0); column < last; ++column) {
        const double x = column + 0.5;
        put({x, y, seen[0][2] - (normal[0] * (x - seen[0][0]) + normal[1] * (y - seen[0][1])) / normal[2]}, colour,
            layer);
      }
    }
  }

  Box<3> tank_;
  double scale_ = 1;  ///< In pixels for each metre.
  Point<3> middle_;
  Index<2> size_;
  std::vector<BodySurface<3>> walls_;  ///< The part of each that is drawn in the tank.
};

}  // namespace seiche::inline SEICHE_ABI
