// Water opens a rubber gate and runs out under it (Antoci, Gallati and Sibilla 2007; Li 2022, section 4.3).
#pragma once

#include <seiche/cases/case.hpp>
#include <seiche/measure/body_gauges.hpp>
#include <seiche/structure/elements/elastic_body.hpp>

#include <algorithm>
#include <cmath>
#include <memory>
#include <string>
#include <vector>

namespace seiche::inline SEICHE_ABI::cases {

class ElasticGate final : public Case<2> {
 public:
  double water_length = 0.1;
  double water_height = 0.14;
  double gate_length = 0.079;
  double gate_thickness = 0.005;
  bool is_linear = false;
  Elastic linear = published_linear;
  MooneyRivlin rubber{.c10 = -0.277e6, .c01 = 1.1e6};
  int layers = 3;

  ElasticGate() { common.cell = 0.002; }

  [[nodiscard]] std::unique_ptr<Case<2>> clone() const override { return std::make_unique<ElasticGate>(*this); }
  [[nodiscard]] std::string name() const override { return "elastic_gate"; }
  [[nodiscard]] std::string summary() const override { return "water opens a rubber gate and runs out (Antoci 2007)"; }
  [[nodiscard]] std::string default_scheme() const override { return "impm-affine"; }

  void describe(Settings& settings) override {
    common.describe(settings);
    settings.bind("water_length", water_length, "in m");
    settings.bind("water_height", water_height, "in m");
    settings.bind("gate_length", gate_length, "from the wall above it to the floor, in m");
    settings.bind("gate_thickness", gate_thickness, "in m");
    settings.bind("gate_density", linear.density, "in kg/m^3");
    settings.bind("law", is_linear, {"mooney-rivlin", "linear"}, "of the gate");
    settings.bind("young", linear.young, "of the linear law, in Pa");
    settings.bind("poisson", linear.poisson, "of the linear law");
    settings.bind("c10", rubber.c10, "of Mooney and Rivlin's law, in Pa");
    settings.bind("c01", rubber.c01, "the same");
    settings.bind("layers", layers, "of square elements through the gate");
  }

  [[nodiscard]] Scene<2> scene() const override {
    detail::require_positive("water_length", water_length);
    detail::require_positive("water_height", water_height);
    detail::require_positive("gate_length", gate_length);
    detail::require_positive("gate_thickness", gate_thickness);
    detail::require_within("layers", layers, 1, 200);
    if (!is_linear && (linear.young != published_linear.young || linear.poisson != published_linear.poisson))
      detail::fail("young is ", linear.young, " and poisson ", linear.poisson,
                   ", which only the linear law has; set law=linear too");
    const auto whole = [&](double length) { return common.cell * std::ceil(length / common.cell - 1e-6); };
    const double top = whole(1.15 * std::max(water_height, gate_length));
    Scene<2> scene = common.tank<2>({whole(water_length + 2 * gate_length), top});
    scene.domain.high[0] = {Boundary::open};
    scene.fill(Box<2>{{0, 0}, {water_length, water_height}}, common.liquid);
    const double wall = std::max(gate_thickness, 3 * common.cell);
    scene.add_wall({"wall", Box<2>{{water_length, gate_length}, {water_length + wall, 2 * top}}});
    const auto along = static_cast<int>(std::clamp(std::round(layers * gate_length / gate_thickness), 1.0, 1e6));
    ElasticBody<2> gate{
        {.name = "gate",
         .mesh = block_mesh<2>({{water_length, 0}, {water_length + gate_thickness, gate_length}}, {layers, along}),
         .law = is_linear ? SolidLaw{linear} : MooneyRivlin{linear.density, rubber.c10, rubber.c01}}};
    gate.collision.enabled = false;  // A corner of its end would jam on the floor, and stiffen it.
    gate.fix("high[1]");
    scene.add_body(gate);
    return scene;
  }

  [[nodiscard]] double duration() const override { return 0.4; }
  [[nodiscard]] PressureRange pressure_range() const override {
    return {0, common.liquid.density * common.gravity * water_height};
  }
  [[nodiscard]] std::vector<Gauge<2>> gauges() const override {
    const Point<2> tip{water_length + gate_thickness / 2, 0};
    return {BodyDisplacement<2>{"tip_x", "gate", {1, 0}, tip}, BodyDisplacement<2>{"tip_y", "gate", {0, 1}, tip}};
  }
  [[nodiscard]] std::string lead_measure() const override { return "peak"; }

  [[nodiscard]] Findings conclude(const Simulation<2>* simulation, const Recorder<2>& gauges) const override {
    using detail::curve_of;
    const Series& tip = gauges["tip_x"];
    Findings found{
        {},
        {{"tip_x", "Free end of the gate, outward", "time (s)", "displacement (m)", {curve_of(tip, "middle")}},
         {"tip_y",
          "Free end of the gate, upward",
          "time (s)",
          "displacement (m)",
          {curve_of(gauges["tip_y"], "middle")}}}};
    const auto peak = tip.time_of_peak();
    if (!peak || simulation == nullptr || simulation->time() == 0) return found;
    found.measures = {{"peak", tip.at(*peak), "m", "the greatest outward displacement of the free end"},
                      {"peak_time", *peak, "s", "when it comes"},
                      {"leak", leak(*simulation), "", "the share of the water that has passed the gate"}};
    if (is_linear && beam_theory() < 0.05 * gate_length) {
      found.measures.push_back({"deflection", tip.mean(0, tip.times.back()) / beam_theory(), "",
                                "its mean, over that of a slender beam in plane strain under still water"});
    }
    return found;
  }

  [[nodiscard]] std::vector<Trial> trials(bool quick) const override {
    const std::vector<Limit> rubbery{{"peak", 0.043, 0.05}};
    if (quick) return {{"impm-affine", {}, rubbery, 0.18}};
    std::vector<Trial> all;
    for (const char* scheme : {"impm-affine", "vp-affine"}) {
      all.push_back({scheme, {}, rubbery, 0.25});
      all.push_back({scheme, {{"law", "linear"}}, {{"peak", 0.033, 0.039}}, 0.25});
      all.push_back({scheme, {{"law", "linear"}, {"young", "1e9"}}, {{"deflection", 0.95, 1.05}, {"leak", 0, 0.002}}});
    }
    all.push_back({"impm-affine", {{"cfl", "2"}}, rubbery, 0.25});
    return all;
  }

  [[nodiscard]] std::vector<ReferenceRule> reference_rules() const override {
    return {{"elasticgate_tipx", "tip_x", "t_s", "ux_m"}, {"elasticgate_tipy", "tip_y", "t_s", "uy_m"}};
  }

 private:
  static constexpr Elastic published_linear{.density = 1100, .young = 12e6, .poisson = 0.4};

  [[nodiscard]] double leak(const Simulation<2>& simulation) const {
    double past = 0;
    for (const ParticleView<2> particle : simulation.particles()) {
      if (particle.position()[0] > water_length + gate_thickness) past += particle.mass();
    }
    past = simulation.communicator().reduce(past) + simulation.escaped().mass;
    return past / (simulation.totals().mass + simulation.escaped().mass);
  }

  /// A load at the distance s from the root deflects the tip by s^2 (3 L - s) / (6 E I).
  [[nodiscard]] double beam_theory() const {
    constexpr int parts = 200;
    double sum = 0;
    for (int k = 0; k < parts; ++k) {
      const double s = gate_length * (k + 0.5) / parts;
      sum += std::max(water_height - gate_length + s, 0.0) * s * s * (3 * gate_length - s) / 6 * gate_length / parts;
    }
    const double stiffness = linear.young / (1 - linear.poisson * linear.poisson) * std::pow(gate_thickness, 3) / 12;
    return common.liquid.density * common.gravity * sum / stiffness;
  }
};

}  // namespace seiche::inline SEICHE_ABI::cases
