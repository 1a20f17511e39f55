// One inlet, as the rows of the particles' lattice that end on its side: the lanes along which it makes particles.
#pragma once

#include <seiche/particles/flow.hpp>
#include <seiche/scene/lattice.hpp>
#include <seiche/step/step.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <optional>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// The youngest particle of a lane stands for the water that has come since the last was full. It grows in each step,
/// at the centre of that water and with the inlet's velocity, so the mass on the grid has no jumps.
template <int Dim>
class InletLanes {
 public:
  struct Lane {
    Index<Dim> site;        ///< Zero along the inlet's axis.
    Point<Dim> foot;        ///< On the side.
    double free = 0;        ///< The share of its section that is in the inlet's region and in no wall at rest.
    double open = 0;        ///< The share that water comes through, over the present step.
    Point<Dim> velocity{};  ///< Of that water.
  };

  [[gnu::cold]] InletLanes(const Scene<Dim>& scene, std::size_t number)
      : inlet_{scene.inlets()[number]},
        material_{scene.material_of_inlet(number)},
        spacing_{scene.particle_spacing()},
        floor_{scene.domain.origin[Dim - 1]},
        inward_{Point<Dim>::Unit(inlet_.axis) * -sign_of(inlet_.end)} {
    const SiteLattice<Dim> lattice{scene};
    const int axis = inlet_.axis;
    range_ = lattice.within(inlet_.region.bounds());
    range_.first[axis] = range_.last[axis] = 0;
    if (constexpr double most = 1e7; range_.count() > most) {
      fail("inlet '", inlet_.name, "' spans ", range_.count(), " rows of particles, and the limit is ", most,
           "; give it a smaller region, or use a larger cell");
    }
    for (const Wall<Dim>& wall : scene.wetted_walls()) {
      if (wall.motion) gates_.push_back(wall);
    }
    for_each_index<Dim>(range_.first, range_.last, [&](const Index<Dim>& site) {
      Point<Dim> foot = lattice.position(site);
      foot[axis] = (inlet_.end == End::low ? scene.domain.origin : scene.domain.box().high)[axis];
      const auto closes = [&](const Wall<Dim>& wall) { return !wall.motion && covers(wall.region, {}, foot); };
      lanes_.push_back({site, foot, std::ranges::any_of(scene.wetted_walls(), closes) ? 0 : share_in_region(foot)});
    });
    if (std::ranges::none_of(lanes_, [](const Lane& lane) { return lane.free > 0; })) {
      fail("inlet '", inlet_.name, "' has no opening; its region must cover a part of ", side_name(axis, inlet_.end),
           " that no wall covers; all lengths are in metres");
    }
    if (inlet_.velocity.is_constant() && inlet_.depth.is_constant() && gates_.empty() && greatest_speed(0) == 0) {
      fail("inlet '", inlet_.name, "' would give nothing, with the velocity ", inlet_.velocity({}, 0),
           " m/s and the depth ", inlet_.depth(0),
           " m; give it a velocity into the domain, and a depth that reaches its region");
    }
    travels_.resize(lanes_.size());
    rooms_.resize(lanes_.size());
    ids_.resize(lanes_.size());
  }

  [[nodiscard]] const Inlet<Dim>& inlet() const { return inlet_; }
  [[nodiscard]] int material() const { return material_; }

  /// Null for a site that has no lane.
  [[nodiscard]] const Lane* at(Index<Dim> site) const {
    site[inlet_.axis] = 0;
    if (min(max(site, range_.first), range_.last) != site) return nullptr;
    std::size_t flat = 0;
    for (int axis = Dim - 1; axis >= 0; --axis)
      flat = flat * (range_.last[axis] - range_.first[axis] + 1) + site[axis] - range_.first[axis];
    return &lanes_[flat];
  }

  /// At this time, or at its start if that is still to come.
  [[nodiscard]] double greatest_speed(double time) const {
    double speed = 0;
    if (time < inlet_.stop) {
      for_each_open(std::max(time, inlet_.start),
                    [&](std::size_t, double, const Point<Dim>& velocity) { speed = std::max(speed, velocity.norm()); });
    }
    return speed;
  }

  /// Takes the depth and the velocities at the middle of the time that it runs for.
  void begin(const Step& step) {
    for (Lane& lane : lanes_) lane.open = 0;
    const double from = std::max(step.time, inlet_.start);
    const double to = std::min(step.time + step.dt, inlet_.stop);
    if (!(to > from)) return;
    for_each_open((from + to) / 2, [&](std::size_t lane, double share, const Point<Dim>& velocity) {
      lanes_[lane].open = share * (to - from) / step.dt;
      lanes_[lane].velocity = velocity;
    });
  }

  /// Adds the water of the step that has just been taken, and returns its mass.
  template <Precision Real>
  [[gnu::noinline]] double feed(Flow<Dim, Real>& flow, double dt) {
    const Material& material = flow.materials()[material_];
    const double length = spacing_[inlet_.axis];
    const double per_metre = spacing_.prod() / length / material.rest_volume();
    find_youngest(flow);
    newcomers_.clear();
    double fed = 0;
    double undone = 0;
    for (std::size_t k = 0; k < lanes_.size(); ++k) {
      const Lane& lane = lanes_[k];
      double left = lane.open * lane.velocity.dot(inward_) * dt;
      const Youngest& youngest = youngest_[k];
      const auto place = [&](double beyond) {
        return lane.foot + inward_ * std::max(beyond + travels_[k] / 2, length / 1024);
      };
      // A lane that pauses lets go of its particle, and takes it up again if it has stayed near.
      if (youngest.found == 0 || (left == 0 && (youngest.position - place(0)).norm() > length)) {
        travels_[k] = 0;
        rooms_[k] = length * stagger(lane.site);
      }
      if (left <= 1e-9 * length) continue;
      const double pressure = youngest.found > 0 ? youngest.pressure : flow.sample(lane.foot).pressure;
      while (left > 1e-9 * length) {
        const bool full = rooms_[k] < 1e-9 * length;
        const double had = full ? 0 : travels_[k];
        if (full) rooms_[k] = length;
        const double taken = std::min(left, rooms_[k]);
        rooms_[k] -= taken;
        left -= taken;
        fed += taken * per_metre;
        travels_[k] = had + taken;
        Particle<Dim> made{.position = place(left),
                           .velocity = lane.velocity,
                           .pressure = pressure,
                           .material = material_,
                           .mass = travels_[k] * per_metre};
        made.volume = made.mass * material.specific_volume(pressure);
        if (youngest.found > 0 && had > 0) {
          if (const auto& held = held_[k]) undone += grow<Real>(*held, made, had * per_metre);
        } else {
          ids_[k] = flow.next_id() + newcomers_.size();
          newcomers_.push_back(made);
        }
      }
    }
    flow.mass_drift() -= flow.communicator().reduce(undone);
    if (!newcomers_.empty()) flow.insert(newcomers_);
    return fed;
  }

  void archive(Archive& archive) {
    archive("travels", travels_);
    archive("rooms", rooms_);
    archive("ids", ids_);
    const Point<Dim> first = lanes_.front().foot;
    const Point<Dim> last = lanes_.back().foot;
    if ((exchanged(archive, "first", first) - first).norm() + (exchanged(archive, "last", last) - last).norm() >
            1e-3 * spacing_.minCoeff() ||
        travels_.size() != lanes_.size() || rooms_.size() != lanes_.size() || ids_.size() != lanes_.size())
      archive.refuse("has another opening of inlet '", inlet_.name, "'; restart with its region and per_axis");
    const auto fits = [&](double travel) { return travel >= 0 && travel <= 2 * spacing_[inlet_.axis]; };
    archive.require(std::ranges::all_of(travels_, fits) && std::ranges::all_of(rooms_, fits), "an inlet's water");
  }

 private:
  /// Every rank follows every lane, and has this from the one that holds its particle.
  struct Youngest {
    double found = 0;
    double pressure = 0;
    Point<Dim> position{};
  };

  /// The length of a lane's first particle, from 1/2 to 3/2 of the others'. Were the lanes in step, their particles
  /// would come in sheets, which a flow that speeds up pulls apart. Irrational steps keep any two out of step.
  [[nodiscard]] double stagger(const Index<Dim>& site) const {
    double phase = 0.5;
    for (int turn = 1; turn < Dim; ++turn)
      phase += site[(inlet_.axis + turn) % Dim] * (turn == 1 ? std::numbers::phi : std::numbers::sqrt2);
    return 0.5 + phase - std::floor(phase);
  }

  [[nodiscard]] bool covers(const Region<Dim>& wall, const Pose<Dim>& pose, const Point<Dim>& foot) const {
    return wall.contains(pose.to_drawn(foot + inward_ * spacing_[inlet_.axis] / 2));
  }

  [[nodiscard]] double share_in_region(const Point<Dim>& foot) const {
    constexpr int parts = 8;
    Index<Dim> last = parts - 1;
    last[inlet_.axis] = 0;
    double inside = 0;
    for_each_index<Dim>(Index<Dim>(0), last, [&](const Index<Dim>& part) {
      Point<Dim> offset = Point<Dim>(part * 2 + 1 - parts).cwiseProduct(spacing_) / (2 * parts);
      offset[inlet_.axis] = 0;
      if (inlet_.region.distance(foot + offset) <= 1e-9 * spacing_.minCoeff()) ++inside;
    });
    return inside / power(parts, Dim - 1);
  }

  /// Calls `visit(lane, share, velocity)` for the lanes that water comes through at this time.
  template <class Visit>
  void for_each_open(double time, const Visit& visit) const {
    const double depth = inlet_.depth(time);
    if (!(depth >= 0) || (inlet_.axis == Dim - 1 && std::isfinite(depth))) {
      fail<Breakdown>("the depth of inlet '", inlet_.name, "' is ", depth, " m at t = ", time,
                      " s; give 0 or more, and none for an inlet in the floor or the lid");
    }
    poses_.clear();
    for (const Wall<Dim>& gate : gates_) poses_.push_back(gate.motion.at(std::min(time, gate.motion.end())));
    for (std::size_t k = 0; k < lanes_.size(); ++k) {
      const Lane& lane = lanes_[k];
      const double share = std::min(lane.free, (floor_ + depth - lane.foot[Dim - 1]) / spacing_[Dim - 1] + 0.5);
      bool shut = share < 1e-9;
      for (std::size_t gate = 0; gate < gates_.size() && !shut; ++gate)
        shut = covers(gates_[gate].region, poses_[gate], lane.foot);
      if (shut) continue;
      const Point<Dim> velocity = inlet_.velocity(lane.foot, time);
      if (!velocity.allFinite() || velocity.dot(inward_) < 0) {
        fail<Breakdown>("the velocity of inlet '", inlet_.name, "' is ", velocity, " m/s at ", lane.foot,
                        " and t = ", time, " s; it must be finite, and not lead out through ",
                        side_name(inlet_.axis, inlet_.end));
      }
      if (velocity.dot(inward_) > 0) visit(k, share, velocity);
    }
  }

  /// A lane whose youngest particle has gone starts another.
  template <Precision Real>
  void find_youngest(Flow<Dim, Real>& flow) {
    wanted_.clear();
    for (std::size_t k = 0; k < lanes_.size(); ++k) {
      if (travels_[k] > 0) wanted_.emplace_back(ids_[k], k);
    }
    std::ranges::sort(wanted_);
    held_.assign(lanes_.size(), std::nullopt);
    const int axis = inlet_.axis;
    const Box<Dim> domain = flow.grid().domain().box();
    const double side = (inlet_.end == End::low ? domain.low : domain.high)[axis];
    flow.for_each_bin([&](const auto& bin) {
      const auto [low, high] = bin.bounds();
      if (wanted_.empty() || bin.material() != material_ ||
          std::max(low[axis] - side, side - high[axis]) > 2 * block_side * flow.grid().spacing()[axis])
        return;
      for (int k = 0; k < bin.size(); ++k) {
        const std::uint64_t id = bin[k].id();
        if (id < wanted_.front().first) continue;
        const auto found = std::ranges::lower_bound(wanted_, std::pair{id, std::size_t{0}});
        if (found != wanted_.end() && found->first == id) held_[found->second] = bin[k];
      }
    });
    youngest_.clear();
    for (const auto& held : held_)
      youngest_.push_back(held ? Youngest{1, held->pressure(), held->position()} : Youngest{});
    static_assert(sizeof(Youngest) == (Dim + 2) * sizeof(double));
    flow.communicator().reduce_in_place({reinterpret_cast<double*>(youngest_.data()), (Dim + 2) * youngest_.size()});
  }

  /// Transport points do not keep the mass that they `had` from the inlet; what they made of it is undone and returned.
  template <Precision Real>
  static double grow(const ParticleView<Dim, true>& particle, const Particle<Dim>& grown, double had) {
    const double rounding = sizeof(Real) == sizeof(float) ? 1e-6 : 1e-14;
    const double made = particle.mass() - had;
    particle.set(Flow<Dim, Real>::mass, grown.mass);
    particle.set(Flow<Dim, Real>::volume, grown.volume);
    particle.set_velocity(grown.velocity);
    particle.set_position(grown.position);
    return std::abs(made) > rounding * had ? made : 0;
  }

  Inlet<Dim> inlet_;
  int material_;
  Point<Dim> spacing_;
  double floor_;
  Point<Dim> inward_;
  SiteLattice<Dim>::Range range_;
  std::vector<Wall<Dim>> gates_;  ///< The walls that move, and so may come to cover it.
  std::vector<Lane> lanes_;
  std::vector<double> travels_;     ///< For each lane, the length of water in its youngest particle; 0 without one.
  std::vector<double> rooms_;       ///< The length that it has still to take.
  std::vector<std::uint64_t> ids_;  ///< Of those particles.

  mutable std::vector<Pose<Dim>> poses_;
  std::vector<std::pair<std::uint64_t, std::size_t>> wanted_;
  std::vector<std::optional<ParticleView<Dim, true>>> held_;  ///< The youngest that are this rank's.
  std::vector<Youngest> youngest_;
  std::vector<Particle<Dim>> newcomers_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
