// What is simulated, as plain data that names no method.
#pragma once

#include <seiche/core/abi_check.hpp>
#include <seiche/geometry/region/domain.hpp>
#include <seiche/geometry/region/region.hpp>
#include <seiche/material/material.hpp>
#include <seiche/parallel/communicator.hpp>
#include <seiche/scene/atmosphere.hpp>
#include <seiche/scene/features.hpp>
#include <seiche/scene/openings.hpp>
#include <seiche/scene/wall.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

/// The state that filled water starts in, as functions of position.
template <int Dim>
struct Start {
  std::function<Point<Dim>(const Point<Dim>&)> velocity{};  ///< At rest if empty.
  std::function<double(const Point<Dim>&)> pressure{};      ///< Hydrostatic if empty.
};

template <int Dim>
struct Fill {
  Region<Dim> region;
  int material = 0;
  Start<Dim> start{};
};

/// An elastic solid made of particles that has a velocity field of its own, and meets water, walls and other bodies by
/// contact. It starts without stress, unless `start` gives a pressure.
template <int Dim>
struct ParticleBody {
  std::string name{};
  Region<Dim> region;
  Elastic law{};
  double friction = 0;  ///< Coulomb's coefficient; of two that meet, the greater counts.
  Start<Dim> start{};
};

/// An acceleration in m/s^2 besides gravity: any callable of position, velocity and time. Several threads
/// call it at once.
template <int Dim>
class BodyForce {
 public:
  BodyForce() = default;

  template <class Acceleration>
    requires std::convertible_to<std::invoke_result_t<const Acceleration&, Point<Dim>, Point<Dim>, double>, Point<Dim>>
  BodyForce(Acceleration acceleration)
      : apply_{[acceleration = std::move(acceleration)](std::span<const Point<Dim>> positions,
                                                        std::span<Point<Dim>> values, double time) {
          for (std::size_t i = 0; i < values.size(); ++i) {
            values[i] = Point<Dim>(acceleration(positions[i], std::as_const(values[i]), time));
          }
        }} {}

  explicit operator bool() const { return static_cast<bool>(apply_); }

  /// Replaces each velocity in `values` by the acceleration.
  void operator()(std::span<const Point<Dim>> positions, std::span<Point<Dim>> values, double time) const {
    apply_(positions, values, time);
  }

 private:
  std::function<void(std::span<const Point<Dim>>, std::span<Point<Dim>>, double)> apply_;
};

template <int Dim>
class Scene {
  detail::AbiCheck abi_;

 public:
  static constexpr int dimension = Dim;
  static constexpr int max_per_axis = 16;

  Domain<Dim> domain;
  Point<Dim> gravity = -9.8 * Point<Dim>::Unit(Dim - 1);
  BodyForce<Dim> body_force;
  Atmosphere air;  ///< For the schemes that have air.
  /// Moves the whole domain with all that is in it. Positions and velocities are then relative to it, and `gravity`
  /// keeps the world's axes.
  Motion<Dim> frame;
  int per_axis = 2;   ///< Particles in a cell along each axis.
  double jitter = 0;  ///< Each particle starts up to this share of the spacing off the lattice, along each axis.
  std::uint64_t seed = 0;
  Communicator communicator;  ///< The ranks that share the simulation; see <seiche/mpi.hpp>. All make the same scene.

  explicit Scene(const Domain<Dim>& tank) : domain{tank} { domain.check(); }

  /// Returns the material's number. Equal liquids share one, and so do those with no sound speed and with the least.
  template <MaterialLaw Law>
  int add_material(const Law& law) {
    const Material added{law};
    const auto at_least_speed = [](const Material& material) {
      Liquid liquid = material.liquid();
      if (material.follows_scene()) liquid.sound_speed = Liquid::least_speed;
      return liquid;
    };
    for (std::size_t number = 0; added.is_built_in() && !added.is_solid() && number < materials_.size(); ++number) {
      const Material& known = materials_[number];
      if (!known.is_built_in() || known.is_solid() || at_least_speed(known) != at_least_speed(added)) continue;
      if (!added.follows_scene()) materials_[number] = added;
      return static_cast<int>(number);
    }
    materials_.push_back(added);
    fields_.push_back(0);
    return static_cast<int>(materials_.size()) - 1;
  }

  /// Fills the part of `region` that is in the domain and in no wall, in place of what earlier fills put there.
  /// An `Elastic` solid is embedded in the water's velocity field. Returns the material's number.
  template <MaterialLaw Law = Liquid>
  int fill(const Region<Dim>& region, const Law& law = {}, const Start<Dim>& start = {}) {
    fills_.push_back({region, add_material(law), start});
    return fills_.back().material;
  }

  void add_wall(Wall<Dim> wall) {
    wall.check();
    check_name(wall.name);
    wetted_walls_.push_back(wall);
    walls_.push_back(std::move(wall));
    features_.template need<detail::Feature::obstacles>();
    features_.wall_region = &detail::place_wall<Dim>;
    features_.thicken = &detail::thicken_walls<Dim>;
  }

  /// Fills its region in place of any water, and returns its material's number.
  int add_body(const ParticleBody<Dim>& body) { return add_body(body, body.law); }

  /// The same with a law of your own, in place of `body.law`.
  template <ElasticLaw Law>
  int add_body(ParticleBody<Dim> body, const Law& law) {
    body.law = static_cast<const Elastic&>(law);
    detail::require_not_negative(detail::text("the friction of body '", body.name, "'"), body.friction);
    check_name(body.name);
    if (!body.start.pressure) body.start.pressure = [](const Point<Dim>&) { return 0.0; };
    const int material = fill(body.region, law, body.start);
    features_.template need<detail::Feature::particle_bodies>();
    particle_bodies_.push_back(std::move(body));
    fields_[material] = static_cast<int>(particle_bodies_.size());
    return material;
  }

  /// A `RigidBody`, an `ElasticBody` or one of your own. Fills leave it out, and each stepper works on a copy.
  template <CopyableBody<Dim> Typed>
  void add_body(Typed body) {
    check_name(body.name);
    body.collision.check();
    detail::check_roughness(detail::text("body '", body.name, "'"), body.roughness, body.no_slip);
    detail::check_surface(body.surface(), body.name);
    bodies_.emplace_back(std::move(body));
    features_.template need<detail::Feature::obstacles>();
    features_.body_region = &detail::place_body<Dim>;
  }

  /// Returns the number of the liquid that comes through it.
  template <LiquidLaw Law = Liquid>
  int add_inlet(Inlet<Dim> inlet, const Law& law = {}) {
    inlet.check(domain);
    check_name(inlet.name);
    inlet_materials_.push_back(add_material(law));
    inlets_.push_back(std::move(inlet));
    features_.template need<detail::Feature::inlets>();
    return inlet_materials_.back();
  }

  void add_outlet(Outlet<Dim> outlet) {
    check_name(outlet.name);
    const Point<Dim> margin = Point<Dim>::Constant(domain.cell);
    if (const Box<Dim> box = outlet.region.bounds();
        !detail::in_order(box.low, domain.box().high + margin) || !detail::in_order(domain.origin - margin, box.high)) {
      detail::fail("outlet '", outlet.name, "' lies from ", box.low, " to ", box.high, ", and the domain from ",
                   domain.origin, " to ", domain.box().high, "; move it into the domain or up to an open side");
    }
    outlets_.push_back(std::move(outlet));
    features_.template need<detail::Feature::outlets>();
  }

  void add_damping_zone(const DampingZone<Dim>& zone) {
    zone.check(domain);
    damping_zones_.push_back(zone);
    features_.template need<detail::Feature::outlets>();
  }

  [[nodiscard]] const std::vector<Inlet<Dim>>& inlets() const { return inlets_; }
  [[nodiscard]] int material_of_inlet(std::size_t inlet) const { return inlet_materials_.at(inlet); }
  [[nodiscard]] const std::vector<Outlet<Dim>>& outlets() const { return outlets_; }
  [[nodiscard]] const std::vector<DampingZone<Dim>>& damping_zones() const { return damping_zones_; }
  [[nodiscard]] const std::vector<Wall<Dim>>& walls() const { return walls_; }
  /// The same as the water meets them. In a stepper's scene, their thin parts are thickened.
  [[nodiscard]] const std::vector<Wall<Dim>>& wetted_walls() const { return wetted_walls_; }
  [[nodiscard]] const std::vector<ParticleBody<Dim>>& particle_bodies() const { return particle_bodies_; }
  /// As they are at the start.
  [[nodiscard]] const std::vector<AnyBody<Dim>>& bodies() const { return bodies_; }
  /// Walls off the grid, or bodies with a surface.
  [[nodiscard]] bool has_obstacles() const { return !walls().empty() || !bodies().empty(); }
  [[nodiscard]] bool has_moving_obstacles() const {
    return !bodies().empty() ||
           std::ranges::any_of(walls(), [](const Wall<Dim>& wall) { return static_cast<bool>(wall.motion); });
  }

  /// The velocity field of a material: 0 for the water's, and k + 1 for that of body k.
  [[nodiscard]] int field_of(int material) const { return fields_[material]; }

  /// Refuses a time past the end of a recorded motion.
  void require_motions_until(double time) const {
    double end = frame.end();
    for (const Wall<Dim>& wall : walls_) end = std::min(end, wall.motion.end());
    if (time <= end * (1 + 1e-6)) return;
    detail::fail("a motion of the scene ends at ", end, " s, and the run is to reach ", time,
                 " s; end the run sooner, give a longer record, or bring it to rest with stopped()");
  }

  [[nodiscard]] const std::vector<Material>& materials() const { return materials_; }
  [[nodiscard]] const std::vector<Fill<Dim>>& fills() const { return fills_; }

  [[nodiscard]] const detail::Features<Dim>& features() const { return features_; }

  /// The distance between particles along each axis when they are filled.
  [[nodiscard]] Point<Dim> particle_spacing() const { return domain.spacing() / per_axis; }

  void check() const {
    domain.check();
    detail::require_finite("gravity", gravity);
    air.check();
    detail::require_within("per_axis", per_axis, 1, max_per_axis);
    detail::require_within("jitter", jitter, 0, 0.5);
    for (const Inlet<Dim>& inlet : inlets_) inlet.check(domain);
    if (materials_.empty() && bodies_.empty())
      detail::fail("the scene has no liquid; call fill or add_inlet, or add_material to add particles later");
  }

  /// For a stepper: the scene with its liquids as the solver treats them.
  friend Scene with_compression(Scene scene, bool compressible) {
    if (scene.materials_.empty() && !scene.bodies_.empty()) scene.add_material(Liquid{});
    for (Material& material : scene.materials_) set_compressible(material, compressible);
    return scene;
  }

  /// Likewise: with this sound speed in those that leave it to the scene.
  friend Scene with_sound_speed(Scene scene, double speed) {
    for (Material& material : scene.materials_) {
      if (material.follows_scene()) material = material.with_sound_speed(speed);
    }
    return scene;
  }

  /// Likewise: with its `wetted_walls`.
  friend Scene with_thickened_walls(Scene scene) {
    if (scene.walls_.empty()) return scene;
    const std::vector<Region<Dim>> regions = scene.features_.thicken(scene);
    for (std::size_t k = 0; k < regions.size(); ++k) scene.wetted_walls_[k].region = regions[k];
    return scene;
  }

 private:
  void check_name(const std::string& name) const {
    constexpr std::size_t most = 1000;
    const auto has_it = [&](const auto& all) {
      return std::ranges::any_of(all, [&](const auto& one) { return one.name == name; });
    };
    const bool of_body = std::ranges::any_of(bodies_, [&](const AnyBody<Dim>& body) { return body->name == name; });
    if (name.empty() || of_body || has_it(walls_) || has_it(particle_bodies_) || has_it(inlets_) || has_it(outlets_))
      detail::fail("the name '", name, "' is empty or taken; give each wall, body, inlet and outlet one of its own");
    if (walls_.size() + particle_bodies_.size() + bodies_.size() + inlets_.size() + outlets_.size() == most)
      detail::fail("'", name, "' is over the limit of ", most,
                   " walls, bodies, inlets and outlets; unite regions with |");
  }

  detail::Features<Dim> features_;
  std::vector<Material> materials_;
  std::vector<int> fields_;
  std::vector<Wall<Dim>> walls_;
  std::vector<Wall<Dim>> wetted_walls_;
  std::vector<ParticleBody<Dim>> particle_bodies_;
  std::vector<AnyBody<Dim>> bodies_;
  std::vector<Fill<Dim>> fills_;
  std::vector<Inlet<Dim>> inlets_;
  std::vector<int> inlet_materials_;
  std::vector<Outlet<Dim>> outlets_;
  std::vector<DampingZone<Dim>> damping_zones_;
};

}  // namespace seiche::inline SEICHE_ABI
