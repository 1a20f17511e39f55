// Bagnold's piston: a weightless slug of water bounces on the air at the closed end of a tube (Bagnold 1939).
#pragma once

#include <seiche/cases/case.hpp>
#include <seiche/cases/cushion.hpp>
#include <seiche/measure/air_gauges.hpp>
#include <seiche/measure/wall_gauges.hpp>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>
#include <string>
#include <vector>

namespace seiche::inline SEICHE_ABI::cases {

class Bagnold final : public Case<2> {
 public:
  double slug = 0.4;
  double cushion = 0.1;
  double speed = 3;

  Bagnold() {
    common.cell = 0.01;
    common.gravity = 0;
  }

  [[nodiscard]] std::unique_ptr<Case<2>> clone() const override { return std::make_unique<Bagnold>(*this); }
  [[nodiscard]] std::string name() const override { return "bagnold"; }
  [[nodiscard]] std::string summary() const override {
    return "a slug of water bounces on a cushion of air (Bagnold 1939)";
  }
  [[nodiscard]] std::string default_scheme() const override { return "impm-affine"; }

  void describe(Settings& settings) override {
    common.describe(settings);
    settings.bind("slug", slug, "its length, in m");
    settings.bind("cushion", cushion, "the length of the air, in m");
    settings.bind("speed", speed, "of the slug, in m/s");
  }

  [[nodiscard]] Scene<2> scene() const override {
    detail::require_positive("slug", slug);
    detail::require_positive("cushion", cushion);
    detail::require_positive("speed", speed);
    detail::require_positive("cell", common.cell);
    Scene<2> scene = common.tank<2>({width(), common.cell * std::ceil((1.25 * slug + 5 * cushion) / common.cell)});
    scene.fill(Box<2>{{0, cushion}, {width(), cushion + slug}}, common.liquid,
               {.velocity = [down = Point<2>{0, -speed}](const Point<2>&) { return down; }});
    return scene;
  }

  /// A period and a half of small swings.
  [[nodiscard]] double duration() const override {
    return 3 * std::numbers::pi *
           std::sqrt(common.liquid.density * slug * cushion / (common.air.exponent * common.air.pressure));
  }

  [[nodiscard]] PressureRange pressure_range() const override { return {-peak() / 2, peak()}; }
  [[nodiscard]] std::string departure() const override { return common.gravity == 0 ? "" : "without gravity"; }
  [[nodiscard]] std::string lead_measure() const override { return "peak_error"; }

  [[nodiscard]] std::vector<Gauge<2>> gauges() const override {
    return {WallPressure<2>{"pressure", {width() / 2, 0}}, PocketVolume<2>{"volume"}};
  }

  [[nodiscard]] Findings conclude(const Simulation<2>* /*simulation*/, const Recorder<2>& gauges) const override {
    const Series& pressure = gauges["pressure"];
    Findings found{{},
                   {{"pressure",
                     "Pressure on the closed end",
                     "time (s)",
                     "pressure (Pa)",
                     {detail::curve_of(pressure, "gauge"),
                      {"Bagnold's peak", {0, duration()}, {peak(), peak()}, Stroke::reference}}}}};
    if (!pressure.covers(0, duration())) return found;
    const double first = std::ranges::max(pressure.between(0, duration() / 2).values) / peak();
    found.measures = {{"peak", first, "", "the first, over Bagnold's"},
                      {"peak_error", std::abs(first - 1), "", "its distance from 1", true},
                      {"second_peak", std::ranges::max(pressure.between(duration() / 2, duration()).values) / peak(),
                       "", "over the same"}};
    return found;
  }

  /// The whole case is quick. A slug in which sound is slow takes up some of the blow itself.
  [[nodiscard]] std::vector<Trial> trials(bool /*quick*/) const override {
    const std::vector<Limit> close{{"peak", 0.99, 1.01}, {"second_peak", 0.99, 1.01}};
    return {{"impm-affine", {{"speed", "1"}}, close},
            {"impm-affine", {{"speed", "5"}}, close},
            {"impm-affine", {{"air_pressure", "10000"}, {"air_exponent", "1"}, {"speed", "1"}}, close},
            {"vp-affine", {{"sound_speed", "200"}}, {{"peak", 0.98, 1.02}}}};
  }

 private:
  [[nodiscard]] double width() const { return 4 * common.cell; }
  [[nodiscard]] double peak() const {
    return detail::cushion_pressure(common.air, cushion, common.liquid.density * slug * speed * speed / 2);
  }
};

}  // namespace seiche::inline SEICHE_ABI::cases
