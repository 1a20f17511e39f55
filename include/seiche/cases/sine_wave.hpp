// A standing sound wave in a closed tube, for rates of convergence (Song 2020, section 4.1).
#pragma once

#include <seiche/cases/profile.hpp>
#include <seiche/measure/flow_gauges.hpp>
#include <seiche/measure/norms.hpp>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>
#include <string>
#include <vector>

namespace seiche::inline SEICHE_ABI::cases {

class SineWave final : public Case<1> {
 public:
  double length = 1;
  double amplitude = 1e-6;  ///< The paper's 1e-3 leaves a floor of error, since the exact solution is linear.

  SineWave() {
    common.cell = 0.01;
    common.gravity = 0;
  }

  [[nodiscard]] std::unique_ptr<Case<1>> clone() const override { return std::make_unique<SineWave>(*this); }
  [[nodiscard]] std::string name() const override { return "sine_wave"; }
  [[nodiscard]] std::string summary() const override { return "a standing sound wave in a closed tube (Song 2020)"; }
  [[nodiscard]] bool needs_sound() const override { return true; }
  [[nodiscard]] bool needs_suction() const override { return true; }

  void describe(Settings& settings) override {
    common.describe(settings);
    settings.bind("length", length, "of the tube and of the wave, in m");
    settings.bind("amplitude", amplitude, "of the displacement, in m");
  }

  /// One short step on every grid keeps the error in time out of the rates.
  [[nodiscard]] Overrides scheme_settings() const override { return {{"dt", "1e-5"}}; }

  [[nodiscard]] Scene<1> scene() const override {
    detail::require_positive("length", length);
    detail::require_positive("amplitude", amplitude);
    Scene<1> scene = common.tank<1>({length});
    const auto velocity = [k = wave_number(), speed = amplitude * wave_number() * common.liquid.sound_speed](
                              const Point<1>& x) { return Point<1>{speed * std::sin(k * x[0])}; };
    scene.fill(scene.domain.box(), common.liquid, {.velocity = velocity});
    return scene;
  }

  [[nodiscard]] double duration() const override { return length / 4 / common.liquid.sound_speed; }
  [[nodiscard]] PressureRange pressure_range() const override { return {-peak(), peak()}; }
  [[nodiscard]] std::vector<Gauge<1>> gauges() const override { return {PointPressure<1>{"pressure", {length / 2}}}; }
  [[nodiscard]] std::string departure() const override {
    return common.gravity != 0                    ? "without gravity"
           : common.walls == Boundary::separating ? "between walls that can pull"
                                                  : "";
  }
  [[nodiscard]] std::string lead_measure() const override { return "point_error"; }

  [[nodiscard]] Findings conclude(const Simulation<1>* simulation, const Recorder<1>& gauges) const override {
    const double time = gauges.times().back();
    Series expected = gauges["pressure"];
    std::ranges::transform(expected.times, expected.values.begin(), [&](double at) { return exact(length / 2, at); });
    Findings found{
        {},
        {detail::with_profile<1>({"profile", "Pressure at the end", "x (m)", "pressure (Pa)"}, simulation, 0, length,
                                 &ParticleView<1>::pressure, [&](double x) { return exact(x, time); }),
         {"pressure",
          "Pressure in the middle",
          "time (s)",
          "pressure (Pa)",
          {detail::curve_of(gauges["pressure"], "gauge"), detail::curve_of(expected, "exact", Stroke::reference)}}}};
    if (simulation == nullptr) return found;

    const int cells = simulation->scene().domain.cells()[0];
    double squares = 0;
    for (int cell = 0; cell < cells; ++cell) {
      const double x = (cell + 0.5) * length / cells;
      squares += std::pow(simulation->sample({x}).pressure - exact(x, time), 2);
    }
    const ErrorNorms error =
        error_norms(*simulation, [&](ParticleView<1> p) { return p.pressure() - exact(p.position()[0], time); });
    found.measures = {{"point_error", error.rms, "Pa", "RMS error of the particles' pressure", true},
                      {"centre_error", std::sqrt(squares / cells), "Pa",
                       "RMS error of the pressure fitted at the cells' centres", true}};
    return found;
  }

  /// Linear shapes converge at first order at the particles, and at second order at the cells' centres.
  [[nodiscard]] std::vector<Trial> trials(bool /*quick*/) const override {
    const std::vector<Limit> rates{{"point_error", 0.95}, {"centre_error", 1.9}};
    const std::vector<double> cells{0.02, 0.01, 0.008, 0.005, 0.004};
    const Overrides unsmoothed{{"smoothing", "off"}, {"sound_damping", "0"}, {"pic_rate", "0"}};
    return {{"wcmpm", {}, rates, {}, cells},
            {"tpm", unsmoothed, rates, {}, cells},
            {"gauss", unsmoothed, rates, {}, cells}};
  }

 private:
  [[nodiscard]] double wave_number() const { return 2 * std::numbers::pi / length; }
  [[nodiscard]] double peak() const { return common.liquid.bulk_modulus() * wave_number() * amplitude; }

  /// Eq. 38.
  [[nodiscard]] double exact(double x, double time) const {
    return -peak() * std::cos(wave_number() * x) * std::sin(wave_number() * common.liquid.sound_speed * time);
  }
};

}  // namespace seiche::inline SEICHE_ABI::cases
