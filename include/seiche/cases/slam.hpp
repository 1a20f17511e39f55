// A flat bottom with a low rim slams on still water, and traps a cushion of air.
#pragma once

#include <seiche/cases/case.hpp>
#include <seiche/cases/cushion.hpp>
#include <seiche/geometry/surface/polygon.hpp>
#include <seiche/measure/air_gauges.hpp>
#include <seiche/measure/body_gauges.hpp>
#include <seiche/structure/rigid/rigid_body.hpp>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>
#include <string>
#include <vector>

namespace seiche::inline SEICHE_ABI::cases {

/// It is compared with Bagnold's cushion between two masses: the body's, and von Kármán's added mass of the water.
class Slam final : public Case<2> {
 public:
  double breadth = 0.6;
  double rim = 0.04;
  double mass = 150;
  double speed = 2;

  Slam() { common.cell = 0.01; }

  [[nodiscard]] std::unique_ptr<Case<2>> clone() const override { return std::make_unique<Slam>(*this); }
  [[nodiscard]] std::string name() const override { return "slam"; }
  [[nodiscard]] std::string summary() const override { return "a flat bottom with a rim slams on the water"; }
  [[nodiscard]] std::string default_scheme() const override { return "impm-affine"; }

  void describe(Settings& settings) override {
    common.describe(settings);
    settings.bind("breadth", breadth, "in m");
    settings.bind("rim", rim, "how far it stands out from the bottom, in m");
    settings.bind("mass", mass, "in kg/m");
    settings.bind("speed", speed, "downward, when the rim meets the water, in m/s");
  }

  [[nodiscard]] Scene<2> scene() const override {
    detail::require_positive("cell", common.cell);
    detail::require_within("breadth", breadth, 20 * common.cell, 1e3);
    detail::require_within("rim", rim, 2 * common.cell, breadth / 4);
    detail::require_positive("speed", speed);
    const double depth = 1.5 * breadth;
    Scene<2> scene = common.tank<2>({4 * breadth, common.cell * std::ceil((depth + breadth / 2) / common.cell)});
    scene.fill(Box<2>{{0, 0}, {4 * breadth, depth}}, common.liquid);
    std::vector<Point<2>> outline{
        {breadth / 2, breadth / 4}, {-breadth / 2, breadth / 4}, {-breadth / 2, 0}, {-inner() / 2, 0},
        {-inner() / 2, rim},        {inner() / 2, rim},          {inner() / 2, 0},  {breadth / 2, 0}};
    for (Point<2>& corner : outline) corner += Point<2>{2 * breadth, depth};
    scene.add_body(RigidBody<2>{{.name = "hull",
                                 .shape = polygon(outline),
                                 .mass = mass,
                                 .velocity = {0, -speed},
                                 .locked = {.sway = true, .roll = true}}});
    return scene;
  }

  /// Half a period of the cushion's small swings.
  [[nodiscard]] double duration() const override {
    return std::numbers::pi * std::sqrt(reduced_mass() * rim / (common.air.exponent * common.air.pressure * inner()));
  }

  [[nodiscard]] double gauge_interval() const override { return duration() / 200; }
  [[nodiscard]] PressureRange pressure_range() const override { return {0, peak()}; }
  [[nodiscard]] std::string lead_measure() const override { return "peak"; }

  [[nodiscard]] std::vector<Gauge<2>> gauges() const override {
    return {BodyPressure<2>{"pressure", "hull", {2 * breadth, 1.5 * breadth + rim}, breadth / 10},
            BodyVelocity<2>{"speed", "hull", {0, -1}}, PocketPressure<2>{"air_pressure"}};
  }

  [[nodiscard]] Findings conclude(const Simulation<2>* /*simulation*/, const Recorder<2>& gauges) const override {
    using detail::curve_of;
    const Series& pressure = gauges["pressure"];
    Findings found{{},
                   {{"pressure",
                     "Pressure in the middle of the bottom",
                     "time (s)",
                     "pressure (Pa)",
                     {curve_of(pressure, "gauge"),
                      {"peak of the two masses", {0, duration()}, {peak(), peak()}, Stroke::reference}}},
                    {"speed", "Speed of the hull", "time (s)", "downward (m/s)", {curve_of(gauges["speed"], "hull")}}}};
    if (!pressure.covers(0, duration())) return found;
    found.measures = {{"peak", std::ranges::max(pressure.values) / peak(), "",
                       "in the middle of the bottom, over that of the two masses"}};
    return found;
  }

  /// The limit is ours: the model of two masses leaves out that the rim takes a part of the blow.
  [[nodiscard]] std::vector<Trial> trials(bool quick) const override {
    const Trial projected{"impm-affine", {}, {{"peak", 0.7, 1.1}}};
    if (quick) return {projected};
    return {projected, {"vp-affine", {{"sound_speed", "200"}}, projected.limits}};
  }

 private:
  /// Between the rims, which are as thin as the grid can hold.
  [[nodiscard]] double inner() const { return breadth - 4 * common.cell; }

  [[nodiscard]] double reduced_mass() const {
    const double added = common.liquid.density * std::numbers::pi * breadth * breadth / 8;
    return mass * added / (mass + added);
  }

  [[nodiscard]] double peak() const {
    return detail::cushion_pressure(common.air, inner() * rim, reduced_mass() * speed * speed / 2);
  }
};

}  // namespace seiche::inline SEICHE_ABI::cases
