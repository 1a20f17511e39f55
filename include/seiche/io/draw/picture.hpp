// Draws the particles' pressure, or the kinds of their cells, as an image with a palette.
#pragma once

#include <seiche/quadrature/census.hpp>
#include <seiche/stepper/simulation.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace seiche::inline SEICHE_ABI {

/// The pressures at the two ends of a colour scale, in Pa.
struct PressureRange {
  double low = 0;
  double high = 1;
};

/// Rows run from the top. Pixel value 0 is the air, 1 to `shades` run along the colour scale, and the next two are a
/// wall and a body. A shaded view has runs of `lights` from dark to bright; those under water follow those of a solid.
struct Picture {
  static constexpr int shades = 64;
  static constexpr int wall = shades + 1;
  static constexpr int body = shades + 2;
  static constexpr int lights = 32;
  static constexpr int lit_water = shades + 3;
  static constexpr int lit_wall = lit_water + lights;
  static constexpr int lit_body = lit_wall + 2 * lights;
  static constexpr int pocket = lit_body + 2 * lights;  ///< Trapped air.

  int width = 0;
  int height = 0;
  std::vector<std::uint8_t> pixels{};
};

namespace detail {

/// A scale from deep blue through teal to yellow, which brightens steadily; `share` runs from 0 to 1.
inline std::array<int, 3> scale_colour(double share) {
  constexpr std::array<std::array<double, 3>, 5> stops{
      {{28, 42, 120}, {30, 106, 172}, {38, 166, 160}, {150, 208, 96}, {252, 226, 54}}};
  const double along = share * (stops.size() - 1);
  const std::size_t stop = std::min(static_cast<std::size_t>(along), stops.size() - 2);
  std::array<int, 3> colour{};
  for (std::size_t i = 0; i < 3; ++i) {
    colour[i] = static_cast<int>(std::lerp(stops[stop][i], stops[stop + 1][i], along - static_cast<double>(stop)));
  }
  return colour;
}

/// Paints a region, as drawn, over the water. `scale` is in pixels for each metre, and `slice` is the y of a 3D view.
template <int Dim>
void draw_region(const Domain<Dim>& domain, const Region<Dim>& region, const Pose<Dim>& pose, double scale,
                 double slice, int colour, Picture& picture) {
  for (int row = 0; row < picture.height; ++row) {
    auto place = Point<Dim>::Constant(slice);
    place[Dim - 1] = domain.box().high[Dim - 1] - (row + 0.5) / scale;
    for (int column = 0; column < picture.width;) {
      place[0] = domain.origin[0] + (column + 0.5) / scale;
      const double distance = region.distance(pose.to_drawn(place));
      const double alike = trust_of(region) != Trust::sign ? std::abs(distance) * scale : 1;
      const int run = static_cast<int>(std::clamp<double>(alike, 1, picture.width - column));
      if (distance < 0)
        std::fill_n(&picture.pixels[static_cast<std::size_t>(row) * picture.width + column], run, colour);
      column += run;
    }
  }
}

/// Paints a line where a facet of a sheet meets the view.
template <int Dim>
void draw_sheet(const Domain<Dim>& domain, const Facet<Dim>& facet, double scale, double slice, Picture& picture) {
  std::optional<Facet<2>> segment;
  if constexpr (Dim == 2) segment = facet;
  if constexpr (Dim == 3) segment = cut(facet, 1, slice);
  if (!segment) return;
  const auto& [from, to] = *segment;
  const int steps = static_cast<int>(std::min((to - from).norm() * scale, 1e5)) + 1;
  for (int k = 0; k < 4 * (steps + 1); ++k) {  // Two pixels wide.
    const int step = k / 4;
    const Point<2> place = from + (to - from) * (1.0 * step / steps);
    const double column = (place[0] - domain.origin[0]) * scale + k % 2 - 0.5;
    const double row = (domain.box().high[Dim - 1] - place[1]) * scale + (k & 2) / 2.0 - 0.5;
    if (column >= 0 && column < picture.width && row >= 0 && row < picture.height)
      picture.pixels[static_cast<std::size_t>(row) * picture.width + static_cast<std::size_t>(column)] = Picture::body;
  }
}

template <int Dim>
void draw_solids(const Simulation<Dim>& simulation, double scale, double slice, Picture& picture) {
  const Domain<Dim>& domain = simulation.scene().domain;
  for (const Wall<Dim>& wall : simulation.scene().walls())
    draw_region(domain, wall.region, wall.motion.at(std::min(simulation.time(), wall.motion.end())), scale, slice,
                Picture::wall, picture);
  for (const Member<Dim>& member : detail::members_of(simulation.loads())) {
    const BodySurface<Dim>& surface = member.surface();
    draw_region(domain, region_of(surface, domain.cell), {}, scale, slice, Picture::body, picture);
    for (std::size_t facet = 0; facet < surface.facets.size(); ++facet) {
      if (surface.is_sheet(facet)) draw_sheet<Dim>(domain, surface.corners(facet), scale, slice, picture);
    }
  }
}

/// Paints what the water leaves free of their cells.
template <int Dim>
[[gnu::flatten]] void draw_pockets(const Simulation<Dim>& simulation, double scale, double slice, Picture& picture) {
  const Loads<Dim> loads = simulation.loads();
  const Grid<Dim>& grid = simulation.grid();
  for (std::size_t at = 0; !loads.pockets.empty() && at < picture.pixels.size(); ++at) {
    const int row = static_cast<int>(at) / picture.width;
    const int column = static_cast<int>(at) % picture.width;
    auto place = Point<Dim>::Constant(slice);
    place[0] = grid.domain().origin[0] + (column + 0.5) / scale;
    place[Dim - 1] = grid.domain().box().high[Dim - 1] - (row + 0.5) / scale;
    const auto cell = Index<Dim>::from([&](int axis) { return grid.to_cells(place)[axis]; });
    if (picture.pixels[at] == 0 && CellPiece<Dim>::region_at(loads.air, cell).value_or(-1) >= 0)
      picture.pixels[at] = Picture::pocket;
  }
}

/// Of the ranks' pictures, keeps at each pixel that whose particle is `nearest`.
inline void overlay(const Communicator& ranks, const std::vector<float>& nearest, Picture& picture) {
  std::vector<double> ranked(nearest.size());
  for (std::size_t at = 0; at < ranked.size(); ++at)  // Positive numbers are in the order of their bits.
    ranked[at] = 256.0 * std::bit_cast<std::uint32_t>(nearest[at]) + picture.pixels[at];
  ranks.reduce_in_place<reduction::Min>(ranked);
  for (std::size_t at = 0; at < ranked.size(); ++at)
    picture.pixels[at] = static_cast<std::uint8_t>(static_cast<std::uint64_t>(ranked[at]));
}

/// Paints a square of `side` metres at `centre_of(particle)`, in the colour at `share_of(particle)` of the scale. Where
/// squares overlap, the nearest centre wins.
template <int Dim, class Centre, class Share>
Picture draw_particles(const Simulation<Dim>& simulation, int longer_side, std::optional<double> slice, double side,
                       const Centre& centre_of, const Share& share_of) {
  require_within("the size of a picture", longer_side, 1, 1 << 14);
  const Domain<Dim>& domain = simulation.scene().domain;
  constexpr int across = Dim == 3 ? 1 : 0;
  const double near = domain.origin[across];
  if (slice && Dim == 3) require_within("the y of a slice", *slice, near, near + domain.size[across]);
  const double middle = std::min(std::max(slice.value_or(near + domain.size[across] / 2) - near, domain.cell / 2),
                                 domain.size[across] - domain.cell / 2);
  const Point<2> size{domain.size[0], Dim == 1 ? domain.size[0] / 12 : domain.size[Dim - 1]};
  const double scale = longer_side / size.maxCoeff();
  const Index<2> count = max(Index<2>::from([&](int axis) { return std::round(size[axis] * scale); }), 1);
  Picture picture{count[0], count[1], std::vector<std::uint8_t>(static_cast<std::size_t>(count[0]) * count[1])};
  std::vector<float> nearest(picture.pixels.size(), INFINITY);
  const double reach = std::max(side / 2 * scale, 0.5);

  for (const ParticleView<Dim> particle : simulation.particles()) {
    const Point<Dim> place = centre_of(particle) - domain.origin;
    if constexpr (Dim == 3) {
      if (std::abs(place[1] - middle) > domain.cell / 2) continue;
    }
    const Point<2> centre{place[0] * scale - 0.5, (size[1] - place[Dim - 1]) * scale - 0.5};
    Index<2> first = max(Index<2>::from([&](int axis) { return std::ceil(centre[axis] - reach); }), 0);
    Index<2> last = min(Index<2>::from([&](int axis) { return std::floor(centre[axis] + reach); }), count - 1);
    if constexpr (Dim == 1) {
      first[1] = 0;
      last[1] = count[1] - 1;
    }
    const double share = share_of(particle);
    const auto shade =
        static_cast<std::uint8_t>(1 + (share > 0 ? std::min(share * Picture::shades, Picture::shades - 1.0) : 0));
    for_each_index<2>(first, last, [&](const Index<2>& pixel) {
      const std::size_t at = static_cast<std::size_t>(pixel[1]) * count[0] + pixel[0];
      const Point<2> offset = Point<2>(pixel) - centre;
      const auto distance = static_cast<float>(Dim == 1 ? std::abs(offset[0]) : offset.norm());
      if (distance >= nearest[at]) return;
      nearest[at] = distance;
      picture.pixels[at] = shade;
    });
  }
  if (simulation.communicator().size() > 1) overlay(simulation.communicator(), nearest, picture);
  if constexpr (Dim > 1) draw_pockets(simulation, scale, near + middle, picture);
  draw_solids(simulation, scale, near + middle, picture);
  return picture;
}

}  // namespace detail

/// The first axis runs across and the last one up. In 3D it shows the slice one cell thick at y = `slice`, or through
/// the middle, and in 1D a strip. Each particle is a square a little over its own size, so that no gaps hide the
/// colours.
template <int Dim>
Picture draw_pressure(const Simulation<Dim>& simulation, const PressureRange& range, int longer_side = 800,
                      std::optional<double> slice = {}) {
  detail::require_positive("the width of the pressure range", range.high - range.low);
  return detail::draw_particles(
      simulation, longer_side, slice, 1.5 * simulation.scene().particle_spacing().maxCoeff(),
      [](const ParticleView<Dim>& particle) { return particle.position(); },
      [&](const ParticleView<Dim>& particle) { return (particle.pressure() - range.low) / (range.high - range.low); });
}

/// The same view of the cells that hold transport points: internal ones are blue, and boundary cells yellow. Empty
/// for a method that has no such points.
template <int Dim>
std::optional<Picture> draw_cell_kinds(const Simulation<Dim>& simulation, int longer_side = 800) {
  const detail::Store<Dim>& store = store_of(simulation);
  const auto found = std::ranges::find(store.columns, "cell_kind", &detail::ColumnInfo<Dim>::name);
  if (found == store.columns.end() || found->components != 1) return std::nullopt;
  const Column<double> kind{static_cast<std::size_t>(found - store.columns.begin())};
  const auto centre = [&](const ParticleView<Dim>& particle) {
    const Point<Dim> place = store.grid.to_cells(particle.position());
    return store.grid.to_world(Point<Dim>::from([&](int axis) { return std::floor(place[axis]) + 0.499; }));
  };
  return detail::draw_particles(simulation, longer_side, {}, store.grid.spacing().maxCoeff(), centre,
                                [&](const ParticleView<Dim>& particle) {
                                  return particle.get(kind) == static_cast<double>(CellKind::internal) ? 0.25 : 1;
                                });
}

}  // namespace seiche::inline SEICHE_ABI
