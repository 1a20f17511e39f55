// A closed square of viscous liquid, stirred by its sliding lid (Ghia, Ghia and Shin 1982).
#pragma once

#include <seiche/cases/case.hpp>
#include <seiche/cases/cavity_solution.hpp>

#include <algorithm>
#include <cmath>
#include <memory>
#include <string>
#include <vector>

namespace seiche::inline SEICHE_ABI::cases {

class Cavity final : public Case<2> {
 public:
  double length = 1;
  double lid_speed = 1;

  Cavity() {
    common.cell = 0.02;
    common.gravity = 0;
    common.liquid.viscosity = 10;
    common.walls = Boundary::no_slip;
  }

  [[nodiscard]] std::unique_ptr<Case<2>> clone() const override { return std::make_unique<Cavity>(*this); }
  [[nodiscard]] std::string name() const override { return "cavity"; }
  [[nodiscard]] std::string summary() const override { return "a full square stirred by its lid (Ghia 1982)"; }
  [[nodiscard]] std::string default_scheme() const override { return "impm-affine"; }
  [[nodiscard]] bool needs_suction() const override { return true; }

  void describe(Settings& settings) override {
    common.describe(settings);
    settings.bind("length", length, "of each side, in m");
    settings.bind("lid_speed", lid_speed, "in m/s");
  }

  [[nodiscard]] Scene<2> scene() const override {
    detail::require_positive("length", length);
    detail::require_positive("lid_speed", lid_speed);
    detail::require_positive("viscosity", common.liquid.viscosity);
    Scene<2> scene = common.tank<2>({length, length});
    scene.domain.high[1] = {Boundary::no_slip, {lid_speed, 0}};
    scene.fill(scene.domain.box(), common.liquid);
    return scene;
  }

  /// Long enough for the slowest viscous mode to fall to a ten-thousandth.
  [[nodiscard]] double duration() const override { return 0.2 * std::min(reynolds(), 1000.0) * length / lid_speed; }
  [[nodiscard]] PressureRange pressure_range() const override {
    const double scale = common.liquid.density * lid_speed * lid_speed * (0.05 + 5 / reynolds());
    return {-scale, scale + common.liquid.density * common.gravity * length};
  }
  [[nodiscard]] std::vector<Gauge<2>> gauges() const override {
    const auto read = [centre = Point<2>::Constant(length / 2)](const Simulation<2>& simulation) {
      return simulation.sample(centre).velocity[0];
    };
    return {{"centre_speed", read, "m/s"}};
  }
  [[nodiscard]] std::string departure() const override {
    if (common.walls != Boundary::no_slip) return "with no-slip walls";
    return is_solved() ? "" : detail::text("up to a Reynolds number of ", Solution::max_reynolds);
  }
  [[nodiscard]] std::string lead_measure() const override { return "u_error"; }

  [[nodiscard]] Findings conclude(const Simulation<2>* simulation, const Recorder<2>& gauges) const override {
    Findings found{{},
                   {{"u_profile", "u on the vertical centre line", "y (m)", "u (m/s)", {{"particles"}}},
                    {"v_profile", "v on the horizontal centre line", "x (m)", "v (m/s)", {{"particles"}}},
                    {"centre_speed",
                     "u at the centre",
                     "time (s)",
                     "u (m/s)",
                     {detail::curve_of(gauges["centre_speed"], "gauge")}}}};
    if (simulation == nullptr) return found;
    for (int axis = 0; axis < 2; ++axis) {
      Curve& curve = found.plots[axis].curves[0];
      for (int node = 1; node < Solution::intervals; ++node) {
        Point<2> position = Point<2>::Constant(length / 2);
        curve.x.push_back(position[1 - axis] = length * node / Solution::intervals);
        curve.y.push_back(simulation->sample(position).velocity[axis]);
      }
    }
    if (is_solved() && detail::reached(simulation->time(), duration() / 2)) compare_with_steady_flow(found);
    return found;
  }

  [[nodiscard]] std::vector<Trial> trials(bool quick) const override {
    const Trial projected{"impm-affine", {}, {{"u_error", 0, 0.03}, {"v_error", 0, 0.03}}};
    if (quick) return {projected};
    return {projected, {"vp-affine", {{"cell", "0.025"}, {"sound_speed", "20"}}, projected.limits}};
  }

  [[nodiscard]] std::vector<ReferenceRule> reference_rules() const override {
    for (const int published : {100, 400, 1000}) {
      if (std::abs(reynolds() / published - 1) > 0.01) continue;
      return {{"cavity_u", "u_profile", "y", detail::text("u_Re", published), length, lid_speed},
              {"cavity_v", "v_profile", "x", detail::text("v_Re", published), length, lid_speed}};
    }
    return {{"cavity_u"}, {"cavity_v"}};
  }

 private:
  using Solution = detail::CavitySolution;

  [[nodiscard]] double reynolds() const { return common.liquid.density * lid_speed * length / common.liquid.viscosity; }
  [[nodiscard]] bool is_solved() const { return reynolds() <= Solution::max_reynolds * (1 + 1e-9); }

  void compare_with_steady_flow(Findings& found) const {
    const Solution steady{reynolds()};
    for (int axis = 0; axis < 2; ++axis) {
      const Curve& computed = found.plots[axis].curves[0];
      Curve expected{"steady flow, by finite differences", computed.x, {}, Stroke::reference};
      double error = 0;
      for (int node = 1; node < Solution::intervals; ++node) {
        expected.y.push_back(steady.across_centre(axis, node) * lid_speed);
        error = std::max(error, std::abs(computed.y[node - 1] - expected.y.back()) / lid_speed);
      }
      found.plots[axis].curves.push_back(expected);
      found.measures.push_back({axis == 0 ? "u_error" : "v_error", error, "",
                                "greatest distance of that profile from the steady flow, over the lid's speed", true});
    }
  }
};

}  // namespace seiche::inline SEICHE_ABI::cases
