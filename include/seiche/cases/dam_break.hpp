// The dam break of Zhou, de Kat and Buchner (1999): a column of water runs along a dry floor and hits a wall.
#pragma once

#include <seiche/cases/case.hpp>
#include <seiche/measure/checkerboard.hpp>
#include <seiche/measure/flow_gauges.hpp>
#include <seiche/measure/noise.hpp>
#include <seiche/measure/settled.hpp>
#include <seiche/measure/wall_gauges.hpp>

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace seiche::inline SEICHE_ABI::cases {

/// The times of its measures are those of the experiment's size, and scale with sqrt(H / g).
template <int Dim>
  requires(Dim >= 2)
class DamBreak final : public Case<Dim> {
 public:
  using Case<Dim>::common;

  double tank_length = 3.22;
  double tank_width = 1;
  double tank_height = Dim == 2 ? 2 : 1;
  double water_length = 1.2;
  double water_height = 0.6;
  double gauge_height = 0.16;
  double gauge_diameter = 0.09;
  double settle_after = 0;

  [[nodiscard]] std::unique_ptr<Case<Dim>> clone() const override { return std::make_unique<DamBreak>(*this); }
  [[nodiscard]] std::string name() const override { return Dim == 2 ? "dam_break" : "dam_break_3d"; }
  [[nodiscard]] std::string summary() const override {
    return "a column of water collapses and hits the far wall (Zhou 1999, Buchner 2002)";
  }
  [[nodiscard]] std::string default_scheme() const override { return "impm-affine"; }

  void describe(Settings& settings) override {
    common.describe(settings);
    settings.bind("tank_length", tank_length, "in m");
    if (Dim == 3) settings.bind("tank_width", tank_width, "in m");
    settings.bind("tank_height", tank_height, "in m");
    settings.bind("water_length", water_length, "from the left wall, in m");
    settings.bind("water_height", water_height, "H, in m");
    settings.bind("gauge_height", gauge_height, "of the pressure gauge on the right wall, in m");
    settings.bind("gauge_diameter", gauge_diameter, "in m");
    settings.bind("settle_after", settle_after, "time from which a drag stills the water, in s; 0 is never");
  }

  [[nodiscard]] Scene<Dim> scene() const override {
    check();
    Scene<Dim> scene = common.tank(point(tank_length, tank_width, tank_height));
    scene.fill(Box<Dim>{{}, point(water_length, tank_width, water_height)}, common.liquid);
    if (settle_after > 0) {
      scene.body_force = [from = settle_after, drag = 3 / second()](const Point<Dim>&, const Point<Dim>& velocity,
                                                                    double time) {
        return Point<Dim>{velocity * (time >= from ? -drag : 0)};
      };
    }
    return scene;
  }

  [[nodiscard]] double duration() const override { return settle_after + 3 * second(); }
  [[nodiscard]] double gauge_interval() const override { return 0.001 * second(); }
  [[nodiscard]] PressureRange pressure_range() const override { return {0, head()}; }

  [[nodiscard]] std::vector<Gauge<Dim>> gauges() const override {
    return {WallPressure<Dim>{"pressure", point(tank_length, tank_width / 2, gauge_height), gauge_diameter},
            Front<Dim>{"front"}};
  }

  void observe(const Simulation<Dim>& simulation) override {
    if (!samples_.due(simulation.time() / second())) return;
    if (!rest_) rest_.emplace(simulation);
    // Water that covers the floor from the start has no energy to release.
    if (water_length < 0.99 * tank_length) energy_.add(simulation.time(), rest_->energy_left(simulation));
    if (simulation.time() > std::min(3.02 * second(), free_until())) return;
    if (const auto residual = checkerboard(simulation)) checkerboard_.add(simulation.time(), *residual / head());
  }

  void archive(Archive& archive) override {
    archive("samples", samples_);
    archive("energy", energy_);
    archive("checkerboard", checkerboard_);
    archive("rest", rest_);
  }

  [[nodiscard]] Findings conclude(const Simulation<Dim>* simulation, const Recorder<Dim>& gauges) const override {
    const Series smooth = gauges["pressure"].running_mean(0.055 * second());
    Findings found{measure_impact(gauges["front"].between(0, free_until()), gauges["pressure"].between(0, free_until()),
                                  smooth.between(0, free_until())),
                   plots(gauges, smooth)};
    if (checkerboard_.covers(0.2 * second(), 3 * second())) {
      found.measures.push_back({"checkerboard", checkerboard_.mean(0.2 * second(), 3 * second()), "",
                                "RMS residual of the pressure from local planes, over ρgH; mean from 0.2 to 3 s"});
    }
    if (energy_.covers(0, 1.4 * second()) && free_until() >= 1.4 * second()) {
      found.measures.push_back(
          {"energy", energy_.at(1.4 * second()), "", "share of the released energy that is left at 1.4 s"});
    }
    if (!energy_.values.empty()) {
      found.measures.push_back(
          {"greatest_energy", std::ranges::max(energy_.values), "", "the most of that share at any time"});
    }
    if (simulation != nullptr && rest_ && settle_after > 0 && detail::reached(simulation->time(), duration())) {
      found.measures.push_back({"settled_volume", rest_->settled_volume(*simulation), "",
                                "twice the mean height of the stilled water, over its exact depth"});
    }
    return found;
  }

  [[nodiscard]] std::string lead_measure() const override { return "checkerboard"; }

  [[nodiscard]] std::vector<Trial> trials(bool quick) const override {
    const Limit arrival{"front_arrival", 0.57, 0.63};
    const Limit plateau{"plateau_pressure", 0.435, 0.465};
    const Limit smooth{"checkerboard", 0, 0.02};
    const Limit no_gain{"greatest_energy", 0, 1.005};
    const Limit volume{"settled_volume", 0.995, 1.005};
    const Limit coarse_volume{"settled_volume", 0.98, 1.02};
    const Overrides settled{{"settle_after", "4"}};
    const Overrides coarse{{"cell", "0.04"}, settled[0]};
    if (Dim == 3 && quick) {
      const Overrides slab{{"cell", "0.08"}, {"tank_width", "0.32"}};
      const std::vector<Limit> rough{{"front_arrival", 0.57, 0.66}, {"plateau_pressure", 0.4, 0.5}, no_gain};
      return {{"vp-affine", slab, rough, 1.3}, {"impm-affine", slab, rough, 1.3}};
    }
    if (Dim == 3) {
      return {{"vp-affine", coarse, {arrival, coarse_volume, smooth, no_gain}},
              {"impm-affine", coarse, {arrival, plateau, volume, smooth, no_gain}}};
    }
    const auto with = [&](std::vector<Limit> own) {
      own.insert(own.begin(), {arrival, plateau, smooth, no_gain});
      return own;
    };
    const Limit energy{"energy", 0.93, 1.005};
    const Limit peak{"second_peak", 0.9, 1.1};
    const Limit peak_time{"second_peak_time", 1.49, 1.53};
    const Trial projected{"impm-affine", settled,
                          with({peak, peak_time, volume, {"noise", 0, 0.002}, {"energy", 0.97, 1.005}})};
    const Trial controlled{"tpm", {coarse[0], {"mass_control", "10"}}, {{"mass_drift", -0.02, 0.02}}};
    if (quick)
      return {{"vp-affine", coarse,
               with({{"second_peak", 0.75, 1.3}, {"second_peak_time", 1.44, 1.55}, energy, coarse_volume})},
              projected,
              controlled};
    return {{"vp-affine", settled, with({peak, peak_time, energy, volume})},
            {"vp-affine", coarse, {coarse_volume}},
            projected,
            {"tpm", {coarse[0]}, {{"greatest_mass_drift", 0, 0.08}}, 7},
            controlled,
            {"impm-affine", {{"settle_after", "17"}}, {volume}}};
  }

  [[nodiscard]] std::vector<ReferenceRule> reference_rules() const override {
    std::vector<ReferenceRule> rules;
    const double fall = std::sqrt(water_height / common.gravity);
    if (is_experiment()) rules.push_back({"dambreak3220_pressure160", "pressure", "T", "P", fall, head()});
    if (std::abs(water_length / water_height - 2) < 0.02)
      rules.push_back({"lobovsky300_front", "front", "T", "x_over_H", fall, water_height, water_length});
    if (std::abs(water_height / water_length - 2) < 0.02)
      rules.push_back({"surge_front", "front", "T", "Z", fall / 2, water_length});
    return rules;
  }

 private:
  static Point<Dim> point(double along, double across, double up) {
    Point<Dim> made = Point<Dim>::Constant(across);
    made[0] = along;
    made[Dim - 1] = up;
    return made;
  }

  /// What one second of the experiment lasts at this size.
  [[nodiscard]] double second() const { return std::sqrt(water_height / 0.6 * (9.8 / common.gravity)); }
  /// Measures of the flow count only before the drag sets in.
  [[nodiscard]] double free_until() const { return settle_after > 0 ? settle_after : INFINITY; }
  [[nodiscard]] double head() const { return common.liquid.density * common.gravity * water_height; }

  void check() const {
    detail::require_positive("gravity", common.gravity);
    detail::require_positive("tank_length", tank_length);
    detail::require_positive("tank_width", tank_width);
    detail::require_positive("tank_height", tank_height);
    detail::require_positive("water_length", water_length);
    detail::require_within("water_length", water_length, 0, tank_length);
    detail::require_positive("water_height", water_height);
    detail::require_within("water_height", water_height, 0, tank_height);
    detail::require_within("gauge_height", gauge_height, 0, tank_height);
    detail::require_not_negative("gauge_diameter", gauge_diameter);
    detail::require_not_negative("settle_after", settle_after);
  }

  [[nodiscard]] std::vector<Measure> measure_impact(const Series& front, const Series& pressure,
                                                    const Series& smooth) const {
    std::vector<Measure> measures;
    if (const auto arrival = front.first_reaching(tank_length - common.cell / 2)) {
      measures.push_back({"front_arrival", *arrival, "s", "when the front is half a cell from the right wall"});
    }
    if (pressure.covers(1.1 * second(), 1.3 * second())) {
      measures.push_back({"plateau_pressure", pressure.mean(1.1 * second(), 1.3 * second()) / head(), "",
                          "mean wall pressure from 1.1 to 1.3 s, over ρgH"});
    }
    if (pressure.covers(0.7 * second(), 1.35 * second())) {
      measures.push_back({"noise", gauge_noise(pressure, 0.75 * second(), 1.3 * second(), 0.05 * second()) / head(), "",
                          "RMS of the wall pressure less its 50 ms running median from 0.75 to 1.3 s, over ρgH"});
    }
    const Series late = smooth.between(1.3 * second(), 1.9 * second());
    if (const auto peak = late.time_of_peak(); peak && smooth.covers(1.3 * second(), 1.9 * second()) &&
                                               *peak > late.times.front() && *peak < late.times.back()) {
      measures.push_back({"second_peak", late.at(*peak) / head(), "",
                          "greatest 55 ms mean of the wall pressure from 1.3 to 1.9 s, over ρgH"});
      measures.push_back({"second_peak_time", *peak, "s", "when that peak comes"});
    }
    return measures;
  }

  /// Whether the published figures apply: the experiment, at any scale.
  [[nodiscard]] bool is_experiment() const {
    const auto similar = [&](double length, double original) {
      return std::abs(length / original * 0.6 / water_height - 1) < 0.01;
    };
    return similar(tank_length, 3.22) && similar(water_length, 1.2) && similar(gauge_height, 0.16);
  }

  [[nodiscard]] std::vector<Plot> plots(const Recorder<Dim>& gauges, const Series& smooth) const {
    using detail::curve_of;
    Plot pressure{
        "pressure",
        "Pressure on the right wall",
        "time (s)",
        "pressure (Pa)",
        {curve_of(gauges["pressure"], "each row of gauges.csv", Stroke::faint), curve_of(smooth, "55 ms mean")}};
    const auto publish = [&](const char* label, double from, double to, double level) {
      pressure.curves.push_back(
          {label, {from * second(), to * second()}, {level * head(), level * head()}, Stroke::reference});
    };
    if (is_experiment()) {
      publish("experiment (Buchner 2002): plateau, 0.53 ρgH", 1.1, 1.3, 0.53);
      publish("experiment, with trapped air: peak, 0.87 ρgH", 1.44, 1.55, 0.87);
    }
    return {pressure,
            {"front", "Front", "time (s)", "x of the foremost water (m)", {curve_of(gauges["front"], "front")}},
            {"energy",
             "Energy",
             "time (s)",
             "share of the released energy (-)",
             {curve_of(energy_, "kinetic and potential")}}};
  }

  Schedule samples_{0.02};
  Series energy_;
  Series checkerboard_;
  std::optional<SettledState> rest_;
};

}  // namespace seiche::inline SEICHE_ABI::cases
