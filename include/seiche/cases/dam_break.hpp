// The dam break of Zhou, de Kat and Buchner (1999): a column of water runs along a dry floor and hits a wall.
#pragma once

#include <seiche/cases/case.hpp>
#include <seiche/measure/checkerboard.hpp>
#include <seiche/measure/flow_gauges.hpp>
#include <seiche/measure/wall_gauges.hpp>

#include <algorithm>
#include <cmath>
#include <memory>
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
    const Totals<Dim> totals = simulation.totals();
    const double energy = totals.kinetic_energy + totals.potential_energy;
    if (energy_.times.empty()) {
      depth_ = totals.volume / point(tank_length, tank_width, 1).prod();
      settled_energy_ = totals.mass * common.gravity * depth_ / 2;
      released_energy_ = energy - settled_energy_;
    }
    // Water that covers the floor from the start has no energy to release.
    if (released_energy_ > 1e-3 * settled_energy_ || energy_.times.empty()) {
      energy_.add(simulation.time(), energy_.times.empty() ? 1 : (energy - settled_energy_) / released_energy_);
    }
    if (simulation.time() > 3.02 * second()) return;
    if (const auto residual = checkerboard(simulation)) checkerboard_.add(simulation.time(), *residual / head());
  }

  [[nodiscard]] Findings conclude(const Simulation<Dim>* simulation, const Recorder<Dim>& gauges) const override {
    const Series smooth = gauges["pressure"].running_mean(0.055 * second());
    Findings found{measure_impact(gauges, smooth), plots(gauges, smooth)};
    if (checkerboard_.covers(0.2 * second(), 3 * second())) {
      found.measures.push_back({"checkerboard", checkerboard_.mean(0.2 * second(), 3 * second()),
                                "RMS residual of the pressure from local planes, over ρgH; mean from 0.2 to 3 s"});
    }
    if (energy_.covers(0, 1.4 * second())) {
      found.measures.push_back(
          {"energy", energy_.at(1.4 * second()), "share of the released energy that is left at 1.4 s"});
    }
    if (!energy_.values.empty()) {
      found.measures.push_back(
          {"greatest_energy", std::ranges::max(energy_.values), "the most of that share at any time"});
    }
    if (simulation != nullptr && settle_after > 0 && detail::reached(simulation->time(), duration())) {
      found.measures.push_back({"settled_volume", 2 * simulation->totals().centre_of_mass[Dim - 1] / depth_,
                                "twice the mean height of the stilled water, over its exact depth"});
    }
    return found;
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

  [[nodiscard]] std::vector<Measure> measure_impact(const Recorder<Dim>& gauges, const Series& smooth) const {
    std::vector<Measure> measures;
    if (const auto arrival = gauges["front"].first_reaching(tank_length - common.cell / 2)) {
      measures.push_back({"front_arrival", *arrival, "when the front is half a cell from the right wall, in s"});
    }
    if (gauges["pressure"].covers(1.1 * second(), 1.3 * second())) {
      measures.push_back({"plateau_pressure", gauges["pressure"].mean(1.1 * second(), 1.3 * second()) / head(),
                          "mean wall pressure from 1.1 to 1.3 s, over ρgH"});
    }
    const Series late = smooth.between(1.3 * second(), 1.9 * second());
    if (const auto peak = late.time_of_peak(); peak && smooth.covers(1.3 * second(), 1.9 * second())) {
      measures.push_back({"second_peak", late.at(*peak) / head(),
                          "greatest 55 ms mean of the wall pressure from 1.3 to 1.9 s, over ρgH"});
      measures.push_back({"second_peak_time", *peak, "when that peak comes, in s"});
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
            {"Front", "time (s)", "x of the foremost water (m)", {curve_of(gauges["front"], "front")}},
            {"Energy", "time (s)", "share of the released energy (-)", {curve_of(energy_, "kinetic and potential")}}};
  }

  Schedule samples_{0.02};
  Series energy_;
  Series checkerboard_;
  double depth_ = 0;
  double settled_energy_ = 0;
  double released_energy_ = 0;
};

}  // namespace seiche::inline SEICHE_ABI::cases
