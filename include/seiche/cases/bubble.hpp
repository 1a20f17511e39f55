// A round bubble of air rises in a tank, and splits. There is no surface tension.
#pragma once

#include <seiche/cases/case.hpp>
#include <seiche/measure/air_gauges.hpp>
#include <seiche/measure/wall_gauges.hpp>

#include <algorithm>
#include <cmath>
#include <memory>
#include <string>
#include <vector>

namespace seiche::inline SEICHE_ABI::cases {

class Bubble final : public Case<2> {
 public:
  double radius = 0.1;

  [[nodiscard]] std::unique_ptr<Case<2>> clone() const override { return std::make_unique<Bubble>(*this); }
  [[nodiscard]] std::string name() const override { return "bubble"; }
  [[nodiscard]] std::string summary() const override { return "a bubble of air rises and splits"; }
  [[nodiscard]] std::string default_scheme() const override { return "impm-affine"; }

  void describe(Settings& settings) override {
    common.describe(settings);
    settings.bind("radius", radius, "R, in m; the tank is 10 R wide, and the bubble 12 R under the surface");
  }

  [[nodiscard]] Scene<2> scene() const override {
    detail::require_positive("gravity", common.gravity);
    detail::require_positive("radius", radius);
    Scene<2> scene = common.tank<2>({10 * radius, 18 * radius});
    const auto pressure = [top = 16 * radius, weight = weight()](const Point<2>& x) { return weight * (top - x[1]); };
    scene.fill(Box<2>{{0, 0}, {10 * radius, 16 * radius}} - Ball<2>{{5 * radius, 4 * radius}, radius}, common.liquid,
               {.pressure = pressure});
    return scene;
  }

  [[nodiscard]] double duration() const override { return 12 * fall(); }
  [[nodiscard]] PressureRange pressure_range() const override { return {0, 16 * radius * weight()}; }
  [[nodiscard]] std::string lead_measure() const override { return "volume_error"; }

  [[nodiscard]] std::vector<Gauge<2>> gauges() const override {
    return {
        {"air", air_in, "m^2"},
        {"height",
         [](const Simulation<2>& simulation) { return pocket_at(simulation).value_or(Pocket<2>{}).centre[1]; }, "m"},
        WallPressure<2>{"floor_pressure", {5 * radius, 0}, radius}};
  }

  [[nodiscard]] Findings conclude(const Simulation<2>* /*simulation*/, const Recorder<2>& gauges) const override {
    using detail::curve_of;
    const Series air = gauges["air"].between(0.2 * fall(), duration());
    Findings found{{},
                   {{"air",
                     "The air, at the ambient pressure",
                     "time (s)",
                     "volume (m^2)",
                     {curve_of(air, "between the particles")}},
                    {"height",
                     "Centre of the largest bubble",
                     "time (s)",
                     "height (m)",
                     {curve_of(gauges["height"].between(0.2 * fall(), duration()), "gauge")}}}};
    if (!gauges["air"].covers(0, 3.9 * fall()) || air.values[0] == 0) return found;
    double error = 0;
    for (const double value : air.between(0, 3.9 * fall()).values)
      error = std::max(error, std::abs(value / air.values[0] - 1));
    found.measures = {
        {"volume_error", error, "", "greatest change of the air up to 3.9 sqrt(R / g), when it splits", true},
        {"rise", gauges["height"].at(fall()) / radius - 4, "",
         "of its centre after sqrt(R / g), over R; 0.5 while it stays round"}};
    return found;
  }

  [[nodiscard]] std::vector<Trial> trials(bool quick) const override {
    const Limit rise{"rise", 0.35, 0.5};
    const Trial projected{"impm-affine", {}, {{"volume_error", 0, 0.01}, rise}, 0.4};
    if (quick) return {projected};
    return {projected, {"vp-affine", {}, {{"volume_error", 0, 0.03}, rise}, 0.4}};
  }

 private:
  [[nodiscard]] double weight() const { return common.liquid.density * common.gravity; }
  [[nodiscard]] double fall() const { return std::sqrt(radius / common.gravity); }

  /// The room that the particles leave to all pockets, taken to the ambient pressure.
  static double air_in(const Simulation<2>& simulation) {
    double sum = 0;
    for (const Pocket<2>& pocket : simulation.pockets()) sum += pocket.seen * pocket.amount / pocket.volume;
    return sum;
  }
};

}  // namespace seiche::inline SEICHE_ABI::cases
