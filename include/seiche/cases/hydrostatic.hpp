// Water at rest in a tank, which should stay so (Yang 2017, section 4).
#pragma once

#include <seiche/cases/profile.hpp>
#include <seiche/measure/norms.hpp>
#include <seiche/measure/wall_gauges.hpp>

#include <cmath>
#include <memory>
#include <string>
#include <vector>

namespace seiche::inline SEICHE_ABI::cases {

class Hydrostatic final : public Case<2> {
 public:
  double tank_length = 3.2;
  double tank_height = 6.4;
  double water_height = 3.2;
  double angle = 0;

  Hydrostatic() {
    common.cell = 0.4;
    common.per_axis = 3;
    common.gravity = 10;
  }

  [[nodiscard]] std::unique_ptr<Case<2>> clone() const override { return std::make_unique<Hydrostatic>(*this); }
  [[nodiscard]] std::string name() const override { return "hydrostatic"; }
  [[nodiscard]] std::string summary() const override { return "water at rest in a tank (Yang 2017)"; }
  [[nodiscard]] std::string default_scheme() const override { return "impm-affine"; }

  void describe(Settings& settings) override {
    common.describe(settings);
    settings.bind("tank_length", tank_length, "in m");
    settings.bind("tank_height", tank_height, "in m");
    settings.bind("water_height", water_height, "H, in m");
    settings.bind("angle", angle, "of the tank against the grid, in degrees");
  }

  [[nodiscard]] Scene<2> scene() const override {
    detail::require_positive("gravity", common.gravity);
    detail::require_positive("tank_length", tank_length);
    detail::require_positive("tank_height", tank_height);
    detail::require_within("water_height", water_height, 0, tank_height);
    detail::require_finite("angle", angle);
    if (angle != 0) return tilted();
    Scene<2> scene = common.tank<2>({tank_length, tank_height});
    scene.fill(Box<2>{{}, {tank_length, water_height}}, common.liquid);
    return scene;
  }

  [[nodiscard]] double duration() const override { return 30; }
  [[nodiscard]] PressureRange pressure_range() const override { return {0, weight() * water_height}; }
  [[nodiscard]] std::vector<Gauge<2>> gauges() const override {
    return {WallPressure<2>{"floor_pressure", along() * (tank_length / 2), tank_length / 2}};
  }
  [[nodiscard]] std::string lead_measure() const override { return "top_speed"; }

  void observe(const Simulation<2>& simulation) override {
    if (simulation.steps() == 0) {
      first_height_ = simulation.totals().centre_of_mass.dot(up());
      depth_ = simulation.totals().volume / tank_length;
    }
    const Point<2> force = angle == 0 ? side_force(simulation, 0, End::high) : force_on(simulation, "right");
    side_impulse_ += force.dot(along()) * (simulation.time() - time_);
    time_ = simulation.time();
  }

  void archive(Archive& archive) override {
    archive("depth", depth_);
    archive("first_height", first_height_);
    archive("side_impulse", side_impulse_);
    archive("time", time_);
  }

  [[nodiscard]] Findings conclude(const Simulation<2>* simulation, const Recorder<2>& gauges) const override {
    const auto exact = [&](double z) { return weight() * (depth_ - z); };
    const Series floor =
        gauges["floor_pressure"].between(gauge_interval() / 1e6, time_);  // Without the row before the first step.
    Findings found{{},
                   {{"floor_pressure",
                     "Pressure on the floor",
                     "time (s)",
                     "pressure (Pa)",
                     {detail::curve_of(floor, "gauge"), {"ρgH", {0, time_}, {exact(0), exact(0)}, Stroke::reference}}},
                    detail::with_profile<2>({"profile", "Pressure at the end", "height (m)", "pressure (Pa)"},
                                            simulation, 1, depth_, &ParticleView<2>::pressure, exact)}};
    if (angle != 0) found.plots.pop_back();  // A profile runs along the grid.
    if (simulation == nullptr) return found;

    const ErrorNorms speed = error_norms(*simulation, [](ParticleView<2> p) { return p.velocity().norm(); });
    found.measures = {
        {"top_speed", speed.maximum, "m/s", "of the fastest particle at the end", true},
        {"rms_speed", speed.rms / std::sqrt(common.gravity * depth_), "", "at the end, over sqrt(gH)", true},
        {"height", simulation->totals().centre_of_mass.dot(up()) / first_height_, "",
         "mean height at the end, over that at the start"},
        {"side_force", side_impulse_ / time_ / (exact(0) * depth_ / 2), "", "mean force on a side wall, over ρgH²/2"}};
    return found;
  }

  /// The whole case is quick. The last four trials are the findings of Yang 2017 at a bulk modulus of 2.2 GPa, which
  /// come without figures: to hold is to meet the limit on the lattice, and to sink is to miss it five times over.
  [[nodiscard]] std::vector<Trial> trials(bool /*quick*/) const override {
    const Overrides real_water{{"sound_speed", "1483.24"}};
    const std::vector<Limit> holds{{"height", 0.9998, 1.0002}};
    const std::vector<Limit> on_lattice{{"top_speed", 0, 1e-3}, holds[0], {"side_force", 0.98, 1.02}};
    const std::vector<Limit> jittered{{"top_speed", 0, 0.3}, {"height", 0.99, 1.01}};
    const std::vector<Limit> turned{{"rms_speed", 0, 0.015}, jittered[1], on_lattice[2]};
    return {{"vp-affine", {}, on_lattice},
            {"vp-affine", {{"jitter", "0.25"}}, jittered},
            {"impm-affine", {}, on_lattice},
            {"impm-affine", {{"jitter", "0.25"}}, jittered},
            {"vp-affine", {{"angle", "45"}}, turned},
            {"impm-affine", {{"angle", "45"}}, turned},
            {"cell", {real_water[0], {"angle", "45"}}, {{"rms_speed", 0.075}}, 3},
            {"cell", real_water, holds, 3},
            {"foal1", real_water, holds, 3},
            {"node", real_water, {{"height", 0, 0.999}}, 3}};
  }

 private:
  /// The tank's own axes.
  [[nodiscard]] Point<2> along() const { return {std::cos(angle * detail::degree), std::sin(angle * detail::degree)}; }
  [[nodiscard]] Point<2> up() const { return {0 - along()[1], along()[0]}; }

  /// The tank turns about its lower left corner, which is a node, and gravity turns with it.
  [[nodiscard]] Scene<2> tilted() const {
    detail::require_positive("cell", common.cell);
    const Point<2> corner = along() * tank_length + up() * tank_height;
    const auto cells = [&](double sign) {
      const Point<2> reach =
          (along() * (sign * tank_length)).cwiseMax(Point<2>{}) + (up() * (sign * tank_height)).cwiseMax(Point<2>{});
      return Point<2>::from([&](int axis) { return common.cell * (std::ceil(reach[axis] / common.cell) + 2); });
    };
    Scene<2> scene = common.tank<2>(cells(1) + cells(-1));
    scene.domain.origin = -cells(-1);
    scene.gravity = up() * -common.gravity;
    const auto add = [&](std::string wall, const Point<2>& point, const Point<2>& normal) {
      scene.add_wall({.name = std::move(wall),
                      .region = HalfSpace<2>{point, normal},
                      .no_slip = common.walls == Boundary::no_slip,
                      .separating = common.walls == Boundary::separating,
                      .roughness = common.roughness});
    };
    add("floor", {}, up());
    add("left", {}, along());
    add("right", corner, -along());
    add("lid", corner, -up());
    const auto pressure = [normal = up(), *this](const Point<2>& x) {
      return weight() * (water_height - x.dot(normal));
    };
    scene.fill(HalfSpace<2>{up() * water_height, up()}, common.liquid, {.pressure = pressure});
    return scene;
  }

  [[nodiscard]] double weight() const { return common.liquid.density * common.gravity; }

  double depth_ = 0;  ///< As filled: water_height, to within half of the particles' spacing.
  double first_height_ = 0;
  double side_impulse_ = 0;
  double time_ = 0;
};

}  // namespace seiche::inline SEICHE_ABI::cases
