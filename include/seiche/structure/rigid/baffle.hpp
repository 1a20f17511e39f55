// A rigid sheet that rests, or moves as it is told, with water on either side or on both.
#pragma once

#include <seiche/geometry/motion/motion.hpp>
#include <seiche/scene/body.hpp>
#include <seiche/structure/rigid/contour.hpp>
#include <seiche/structure/rigid/sheets.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

template <int Dim>
  requires(Dim > 1)
class Baffle final : public Body<Dim> {
 public:
  struct Params {
    std::string name{};
    BodySurface<Dim> shape{};  ///< From `sheet_of` or `polyline`.
    Motion<Dim> motion{};
    Collision collision{};
    bool no_slip = false;
    bool separating = true;
    double roughness = 0;
  };

  explicit Baffle(Params params)
      : Body<Dim>{params.name, params.collision, params.no_slip, params.separating, params.roughness},
        surface_{std::move(params.shape)},
        motion_{std::move(params.motion)} {
    detail::ready_for_contact(surface_, this->name);
    drawn_ = surface_.vertices;
    show_surface();
  }

  [[nodiscard]] const BodySurface<Dim>& surface() const override { return surface_; }
  [[nodiscard]] std::optional<Pose<Dim>> rigid_pose() const override { return pose_at(time_[0]); }
  void inverse_mass(InverseMass<Dim>& /*inverse*/) const override {}

  void advance(const BodyStep<Dim>& step) override {
    static_cast<void>(motion_.at(step.time));  // Refuses a step past the end of a record.
    time_ = {step.time + step.dt, step.dt};
    show_surface();
  }

  void remember() override { remembered_ = time_; }
  void roll_back() override {
    time_ = remembered_;
    show_surface();
  }

  void archive(Archive& archive) override {
    archive("time", time_);
    archive.require(time_.allFinite() && time_.minCoeff() >= 0, "the time of a baffle");
    show_surface();
  }

  void digest(Digest& digest) const override { motion_.digest(digest); }
  [[nodiscard]] std::string note() const override { return motion_.note; }

 private:
  [[nodiscard]] Pose<Dim> pose_at(double time) const { return motion_.at(std::clamp(time, 0.0, motion_.end())); }

  void show_surface() {
    if (!motion_) return;
    const Pose<Dim> now = pose_at(time_[0]);
    const Pose<Dim> middle = pose_at(time_[0] - time_[1] / 2);
    for (std::size_t k = 0; k < drawn_.size(); ++k) {
      surface_.vertices[k] = now.to_world(drawn_[k]);
      surface_.velocities[k] = middle.velocity_at(middle.to_world(drawn_[k]));
    }
  }

  BodySurface<Dim> surface_;
  Motion<Dim> motion_;
  std::vector<Point<Dim>> drawn_;
  Point<2> time_;  ///< The present one, and the last step.
  Point<2> remembered_;
};

}  // namespace seiche::inline SEICHE_ABI
