// What is simulated, as plain data that names no method.
#pragma once

#include <seiche/geometry/domain.hpp>
#include <seiche/geometry/region.hpp>
#include <seiche/material/material.hpp>

#include <concepts>
#include <cstdint>
#include <functional>
#include <span>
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
 public:
  static constexpr int dimension = Dim;
  static constexpr int max_per_axis = 16;

  Domain<Dim> domain;
  Point<Dim> gravity = -9.8 * Point<Dim>::Unit(Dim - 1);
  BodyForce<Dim> body_force;
  int per_axis = 2;   ///< Particles in a cell along each axis.
  double jitter = 0;  ///< Each particle starts up to this share of the spacing off the lattice, along each axis.
  std::uint64_t seed = 0;

  explicit Scene(const Domain<Dim>& tank) : domain{tank} { domain.check(); }

  /// Returns the material's number. Equal liquids share one.
  template <LiquidLaw Law>
  int add_material(const Law& law) {
    const Material added{law};
    for (std::size_t number = 0; added.is_built_in() && number < materials_.size(); ++number) {
      if (materials_[number].is_built_in() && materials_[number].liquid() == added.liquid())
        return static_cast<int>(number);
    }
    materials_.push_back(added);
    return static_cast<int>(materials_.size()) - 1;
  }

  /// Fills the part of `region` that is in the domain, in place of what earlier fills put there.
  /// Returns the material's number.
  template <LiquidLaw Law = Liquid>
  int fill(const Region<Dim>& region, const Law& law = {}, const Start<Dim>& start = {}) {
    fills_.push_back({region, add_material(law), start});
    return fills_.back().material;
  }

  [[nodiscard]] const std::vector<Material>& materials() const { return materials_; }
  [[nodiscard]] const std::vector<Fill<Dim>>& fills() const { return fills_; }

  /// The distance between particles along each axis when they are filled.
  [[nodiscard]] Point<Dim> particle_spacing() const { return domain.spacing() / per_axis; }

  void check() const {
    domain.check();
    detail::require_finite("gravity", gravity);
    detail::require_within("per_axis", per_axis, 1, max_per_axis);
    detail::require_within("jitter", jitter, 0, 0.5);
    if (materials_.empty()) detail::fail("the scene has no liquid; call fill, or add_material to add particles later");
  }

  /// For a stepper: the scene with its liquids as the solver treats them.
  friend Scene with_compression(Scene scene, bool compressible) {
    for (Material& material : scene.materials_) set_compressible(material, compressible);
    return scene;
  }

 private:
  std::vector<Material> materials_;
  std::vector<Fill<Dim>> fills_;
};

}  // namespace seiche::inline SEICHE_ABI
