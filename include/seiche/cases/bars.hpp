// Two elastic bars meet head on (Li 2014, section 3.3).
#pragma once

#include <seiche/cases/case.hpp>
#include <seiche/measure/contact_pressure.hpp>
#include <seiche/measure/impacts.hpp>

#include <algorithm>
#include <cmath>
#include <memory>
#include <string>
#include <vector>

namespace seiche::inline SEICHE_ABI::cases {

class Bars final : public Case<3> {
 public:
  double length = 0.021;
  double width = 0.003;
  double gap = 0.001;
  double speed = 100;
  double young = 65e9;

  Bars() {
    common.cell = 0.0005;
    common.gravity = 0;
    common.liquid.density = 2750;
  }

  [[nodiscard]] std::unique_ptr<Case<3>> clone() const override { return std::make_unique<Bars>(*this); }
  [[nodiscard]] std::string name() const override { return "bars"; }
  [[nodiscard]] std::string summary() const override { return "two elastic bars meet head on (Li 2014)"; }
  [[nodiscard]] bool needs_sound() const override { return true; }

  void describe(Settings& settings) override {
    common.describe(settings);
    settings.bind("length", length, "of each bar, in m");
    settings.bind("width", width, "in m");
    settings.bind("gap", gap, "between them at the start, in m");
    settings.bind("speed", speed, "of each towards the other, in m/s");
    settings.bind("young", young, "Young's modulus, in Pa");
  }

  [[nodiscard]] Scene<3> scene() const override {
    detail::require_positive("length", length);
    detail::require_positive("width", width);
    detail::require_not_negative("gap", gap);
    detail::require_positive("speed", speed);
    detail::require_positive("cell", common.cell);
    const auto room = [&](double half) { return common.cell * (std::ceil(half / common.cell - 1e-9) + 4); };
    const Point<3> half{room(length + gap / 2), room(width / 2), room(width / 2)};
    Scene<3> scene = common.tank<3>(half * 2);
    scene.domain.origin = -half;
    for (const double side : {-1, 1}) {
      const Point<3> near{side * gap / 2, -width / 2, -width / 2};
      const Point<3> far{side * (gap / 2 + length), width / 2, width / 2};
      scene.add_body(
          {.name = side < 0 ? "left" : "right",
           .region = Box<3>{near.cwiseMin(far), near.cwiseMax(far)},
           .law = {common.liquid.density, young, 0},
           .start = {.velocity = [along = -side * speed](const Point<3>&) { return Point<3>{along, 0, 0}; }}});
    }
    return scene;
  }

  [[nodiscard]] double duration() const override { return gap / (2 * speed) + 1.5 * contact_time(); }
  [[nodiscard]] double gauge_interval() const override { return duration() / 200; }
  [[nodiscard]] PressureRange pressure_range() const override { return {0, exact_pressure() / 2}; }
  [[nodiscard]] std::string lead_measure() const override { return "momentum_error"; }

  [[nodiscard]] std::vector<Gauge<3>> gauges() const override {
    return {ContactPressure<3>{"pressure", {-gap / 2, 0, 0}, "left"}};
  }

  void observe(const Simulation<3>& simulation) override {
    const Totals<3> totals = simulation.totals();
    momentum_error_ = std::max(momentum_error_, totals.momentum.norm() / (totals.mass * speed));
  }

  void archive(Archive& archive) override { archive("momentum_error", momentum_error_); }

  [[nodiscard]] Findings conclude(const Simulation<3>* /*simulation*/, const Recorder<3>& gauges) const override {
    const Series& pressure = gauges["pressure"];
    const double first = gap / (2 * speed);
    const double last = first + contact_time();
    const Curve exact{"exact",
                      {0, first, first, last, last, duration()},
                      {0, 0, exact_pressure(), exact_pressure(), 0, 0},
                      Stroke::reference};
    Findings found{
        {{"momentum_error", momentum_error_, "", "greatest total momentum, over the mass times the speed", true}},
        {{"pressure", "Contact pressure", "time (s)", "pressure (Pa)", {detail::curve_of(pressure, "gauge"), exact}}}};
    if (!pressure.covers(0, duration())) return found;
    const double top = std::min(std::ranges::max(pressure.values), exact_pressure());
    if (top > 0) {
      const std::vector<Impact> all = impacts(pressure, top, contact_time());
      const double lasted = all[0].end - all[0].start;
      found.measures.push_back({"contact_pressure",
                                pressure.mean(all[0].start + lasted / 4, all[0].end - lasted / 4) / exact_pressure(),
                                "", "mean over the middle half of the contact, over ρcv"});
      found.measures.push_back({"contact_time", lasted / contact_time(), "", "above half its pressure, over 2L/c"});
    }
    return found;
  }

  [[nodiscard]] std::vector<Trial> trials(bool /*quick*/) const override {
    const std::vector<Limit> limits{
        {"contact_pressure", 0.97, 1.03}, {"contact_time", 0.95, 1.05}, {"momentum_error", 0, 1e-12}};
    return {{"vp-affine", {}, limits}};
  }

 private:
  [[nodiscard]] double wave_speed() const { return std::sqrt(young / common.liquid.density); }
  [[nodiscard]] double contact_time() const { return 2 * length / wave_speed(); }
  [[nodiscard]] double exact_pressure() const { return common.liquid.density * wave_speed() * speed; }

  double momentum_error_ = 0;
};

}  // namespace seiche::inline SEICHE_ABI::cases
