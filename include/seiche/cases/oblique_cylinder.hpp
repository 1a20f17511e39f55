// A tilted cylinder falls into still water (Li 2022, section 4.1).
#pragma once

#include <seiche/cases/projectile.hpp>
#include <seiche/measure/wall_gauges.hpp>

#include <cmath>
#include <memory>
#include <numbers>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::cases {

class ObliqueCylinder final : public Case<3> {
 public:
  double angle = 56.5;
  double speed = 6.11;
  double body_density = 900;

  ObliqueCylinder() { common.cell = diameter / 6; }

  [[nodiscard]] std::unique_ptr<Case<3>> clone() const override { return std::make_unique<ObliqueCylinder>(*this); }
  [[nodiscard]] std::string name() const override { return "oblique_cylinder"; }
  [[nodiscard]] std::string summary() const override { return "a tilted cylinder falls into still water (Li 2022)"; }
  [[nodiscard]] std::string default_scheme() const override { return "impm-affine"; }

  void describe(Settings& settings) override {
    common.describe(settings);
    settings.bind("angle", angle, "of the cylinder's axis from the level, in degrees");
    settings.bind("speed", speed, "downward, when it meets the water, in m/s");
    settings.bind("body_density", body_density, "in kg/m^3");
  }

  [[nodiscard]] Scene<3> scene() const override {
    detail::require_within("angle", angle, 0, 90);
    detail::require_positive("speed", speed);
    detail::require_positive("body_density", body_density);
    const Point<3> back{-std::cos(angle * detail::degree), 0, std::sin(angle * detail::degree)};
    const Point<3> tip{-back[0] * length / 2, 0, -back[0] * diameter / 2};
    return detail::half_entry(common, {0.4, 0.15, 0.55}, 0.3,
                              detail::revolved({{0, diameter / 2}, {length, diameter / 2}}, tip, back), mass(),
                              {0, 0, -speed});
  }

  [[nodiscard]] double duration() const override { return 0.18 / speed; }
  [[nodiscard]] double gauge_interval() const override { return duration() / 60; }
  [[nodiscard]] std::optional<double> slice() const override { return 0; }
  [[nodiscard]] PressureRange pressure_range() const override { return {0, common.liquid.density * speed * speed / 2}; }
  [[nodiscard]] std::vector<Gauge<3>> gauges() const override {
    return {BodyVelocity<3>{"speed", "projectile", {0, 0, -1}}, BodyVelocity<3>{"drift", "projectile", {1, 0, 0}},
            BodyAngle<3>{"pitch", "projectile", 1}};
  }
  [[nodiscard]] std::string lead_measure() const override { return "momentum_error"; }

  /// Sums the impulses of gravity and of the tank. Forces act for the mean of two steps.
  void observe(const Simulation<3>& simulation) override {
    const double kick = (std::exchange(last_step_, simulation.last_step()) + simulation.last_step()) / 2;
    kicked_ += kick;
    given_ += outer_force(simulation) * kick;
  }
  void archive(Archive& archive) override {
    archive("last_step", last_step_);
    archive("kicked", kicked_);
    archive("given", given_);
  }

  [[nodiscard]] Findings conclude(const Simulation<3>* simulation, const Recorder<3>& gauges) const override {
    Findings found;
    for (const Series& series : gauges.series()) {
      found.plots.push_back({series.name,
                             "The cylinder's " + series.name,
                             "time (s)",
                             detail::text(series.name, " (", series.unit, ")"),
                             {detail::curve_of(series, "cylinder")}});
    }
    if (gauges["speed"].covers(0, 0.9 * duration()))
      found.measures.push_back({"speed", gauges["speed"].at(0.9 * duration()), "m/s", "downward, at 0.9 of the run"});
    if (simulation == nullptr || simulation->steps() == 0) return found;
    const Point<3> gained = (motion_of(*simulation, "projectile").velocity + Point<3>{0, 0, speed}) * (mass() / 2);
    const double ahead = simulation->loads().synchronous ? last_step_ / 2 : 0;
    const Point<3> lacking = (simulation->totals().momentum + gained - given_ - outer_force(*simulation) * ahead)
                                 .cwiseProduct(Point<3>{1, 0, 1});
    const Point<3> exchanged = gained - simulation->scene().gravity * (mass() / 2 * (kicked_ + ahead));
    found.measures.push_back(
        {"momentum_error", lacking.norm() / (mass() / 2 * speed), "",
         "the gain of water and cylinder beyond the impulses of gravity and the tank, over the first momentum", true});
    found.measures.push_back({"impulse_error", lacking.norm() / exchanged.norm(), "",
                              "the same over the impulse that the water has given the cylinder", true});
    return found;
  }

  [[nodiscard]] std::vector<Trial> trials(bool quick) const override {
    const Limit balance{"momentum_error", 0, 0.02};
    const Limit stricter{"impulse_error", 0, 0.02};
    if (quick) return {{"impm-affine", {{"cell", "0.0125"}}, {balance}, 0.015}};
    return {{"impm-affine", {}, {balance, stricter}},
            {.scheme = "impm-affine",
             .limits = {{"speed", 0, 0.05}},
             .cells = {diameter / 6, diameter / 8},
             .of_changes = true}};
  }

 private:
  static constexpr double diameter = 0.05;
  static constexpr double length = 0.2;

  [[nodiscard]] double mass() const { return body_density * std::numbers::pi * diameter * diameter / 4 * length; }

  [[nodiscard]] Point<3> outer_force(const Simulation<3>& simulation) const {
    Point<3> sum = simulation.scene().gravity * (simulation.totals().mass + mass() / 2);
    detail::for_each_face<3>([&](int axis, End end) {
      if (simulation.scene().domain.side(axis, end).is_wall()) sum -= side_force(simulation, axis, end);
    });
    return sum;
  }

  double last_step_ = 0;
  double kicked_ = 0;
  Point<3> given_;
};

}  // namespace seiche::inline SEICHE_ABI::cases
