// All that the water, the walls and other bodies see of a solid body.
#pragma once

#include <seiche/archive/archive.hpp>
#include <seiche/archive/digest.hpp>
#include <seiche/core/polymorphic.hpp>
#include <seiche/geometry/motion/apparent_gravity.hpp>
#include <seiche/geometry/surface/body_surface.hpp>
#include <seiche/numerics/tensor.hpp>

#include <cmath>
#include <concepts>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

/// How a body meets walls and other bodies. Of two that meet, the greater damping and friction count, and stiffnesses
/// that are given act in series.
struct Collision {
  /// Of a whole contact, in N/m (2D: N/m for each metre). Without it, a stiff one is chosen.
  std::optional<double> stiffness{};
  double damping_ratio = 0.2;  ///< Over the critical damping.
  double friction = 0;         ///< Coulomb's coefficient.
  bool enabled = true;         ///< Without it, the body passes through all but the water.

  void check() const {
    detail::require_positive("the stiffness of a collision", stiffness.value_or(1));
    detail::require_within("the damping_ratio of a collision", damping_ratio, 0, 1);
    detail::require_not_negative("the friction of a collision", friction);
  }
};

/// What velocities an impulse on a body's vertices gives them at once: the diagonal `own`, plus m m^T for each mode m.
template <int Dim>
struct InverseMass {
  /// For each vertex, one over its own mass along each axis, or 0 where it is held. Empty for a rigid body.
  std::vector<Point<Dim>> own{};
  /// For each freedom that moves many vertices, their velocities at its unit rate, over the root of its inertia.
  std::vector<std::vector<Point<Dim>>> modes{};

  /// Whether all the vertices can move against this gravity together, as those of a hinged gate cannot.
  [[nodiscard]] bool may_rise(const Point<Dim>& gravity) const {
    if (!own.empty())
      return std::ranges::all_of(own, [&](const Point<Dim>& way) { return way.dot(gravity.cwiseAbs()) > 0; });
    return std::ranges::any_of(modes, [&](const auto& mode) {
      return std::ranges::all_of(mode,
                                 [&](const Point<Dim>& way) { return way.dot(gravity) * mode[0].dot(gravity) > 0; });
    });
  }
};

/// One step of a body, by the leapfrog rule: velocities gain `kick` times the acceleration, and places then gain `dt`
/// times the velocity. A body with an integrator of its own may use `dt` alone.
template <int Dim>
struct BodyStep {
  double time = 0;  ///< At its beginning.
  double dt = 0;
  double kick = dt;  ///< The mean of this step and the last.
  ApparentGravity<Dim> gravity{};
  std::span<const Point<Dim>> forces{};  ///< On the vertices of the surface, in N (2D: N/m); empty for none.
};

/// Derive from this, and hand a copyable object to `Scene::add_body`. It need know nothing of the water.
template <int Dim>
class Body {
 public:
  static constexpr int dimension = Dim;

  std::string name;
  Collision collision;
  bool no_slip = false;    ///< Whether the water sticks to it.
  bool separating = true;  ///< Whether it only pushes the water, and never pulls.
  double roughness = 0;    ///< If it is no-slip: the equivalent height of sand, in m.

  virtual ~Body() = default;

  /// As it is now. The facets never change.
  [[nodiscard]] virtual const BodySurface<Dim>& surface() const = 0;
  /// Overwrites `inverse`, which is what the last call left, with that of the present state.
  virtual void inverse_mass(InverseMass<Dim>& inverse) const = 0;
  /// The longest step that it can bear; a step of the water is divided to suit.
  [[nodiscard]] virtual double stable_step() const { return std::numeric_limits<double>::infinity(); }
  virtual void advance(const BodyStep<Dim>& step) = 0;

  /// Of a body that keeps its shape, about its centre of mass; gauges can then follow points within it.
  [[nodiscard]] virtual std::optional<Pose<Dim>> rigid_pose() const { return std::nullopt; }

  /// The incompressible solver tries each step first: it calls `remember`, advances the body, and calls `roll_back`.
  virtual void remember() = 0;
  virtual void roll_back() = 0;

  /// Between steps: saves its state to a checkpoint, or loads it.
  virtual void archive(Archive& archive) = 0;

  /// Hands over what decides how it moves, besides its surface and its inverse mass, so that a restart sees an edit.
  virtual void digest(Digest& /*digest*/) const {}

  /// What the user should know of how it was set up; a simulation repeats it in its warnings.
  [[nodiscard]] virtual std::string note() const { return {}; }

 protected:
  explicit Body(std::string label, const Collision& contact = {}, bool sticks = false, bool separates = true,
                double rough = 0)
      : name{std::move(label)}, collision{contact}, no_slip{sticks}, separating{separates}, roughness{rough} {}
  Body(const Body&) = default;
  Body(Body&&) noexcept = default;
  Body& operator=(const Body&) = default;
  Body& operator=(Body&&) noexcept = default;
};

template <class T, int Dim>
concept CopyableBody = Dim > 1 && std::derived_from<T, Body<Dim>>&& std::copy_constructible<T>;

/// A body of any type, as a value.
template <int Dim>
using AnyBody = detail::Polymorphic<Body<Dim>>;

namespace detail {

/// As one record, where a list of points would be a record for each. Their number must not change.
template <int Dim>
[[gnu::cold]] void archive_points(const Archive& archive, std::string_view name, std::span<Point<Dim>> points) {
  archive.stream<double>(name, points.size() * Dim, [&](const auto& pass) {
    for (Point<Dim>& point : points) std::for_each_n(point.data(), Dim, pass);
  });
  archive.require(std::ranges::all_of(points, &Point<Dim>::allFinite), "the state of a body");
}

template <int Dim>
[[gnu::cold]] void archive_tensors(const Archive& archive, std::string_view name, std::span<Tensor<Dim>> tensors) {
  archive.stream<double>(name, tensors.size() * Dim * Dim, [&](const auto& pass) {
    for (Tensor<Dim>& tensor : tensors) {
      for (int k = 0; k < Dim * Dim; ++k) pass(tensor(k / Dim, k % Dim));
    }
  });
  archive.require(std::ranges::all_of(tensors, [](const Tensor<Dim>& tensor) { return std::isfinite(tensor.sum()); }),
                  "the state of a body");
}

}  // namespace detail
}  // namespace seiche::inline SEICHE_ABI
