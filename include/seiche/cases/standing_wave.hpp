// The first sloshing mode of a tank, against linear theory: a seiche.
#pragma once

#include <seiche/cases/case.hpp>
#include <seiche/measure/wave_fit.hpp>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>
#include <string>
#include <vector>

namespace seiche::inline SEICHE_ABI::cases {

/// It starts flat, with the velocity of linear theory, so that any amplitude fits on the particles' lattice.
class StandingWave final : public Case<2> {
 public:
  double tank_length = 1;
  double water_height = 0.48;
  double amplitude = 0.04;

  StandingWave() { common.cell = 0.04; }

  [[nodiscard]] std::unique_ptr<Case<2>> clone() const override { return std::make_unique<StandingWave>(*this); }
  [[nodiscard]] std::string name() const override { return "standing_wave"; }
  [[nodiscard]] std::string summary() const override { return "the first sloshing mode of a tank, for five periods"; }

  void describe(Settings& settings) override {
    common.describe(settings);
    settings.bind("tank_length", tank_length, "in m");
    settings.bind("water_height", water_height, "in m");
    settings.bind("amplitude", amplitude, "of the surface at the walls, in m");
  }

  [[nodiscard]] Scene<2> scene() const override {
    detail::require_positive("gravity", common.gravity);
    detail::require_positive("tank_length", tank_length);
    detail::require_positive("water_height", water_height);
    detail::require_positive("amplitude", amplitude);
    detail::require_positive("cell", common.cell);
    // A whole number of cells fits the depth, so that the water is as deep as the theory takes it to be.
    const double rise = water_height / std::max(std::round(water_height / common.cell), 1.0);
    const double cells = std::ceil((1.25 * water_height + 3 * amplitude) / common.cell);
    const bool fits = std::round(cells * rise / common.cell) == cells;
    Scene<2> scene = common.tank<2>({tank_length, cells * (fits ? rise : common.cell)});
    const auto velocity = [k = wave_number(),
                           top = amplitude * frequency() / std::sinh(wave_number() * water_height)](const Point<2>& x) {
      return Point<2>{-top * std::sin(k * x[0]) * std::cosh(k * x[1]), top * std::cos(k * x[0]) * std::sinh(k * x[1])};
    };
    scene.fill(Box<2>{{}, {tank_length, water_height}}, common.liquid, {.velocity = velocity});
    return scene;
  }

  [[nodiscard]] double duration() const override { return 5 * period(); }
  [[nodiscard]] PressureRange pressure_range() const override {
    return {0, common.liquid.density * common.gravity * (water_height + amplitude)};
  }
  [[nodiscard]] std::vector<Gauge<2>> gauges() const override {
    return {{"centre_x", [](const Simulation<2>& simulation) { return simulation.totals().centre_of_mass[0]; }, "m"}};
  }
  [[nodiscard]] std::string lead_measure() const override { return "loss"; }

  void observe(const Simulation<2>& simulation) override {
    if (simulation.steps() == 0) first_height_ = simulation.totals().centre_of_mass[1];
  }

  void archive(Archive& archive) override { archive("first_height", first_height_); }

  [[nodiscard]] Findings conclude(const Simulation<2>* simulation, const Recorder<2>& gauges) const override {
    const Series& centre = gauges["centre_x"];
    const double swing = 2 * amplitude / (wave_number() * wave_number() * tank_length * water_height);
    Series theory = centre;
    std::ranges::transform(theory.times, theory.values.begin(),
                           [&](double t) { return tank_length / 2 - swing * std::sin(frequency() * t); });
    Findings found{
        {},
        {{"centre_x",
          "Centre of mass",
          "time (s)",
          "x (m)",
          {detail::curve_of(centre, "gauge"), detail::curve_of(theory, "linear theory", Stroke::reference)}}}};
    if (simulation == nullptr) return found;

    if (const auto wave = fit_wave(centre, period())) {
      found.measures = {{"loss", wave->loss, "", "share of the amplitude lost in each period", true},
                        {"period", wave->period / period(), "", "over that of linear theory"}};
    }
    found.measures.push_back({"height", simulation->totals().centre_of_mass[1] / first_height_, "",
                              "mean height at the end, over that at the start"});
    return found;
  }

  /// The whole case is quick.
  [[nodiscard]] std::vector<Trial> trials(bool /*quick*/) const override {
    const Overrides shallow{
        {"tank_length", "1.8"}, {"water_height", "0.255"}, {"amplitude", "0.005"}, {"cell", "0.015"}, {"dt", "0.01"}};
    const Limit kept{"loss", -0.0015, 0.0015};
    return {{"vp-affine", {}, {{"loss", 0, 0.01}, {"period", 0.99, 1.01}, {"height", 0.997, 1.003}}},
            {"impm-affine", shallow, {kept, {"period", 0.995, 1.005}}},
            {"impm-affine", {}, {kept}},
            {"impm-affine", {{"cfl", "0.015"}}, {kept}}};
  }

 private:
  [[nodiscard]] double wave_number() const { return std::numbers::pi / tank_length; }
  [[nodiscard]] double frequency() const {
    return std::sqrt(common.gravity * wave_number() * std::tanh(wave_number() * water_height));
  }
  [[nodiscard]] double period() const { return 2 * std::numbers::pi / frequency(); }

  double first_height_ = 0;
};

}  // namespace seiche::inline SEICHE_ABI::cases
