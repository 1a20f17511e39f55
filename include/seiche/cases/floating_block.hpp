// An inlet fills a tank in which an elastic block lies, and lifts it (Yang 2017, section 5).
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

/// Where the block starts was in a figure of the paper that is lost, so that is our choice.
class FloatingBlock final : public Case<2> {
 public:
  double tank_length = 3;
  double tank_height = 3;
  double inlet_height = 1;
  double inlet_speed = 1;
  double inlet_stop = 6;
  double side = 0.4;
  double block_x = 1.5;
  double block_z = 1;
  Elastic block{.density = 300, .young = 1e6, .poisson = 0.25};
  bool embedded = false;

  FloatingBlock() {
    common.cell = 0.1;
    common.liquid.sound_speed = std::sqrt(20e6 / 1000);
  }

  [[nodiscard]] std::unique_ptr<Case<2>> clone() const override { return std::make_unique<FloatingBlock>(*this); }
  [[nodiscard]] std::string name() const override { return "floating_block"; }
  [[nodiscard]] std::string summary() const override {
    return "an inlet fills a tank and lifts an elastic block (Yang 2017)";
  }
  [[nodiscard]] bool needs_sound() const override { return true; }

  void describe(Settings& settings) override {
    common.describe(settings);
    settings.bind("tank_length", tank_length, "in m");
    settings.bind("tank_height", tank_height, "in m");
    settings.bind("inlet_height", inlet_height, "of the opening at the foot of the left wall, in m");
    settings.bind("inlet_speed", inlet_speed, "in m/s");
    settings.bind("inlet_stop", inlet_stop, "in s");
    settings.bind("side", side, "of the square block, in m");
    settings.bind("block_x", block_x, "of its centre at the start, in m");
    settings.bind("block_z", block_z, "the same, upward");
    settings.bind("block_density", block.density, "in kg/m^3");
    settings.bind("young", block.young, "in Pa");
    settings.bind("poisson", block.poisson, "its ratio");
    settings.bind("block", embedded, {"body", "embedded"}, "in contact with the water, or in its velocity field");
  }

  [[nodiscard]] Scene<2> scene() const override {
    detail::require_positive("gravity", common.gravity);
    detail::require_positive("inlet_speed", inlet_speed);
    detail::require_positive("inlet_stop", inlet_stop);
    detail::require_positive("side", side);
    detail::require_within("inlet_height", inlet_height, 0, tank_height);
    detail::require_within("block_x", block_x, side / 2, tank_length - side / 2);
    detail::require_within("block_z", block_z, side / 2, tank_height - side / 2);
    Scene<2> scene = common.tank<2>({tank_length, tank_height});
    scene.domain.high[1] = {Boundary::separating};
    scene.add_inlet({.name = "inlet", .velocity = {inlet_speed, 0}, .depth = inlet_height, .stop = inlet_stop},
                    common.liquid);
    const Box<2> square{{block_x - side / 2, block_z - side / 2}, {block_x + side / 2, block_z + side / 2}};
    embedded ? scene.fill(square, block, {.pressure = [](const Point<2>&) { return 0.0; }})
             : scene.add_body({"block", square, block});
    return scene;
  }

  [[nodiscard]] double duration() const override { return inlet_stop + 24; }
  [[nodiscard]] PressureRange pressure_range() const override {
    return {0, common.liquid.density * common.gravity * level()};
  }
  [[nodiscard]] std::vector<Gauge<2>> gauges() const override {
    return {Mass<2>{"mass"}, PointPressure<2>{"floor_pressure", {tank_length / 2, 0}}};
  }
  [[nodiscard]] std::string lead_measure() const override { return "volume_error"; }

  void observe(const Simulation<2>& simulation) override {
    if (!samples_.due(simulation.time())) return;
    const Point<2> centre = centre_of(simulation, true);
    heave_.add(simulation.time(), centre[1]);
    if (simulation.time() < inlet_stop) return;
    // The block takes the place of water at the surface, which lifts the rest of it.
    const double displaced = side * side * block.density / common.liquid.density;
    const double mean_height = level() * (tank_length * level() / 2 - displaced) / (tank_length * level() - displaced);
    volume_.add(simulation.time(), centre_of(simulation, false)[1] / mean_height);
    draught_.add(simulation.time(), submerged(simulation, centre[0]) / side);
  }

  void archive(Archive& archive) override {
    archive("samples", samples_);
    archive("heave", heave_);
    archive("volume", volume_);
    archive("draught", draught_);
  }

  [[nodiscard]] Findings conclude(const Simulation<2>* /*simulation*/, const Recorder<2>& gauges) const override {
    using detail::curve_of;
    const double exact = side * block.density / common.liquid.density;
    const Curve archimedes{"Archimedes", {inlet_stop, duration()}, {exact, exact}, Stroke::reference};
    Findings found{{},
                   {{"heave", "Centre of the block", "time (s)", "height (m)", {curve_of(heave_, "centre")}},
                    {"draught", "Draught", "time (s)", "draught (m)", {curve_of(draught_, "measured"), archimedes}},
                    {"volume",
                     "Volume of the water",
                     "time (s)",
                     "over that fed (-)",
                     {curve_of(volume_, "from its mean height")}},
                    {"floor_pressure",
                     "Pressure on the floor",
                     "time (s)",
                     "pressure (Pa)",
                     {curve_of(gauges["floor_pressure"], "gauge")}}}};
    const double end = duration() - sample_interval;
    if (!volume_.covers(end - 10, end)) return found;
    const double volume = volume_.mean(end - 2, end);
    found.measures = {{"volume", volume, "", "the water's mean height in the last 2 s, over that of what was fed"},
                      {"volume_error", std::abs(volume - 1), "", "its distance from 1", true},
                      {"draught", draught_.mean(end - 10, end) / exact, "",
                       "the block's area under the surface beside it, over Archimedes'; mean of the last 10 s"}};
    return found;
  }

  [[nodiscard]] std::vector<Trial> trials(bool quick) const override {
    if (quick) return {};
    return {{"vp-affine", {}, {{"volume", 0.98, 1.02}, {"draught", 0.9, 1.1}}}};
  }

 private:
  static constexpr double sample_interval = 0.05;

  /// Of the still water at the end.
  [[nodiscard]] double level() const {
    return (inlet_speed * inlet_height * inlet_stop + side * side * block.density / common.liquid.density) /
           tank_length;
  }

  static bool is_block(const Simulation<2>& simulation, const ParticleView<2>& particle) {
    return simulation.scene().materials()[particle.material()].is_solid();
  }

  static Point<2> centre_of(const Simulation<2>& simulation, bool of_block) {
    Point<2> moment;
    double mass = 0;
    for (const ParticleView<2> particle : simulation.particles()) {
      if (is_block(simulation, particle) != of_block) continue;
      moment = moment + particle.position() * particle.mass();
      mass += particle.mass();
    }
    moment = simulation.communicator().reduce(moment);
    mass = simulation.communicator().reduce(mass);
    return mass > 0 ? moment / mass : moment;
  }

  /// The block's area under the mean of the surface on its two sides, or on the one that the tank has room for.
  [[nodiscard]] double submerged(const Simulation<2>& simulation, double centre) const {
    const double away = side / std::sqrt(2.0) + 1.5 * common.cell;
    const auto beside = [&](double way) {
      const double x = centre + way * away;
      return SurfaceHeight<2>{
          "surface", {std::clamp(x < 0 || x > tank_length ? 2 * centre - x : x, 0.0, tank_length), 0}}(simulation);
    };
    const double surface = (beside(-1) + beside(1)) / 2;
    const double spacing = simulation.scene().particle_spacing()[1];
    double area = 0;
    for (const ParticleView<2> particle : simulation.particles()) {
      if (is_block(simulation, particle))
        area += particle.volume() * std::clamp(0.5 + (surface - particle.position()[1]) / spacing, 0.0, 1.0);
    }
    return simulation.communicator().reduce(area);
  }

  Schedule samples_{sample_interval};
  Series heave_;
  Series volume_;
  Series draught_;
};

}  // namespace seiche::inline SEICHE_ABI::cases
