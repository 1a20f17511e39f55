// A bell that is open below holds its air under water.
#pragma once

#include <seiche/cases/case.hpp>
#include <seiche/measure/air_gauges.hpp>
#include <seiche/measure/surface_gauges.hpp>

#include <cmath>
#include <memory>
#include <string>
#include <vector>

namespace seiche::inline SEICHE_ABI::cases {

/// The air starts at the ambient pressure, so the water rises in the bell, and a drag stills it.
class DivingBell final : public Case<2> {
 public:
  double water_height = 1;

  [[nodiscard]] std::unique_ptr<Case<2>> clone() const override { return std::make_unique<DivingBell>(*this); }
  [[nodiscard]] std::string name() const override { return "diving_bell"; }
  [[nodiscard]] std::string summary() const override { return "the water compresses the air in a bell"; }
  [[nodiscard]] std::string default_scheme() const override { return "impm-affine"; }

  void describe(Settings& settings) override {
    common.describe(settings);
    settings.bind("water_height", water_height, "in m; the air reaches from 0.3 to 0.5 m");
  }

  [[nodiscard]] Scene<2> scene() const override {
    detail::require_positive("gravity", common.gravity);
    detail::require_within("water_height", water_height, 0.7, 5);
    detail::require_within("cell", common.cell, 0.001, 0.027);
    Scene<2> scene = common.tank<2>({1, common.cell * std::ceil((water_height + 0.2) / common.cell)});
    scene.add_wall({"bell", Box<2>{{0.26, 0.2}, {0.74, 0.58}} - Box<2>{{0.34, 0}, {0.66, roof}}});
    const Box<2> under{{0.34, 0}, {0.66, roof - height}};
    scene.fill(Box<2>{{0, 0}, {1, water_height}} - Box<2>{{0.34, 0}, {0.66, roof}}, common.liquid);
    scene.fill(under, common.liquid);
    scene.body_force = [](const Point<2>&, const Point<2>& velocity, double) { return Point<2>{velocity * -10.0}; };
    return scene;
  }

  [[nodiscard]] double duration() const override { return 10; }
  [[nodiscard]] PressureRange pressure_range() const override { return {0, weight() * water_height}; }
  [[nodiscard]] std::string lead_measure() const override { return "volume_error"; }

  [[nodiscard]] std::vector<Gauge<2>> gauges() const override {
    const auto seen = [](const Simulation<2>& simulation) { return pocket_at(simulation).value_or(Pocket<2>{}).seen; };
    return {PocketPressure<2>{"pressure"}, {"volume", seen, "m^2"}, Force<2>{"lift", "bell", {0, 1}}};
  }

  [[nodiscard]] Findings conclude(const Simulation<2>* simulation, const Recorder<2>& gauges) const override {
    double volume = width * height;
    double pressure = 0;
    for (int round = 0; round < 100; ++round) {  // The level outside falls by what the air yields.
      pressure = weight() * (water_height + volume - width * height - roof + volume / width);
      volume = width * height * std::pow(1 + pressure / common.air.pressure, -1 / common.air.exponent);
    }
    const double end = gauges["pressure"].times.back();
    Findings found{{},
                   {{"pressure",
                     "Pressure of the air",
                     "time (s)",
                     "pressure (Pa)",
                     {detail::curve_of(gauges["pressure"], "gauge"),
                      {"at rest", {0, end}, {pressure, pressure}, Stroke::reference}}}}};
    if (simulation == nullptr || end < 1.4) return found;
    const auto mean = [&](const char* gauge) { return gauges[gauge].mean(end - 0.5, end); };
    found.measures = {{"volume", mean("volume") / volume, "",
                       "that the water leaves the air, over that at rest; mean of the last 0.5 s"},
                      {"volume_error", std::abs(mean("volume") / volume - 1), "", "its distance from 1", true},
                      {"pressure", mean("pressure") / pressure, "", "of the air, likewise"},
                      {"lift", mean("lift") / (weight() * (volume + 0.48 * 0.38 - width * 0.3)), "",
                       "over the weight of the water that the bell and the air displace"}};
    return found;
  }

  [[nodiscard]] std::vector<Trial> trials(bool quick) const override {
    const Limit lift{"lift", 0.97, 1.03};
    const Trial projected{
        "impm-affine", {}, {{"volume", 0.995, 1.005}, {"pressure", 0.99, 1.01}, lift}, quick ? 1.5 : 10};
    if (quick) return {projected};
    return {projected, {"vp-affine", {}, {{"volume", 0.98, 1.02}, {"pressure", 0.95, 1.05}, lift}, 4}};
  }

 private:
  static constexpr double width = 0.32;  ///< Of the air.
  static constexpr double height = 0.2;
  static constexpr double roof = 0.5;

  [[nodiscard]] double weight() const { return common.liquid.density * common.gravity; }
};

}  // namespace seiche::inline SEICHE_ABI::cases
