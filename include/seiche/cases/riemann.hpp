// Two columns of water at different pressures, released against each other (Chen 2018, section 5.1).
#pragma once

#include <seiche/cases/profile.hpp>
#include <seiche/measure/flow_gauges.hpp>
#include <seiche/measure/norms.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <string>
#include <vector>

namespace seiche::inline SEICHE_ABI::cases {

class Riemann final : public Case<1> {
 public:
  double length = 1;
  double left_pressure = 1000;
  double right_pressure = 100;

  Riemann() {
    common.cell = 0.001;
    common.gravity = 0;
  }

  [[nodiscard]] std::unique_ptr<Case<1>> clone() const override { return std::make_unique<Riemann>(*this); }
  [[nodiscard]] std::string name() const override { return "riemann"; }
  [[nodiscard]] std::string summary() const override {
    return "a jump in pressure splits into two sound waves (Chen 2018)";
  }
  [[nodiscard]] bool needs_sound() const override { return true; }

  void describe(Settings& settings) override {
    common.describe(settings);
    settings.bind("length", length, "of the tube, in m");
    settings.bind("left_pressure", left_pressure, "in Pa");
    settings.bind("right_pressure", right_pressure, "in Pa");
  }

  [[nodiscard]] Scene<1> scene() const override {
    detail::require_positive("length", length);
    detail::require_not_negative("right_pressure", right_pressure);
    detail::require_positive("left_pressure less right_pressure", left_pressure - right_pressure);
    Scene<1> scene = common.tank<1>({length});
    scene.fill(scene.domain.box(), common.liquid,
               {.pressure = [problem = *this](const Point<1>& x) { return problem.exact(x[0], 0); }});
    return scene;
  }

  [[nodiscard]] double duration() const override { return length / 4 / common.liquid.sound_speed; }
  [[nodiscard]] PressureRange pressure_range() const override { return {right_pressure, left_pressure}; }
  [[nodiscard]] std::vector<Gauge<1>> gauges() const override {
    return {PointPressure<1>{"pressure", {0.625 * length}}};
  }
  [[nodiscard]] std::string departure() const override { return common.gravity != 0 ? "without gravity" : ""; }
  [[nodiscard]] std::string lead_measure() const override { return "mean_error"; }

  [[nodiscard]] Findings conclude(const Simulation<1>* simulation, const Recorder<1>& gauges) const override {
    const double time = gauges.times().back();
    Series expected = gauges["pressure"];
    std::ranges::transform(expected.times, expected.values.begin(),
                           [&](double at) { return exact(0.625 * length, at); });
    Findings found{
        {},
        {detail::with_profile<1>({"profile", "Pressure at the end", "x (m)", "pressure (Pa)"}, simulation, 0, length,
                                 &ParticleView<1>::pressure, [&](double x) { return exact(x, time); }),
         {"pressure",
          "Pressure at 5/8 of the length",
          "time (s)",
          "pressure (Pa)",
          {detail::curve_of(gauges["pressure"], "gauge"), detail::curve_of(expected, "exact", Stroke::reference)}}}};
    if (simulation == nullptr) return found;

    const ErrorNorms error =
        error_norms(*simulation, [&](ParticleView<1> p) { return p.pressure() - exact(p.position()[0], time); });
    found.measures = {{"mean_error", error.mean, "Pa", "mean error of the pressure", true},
                      {"rms_error", error.rms, "Pa", "RMS error of the pressure", true}};
    if (time < 2 * duration()) {  // Then the waves reach the walls.
      std::array<std::vector<double>, 2> halves;
      for (const ParticleView<1> p : simulation->particles())
        halves[p.position()[0] < length / 2 ? 0 : 1].push_back(p.pressure());
      const double middle = (left_pressure + right_pressure) / 2;
      const double own =
          std::max(overshoot(halves[0], left_pressure, middle), overshoot(halves[1], middle, right_pressure));
      found.measures.push_back({"overshoot", simulation->communicator().reduce<reduction::Max>(own), "",
                                "beyond the levels of either wave, as a share of its jump"});
    }
    return found;
  }

  /// The whole case is quick. The rates are those of Chen 2018, Fig. 7, with its bulk viscosity.
  [[nodiscard]] std::vector<Trial> trials(bool /*quick*/) const override {
    const Overrides paper{{"bulk_quadratic", "1.5"}, {"bulk_linear", "0.06"}};
    return {{"vp-affine", {}, {{"mean_error", 0, 5}, {"overshoot", 0, 0.01}}},
            {"tpm", {}, {{"mean_error", 0, 7}, {"overshoot", 0, 0.02}}},
            {"wcmpm", paper, {{"mean_error", 0.79, 0.89}}, {}, {0.004, 0.002, 0.001}},
            {"vp-mpm", paper, {{"mean_error", 0.6, 0.7}}, {}, {0.004, 0.002, 0.001}}};
  }

 private:
  /// D'Alembert's solution, with the walls as mirrors.
  [[nodiscard]] double exact(double x, double time) const {
    const auto start = [&](double at) {
      return std::abs(std::remainder(at, 2 * length)) < length / 2 ? left_pressure : right_pressure;
    };
    return (start(x - common.liquid.sound_speed * time) + start(x + common.liquid.sound_speed * time)) / 2;
  }
};

}  // namespace seiche::inline SEICHE_ABI::cases
