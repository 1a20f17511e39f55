// Samples all of a scene that text cannot record, so that a restart sees an edit to a region, a motion or a callable.
#pragma once

#include <seiche/archive/digest.hpp>
#include <seiche/geometry/region/even_points.hpp>
#include <seiche/material/viscosity.hpp>
#include <seiche/scene/scene.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

template <int Dim>
Box<Dim> overlap(const Box<Dim>& a, const Box<Dim>& b) {
  const Point<Dim> low = a.low.cwiseMax(b.low).cwiseMin(b.high);
  return {low, a.high.cwiseMin(b.high).cwiseMax(low)};
}

/// Its distance at several points in each cell of `box`. Where it has only a sign, bisection finds points of its edge.
template <int Dim>
[[gnu::cold]] void digest_region(const Region<Dim>& region, const Box<Dim>& box, double cell, Digest& digest) {
  double points = 1;
  for (int axis = 0; axis < Dim; ++axis) points *= 2 * (box.high[axis] - box.low[axis]) / cell + 1;
  int edges = trust_of(region) == Trust::sign ? 1024 : 0;
  // A count that rounding cannot change, as it could one of cells.
  const auto count = std::int64_t{1} << static_cast<int>(std::clamp(std::log2(points) + 0.6, 10.0, 19.0));
  for (std::int64_t k = 0; k < count; ++k) {
    digest.attempt([&] {
      Point<Dim> from = even_point(box, k);
      digest.add(std::asinh(region.distance(from) / cell));
      Point<Dim> to = even_point(box, k + 1);
      if (edges == 0 || region.contains(from) == region.contains(to)) return;
      --edges;
      if (!region.contains(from)) std::swap(from, to);
      for (int halving = 0; halving < 48; ++halving) {
        const Point<Dim> middle = (from + to) / 2;
        (region.contains(middle) ? from : to) = middle;
      }
      digest.add((from - box.low) / cell);
    });
  }
}

/// A digest for each part of a scene, under the name that messages give it.
class Fingerprint {
 public:
  Fingerprint() = default;

  /// Functions of time count from 0 to `horizon`.
  template <int Dim>
  [[gnu::cold]] Fingerprint(const Scene<Dim>& scene, double horizon) : horizon_{horizon} {
    scene.frame.digest(part("the motion of the frame"));
    add_water(scene);
    add_solids(scene);
    add_openings(scene);
    Digest& force = part("the body force");
    if (!scene.body_force) return;
    force.over_time([&](std::int64_t k, double time) {
      const std::array place{even_point(scene.domain.box(), k)};
      std::array velocity{Point<Dim>::from([&](int axis) { return std::sinh(6 * even_sample(k, 3 + axis) - 3); })};
      scene.body_force(place, velocity, time);
      force.add(velocity);
    });
  }

  [[nodiscard]] double horizon() const { return horizon_; }

  /// Of the same scene and particles, up to another time.
  template <int Dim>
  [[nodiscard]] Fingerprint until(double horizon, const Scene<Dim>& scene) const {
    Fingerprint other = horizon == horizon_ && !names_.empty() ? *this : Fingerprint{scene, horizon};
    other.particles = particles;
    return other;
  }

  /// Of the particles before the first step, which may come from a file or be edited. It is empty after a step.
  std::optional<Digest> particles;

  /// A phrase for each part that is not as in `saved`, which has the same horizon.
  [[nodiscard]] std::vector<std::string> changes_from(const Fingerprint& saved) const {
    std::vector<std::string> changed;
    for (std::size_t k = 0; k < names_.size(); ++k) {
      const std::size_t known = std::ranges::find(saved.names_, names_[k]) - saved.names_.begin();
      if (known < saved.names_.size() && !digests_[k].agrees_with(saved.digests_[known], 1e-10))
        changed.push_back(names_[k] + " has changed");
    }
    // The particles may be in single precision, and they follow from the rest.
    if (changed.empty() && particles && saved.particles && !particles->agrees_with(*saved.particles, 1e-8))
      changed.emplace_back("the particles at the start have changed");
    return changed;
  }

  void archive(Archive& archive) {
    archive("horizon", horizon_);
    archive("names", names_);
    archive("digests", digests_);
    archive("particles", particles);
    archive.require(names_.size() == digests_.size() && horizon_ >= 0 && std::isfinite(horizon_), "its fingerprint");
  }

 private:
  /// Valid until the next call.
  Digest& part(std::string name) {
    names_.push_back(std::move(name));
    return digests_.emplace_back(horizon_);
  }

  template <int Dim>
  void add_water(const Scene<Dim>& scene) {
    Digest& fills = part("a filled region or its start");
    for (const Fill<Dim>& fill : scene.fills()) {
      const Box<Dim> box = overlap(fill.region.bounds(), scene.domain.box());
      fills.add(fill.material);
      digest_region(fill.region, box, scene.domain.cell, fills);
      for (std::int64_t k = 0; k < 4096 && (fill.start.velocity || fill.start.pressure); ++k) {
        fills.attempt([&] {
          const Point<Dim> place = even_point(box, k);
          if (!fill.region.contains(place)) return;
          if (fill.start.velocity) fills.add(fill.start.velocity(place));
          if (fill.start.pressure) fills.add(1 + std::asinh(fill.start.pressure(place)));
        });
      }
    }
    Digest& solids = part("the law of a solid");
    for (const Material& material : scene.materials()) {
      for (int k = 0; material.is_solid() && k < 24; ++k) {
        Matrix<Batch<double>, Dim> rate;
        for (int entry = 0; entry < Dim * Dim; ++entry) rate(entry) = std::pow(2, -k) * even_sample(entry, 0);
        solids.attempt([&] { solids.parameters(material.deviator<double, Dim>(symmetric_part(rate), rate, 1)(0)[0]); });
      }
    }
    Digest& laws = part("the law of a material");
    for (const Material& material : scene.materials()) {
      for (int k = -100; k < 100; ++k) {
        laws.attempt([&] {
          laws.parameters(material.pressure((k + 0.5) / 1000), material.viscosity_at(std::pow(10, k / 16.0)));
        });
      }
    }
  }

  template <int Dim>
  void add_solids(const Scene<Dim>& scene) {
    for (const Wall<Dim>& wall : scene.walls()) {
      // What is drawn beyond the domain may move into it.
      const Point<Dim> margin = Point<Dim>::Constant(scene.domain.cell);
      const Box<Dim> drawn{wall.region.bounds().low - margin, wall.region.bounds().high + margin};
      const Point<Dim> reach = wall.motion && (drawn.high - drawn.low).allFinite() ? scene.domain.size : margin;
      digest_region(wall.region, overlap(drawn, {scene.domain.origin - reach, scene.domain.box().high + reach}),
                    scene.domain.cell, part(text("the shape or the place of wall '", wall.name, "'")));
      wall.motion.digest(part(text("the motion of wall '", wall.name, "'")));
    }
    for (const AnyBody<Dim>& body : scene.bodies()) {
      Digest& digest = part(text("body '", body->name, "'"));
      for (const Point<Dim>& vertex : body->surface().vertices)
        digest.add((vertex - scene.domain.origin) / scene.domain.cell);
      digest.add(body->surface().velocities);
      digest.parameters(body->stable_step());
      body->digest(digest);
    }
  }

  template <int Dim>
  void add_openings(const Scene<Dim>& scene) {
    const Domain<Dim>& domain = scene.domain;
    for (const Inlet<Dim>& inlet : scene.inlets()) {
      Box<Dim> side = domain.box();
      side.low[inlet.axis] = side.high[inlet.axis] = (inlet.end == End::low ? side.low : side.high)[inlet.axis];
      side = overlap(inlet.region.bounds(), side);
      Digest& opening = part(text("the opening or the liquid of inlet '", inlet.name, "'"));
      opening.add(scene.material_of_inlet(&inlet - scene.inlets().data()));
      digest_region(inlet.region, side, domain.cell, opening);
      Digest& flow = part(text("the velocity or the depth of inlet '", inlet.name, "'"));
      flow.over_time([&](std::int64_t k, double time) {
        if (time < inlet.start || time > inlet.stop) return;
        flow.add(std::min(inlet.depth(time) / domain.size[Dim - 1], 1.0));
        flow.add(inlet.velocity(even_point(side, k), time));
      });
    }
    const Point<Dim> margin = Point<Dim>::Constant(domain.cell);
    for (const Outlet<Dim>& outlet : scene.outlets()) {
      digest_region(outlet.region,
                    overlap(outlet.region.bounds(), {domain.origin - margin, domain.box().high + margin}), domain.cell,
                    part(text("the region of outlet '", outlet.name, "'")));
    }
  }

  double horizon_ = 0;
  std::vector<std::string> names_;
  std::vector<Digest> digests_;
};

/// Sums with weights that are smooth in space, so neither the order of the particles nor their ranks matter.
template <int Dim, class Particles>
[[gnu::cold]] Digest digest_particles(const Scene<Dim>& scene, const Particles& particles) {
  constexpr std::array<double, 3> waves{7.3, 11.9, 17.1};
  std::array<double, Dim + 3> sums{};
  for (const auto particle : particles) {
    const Point<Dim> place = (particle.position() - scene.domain.origin).cwiseQuotient(scene.domain.size);
    const double weight = 1.5 + std::sin(place.dot(Point<Dim>::from([&](int axis) { return waves[axis]; })));
    for (int axis = 0; axis < Dim; ++axis) sums[axis] += weight * std::asinh(100 * particle.velocity()[axis]);
    sums[Dim] += weight * std::asinh(particle.pressure());
    sums[Dim + 1] += weight * std::log(particle.mass() / particle.volume());
    sums[Dim + 2] += weight * particle.volume() / std::pow(scene.domain.cell, Dim) * (1 + particle.material());
  }
  Digest digest;
  digest.add(scene.communicator.reduce(sums));
  return digest;
}

}  // namespace seiche::inline SEICHE_ABI::detail
