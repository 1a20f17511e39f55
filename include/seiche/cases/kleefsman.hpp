// A dam break against a box (Kleefsman 2005; SPHERIC test 2).
#pragma once

#include <seiche/cases/case.hpp>
#include <seiche/measure/flow_gauges.hpp>
#include <seiche/measure/impacts.hpp>
#include <seiche/measure/low_pass.hpp>
#include <seiche/measure/wall_gauges.hpp>

#include <array>
#include <memory>
#include <string>
#include <vector>

namespace seiche::inline SEICHE_ABI::cases {

class Kleefsman final : public Case<3> {
 public:
  double water_height = 0.55;

  Kleefsman() { common.walls = Boundary::no_slip; }

  [[nodiscard]] std::unique_ptr<Case<3>> clone() const override { return std::make_unique<Kleefsman>(*this); }
  [[nodiscard]] std::string name() const override { return "kleefsman"; }
  [[nodiscard]] std::string summary() const override { return "a dam break against a box (Kleefsman 2005)"; }
  [[nodiscard]] std::string default_scheme() const override { return "impm-affine"; }

  void describe(Settings& settings) override {
    common.describe(settings);
    settings.bind("water_height", water_height, "in m");
  }

  [[nodiscard]] Scene<3> scene() const override {
    detail::require_positive("gravity", common.gravity);
    detail::require_within("water_height", water_height, 0, 1);
    Scene<3> scene = common.tank<3>({3.22, 1, 1});
    scene.domain.high[2] = {};  // The tank is open, so nothing sticks to its top.
    scene.add_wall({.name = "box",
                    .region = Box<3>{{front - side, 0.5 - 0.2015, -1}, {front, 0.5 + 0.2015, side}},
                    .no_slip = common.walls == Boundary::no_slip,
                    .roughness = common.roughness});
    scene.fill(Box<3>{{1.992, 0, 0}, {3.22, 1, water_height}}, common.liquid);
    return scene;
  }

  [[nodiscard]] double duration() const override { return 2; }
  [[nodiscard]] std::string lead_measure() const override { return "P1_peak"; }
  [[nodiscard]] PressureRange pressure_range() const override {
    return {0, common.liquid.density * common.gravity * water_height};
  }

  [[nodiscard]] std::vector<Gauge<3>> gauges() const override {
    std::vector<Gauge<3>> all;
    for (int k = 0; k < 8; ++k) {
      const double along = 0.021 + 0.04 * (k % 4);
      all.emplace_back(WallPressure<3>{detail::text("P", k + 1),
                                       k < 4 ? Point<3>{front, 0.474, along} : Point<3>{front - along, 0.526, side}});
    }
    for (std::size_t k = 0; k < probes.size(); ++k)
      all.emplace_back(SurfaceHeight<3>{detail::text("H", k + 1), {probes.at(k), 0.5, 0}});
    all.emplace_back(Force<3>{"force", "box", {-1, 0, 0}});
    return all;
  }

  [[nodiscard]] Findings conclude(const Simulation<3>* /*simulation*/, const Recorder<3>& gauges) const override {
    constexpr double cutoff = 50;  // Far above the rise of the measured peak, and below the sound of a cell.
    Findings found;
    if (gauges["P1"].times.size() < 4) return found;
    for (const Series& series : gauges.series()) {
      Plot& plot = found.plots.emplace_back(
          Plot{series.name, series.name, "time (s)", detail::text(series.name, " (", series.unit, ")")});
      const bool height = series.unit == "m";
      plot.curves.push_back(detail::curve_of(series, "gauge", height ? Stroke::line : Stroke::faint));
      if (!height) plot.curves.push_back(detail::curve_of(low_pass(series, cutoff), "filtered at 50 Hz"));
    }
    const Series first = low_pass(gauges["P1"], cutoff);
    if (const auto arrival = first.first_reaching(2000))
      found.measures.push_back({"P1_arrival", *arrival, "s", "when P1 passes 2 kPa"});
    if (const std::vector<Impact> all = impacts(first.between(0, 0.6), 2000); first.covers(0, 0.6) && !all.empty()) {
      found.measures.push_back({"P1_peak", all[0].peak, "Pa", "of the impact, filtered at 50 Hz"});
      found.measures.push_back({"P1_rise_time", all[0].rise_time, "s", "of that peak"});
    }
    for (const std::string gauge : {"P1", "P3"}) {
      if (first.covers(0.6, 1))
        found.measures.push_back({gauge + "_mean", gauges[gauge].mean(0.6, 1), "Pa", "from 0.6 to 1 s"});
    }
    for (const double time : {0.5, 1.0, 2.0}) {
      if (first.covers(0, time))
        found.measures.push_back(
            {detail::text("H4_at_", time), gauges["H4"].at(time), "m", "in the reservoir, at so many seconds"});
    }
    return found;
  }

  [[nodiscard]] std::vector<Trial> trials(bool quick) const override {
    const Limit higher{"P3_mean", 2880, 4320};
    const Limit early{"H4_at_0.5", 0.396, 0.456};
    const Limit later{"H4_at_1", 0.249, 0.309};
    if (quick) return {{"impm-affine", {{"cell", "0.05"}}, {{"P1_arrival", 0.355, 0.435}, early, later}, 1}};
    const std::vector<Limit> limits{
        {"P1_arrival", 0.355, 0.435}, {"P1_peak", 7840, 14560}, {"P1_mean", 2880, 4320}, higher, early, later,
        {"H4_at_2", 0.1, 0.16}};
    return {{"impm-affine", {}, limits}, {"vp-affine", {}, limits}};
  }

  [[nodiscard]] std::vector<ReferenceRule> reference_rules() const override {
    const bool same = water_height == 0.55;
    std::vector<ReferenceRule> rules;
    for (int k = 1; k <= 8; ++k)
      rules.push_back({"kleefsman_pressure", same ? detail::text("P", k) : "", "t_s", detail::text("P", k, "_Pa")});
    int k = 0;
    for (const char* const column : {"h_x0496_m", "h_x0992_m", "h_x1488_m", "h_x2638_m"})
      rules.push_back({"kleefsman_heights", same ? detail::text("H", ++k) : "", "t_s", column});
    return rules;
  }

 private:
  static constexpr double side = 0.161;
  static constexpr double front = 0.744 + side / 2;
  static constexpr std::array probes{0.496, 0.992, 1.488, 2.638};
};

}  // namespace seiche::inline SEICHE_ABI::cases
