// A block of water with a round nose falls on an aluminium plate (Li 2014, section 4.1).
#pragma once

#include <seiche/cases/case.hpp>
#include <seiche/measure/contact_pressure.hpp>
#include <seiche/measure/impacts.hpp>

#include <algorithm>
#include <cmath>
#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::cases {

class WaterDrop final : public Case<3> {
 public:
  bool wide_nose = false;  ///< The paper's second model, which keeps the block's height in place of its radius.
  double speed = 3.1321;

  WaterDrop() {
    common.cell = 0.02 / 3;
    common.liquid.viscosity = 1.02e-3;
  }

  [[nodiscard]] std::unique_ptr<Case<3>> clone() const override { return std::make_unique<WaterDrop>(*this); }
  [[nodiscard]] std::string name() const override { return "water_drop"; }
  [[nodiscard]] std::string summary() const override { return "a block of water falls on an elastic plate (Li 2014)"; }
  [[nodiscard]] bool needs_sound() const override { return true; }

  void describe(Settings& settings) override {
    common.describe(settings);
    settings.bind("nose", wide_nose, {"narrow", "wide"}, "a radius of 50 mm, or of 55.37 mm with the same volume");
    settings.bind("speed", speed, "at the impact, in m/s");
  }

  /// The plate lies on the floor, and the nose starts a cell above it, clear of its nodes.
  [[nodiscard]] Scene<3> scene() const override {
    detail::require_positive("speed", speed);
    Scene<3> scene = common.tank<3>({0.32, 0.32, 0.16});
    scene.domain.origin = {-0.16, -0.16, -thickness};
    scene.add_body({"plate", Box<3>{{-0.125, -0.125, -thickness}, {0.125, 0.125, 0}}, {2750, 75.48e9, 0.33}});
    const double radius = wide_nose ? 0.05537 : 0.05;
    const Point<3> centre{0, 0, radius + common.cell};
    const Point<3> top = centre + Point<3>{0, 0, wide_nose ? 0.04463 : 0.06667};
    scene.fill(
        Cylinder<3>{centre, top, radius} | (Ball<3>{centre, radius} & HalfSpace<3>{centre, {0, 0, 1}}), common.liquid,
        {[down = -speed](const Point<3>&) { return Point<3>{0, 0, down}; }, [](const Point<3>&) { return 0.0; }});
    return scene;
  }

  [[nodiscard]] double duration() const override { return (common.cell + 0.004) / speed; }
  [[nodiscard]] double gauge_interval() const override { return duration() / 200; }
  [[nodiscard]] PressureRange pressure_range() const override { return {0, hammer() / 2}; }
  [[nodiscard]] std::string lead_measure() const override { return "impulse_error"; }

  [[nodiscard]] std::vector<Gauge<3>> gauges() const override {
    return {ContactPressure<3>{"pressure", {}, "plate"}, Force<3>{"force", "plate", {0, 0, -1}}};
  }

  void observe(const Simulation<3>& simulation) override {
    const double kick = (std::exchange(last_step_, simulation.last_step()) + simulation.last_step()) / 2;
    impulse_ -= force_on(simulation, "plate")[2] * kick;
  }

  void archive(Archive& archive) override {
    archive("impulse", impulse_);
    archive("last_step", last_step_);
  }

  [[nodiscard]] Findings conclude(const Simulation<3>* simulation, const Recorder<3>& gauges) const override {
    const Series& pressure = gauges["pressure"];
    const double end = pressure.times.back();
    Findings found{
        {},
        {{"pressure",
          "Pressure at the middle of the plate",
          "time (s)",
          "pressure (Pa)",
          {detail::curve_of(pressure, "gauge"),
           {"peak of the experiment", {0, end}, {100.4e3, 100.4e3}, Stroke::reference}}},
         {"force", "Force on the plate", "time (s)", "force (N)", {detail::curve_of(gauges["force"], "gauge")}}}};
    const std::vector<Impact> all = impacts(pressure, hammer() / 20);
    if (simulation == nullptr || all.empty()) return found;
    double lost = 0;
    for (const ParticleView<3> p : simulation->particles()) {
      if (simulation->scene().field_of(p.material()) == 0)
        lost += p.mass() * (p.velocity()[2] + speed + common.gravity * simulation->time());
    }
    lost = simulation->communicator().reduce(lost);
    found.measures = {{"peak_pressure", all[0].peak, "Pa", "it grows with sound_speed; the experiment has 100.4 kPa"},
                      {"peak_over_hammer", all[0].peak / hammer(), "", "the same, over ρcv"},
                      {"rise_time", all[0].rise_time, "s", "of that peak"},
                      {"pressure_impulse", all[0].impulse, "Pa s", "of that impact, to the end of the run"},
                      {"impulse_error", std::abs(impulse_ / lost - 1), "",
                       "of the impulse on the plate, against the momentum that the water lost", true}};
    return found;
  }

  [[nodiscard]] std::vector<Trial> trials(bool quick) const override {
    const std::vector<Limit> limits{{"impulse_error", 0, 0.02}};
    if (quick) return {{"wcmpm", {{"cell", "0.01"}, {"speed", "30"}, {"sound_speed", "500"}}, limits}};
    return {{"vp-affine", {}, limits}, {"vp-affine", {{"nose", "wide"}}, limits}};
  }

 private:
  static constexpr double thickness = 0.02;

  [[nodiscard]] double hammer() const { return common.liquid.density * common.liquid.sound_speed * speed; }

  double impulse_ = 0;
  double last_step_ = 0;
};

}  // namespace seiche::inline SEICHE_ABI::cases
