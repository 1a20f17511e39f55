// A free rigid box floats in still water, at the draught that Archimedes gives it.
#pragma once

#include <seiche/cases/case.hpp>
#include <seiche/measure/body_gauges.hpp>
#include <seiche/structure/rigid/rigid_body.hpp>

#include <algorithm>
#include <cmath>
#include <memory>
#include <string>
#include <vector>

namespace seiche::inline SEICHE_ABI::cases {

class FloatingBox final : public Case<2> {
 public:
  double tank_length = 1.2;
  double water_height = 0.4;
  double body_length = 0.3;
  double body_height = 0.15;
  double body_density = 500;
  double lift = 0;

  [[nodiscard]] std::unique_ptr<Case<2>> clone() const override { return std::make_unique<FloatingBox>(*this); }
  [[nodiscard]] std::string name() const override { return "floating_box"; }
  [[nodiscard]] std::string summary() const override { return "a free rigid box floats at Archimedes' draught"; }
  [[nodiscard]] std::string default_scheme() const override { return "impm-affine"; }

  void describe(Settings& settings) override {
    common.describe(settings);
    settings.bind("tank_length", tank_length, "in m");
    settings.bind("water_height", water_height, "when the box floats at rest, in m");
    settings.bind("body_length", body_length, "in m");
    settings.bind("body_height", body_height, "in m");
    settings.bind("body_density", body_density, "in kg/m^3");
    settings.bind("lift", lift, "how far above its rest the box starts, in m");
  }

  [[nodiscard]] Scene<2> scene() const override {
    detail::require_positive("gravity", common.gravity);
    detail::require_positive("body_height", body_height);
    detail::require_within("body_length", body_length, 0, tank_length - 2 * common.cell);
    detail::require_within("body_density", body_density, 0, common.liquid.density);
    detail::require_within("water_height", water_height, draught(), 1e6);
    detail::require_within("lift", lift, draught() - water_height, body_height);
    Scene<2> scene =
        common.tank<2>({tank_length, common.cell * std::ceil((water_height + 2.5 * body_height) / common.cell)});
    scene.fill(Box<2>{{0, 0}, {tank_length, start_level()}}, common.liquid);
    const Point<2> corner{(tank_length - body_length) / 2, water_height - draught() + lift};
    scene.add_body(RigidBody<2>{{.name = "box",
                                 .shape = Box<2>{corner, corner + Point<2>{body_length, body_height}},
                                 .density = body_density}});
    return scene;
  }

  [[nodiscard]] double duration() const override { return 8; }
  [[nodiscard]] PressureRange pressure_range() const override {
    return {0, common.liquid.density * common.gravity * water_height};
  }
  [[nodiscard]] std::vector<Gauge<2>> gauges() const override {
    const auto heave = [start = lift](const Simulation<2>& now) {
      return start + motion_of(now, "box").displacement[1];
    };
    return {{"heave", heave, "m"}, BodyAngle<2>{"roll", "box"}, Force<2>{"force", "box", {0, 1}, Cause::water}};
  }
  [[nodiscard]] std::string lead_measure() const override { return "height_error"; }

  /// The lattice fills whole sites, so the water's volume is counted, and not taken from its level.
  void observe(const Simulation<2>& simulation) override {
    if (simulation.steps() > 0) return;
    const double volume = simulation.totals().volume + body_length * draught();
    rest_ = volume / tank_length - water_height;
  }
  void archive(Archive& archive) override { archive("rest", rest_); }

  [[nodiscard]] Findings conclude(const Simulation<2>* /*simulation*/, const Recorder<2>& gauges) const override {
    using detail::curve_of;
    const Series& heave = gauges["heave"];
    const double end = heave.times.empty() ? 0 : heave.times.back();
    const Curve archimedes{"Archimedes", {0, end}, {rest_, rest_}, Stroke::reference};
    Findings found{{},
                   {{"heave", "Heave", "time (s)", "height above the rest (m)", {curve_of(heave, "box"), archimedes}},
                    {"roll", "Roll", "time (s)", "angle (deg)", {curve_of(gauges["roll"], "box")}},
                    {"force", "Lift of the water", "time (s)", "force (N/m)", {curve_of(gauges["force"], "box")}}}};
    if (end < 1) return found;
    const auto greatest = [&](const Series& series, double about) {
      const auto [low, high] = std::ranges::minmax(series.between(end / 2, end).values);
      return std::max(high - about, about - low);
    };
    const double mean = heave.mean(end / 2, end) - rest_;
    found.measures = {{"mean_heave", mean, "m", "mean height over Archimedes', in the second half of the run"},
                      {"height_error", std::abs(mean), "m", "its size", true},
                      {"greatest_heave", greatest(heave, rest_), "m", "the greatest distance from it in that time"},
                      {"greatest_roll", greatest(gauges["roll"], 0), "deg", "in that time"}};
    return found;
  }

  [[nodiscard]] std::vector<Trial> trials(bool quick) const override {
    const std::vector<Limit> stable{{"greatest_heave", 0, 0.01}, {"greatest_roll", 0, 3}};
    std::vector<Trial> all;
    for (const std::string scheme : {"impm-affine", "vp-affine"}) {
      for (const std::string density : {"300", "50", "500", "900"}) {
        all.push_back({scheme,
                       {{"body_density", density}},
                       stable,
                       quick ? std::optional{scheme == "impm-affine" ? 3 : 1.01} : std::nullopt});
        if (density == "300" || density == "500")
          all.back().limits.push_back({"height_error", 0, scheme == "impm-affine" ? 0.001 : 0.003});
        if (quick) break;
      }
    }
    return all;
  }

 private:
  [[nodiscard]] double draught() const { return body_height * body_density / common.liquid.density; }

  /// At which the water has the volume that it has at rest.
  [[nodiscard]] double start_level() const {
    const double beside = lift * body_length / (tank_length - body_length);
    const double wetted = std::clamp(draught() - lift - beside, 0.0, body_height);
    return water_height + (wetted - draught()) * body_length / tank_length;
  }

  double rest_ = 0;  ///< By how much the water that was filled stands above `water_height`.
};

}  // namespace seiche::inline SEICHE_ABI::cases
