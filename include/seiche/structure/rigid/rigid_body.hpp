// A free rigid body, with freedoms that may be locked, and springs.
#pragma once

#include <seiche/scene/body.hpp>
#include <seiche/structure/rigid/contour.hpp>
#include <seiche/structure/rigid/inertia.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

namespace detail {
template <int Dim>
class RigidParts;
}  // namespace detail

/// The freedoms that keep their first velocity whatever the loads, along and about the domain's axes. They are named
/// as in `Freedoms`: 2D has sway, heave and roll.
struct Locks {
  bool surge = false;
  bool sway = false;
  bool heave = false;
  bool roll = false;
  bool pitch = false;
  bool yaw = false;
};

/// Between a point of a body and one of the domain.
template <int Dim>
struct Spring {
  Point<Dim> on_body{};  ///< As drawn.
  Point<Dim> anchor{};
  double stiffness = 0;            ///< In N/m (2D: for each metre).
  double damping = 0;              ///< In N s/m.
  std::optional<double> length{};  ///< At which it has no force; by default, that as drawn.
  bool pushes = true;              ///< Without it, it goes slack like a mooring line.
};

template <int Dim>
  requires(Dim > 1)
class RigidBody final : public Body<Dim> {
  using Tensor = detail::Tensor<3>;

 public:
  /// In rad/s: anticlockwise in 2D, and about the domain's axes in 3D.
  using Spin = std::conditional_t<Dim == 2, double, Point<3>>;
  /// About the centre of mass, as drawn, in kg m^2 (2D: for each metre).
  using Inertia = std::conditional_t<Dim == 2, double, Matrix<double, 3>>;

  /// A region, a closed surface, a sheet, or facets of your own.
  struct Shape : BodySurface<Dim> {
    Shape(BodySurface<Dim> surface = {}) : BodySurface<Dim>{std::move(surface)} {}
    template <SignedDistance Solid>
    Shape(const Solid& solid) : BodySurface<Dim>{surface_of(solid)} {}
  };

  struct Params {
    std::string name{};
    Shape shape{};
    double density = 1000;               ///< Gives what is not given of the next three.
    std::optional<double> mass{};        ///< In kg (2D: kg/m).
    std::optional<Point<Dim>> centre{};  ///< Of mass.
    std::optional<Inertia> inertia{};
    Point<Dim> velocity{};  ///< Of that centre, at the start.
    Spin spin{};
    Locks locked{};
    std::vector<Spring<Dim>> springs{};
    Collision collision{};
    bool no_slip = false;
    bool separating = true;
    std::optional<double> thickness{};  ///< Of the sheets of its shape, for their mass alone; they need it, or `mass`.
    double roughness = 0;
  };

  explicit RigidBody(Params params)
      : Body<Dim>{params.name, params.collision, params.no_slip, params.separating, params.roughness},
        surface_{params.shape},
        springs_{std::move(params.springs)} {
    detail::ready_for_contact(surface_, this->name);
    weigh(params);
    for (const Point<Dim>& vertex : surface_.vertices) arms_.push_back(lifted(vertex) - drawn_centre_);
    for (Spring<Dim>& spring : springs_) {
      detail::require_finite("an end of a spring", spring.on_body - spring.anchor);
      detail::require_not_negative("the stiffness of a spring", spring.stiffness);
      detail::require_not_negative("the damping of a spring", spring.damping);
      spring.length = spring.length.value_or((spring.on_body - spring.anchor).norm());
      detail::require_not_negative("the length of a spring", spring.length.value_or(0));
    }
    const auto [surge, sway, heave, roll, pitch, yaw] = params.locked;
    free_shifts_ = Dim == 2 ? Point<3>{!sway, !heave, 0} : Point<3>{!surge, !sway, !heave};
    free_turns_ = Dim == 2 ? Point<3>{0, 0, !roll} : Point<3>{!roll, !pitch, !yaw};
    now_ = {drawn_centre_, lifted(params.velocity)};
    if constexpr (Dim == 2) now_.spin[2] = params.spin;
    if constexpr (Dim == 3) now_.spin = params.spin;
    detail::require_finite("the velocity of a body", params.velocity);
    detail::require_finite("the spin of a body", now_.spin);
    now_.momentum = inertia_ * now_.spin;
    show_surface();
  }

  [[nodiscard]] double mass() const { return mass_; }
  [[nodiscard]] Inertia inertia() const {
    if constexpr (Dim == 2) {
      return inertia_(2, 2);
    } else {
      return detail::matrix_of<3>(inertia_);
    }
  }

  /// About its centre of mass. The velocities are those over the last step, and the accelerations are left at zero.
  [[nodiscard]] Pose<Dim> pose() const {
    Pose<Dim> found{lowered(drawn_centre_), lowered(now_.centre - drawn_centre_), lowered(now_.velocity)};
    for (int j = 0; j < Dim; ++j) {
      for (int i = 0; i < Dim; ++i) {
        found.rotation(i, j) = now_.rotation(i, j);
        found.spin(i, j) = detail::cross(now_.spin, Point<3>::Unit(j))[i];
      }
    }
    return found;
  }

  [[nodiscard]] std::optional<Pose<Dim>> rigid_pose() const override { return pose(); }
  [[nodiscard]] const BodySurface<Dim>& surface() const override { return surface_; }

  void inverse_mass(InverseMass<Dim>& inverse) const override {
    std::size_t count = 0;
    const auto add = [&](const Point<3>& shift, const Point<3>& spin) {
      inverse.modes.resize(std::max(inverse.modes.size(), ++count));
      std::vector<Point<Dim>>& mode = inverse.modes[count - 1];
      mode.clear();
      for (const Point<Dim>& vertex : surface_.vertices)
        mode.push_back(lowered(shift + detail::cross(spin, lifted(vertex) - now_.centre)));
    };
    Tensor left = inverse_inertia(now_.rotation);
    for (int axis = 0; axis < 3; ++axis) {
      if (free_shifts_[axis] > 0) add(Point<3>::Unit(axis) / std::sqrt(mass_), {});
      if (free_turns_[axis] == 0) continue;
      const Point<3> spin = left.col(axis) / std::sqrt(left(axis, axis));  // A column of Cholesky's factor.
      left = left - Tensor::outer(spin, spin);
      add({}, spin);
    }
  }

  /// A tenth of a radian of its turning, and of its swinging on the springs.
  [[nodiscard]] double stable_step() const override {
    double stiffness = 0;
    double damping = 0;
    for (const Spring<Dim>& spring : springs_) {
      const double arm = (lifted(spring.on_body) - drawn_centre_).norm();
      const double mobility = 1 / mass_ + inverse_inertia(now_.rotation).bound() * arm * arm;
      stiffness += spring.stiffness * mobility;
      damping += spring.damping * mobility;
    }
    return 0.1 / (std::sqrt(stiffness) + damping + now_.spin.norm());
  }

  void advance(const BodyStep<Dim>& step) override { advance(step, {}); }

  void remember() override { remembered_ = now_; }
  void roll_back() override {
    now_ = remembered_;
    show_surface();
  }

  void archive(Archive& archive) override {
    std::array parts{now_.centre, now_.velocity, now_.spin, now_.momentum};
    detail::archive_points<3>(archive, "motion", parts);
    detail::archive_tensors<3>(archive, "rotation", {&now_.rotation, 1});
    now_ = {parts[0], parts[1], parts[2], parts[3], now_.rotation};
    show_surface();
  }

  [[gnu::cold]] void digest(Digest& digest) const override {
    digest.parameters(mass_, inertia_.trace());
    digest.add(std::array{drawn_centre_, free_shifts_, free_turns_, now_.velocity, now_.spin});
    digest.add(inertia_ * (1 / inertia_.trace()));
    for (const Spring<Dim>& spring : springs_) {
      digest.add(std::array{spring.on_body, spring.anchor});
      digest.parameters(spring.stiffness, spring.damping, spring.length.value_or(0), spring.pushes);
    }
  }

 private:
  template <int>
  friend class detail::RigidParts;

  /// In 2D, all lies in the plane of the first two axes.
  struct State {
    Point<3> centre{};
    Point<3> velocity{};
    Point<3> spin{};
    Point<3> momentum{};  ///< Angular; only its free components count.
    Tensor rotation = Tensor::identity();
  };

  static Point<3> lifted(const Point<Dim>& point) { return detail::resized<3>(point); }
  static Point<Dim> lowered(const Point<3>& point) { return detail::resized<Dim>(point); }

  void advance(const BodyStep<Dim>& step, const Point<3>& couple) {
    const auto [force, torque] = load_of(step);
    now_.velocity = now_.velocity + force.cwiseProduct(free_shifts_) * (step.kick / mass_);
    now_.centre = now_.centre + now_.velocity * step.dt;
    now_.momentum = now_.momentum + (torque + couple) * step.kick;
    // The spin is that of the middle of the step, and the locks add the torque that keeps theirs.
    const Point<3> driven = now_.spin - now_.spin.cwiseProduct(free_turns_);
    Tensor middle = now_.rotation;
    for (int round = 0; round < (Dim == 2 ? 1 : 4); ++round) {
      now_.spin = driven + inverse_inertia(middle) * (now_.momentum - turned_inertia(middle) * driven);
      middle = detail::turned_by(now_.spin * (step.dt / 2), now_.rotation);
    }
    now_.rotation = detail::turned_by(now_.spin * step.dt, now_.rotation);
    show_surface();
  }

  /// Before the first step: takes on a point with a mass and a rotary inertia, as a further vertex.
  [[gnu::cold]] void carry(const Point<Dim>& place, double mass, double inertia) {
    const Point<3> arm = lifted(place) - drawn_centre_;
    const Point<3> shift = arm * (mass / (mass_ + mass));
    spread_ = spread_ + Tensor::outer(arm, shift) * mass_;
    for (int axis = 0; axis < Dim; ++axis) spread_(axis, axis) += inertia / 2;
    inertia_ = Tensor::identity() * spread_.trace() - spread_;
    mass_ += mass;
    now_.centre = drawn_centre_ = drawn_centre_ + shift;
    now_.velocity = now_.velocity + detail::cross(now_.spin, shift);
    now_.momentum = inertia_ * now_.spin;
    arms_.push_back(arm);
    for (Point<3>& each : arms_) each = each - shift;
    surface_.vertices.emplace_back();
    surface_.velocities.emplace_back();
    show_surface();
  }

  void weigh(const Params& params) {
    detail::require_positive("the density of a body", params.density);
    const bool only_sheets = std::ranges::count(surface_.sheet, true) == std::ssize(surface_.facets);
    if (surface_.has_sheets() && !params.thickness && !(only_sheets && params.mass))
      detail::fail("body '", this->name, "' has sheets, and nothing says what they weigh; give it a thickness");
    detail::require_positive("the thickness of a body's sheets", params.thickness.value_or(1));
    const detail::Moments moments = detail::moments_within(surface_, params.thickness.value_or(1));
    mass_ = params.mass.value_or(params.density * moments.volume);
    detail::require_positive("the mass of a body", mass_);
    drawn_centre_ = params.centre ? lifted(*params.centre) : moments.centre;
    detail::require_finite("the centre of a body", drawn_centre_);
    spread_ = moments.spread * mass_;
    inertia_ = Tensor::identity() * spread_.trace() - spread_;
    if (!params.inertia) return;
    if constexpr (Dim == 2) {
      detail::require_positive("the inertia of a body", *params.inertia);
      spread_ = spread_ * (*params.inertia / spread_.trace());
      inertia_ = Tensor::identity() * spread_.trace() - spread_;
    } else {
      inertia_ = *params.inertia;
      if (!(inertia_(0, 0) > 0 && detail::matrix_of<2>(inertia_).determinant() > 0 && inertia_.determinant() > 0 &&
            (inertia_ - inertia_.transposed()).bound() < 1e-9 * inertia_.trace())) {
        const auto row = [&](int i) { return Point<3>{inertia_.row(i).transpose()}; };
        detail::fail("the inertia of body '", this->name, "' has the rows ", row(0), ", ", row(1), " and ", row(2),
                     "; give a matrix that is symmetric and positive definite");
      }
      spread_ = Tensor::identity() * (inertia_.trace() / 2) - inertia_;
    }
  }

  [[nodiscard]] Tensor turned_inertia(const Tensor& rotation) const { return rotation.turning(inertia_); }

  /// Within the turns that are free.
  [[nodiscard]] Tensor inverse_inertia(const Tensor& rotation) const {
    const auto free = Tensor::from([&](int i, int j) { return i == j ? free_turns_[i] : 0; });
    const Tensor locked = Tensor::identity() - free;
    return (free * turned_inertia(rotation) * free + locked).inverse() - locked;
  }

  /// The force, and the torque about the centre.
  [[nodiscard]] std::pair<Point<3>, Point<3>> load_of(const BodyStep<Dim>& step) const {
    const auto gravity = [&](const Point<3>& arm) {
      return lifted(
          step.gravity.at(lowered(now_.centre + arm), lowered(now_.velocity + detail::cross(now_.spin, arm))));
    };
    Point<3> force = gravity({}) * mass_;
    Point<3> torque;
    const auto add = [&](const Point<3>& arm, const Point<3>& part) {
      force = force + part;
      torque = torque + detail::cross(arm, part);
    };
    for (int axis = 0; step.gravity.turning && axis < 3; ++axis) {
      const Point<3> rise = gravity(now_.rotation * Point<3>::Unit(axis)) - gravity({});
      torque = torque + detail::cross(now_.rotation * Point<3>{spread_.col(axis)}, rise);
    }
    for (std::size_t k = 0; k < step.forces.size(); ++k)
      add(lifted(surface_.vertices[k]) - now_.centre, lifted(step.forces[k]));
    for (const Spring<Dim>& spring : springs_) {
      const Point<3> arm = now_.rotation * (lifted(spring.on_body) - drawn_centre_);
      const Point<3> line = lifted(spring.anchor) - now_.centre - arm;
      const double stretch = line.norm() - spring.length.value_or(0);
      if (line.norm() == 0 || (!spring.pushes && stretch < 0)) continue;
      const Point<3> way = line / line.norm();
      const double pull =
          spring.stiffness * stretch - spring.damping * way.dot(now_.velocity + detail::cross(now_.spin, arm));
      add(arm, way * (spring.pushes ? pull : std::max(pull, 0.0)));
    }
    return {force, torque};
  }

  void show_surface() {
    for (std::size_t k = 0; k < arms_.size(); ++k) {
      const Point<3> arm = now_.rotation * arms_[k];
      surface_.vertices[k] = lowered(now_.centre + arm);
      surface_.velocities[k] = lowered(now_.velocity + detail::cross(now_.spin, arm));
    }
  }

  BodySurface<Dim> surface_;
  std::vector<Spring<Dim>> springs_;
  std::vector<Point<3>> arms_;  ///< Of the vertices, as drawn.
  double mass_ = 0;
  Point<3> drawn_centre_;
  Tensor spread_;  ///< The sum of m r r^T, as drawn.
  Tensor inertia_;
  Point<3> free_shifts_;  ///< 1 or 0 for each axis.
  Point<3> free_turns_;
  State now_;
  State remembered_;
};

}  // namespace seiche::inline SEICHE_ABI
