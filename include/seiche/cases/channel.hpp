// Water runs into an empty channel, and falls freely from its other end (Song 2020, section 4.4).
#pragma once

#include <seiche/cases/case.hpp>
#include <seiche/measure/flow_gauges.hpp>
#include <seiche/measure/mass_gauges.hpp>

#include <algorithm>
#include <cmath>
#include <memory>
#include <string>
#include <vector>

namespace seiche::inline SEICHE_ABI::cases {

class Channel final : public Case<2> {
 public:
  double length = 2;
  double height = 0.2;
  double inlet_speed = 0.4;

  [[nodiscard]] std::unique_ptr<Case<2>> clone() const override { return std::make_unique<Channel>(*this); }
  [[nodiscard]] std::string name() const override { return "channel"; }
  [[nodiscard]] std::string summary() const override {
    return "water runs into an empty channel, and freely out of it (Song 2020)";
  }

  void describe(Settings& settings) override {
    common.describe(settings);
    settings.bind("length", length, "of the channel, in m");
    settings.bind("height", height, "of the channel and of its inlet, in m");
    settings.bind("inlet_speed", inlet_speed, "in m/s");
  }

  /// A quarter of the height above the inlet is left for splashes.
  [[nodiscard]] Scene<2> scene() const override {
    detail::require_positive("length", length);
    detail::require_positive("height", height);
    detail::require_positive("inlet_speed", inlet_speed);
    detail::require_positive("cell", common.cell);
    Scene<2> scene = common.tank<2>({length, height + std::ceil(height / 4 / common.cell) * common.cell});
    scene.domain.high = {Side<2>{Boundary::open}, Side<2>{Boundary::open}};
    scene.add_inlet({.name = "inlet", .velocity = {inlet_speed, 0}, .depth = height}, common.liquid);
    scene.add_outlet({"outlet", HalfSpace<2>{{length, 0}, {-1, 0}}});
    return scene;
  }

  /// The time in which the inlet would fill the channel, and half as much again.
  [[nodiscard]] double duration() const override { return 1.5 * length / inlet_speed; }
  [[nodiscard]] double gauge_interval() const override { return duration() / 300; }
  [[nodiscard]] PressureRange pressure_range() const override {
    return {0, common.liquid.density * (common.gravity * height + inlet_speed * inlet_speed) * 0.75};
  }
  [[nodiscard]] std::string lead_measure() const override { return "filling_error"; }

  [[nodiscard]] std::vector<Gauge<2>> gauges() const override {
    return {Mass<2>{"mass"}, Discharge<2>{"inflow", "inlet"}, Discharge<2>{"outflow", "outlet"},
            SurfaceHeight<2>{"depth", {length / 2, 0}}};
  }

  void observe(const Simulation<2>& simulation) override {
    const MassAccount account = simulation.mass_account();
    if (account.drained + account.escaped == 0 && samples_.due(simulation.time() / duration()))
      filling_.add(simulation.time(), simulation.totals().mass);
  }

  void archive(Archive& archive) override {
    archive("samples", samples_);
    archive("filling", filling_);
  }

  [[nodiscard]] Findings conclude(const Simulation<2>* /*simulation*/, const Recorder<2>& gauges) const override {
    using detail::curve_of;
    const double inflow = common.liquid.density * inlet_speed * height;
    const double end = gauges.times().back();
    const double filled = filling_.times.back();
    const Curve exact{"ρ v A t", {0, filled}, {0, inflow * filled}, Stroke::reference};
    Findings found{
        {},
        {{"mass", "Mass in the channel", "time (s)", "mass (kg/m)", {curve_of(gauges["mass"], "mass"), exact}},
         {"discharge",
          "Discharge",
          "time (s)",
          "discharge (kg/(m s))",
          {curve_of(gauges["outflow"], "outflow", Stroke::faint),
           curve_of(gauges["outflow"].running_mean(duration() / 15), "its running mean"),
           curve_of(gauges["inflow"], "inflow", Stroke::reference)}},
         {"depth", "Depth half way", "time (s)", "depth (m)", {curve_of(gauges["depth"], "depth")}}}};
    if (filled > 0) {
      double error = 0;
      for (std::size_t k = 0; k < filling_.times.size(); ++k)
        error = std::max(error, std::abs(filling_.values[k] - inflow * filling_.times[k]));
      found.measures.push_back({"filling_error", error / (inflow * filled), "",
                                "greatest distance of the mass from ρvAt until water leaves, over the last ρvAt",
                                true});
    }
    if (detail::reached(end, duration())) {
      found.measures.push_back({"outflow", gauges["outflow"].mean(0.6 * end, end) / inflow, "",
                                "mean over the last two fifths of the run, over ρvA"});
    }
    return found;
  }

  [[nodiscard]] std::vector<Trial> trials(bool quick) const override {
    const std::vector<Limit> kept{{"filling_error", 0, 0.01}, {"outflow", 0.98, 1.02}};
    const std::vector<Limit> transported{{"filling_error", 0, 0.03}, {"outflow", 0.97, 1.03}};
    if (quick) return {{"vp-affine", {{"length", "1"}}, kept}, {"impm-affine", {}, kept}};
    const Overrides laminar{{"length", "0.06"}, {"height", "0.01"},   {"inlet_speed", "0.05"},
                            {"cell", "0.0005"}, {"sound_speed", "5"}, {"walls", "no-slip"}};
    Overrides controlled = laminar;
    controlled.emplace_back("mass_control", "10");
    std::vector<Limit> sheared = transported;
    sheared[1].known_miss = "transport points lose mass in this thin, sheared layer; mass_control=10 mends it";
    sheared[1].recorded = 0.917;
    return {{"vp-affine", {}, kept},         {"impm-affine", {}, kept},      {"tpm", {}, transported},
            {"vp-affine", laminar, kept},    {"impm-affine", laminar, kept}, {"tpm", laminar, sheared},
            {"tpm", controlled, transported}};
  }

 private:
  Schedule samples_{0.002};
  Series filling_;
};

}  // namespace seiche::inline SEICHE_ABI::cases
