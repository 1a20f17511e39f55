// What walls off the grid do to the particles near them; docs/walls.md derives it.
#pragma once

#include <seiche/boundary/walls.hpp>
#include <seiche/transfer/sweep.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

namespace seiche::inline SEICHE_ABI::detail {

/// Lives for one batch in one sweep. Few particles are near a wall, so it takes them one by one.
template <int Dim, Precision Real>
class WallLayer {
  using T = Batch<Real>;
  using Vectors = Vector<T, Dim>;

 public:
  WallLayer(Walls<Dim>& walls, const ParticleBatch<Dim, Real>& particles) : walls_{&walls}, p_{particles} {
    if (!walls.empty()) [[unlikely]]
      find_lanes();
  }

  /// Whether any of the particles is near a wall. Only then may the rest be called.
  explicit operator bool() const { return lanes_ != 0; }

  /// Takes from the weight and the pressure what the walls bear. These are the forces that do no work in `guide`.
  [[gnu::noinline]] void press(const T& pressure, Vectors& acceleration, Matrix<T, Dim>& stress) const {
    const Vectors weight = acceleration;
    for_each_touch([&](int lane, const Point<Dim>& place, const WallGroup<Dim>& group, const Touch<Dim>& touch) {
      if (!holds(touch, at(p_.velocity(), lane) - group.velocity(place), lane)) return;
      const Point<Dim> borne = reaction(touch, pressure[lane], at(weight, lane) - group.acceleration(place), lane);
      add(acceleration, lane, borne);
      for (int i = 0; i < Dim; ++i) {
        for (int j = 0; j < Dim; ++j)
          stress(i, j)[lane] += static_cast<Real>(pressure[lane] * touch.blocked.rows[j][i]);
      }
      load(touch, place, borne * -p_.mass()[lane], -p_.volume()[lane] * touch.divergence.dot(touch.plane.normal));
    });
  }

  /// Turns the grid's `velocity` into one that crosses no wall, and gives `strain` the divergence of the like for it.
  /// The `shift`, if any, is a velocity too, and loses what leads into a wall. A separating wall stretches
  /// no water into tension; `stiffness` is the bulk modulus times the step, or 0 if the water bears none anyway.
  [[gnu::noinline]] void guide(Gathered<T, Dim, Dim>& strain, Vectors& velocity, Vectors* shift,
                               double stiffness) const {
    const Gathered<T, Dim, Dim> raw = strain;
    const Vectors free = velocity;
    for_each_touch([&](int lane, const Point<Dim>& place, const WallGroup<Dim>& group, const Touch<Dim>& touch) {
      if (shift != nullptr && at(*shift, lane).dot(touch.plane.normal) < 0)
        add(*shift, lane, -touch.blocked.times(at(*shift, lane)));
      const Point<Dim> own = group.velocity(place);
      if (!holds(touch, at(free, lane) - own, lane)) return;
      add(velocity, lane, touch.blocked.times(own - at(free, lane)));
      double squeeze = touch.divergence.dot(at(raw.value, lane) - own);
      for (int axis = 0; axis < Dim; ++axis) {
        for (int j = 0; j < Dim; ++j) squeeze += touch.blocked.rows[axis][j] * raw.slope(j, axis)[lane];
      }
      if (stiffness > 0 && walls_->all()[touch.plane.wall].separating) {
        double room = p_.pressure()[lane] / stiffness;
        for (int axis = 0; axis < Dim; ++axis) room -= strain.slope(axis, axis)[lane];
        squeeze = std::max(squeeze, std::min(-room, 0.0));
      }
      for (int axis = 0; axis < Dim; ++axis) strain.slope(axis, axis)[lane] -= static_cast<Real>(squeeze / Dim);
    });
  }

  /// Friction over `dt`, for particles of this kinematic viscosity under this acceleration.
  [[gnu::noinline]] void rub(double viscosity, const Vectors& weight, double dt) const {
    // With this drag, a sheared flow outside the layer is the same as if it were zero on the wall.
    constexpr double drag = 7.6242;
    for_each_touch([&](int lane, const Point<Dim>& place, const WallGroup<Dim>& group, const Touch<Dim>& touch) {
      const Wall<Dim>& wall = walls_->all()[touch.plane.wall];
      const Point<Dim>& normal = touch.plane.normal;
      const Point<Dim> relative = at(p_.velocity(), lane) - group.velocity(place);
      const Point<Dim> slip = relative - normal * normal.dot(relative);
      const Point<Dim> borne = reaction(touch, p_.pressure()[lane], at(weight, lane) - group.acceleration(place), lane);
      const double rate = drag * viscosity * std::pow(touch.free / (wall_layer * cell()), 2);
      const double lost = wall.no_slip ? slip.norm() * rate * dt : wall.friction * borne.dot(normal) * dt;
      if (!(lost > 0) || slip.norm() == 0) return;
      const Point<Dim> change = slip * -std::min(lost / slip.norm(), 1.0);
      add(p_.velocity(), lane, change);
      load(touch, place, change * (-p_.mass()[lane] / dt), 0);
    });
  }

  /// Shortens `travel` so that it ends `margin` cells from the walls at the least. Of the particles in `flying`, which
  /// no grid holds back, it takes the velocity into the wall too.
  [[gnu::noinline]] void keep_out(Vectors& travel, double margin, const T& flying) const {
    const Vectors wanted = travel;
    const Vectors places = p_.position_in_domain() + p_.within_walls(travel);
    for (const WallGroup<Dim>& group : walls_->groups()) {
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

  [[nodiscard]] double cell() const { return cursor_of(p_).store->grid.cell_size(); }
  [[nodiscard]] const Point<Dim>& origin() const { return cursor_of(p_).store->grid.domain().origin; }

  [[gnu::noinline]] void find_lanes() {
    const Cursor<Dim, Real>& cursor = cursor_of(p_);
    bin_ = walls_->near_bin(cursor.set - cursor.store->sets.data(), cursor.bin - cursor.set->bins.data());
    if (bin_ == nullptr) return;
    batch_ = cursor.batch - cursor.bin->first / lanes<Real>;
    if (batch_ < bin_->lanes.size()) return void(lanes_ = bin_->lanes[batch_]);
    const Vectors places = p_.position_in_domain();
    const double reach = 2 * cell();
    for (const WallGroup<Dim>& group : walls_->groups()) {
      typename WallTable<Dim>::Hint hint;
      for (int lane = 0; lane < p_.count(); ++lane) {
        const bool near =
            group.table.rough_distance(group.drawn(origin() + at(places, lane), group.start), hint) < reach;
        lanes_ |= std::uint64_t{near ? 1U : 0U} << lane;
      }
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
      for (const WallGroup<Dim>& group : walls_->groups()) {
        const int count = group.touches(place, found);
        for (int k = 0; k < count; ++k) bin_->touches.push_back({lane, &group, place, found[k]});
      }
    }
    bin_->ends.push_back(bin_->touches.size());
  }

  template <class Visit>
  void for_each_touch(const Visit& visit) const {
    if (batch_ >= bin_->ends.size()) find_touches();
    for (std::size_t k = batch_ == 0 ? 0 : bin_->ends[batch_ - 1]; k < bin_->ends[batch_]; ++k) {
      const auto& [lane, group, place, touch] = bin_->touches[k];
      visit(lane, place, *group, touch);
    }
  }

  /// A separating wall lets go of water that is under no pressure and on its way out.
  [[nodiscard]] bool holds(const Touch<Dim>& touch, const Point<Dim>& relative, int lane) const {
    return p_.pressure()[lane] > 0 || relative.dot(touch.plane.normal) < 0 ||
           !walls_->all()[touch.plane.wall].separating;
  }

  /// The acceleration that the wall gives a particle.
  [[nodiscard]] Point<Dim> reaction(const Touch<Dim>& touch, double pressure, const Point<Dim>& weight,
                                    int lane) const {
    return touch.divergence * (-pressure * p_.volume()[lane] / p_.mass()[lane]) - touch.blocked.times(weight);
  }

  void load(const Touch<Dim>& touch, const Point<Dim>& place, const Point<Dim>& force, double area) const {
    const WallPlane<Dim>& plane = touch.plane;
    bin_->loads.push_back({plane.wall, place - plane.normal * plane.distance, plane.normal, force, area});
  }

  Walls<Dim>* walls_;
  ParticleBatch<Dim, Real> p_;
  NearBin<Dim>* bin_ = nullptr;
  std::size_t batch_ = 0;  ///< Within the bin.
  std::uint64_t lanes_ = 0;
};

}  // namespace seiche::inline SEICHE_ABI::detail
