// What walls off the grid and bodies do to the particles near them; docs/walls.md and docs/coupling.md derive it.
#pragma once

#include <seiche/coupling/walls/walls.hpp>
#include <seiche/kernel/sweep.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <optional>
#include <utility>

namespace seiche::inline SEICHE_ABI::detail {

/// Lives for one batch in one sweep. Few particles are near a wall, so it takes them one by one.
template <int Dim, Precision Real>
class WallLayer {
  using T = Batch<Real>;
  using Vectors = Vector<T, Dim>;
  using Touched = NearBin<Dim>::Touched;

 public:
  WallLayer(Walls<Dim>& walls, const ParticleBatch<Dim, Real>& particles) : walls_{&walls}, p_{particles} {
    if (walls.any()) [[unlikely]]
      find_lanes();
  }

  /// Whether any of the particles is near a wall. Only then may the rest be called.
  explicit operator bool() const { return lanes_ != 0; }

  /// Takes from the weight and the pressure what the walls bear. These are the forces that do no work in `guide`.
  [[gnu::noinline]] void press(const T& pressure, Vectors& acceleration, Matrix<T, Dim>& stress,
                               bool booked = true) const {
    const Vectors weight = acceleration;
    for_each_touch([&](int lane, const Touched& near, const Touch<Dim>& touch) {
      if (!holds(touch, at(p_.velocity(), lane) - velocity_of(near), lane)) return;
      const Point<Dim> own = booked ? acceleration_of(near) : Point<Dim>{};
      const Point<Dim> reacted = reaction(touch, pressure[lane], at(weight, lane) - own, lane);
      add(acceleration, lane, reacted);
      for (int i = 0; i < Dim; ++i) {
        for (int j = 0; j < Dim; ++j) stress(i, j)[lane] += static_cast<Real>(pressure[lane] * touch.blocked(j, i));
      }
      if (booked) load(near, reacted * -p_.mass()[lane], -p_.volume()[lane] * touch.divergence.dot(touch.plane.normal));
    });
  }

  /// The loads of a `Background` come from the true area. So this takes back what `press` books of the `remainder`, and
  /// lets sensors read both parts from the particles, by loads that have no sum.
  [[gnu::noinline]] void leave_to_surface(const Gathered<T, 1, Dim>& background,
                                          const Gathered<T, 2, Dim>& remainder) const {
    for_each_touch([&](int lane, const Touched& near, const Touch<Dim>& touch) {
      if (!holds(touch, at(p_.velocity(), lane) - velocity_of(near), lane)) return;
      const WallPlane<Dim>& plane = touch.plane;
      const double volume = p_.volume()[lane];
      const double there = background.value[0][lane] - at(background.slope, lane).dot(plane.normal) * plane.distance;
      const Point<Dim> shown = plane.normal * (there * volume * touch.divergence.dot(plane.normal));
      const Point<Dim> booked =
          is_of_sheet(near)
              ? Point<Dim>{}
              : (touch.divergence * remainder.value[0][lane] + touch.blocked * at(remainder.slope.row(0), lane)) *
                    volume;
      load(near, -shown - booked, 0);
      bin_->loads.back().normal = {};
      if (there != 0) load(near, shown, 0);
    });
  }

  /// Turns the grid's `velocity` into one that crosses no wall, and gives `strain` the divergence of the like for it.
  /// The `shift`, if any, is a velocity too, and loses what leads into a wall. A separating wall stretches
  /// no water into tension; `stiffness` is the bulk modulus times the step, or 0 if the water bears none anyway.
  [[gnu::noinline]] void guide(Gathered<T, Dim, Dim>& strain, Vectors& velocity, Vectors* shift,
                               double stiffness) const {
    const Gathered<T, Dim, Dim> raw = strain;
    const Vectors free = velocity;
    for_each_touch([&](int lane, const Touched& near, const Touch<Dim>& touch) {
      if (shift != nullptr && at(*shift, lane).dot(touch.plane.normal) < 0)
        add(*shift, lane, -(touch.blocked * at(*shift, lane)));
      const Point<Dim> own = velocity_of(near);
      if (!holds(touch, at(free, lane) - own, lane)) return;
      add(velocity, lane, touch.blocked * (own - at(free, lane)));
      double squeeze = touch.divergence.dot(at(raw.value, lane) - own);
      for (int axis = 0; axis < Dim; ++axis) {
        for (int j = 0; j < Dim; ++j) squeeze += touch.blocked(axis, j) * raw.slope(j, axis)[lane];
      }
      if (stiffness > 0 && walls_->manners()[touch.plane.wall].separating) {
        double room = (p_.pressure()[lane] - air_pressure(lane)) / stiffness;
        for (int axis = 0; axis < Dim; ++axis) room -= strain.slope(axis, axis)[lane];
        squeeze = std::max(squeeze, std::min(-room, 0.0));
      }
      for (int axis = 0; axis < Dim; ++axis) strain.slope(axis, axis)[lane] -= static_cast<Real>(squeeze / Dim);
    });
  }

  /// Friction over `dt`, for particles of this kinematic viscosity under this acceleration.
  [[gnu::noinline]] void rub(double viscosity, const Vectors& weight, double dt) const {
    for_each_touch([&](int lane, const Touched& near, const Touch<Dim>& touch) {
      const auto& wall = walls_->manners()[touch.plane.wall];
      const Point<Dim>& normal = touch.plane.normal;
      const Point<Dim> slip = slip_of(near, lane);
      const Point<Dim> reacted = reaction(touch, p_.pressure()[lane], at(weight, lane) - acceleration_of(near), lane);
      const double lost =
          wall.no_slip ? slip.norm() * viscous_rate(touch, viscosity) * dt : wall.friction * reacted.dot(normal) * dt;
      slow(near, lane, slip, lost, dt);
    });
  }

  /// What the law of the wall adds to that. It returns the seeds of a `BoundaryLayer`, with the slope of the first.
  [[nodiscard, gnu::noinline]] std::pair<Vector<T, 3>, Matrix<T, 1, Dim>> drag(double viscosity, double dt) const {
    std::pair<Vector<T, 3>, Matrix<T, 1, Dim>> seeds{Vector<T, 3>::Zero(), Matrix<T, 1, Dim>::Zero()};
    for_each_touch([&](int lane, const Touched& near, const Touch<Dim>& touch) {
      const auto& wall = walls_->manners()[touch.plane.wall];
      if (!wall.no_slip) return;
      const Point<Dim> slip = slip_of(near, lane);
      const double friction = friction_velocity(slip.norm(), cell(), wall.roughness, viscosity);
      const double weight = touch.free * touch.free;
      slow(near, lane, slip,
           (3 * weight * friction * friction / (wall_layer * cell()) - slip.norm() * viscous_rate(touch, viscosity)) *
               dt,
           dt);
      const Point<3> own{touch.plane.distance, friction, 1};
      for (int k = 0; k < 3; ++k) seeds.first[k][lane] += static_cast<Real>(weight * own[k]);
      add(seeds.second, lane, touch.plane.normal * weight);
    });
    return seeds;
  }

  /// What the particles have `gathered` from the cells around them, less what lies beyond a sheet.
  [[nodiscard, gnu::noinline]] Vector<T, 3> read_own_side(Vector<T, 3> gathered) const {
    const Vectors places = p_.position_in_domain();
    for (std::uint64_t left = lanes_; left != 0; left &= left - 1) {
      const int lane = std::countr_zero(left);
      const auto own = walls_->sheets.read(at(places, lane).cwiseQuotient(p_.grid().spacing()));
      for (int k = 0; own && k < 3; ++k) gathered[k][lane] = static_cast<Real>((*own)[k]);
    }
    return gathered;
  }

  /// Shortens `travel` so that it ends `margin` cells from the walls at the least. Of the particles in `flying`, which
  /// no grid holds back, it takes the velocity into the wall too.
  [[gnu::noinline]] void keep_out(Vectors& travel, double margin, const T& flying) const {
    const Vectors wanted = travel;
    const Vectors places = p_.position_in_domain() + p_.within_walls(travel);
    if (!walls_->bodies.empty()) keep_out_of_bodies(places, travel, margin * cell(), flying);
    for (const int number : bin_->groups) {
      const WallGroup<Dim>& group = walls_->group(number);
      typename WallTable<Dim>::Hint hint;
      for (std::uint64_t left = lanes_; left != 0; left &= left - 1) {
        const int lane = std::countr_zero(left);
        Point<Dim> place = origin() + at(places, lane) + at(travel, lane) - at(wanted, lane);
        if (!(group.table.rough_distance(group.drawn(place, group.end), hint) < (margin + 0.45) * cell())) continue;
        for (int round = 0; round < 4 * Dim; ++round) {  // Out of one wall of a corner may be into the next.
          const WallPlane<Dim> plane = group.plane(place, group.end);
          if (plane.distance >= 0.999 * margin * cell()) break;
          const Point<Dim> push = plane.normal * (margin * cell() - plane.distance);
          place = place + push;
          add(travel, lane, push);
          const double approach = plane.normal.dot(group.velocity(place) - at(p_.velocity(), lane));
          if (flying[lane] > 0 && approach > 0) add(p_.velocity(), lane, plane.normal * approach);
        }
      }
    }
    if (walls_->bodies.any_thin()) keep_off_sheets(travel, margin * cell(), flying);
  }

 private:
  template <class Lanes>
  static Point<Dim> at(const Lanes& vectors, int lane) {
    return Point<Dim>::from([&](int axis) { return vectors[axis][lane]; });
  }

  template <class Lanes>
  static void add(Lanes&& vectors, int lane, const Point<Dim>& change) {
    for (int axis = 0; axis < Dim; ++axis) vectors[axis][lane] += static_cast<Real>(change[axis]);
  }

  [[nodiscard]] double cell() const { return p_.grid().cell_size(); }
  [[nodiscard]] const Point<Dim>& origin() const { return p_.grid().domain().origin; }

  [[nodiscard]] bool is_of_sheet(const Touched& near) const {
    return near.group == nullptr && walls_->bodies.of(near.touch.plane.wall).surface().is_sheet(near.on.facet);
  }

  [[nodiscard]] Point<Dim> velocity_of(const Touched& near) const {
    return near.group != nullptr ? near.group->velocity(near.place)
                                 : walls_->bodies.velocity(near.touch.plane.wall, near.on);
  }

  [[nodiscard]] Point<Dim> slip_of(const Touched& near, int lane) const {
    const Point<Dim> relative = at(p_.velocity(), lane) - velocity_of(near);
    return relative - near.touch.plane.normal * near.touch.plane.normal.dot(relative);
  }

  /// With this drag, a sheared flow outside the layer is the same as if it were zero on the wall.
  [[nodiscard]] double viscous_rate(const Touch<Dim>& touch, double viscosity) const {
    return 7.6242 * viscosity * std::pow(touch.free / (wall_layer * cell()), 2);
  }

  /// Takes the speed that is `lost` over `dt` from the slip, and gives the wall the load.
  void slow(const Touched& near, int lane, const Point<Dim>& slip, double lost, double dt) const {
    if (!(lost > 0) || slip.norm() == 0) return;
    const Point<Dim> change = slip * -std::min(lost / slip.norm(), 1.0);
    add(p_.velocity(), lane, change);
    load(near, change * (-p_.mass()[lane] / dt), 0);
  }

  /// That of a body is left out: as an explicit added mass, it would make a light one unstable.
  static Point<Dim> acceleration_of(const Touched& near) {
    return near.group != nullptr ? near.group->acceleration(near.place) : Point<Dim>{};
  }

  /// The bodies have advanced by now.
  [[gnu::noinline]] void keep_out_of_bodies(const Vectors& places, Vectors& travel, double margin,
                                            const T& flying) const {
    for (std::uint64_t left = lanes_; left != 0; left &= left - 1) {
      const int lane = std::countr_zero(left);
      Point<Dim> place = origin() + at(places, lane);
      const double reach = margin + at(travel, lane).norm() + walls_->bodies.travel() + 0.1 * cell();
      Point<Dim> last;
      for (int round = 0; round < 3 * Dim; ++round) {
        const auto foot = walls_->nearest_body(p_.grid(), place, reach);
        if (!foot || foot->distance >= 0.999 * margin) break;
        Point<Dim> push = foot->normal * (margin - foot->distance);
        if (const double cosine = foot->normal.dot(last); cosine < -0.5) {  // Two surfaces pinch it, and it slips out.
          const Point<Dim> out = foot->normal - last * cosine;
          push = out * (push.norm() / std::max(out.dot(out), 2 * out.norm() * push.norm() / cell() + 1e-9));
        }
        last = foot->normal;
        place = place + push;
        add(travel, lane, push);
        const double approach =
            foot->normal.dot(walls_->bodies.velocity(foot->owner, foot->point) - at(p_.velocity(), lane));
        if (flying[lane] > 0 && approach > 0) add(p_.velocity(), lane, foot->normal * approach);
      }
    }
  }

  /// It comes last, since nothing could tell afterwards that a particle is on the wrong side.
  [[gnu::noinline]] void keep_off_sheets(Vectors& travel, double margin, const T& flying) const {
    const Vectors places = p_.position_in_domain();
    const Bodies<Dim>& bodies = walls_->bodies;
    for (std::uint64_t left = lanes_; left != 0; left &= left - 1) {
      const int lane = std::countr_zero(left);
      const Point<Dim> from = origin() + at(places, lane);
      for (int round = 0; round <= 3 * Dim; ++round) {
        const Point<Dim> way = at(p_.within_walls(travel), lane);
        const auto foot = bodies.sheet_between(from, from + way, round < 2 * Dim ? 0.999 * margin : 0);
        if (!foot) break;
        const Point<Dim> own = bodies.velocity(foot->owner, foot->point);
        // What is still caught in a nook moves as the sheet does.
        const Point<Dim> push = round < 3 * Dim
                                    ? foot->normal * ((round < 2 * Dim ? margin : margin / 8) - foot->distance)
                                    : bodies.displacement(foot->owner, foot->point) - way;
        add(travel, lane, way + push - at(travel, lane));
        const double approach = foot->normal.dot(own - at(p_.velocity(), lane));
        if (flying[lane] > 0 && approach > 0) add(p_.velocity(), lane, foot->normal * approach);
      }
    }
  }

  [[gnu::noinline]] void find_lanes() {
    bin_ = walls_->near_bin(p_.bin());
    if (bin_ == nullptr) return;
    batch_ = p_.number_in_bin();
    if (batch_ < bin_->lanes.size()) return void(lanes_ = bin_->lanes[batch_]);
    const Vectors places = p_.position_in_domain();
    const double reach = 2 * cell();
    for (const int number : bin_->groups) {
      const WallGroup<Dim>& group = walls_->group(number);
      typename WallTable<Dim>::Hint hint;
      for (int lane = 0; lane < p_.count(); ++lane) {
        const bool near =
            group.table.rough_distance(group.drawn(origin() + at(places, lane), group.start), hint) < reach;
        lanes_ |= std::uint64_t{near ? 1U : 0U} << lane;
      }
    }
    for (int lane = 0; !walls_->bodies.empty() && lane < p_.count(); ++lane) {
      const Point<Dim> place = origin() + at(places, lane);
      lanes_ |= std::uint64_t{walls_->bodies.come_near({place, place}, reach) ? 1U : 0U} << lane;
    }
    bin_->lanes.push_back(lanes_);
  }

  /// The batches before this one that have not been asked have no particle near a wall.
  [[gnu::noinline]] void find_touches() const {
    bin_->ends.resize(batch_, bin_->touches.size());
    const Vectors places = p_.position_in_domain();
    std::array<Touch<Dim>, Dim> found;
    for (std::uint64_t left = lanes_; left != 0; left &= left - 1) {
      const int lane = std::countr_zero(left);
      const Point<Dim> place = origin() + at(places, lane);
      for (const int number : bin_->groups) {
        const WallGroup<Dim>& group = walls_->group(number);
        const int count = walls_->guides(p_.material()) ? group.touches(place, found) : 0;
        for (int k = 0; k < count; ++k) bin_->touches.push_back({lane, &group, place, found[k]});
      }
      // Each facet has a layer straight above it. No blocking crosses the sides of that, so edges need no term.
      const double layer = wall_layer * cell();
      walls_->bodies.for_each_foot(place, layer, {}, [&](const BodyFoot<Dim>& foot) {
        if (foot.distance < -0.1 * cell()) return;
        const double free = std::min(1 - foot.distance / layer, 0.999);
        const Touch<Dim> touch{{foot.distance, foot.owner, foot.normal},
                               free,
                               Tensor<Dim>::outer(foot.normal, foot.normal) * (free * free),
                               foot.normal * (-2 * free / layer)};
        bin_->touches.push_back({lane, nullptr, place, touch, foot.point});
      });
    }
    bin_->ends.push_back(bin_->touches.size());
  }

  template <class Visit>
  void for_each_touch(const Visit& visit) const {
    if (batch_ >= bin_->ends.size()) find_touches();
    for (std::size_t k = batch_ == 0 ? 0 : bin_->ends[batch_ - 1]; k < bin_->ends[batch_]; ++k) {
      const Touched& near = bin_->touches[k];
      visit(near.lane, near, near.touch);
    }
  }

  [[nodiscard]] double air_pressure(int lane) const {
    const auto& column = walls_->air_pressure;
    return column ? p_[*column][lane] : 0;
  }

  /// A separating wall lets go of water that is under no more than the air's pressure, and on its way out.
  [[nodiscard]] bool holds(const Touch<Dim>& touch, const Point<Dim>& relative, int lane) const {
    return p_.pressure()[lane] > air_pressure(lane) || relative.dot(touch.plane.normal) < 0 ||
           !walls_->manners()[touch.plane.wall].separating;
  }

  /// The acceleration that the wall gives a particle.
  [[nodiscard]] Point<Dim> reaction(const Touch<Dim>& touch, double pressure, const Point<Dim>& weight,
                                    int lane) const {
    return touch.divergence * (-pressure * p_.volume()[lane] / p_.mass()[lane]) - touch.blocked * weight;
  }

  void load(const Touched& near, const Point<Dim>& force, double area) const {
    const WallPlane<Dim>& plane = near.touch.plane;
    bin_->loads.push_back(
        {plane.wall, near.place - plane.normal * plane.distance, plane.normal, force, area, false, near.on});
  }

  Walls<Dim>* walls_;
  ParticleBatch<Dim, Real> p_;
  NearBin<Dim>* bin_ = nullptr;
  std::size_t batch_ = 0;  ///< Within the bin.
  std::uint64_t lanes_ = 0;
};

}  // namespace seiche::inline SEICHE_ABI::detail
