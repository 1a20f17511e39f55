// Turns a scene's fills into particles, bin by bin, once it is known that they fit in memory.
#pragma once

#include <seiche/particles/store.hpp>
#include <seiche/scene/filled_part.hpp>
#include <seiche/scene/hydrostatic.hpp>
#include <seiche/scene/lattice.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// Checks a new particle, and gives it its volume if it has none, and its mass.
template <int Dim>
void complete(const Scene<Dim>& scene, Particle<Dim>& particle) {
  require_within("the material of a new particle", particle.material, 0,
                 static_cast<double>(scene.materials().size()) - 1);
  const Material& material = scene.materials()[particle.material];
  if (particle.volume == 0) particle.volume = scene.particle_spacing().prod();
  particle.mass = particle.volume / material.specific_volume(particle.pressure);
  if (!particle.velocity.allFinite() || !std::ranges::all_of(particle.velocity_gradient, &Point<Dim>::allFinite) ||
      !(particle.volume > 0) || !(particle.mass > 0) || !std::isfinite(particle.mass)) {
    fail("the new particle at ", particle.position, " has velocity ", particle.velocity, ", volume ", particle.volume,
         " and pressure ", particle.pressure, "; all must be finite, the volume above 0, and the pressure well below ",
         material.liquid().bulk_modulus(), " Pa, the bulk modulus");
  }
}

template <int Dim>
class Filling {
  using Range = typename SiteLattice<Dim>::Range;

 public:
  explicit Filling(const Scene<Dim>& scene)
      : scene_{&scene}, lattice_{scene}, walls_{scene}, hydrostatic_{scene, walls_} {
    walls_.add(scene.bodies());
  }

  void into(Store<Dim>& store) {
    make_room(store);
    if (store.grid.partition.is_split()) divide(store.grid.partition);
    store.next_id = lattice_.id(lattice_.all().last) + 1;
    for (int fill = 0; fill < static_cast<int>(scene_->fills().size()); ++fill) {
      bool empty = true;
      for_each_bin(fill, [&](const Index<Dim>& bin, const Range& sites) {
        if (!store.grid.partition.owns(key_of(bin))) return;
        make_particles(fill, sites);
        store.append(particles_, false);
        empty = empty && particles_.empty();
      });
      if (!store.ranks().any(!empty)) {
        fail("fill ", fill, " holds no particle; its region must cover a point of the lattice, of spacing ",
             scene_->particle_spacing(), " m, between ", scene_->domain.origin, " and ", scene_->domain.box().high,
             " that no later fill and no wall covers: move or enlarge it, or use a smaller cell; all lengths are in "
             "metres");
      }
    }
    store.arrange();
  }

 private:
  /// Calls `visit(bin, its sites)` within the bounds of a fill.
  template <class Visit>
  void for_each_bin(int fill, const Visit& visit) const {
    const int side = block_side * scene_->per_axis;
    const Range range = lattice_.within(scene_->fills()[fill].region.bounds());
    for_each_index<Dim>(range.first / side, range.last / side, [&](const Index<Dim>& bin) {
      visit(bin, Range{max(range.first, bin * side), min(range.last, (bin + 1) * side - 1)});
    });
  }

  /// Draws the ranks' borders before there is any particle. They take turns to estimate the bins.
  [[gnu::cold]] void divide(Partition& partition) const {
    std::vector<Partition::Load> loads;
    std::int64_t turn = 0;
    for (int fill = 0; fill < static_cast<int>(scene_->fills().size()); ++fill) {
      for_each_bin(fill, [&](const Index<Dim>& bin, const Range& sites) {
        if (turn++ % partition.ranks.size() != partition.ranks.rank()) return;
        if (const double count = estimate_particles(fill, sites, 4, true); count > 0)
          loads.push_back({key_of(bin), count});
      });
    }
    partition.balance(partition.ranks.all_gather(loads));
  }

  /// Counts on so many samples along each axis, so that the answer comes at once.
  [[nodiscard]] double estimate_particles(int fill, const Range& range, int samples, bool less_walls) const {
    if (range.count() == 0) return 0;
    const Point<Dim> stride = Point<Dim>(range.last - range.first + 1) / samples;
    double inside = 0;
    for_each_index<Dim>(Index<Dim>(0), Index<Dim>(samples - 1), [&](const Index<Dim>& sample) {
      const Index<Dim> site =
          range.first + Index<Dim>::from([&](int axis) { return (sample[axis] + 0.5) * stride[axis]; });
      const Point<Dim> place = lattice_.position(site);
      if (fill_at(*scene_, place) == fill && (!less_walls || walls_(place) > 0)) inside += 1;
    });
    return inside * stride.prod();
  }

  /// Refuses a scene that is too large. Otherwise reserves its columns, since growing them would copy each many times.
  void make_room(Store<Dim>& store) const {
    constexpr double most_sites = 0x1p62;
    constexpr double most_searched = 1e11;
    constexpr int samples = Dim == 1 ? 32768 : Dim == 2 ? 181 : 32;
    std::vector<double> particles(store.materials());
    double searched = 0;
    for (int fill = 0; fill < static_cast<int>(scene_->fills().size()); ++fill) {
      const Range range = lattice_.within(scene_->fills()[fill].region.bounds());
      particles[scene_->fills()[fill].material] += estimate_particles(fill, range, samples, false);
      searched += range.count();
    }
    store.require_room(std::reduce(particles.begin(), particles.end()),
                       text("cell is ", scene_->domain.cell, " m, which gives"));
    if (searched > most_searched || lattice_.all().count() > most_sites) {
      fail("cell is ", scene_->domain.cell, " m, which gives ", lattice_.all().count(), " lattice sites with ",
           searched, " to search for water, and the limits are ", most_sites, " and ", most_searched,
           "; use a larger cell or a smaller domain, or give the region bounds");
    }
    for (std::size_t material = 0; material < particles.size(); ++material)
      store.sets[material].reserve(static_cast<std::size_t>(1.125 * particles[material] / store.ranks().size()));
  }

  /// Takes one site of each cell in turn: a scatter is slower when the particle before it wrote the same nodes.
  void make_particles(int fill, const Range& sites) {
    const int per_axis = scene_->per_axis;
    particles_.clear();
    for_each_index<Dim>(Index<Dim>(0), Index<Dim>(per_axis - 1), [&](const Index<Dim>& within) {
      for_each_index<Dim>(sites.first / per_axis, sites.last / per_axis,
                          [&](const Index<Dim>& cell) { make_particle(fill, cell * per_axis + within); });
    });
  }

  /// A site that a wall or the water's surface cuts gives a smaller particle, at the centroid of what is left.
  void make_particle(int number, const Index<Dim>& site) {
    const auto [share, centre, uncut, owner] = filled_part(*scene_, walls_, lattice_.position(site));

    if (share < least_filled_share || owner != number) return;
    const Point<Dim> jitter = lattice_.jitter(site) * share;
    const Fill<Dim>& fill = scene_->fills()[number];
    Particle<Dim> particle{.position = walls_(centre + jitter) > 0 ? centre + jitter : centre,
                           .volume = share * lattice_.site_volume(),
                           .material = fill.material,
                           .id = lattice_.id(site)};
    if (fill.start.velocity) set_velocity(fill.start, particle);
    particle.pressure = fill.start.pressure ? fill.start.pressure(particle.position)
                                            : hydrostatic_(centre, fill.material) + jitter_pressure(particle, centre);
    if (centre != uncut && !hydrostatic_.rests(centre)) {  // Off the lattice, it would crowd a drop and stir it.
      particle.position = uncut;
      for (int axis = 0; axis < Dim; ++axis)
        particle.velocity[axis] += particle.velocity_gradient[axis].dot(uncut - centre);
    }
    complete(*scene_, particle);
    particles_.push_back(particle);
  }

  [[nodiscard]] double jitter_pressure(const Particle<Dim>& particle, const Point<Dim>& centre) const {
    return scene_->materials()[particle.material].liquid().density *
           hydrostatic_.gravity().dot(particle.position - centre);
  }

  /// Of the two one-sided differences takes the smaller, so that a jump in the velocity gives no gradient.
  void set_velocity(const Start<Dim>& start, Particle<Dim>& particle) const {
    particle.velocity = start.velocity(particle.position);
    for (int axis = 0; axis < Dim; ++axis) {
      const double reach = scene_->particle_spacing()[axis] / 1024;
      const auto slope = [&](double step) -> Point<Dim> {
        return (start.velocity(particle.position + step * Point<Dim>::Unit(axis)) - particle.velocity) / step;
      };
      const Point<Dim> ahead = slope(reach);
      const Point<Dim> behind = slope(-reach);
      const Point<Dim>& gentler = ahead.norm() < behind.norm() || !behind.allFinite() ? ahead : behind;
      for (int row = 0; row < Dim; ++row) particle.velocity_gradient[row][axis] = gentler[row];
    }
  }

  const Scene<Dim>* scene_;
  SiteLattice<Dim> lattice_;
  PlacedWalls<Dim> walls_;
  Hydrostatic<Dim> hydrostatic_;
  std::vector<Particle<Dim>> particles_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
