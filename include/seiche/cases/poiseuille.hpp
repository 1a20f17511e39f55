// Viscous flow between two plates, driven from rest by a uniform acceleration.
#pragma once

#include <seiche/cases/profile.hpp>
#include <seiche/measure/norms.hpp>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>
#include <string>
#include <vector>

namespace seiche::inline SEICHE_ABI::cases {

class Poiseuille final : public Case<2> {
 public:
  double length = 0.04;
  double width = 0.1;
  double acceleration = 8;

  Poiseuille() {
    common.cell = 0.005;
    common.gravity = 0;
    common.liquid.viscosity = 10;
    common.walls = Boundary::no_slip;
  }

  [[nodiscard]] std::unique_ptr<Case<2>> clone() const override { return std::make_unique<Poiseuille>(*this); }
  [[nodiscard]] std::string name() const override { return "poiseuille"; }
  [[nodiscard]] std::string summary() const override { return "viscous flow along a periodic channel"; }
  [[nodiscard]] std::string default_scheme() const override { return "impm-affine"; }

  void describe(Settings& settings) override {
    common.describe(settings);
    settings.bind("length", length, "of the period, in m");
    settings.bind("width", width, "between the plates, in m");
    settings.bind("acceleration", acceleration, "along the channel, in m/s^2");
  }

  [[nodiscard]] Scene<2> scene() const override {
    detail::require_positive("length", length);
    detail::require_positive("width", width);
    detail::require_positive("acceleration", acceleration);
    detail::require_positive("viscosity", common.liquid.viscosity);
    Scene<2> scene = common.tank<2>({length, width});
    scene.domain.low[0] = scene.domain.high[0] = {Boundary::periodic};
    scene.gravity[0] = acceleration;
    scene.fill(scene.domain.box(), common.liquid);
    return scene;
  }

  [[nodiscard]] double duration() const override { return 1; }
  [[nodiscard]] PressureRange pressure_range() const override { return {0, common.liquid.density * peak() * peak()}; }
  [[nodiscard]] std::vector<Gauge<2>> gauges() const override {
    const auto read = [](const Simulation<2>& simulation) {
      return simulation.totals().momentum[0] / simulation.totals().mass;
    };
    return {{"mean_speed", read, "m/s"}};
  }
  [[nodiscard]] std::string departure() const override {
    return common.walls != Boundary::no_slip ? "with no-slip walls" : "";
  }
  [[nodiscard]] std::string lead_measure() const override { return "greatest_error"; }

  [[nodiscard]] Findings conclude(const Simulation<2>* simulation, const Recorder<2>& gauges) const override {
    const double time = gauges.times().back();
    const auto speed = [](ParticleView<2> p) { return p.velocity()[0]; };
    const double steady = 2 * peak() / 3;
    Findings found{{},
                   {detail::with_profile<2>({"profile", "Speed at the end", "y (m)", "speed (m/s)"}, simulation, 1,
                                            width, speed, [&](double y) { return exact(y, time); }),
                    {"mean_speed",
                     "Mean speed",
                     "time (s)",
                     "speed (m/s)",
                     {detail::curve_of(gauges["mean_speed"], "gauge"),
                      {"steady state", {0, time}, {steady, steady}, Stroke::reference}}}}};
    if (simulation == nullptr) return found;

    const ErrorNorms error =
        error_norms(*simulation, [&](ParticleView<2> p) { return (speed(p) - exact(p.position()[1], time)) / peak(); });
    found.measures = {{"greatest_error", error.maximum, "", "of the speed, over the parabola's peak", true},
                      {"rms_error", error.rms, "", "of the speed, over the parabola's peak", true}};
    return found;
  }

  /// The whole case is quick.
  [[nodiscard]] std::vector<Trial> trials(bool /*quick*/) const override {
    return {{"vp-affine", {}, {{"greatest_error", 0, 0.01}}}, {"impm-affine", {}, {{"greatest_error", 0, 0.01}}}};
  }

 private:
  [[nodiscard]] double diffusivity() const { return common.liquid.viscosity / common.liquid.density; }
  [[nodiscard]] double peak() const { return acceleration * width * width / (8 * diffusivity()); }

  /// The parabola, less the modes that have not yet decayed.
  [[nodiscard]] double exact(double y, double time) const {
    double share = 4 * y / width * (1 - y / width);
    for (int mode = 1; mode < 200; mode += 2) {
      const double turn = mode * std::numbers::pi;
      share -= 32 / (turn * turn * turn) * std::sin(turn * y / width) *
               std::exp(-diffusivity() * time * std::pow(turn / width, 2));
    }
    return peak() * share;
  }
};

}  // namespace seiche::inline SEICHE_ABI::cases
