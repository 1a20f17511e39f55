// An elastic beam falls under its own weight, without water (Turek and Hron 2006, CSM1 and CSM3).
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

class Cantilever final : public Case<2> {
 public:
  StVenantKirchhoff beam{.density = 1000, .young = 1.4e6, .poisson = 0.4};
  int layers = 4;
  double drag = 0;

  Cantilever() { common.gravity = 2; }

  [[nodiscard]] std::unique_ptr<Case<2>> clone() const override { return std::make_unique<Cantilever>(*this); }
  [[nodiscard]] std::string name() const override { return "cantilever"; }
  [[nodiscard]] std::string summary() const override {
    return "an elastic beam swings under its weight (Turek and Hron 2006)";
  }

  void describe(Settings& settings) override {
    common.describe(settings);
    settings.bind("beam_density", beam.density, "in kg/m^3");
    settings.bind("young", beam.young, "in Pa");
    settings.bind("poisson", beam.poisson, "its ratio");
    settings.bind("layers", layers, "of square elements through the beam");
    settings.bind("drag", drag, "in 1/s; at 12 the beam comes to rest within 2 s");
  }

  [[nodiscard]] Scene<2> scene() const override {
    detail::require_within("layers", layers, 1, 200);
    Scene<2> scene = common.tank<2>({0.7, 0.3});
    scene.domain.set_sides(Boundary::open);
    scene.add_material(common.liquid);
    Mesh<2> mesh = block_mesh<2>({{0, 0.19}, {1, 0.21}}, {35 * layers / 2, layers});
    for (Point<2>& node : mesh.nodes)  // The root lies on the cylinder.
      node[0] = std::lerp(0.2 + std::sqrt(0.05 * 0.05 - std::pow(node[1] - 0.2, 2)), 0.6, node[0]);
    ElasticBody<2> body{{.name = "beam", .mesh = mesh, .law = beam, .drag = drag}};
    body.fix("low[0]");
    scene.add_body(body);
    return scene;
  }

  [[nodiscard]] double duration() const override { return drag > 0 ? 3 : 10; }
  [[nodiscard]] double gauge_interval() const override { return 0.005; }
  [[nodiscard]] PressureRange pressure_range() const override { return {}; }
  [[nodiscard]] std::vector<Gauge<2>> gauges() const override {
    const Point<2> tip{0.6, 0.2};
    return {BodyDisplacement<2>{"tip_x", "beam", {1, 0}, tip}, BodyDisplacement<2>{"tip_y", "beam", {0, 1}, tip}};
  }
  [[nodiscard]] std::string lead_measure() const override { return drag > 0 ? "tip_drop" : "amplitude"; }

  [[nodiscard]] Findings conclude(const Simulation<2>* /*simulation*/, const Recorder<2>& gauges) const override {
    using detail::curve_of;
    const Series& tip = gauges["tip_y"];
    Findings found{
        {},
        {{"tip_y", "Tip, upward", "time (s)", "displacement (m)", {curve_of(tip, "tip")}},
         {"tip_x", "Tip, along the beam", "time (s)", "displacement (m)", {curve_of(gauges["tip_x"], "tip")}}}};
    if (tip.values.empty()) return found;
    if (drag > 0) {
      found.measures = {{"tip_drop", -tip.values.back(), "m", "at the end"}};
      return found;
    }
    const double middle = std::ranges::min(tip.values) / 2;
    std::vector<double> falls;
    for (std::size_t k = 1; k < tip.values.size(); ++k) {
      const double share = (tip.values[k - 1] - middle) / (tip.values[k - 1] - tip.values[k]);
      if (tip.values[k - 1] > middle && tip.values[k] <= middle)
        falls.push_back(std::lerp(tip.times[k - 1], tip.times[k], share));
    }
    if (falls.size() < 2) return found;
    const auto [low, high] = std::ranges::minmax(tip.between(falls.end()[-2], falls.back()).values);
    found.measures = {
        {"mean", (high + low) / 2, "m", "the middle of the tip's last whole swing"},
        {"amplitude", (high - low) / 2, "m", "half of that swing"},
        {"frequency", static_cast<double>(falls.size() - 1) / (falls.back() - falls[0]), "Hz", "over all swings"}};
    return found;
  }

  [[nodiscard]] std::vector<Trial> trials(bool quick) const override {
    const auto near = [](const char* measure, double value) {
      return Limit{measure, value - 0.03 * std::abs(value), value + 0.03 * std::abs(value)};
    };
    std::vector<Trial> all;
    for (const char* scheme : {"impm-affine", "vp-affine"}) {
      const std::string count = quick ? "2" : "4";
      all.push_back({scheme, {{"layers", count}, {"drag", "12"}}, {near("tip_drop", 0.0661)}});
      all.push_back(
          {scheme, {{"layers", count}}, {near("mean", -0.0636), near("amplitude", 0.0652), near("frequency", 1.0995)}});
      if (quick) break;
    }
    return all;
  }

  [[nodiscard]] std::vector<ReferenceRule> reference_rules() const override {
    return {{"turekcsm3_tip", "tip_y", "t_s", "uy_m"}, {"turekcsm3_tip", "tip_x", "t_s", "ux_m"}};
  }
};

}  // namespace seiche::inline SEICHE_ABI::cases
