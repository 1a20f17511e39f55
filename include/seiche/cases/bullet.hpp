// A bullet opens a cavity in still water (Shi, Itoh and Takami 2000; Li 2022, section 4.2).
#pragma once

#include <seiche/cases/projectile.hpp>
#include <seiche/measure/cavity_shape.hpp>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>
#include <optional>
#include <string>
#include <vector>

namespace seiche::inline SEICHE_ABI::cases {

class Bullet final : public Case<3> {
 public:
  double angle = 90;
  double speed = 340;
  double face = 1;
  double calibres = 10;

  Bullet() { common.cell = radius / 3; }

  [[nodiscard]] std::unique_ptr<Case<3>> clone() const override { return std::make_unique<Bullet>(*this); }
  [[nodiscard]] std::string name() const override { return "bullet"; }
  [[nodiscard]] std::string summary() const override { return "a bullet opens a cavity in still water (Li 2022)"; }
  [[nodiscard]] std::string default_scheme() const override { return "impm-affine"; }

  void describe(Settings& settings) override {
    common.describe(settings);
    settings.bind("angle", angle, "of its axis and its path from the level, in degrees");
    settings.bind("speed", speed, "when it meets the water, in m/s");
    settings.bind("face", face, "the radius of its flat face over its own; a quarter circle rounds the rest");
    settings.bind("calibres", calibres, "how many diameters it would go in the run, if it kept its speed");
  }

  [[nodiscard]] Scene<3> scene() const override {
    detail::require_within("angle", angle, 45, 90);
    detail::require_positive("speed", speed);
    detail::require_within("face", face, 0.05, 1);
    detail::require_within("calibres", calibres, 6, 100);
    std::vector<Point<2>> profile;
    for (int degrees = 0; degrees <= (face < 1 ? 90 : 0); degrees += 15) {
      const double rounding = (1 - face) * radius;
      profile.emplace_back(rounding * (1 - std::cos(degrees * detail::degree)),
                           face * radius + rounding * std::sin(degrees * detail::degree));
    }
    profile.emplace_back(length, radius);
    const double room = 3.5 * radius * std::sqrt(2 * calibres);  // About four times the cavity's radius.
    const double depth = reach() + room / 2;
    return detail::half_entry(common, {2 * room + reach() * way()[0], room, depth + 6 * radius}, depth,
                              detail::revolved(profile, start(), -way()), mass, way() * speed);
  }

  [[nodiscard]] double duration() const override { return reach() / speed; }
  [[nodiscard]] double gauge_interval() const override { return duration() / 50; }
  [[nodiscard]] std::optional<double> slice() const override { return 0; }
  [[nodiscard]] PressureRange pressure_range() const override { return {0, common.liquid.density * speed * speed / 4}; }
  [[nodiscard]] std::vector<Gauge<3>> gauges() const override {
    return {BodyVelocity<3>{"speed", "projectile", way()}, BodyDisplacement<3>{"path", "projectile", way()}};
  }
  [[nodiscard]] std::string lead_measure() const override { return "cavity_error"; }

  [[nodiscard]] Findings conclude(const Simulation<3>* simulation, const Recorder<3>& gauges) const override {
    const Series& speeds = gauges["speed"];
    Findings found{{},
                   {{"speed", "Speed of the bullet", "time (s)", "speed (m/s)", {detail::curve_of(speeds, "bullet")}}}};
    const std::optional<double> immersed = gauges["path"].first_reaching(4 * radius);
    if (simulation == nullptr || !immersed || gauges["path"].values.back() < 9 * radius) return found;
    const double drag =
        std::log(speeds.at(*immersed) / speeds.values.back()) * 2 * mass /
        (common.liquid.density * std::numbers::pi * radius * radius * (gauges["path"].values.back() - 4 * radius));
    found.measures.push_back({"drag", drag, "", "the coefficient on its section, from two diameters under water on"});
    if (drag > 0) compare_cavity(*simulation, drag, found);
    return found;
  }

  [[nodiscard]] std::vector<Trial> trials(bool quick) const override {
    const Limit cavity{"cavity_error", 0, 0.2};
    const Limit disc{"drag", 0.83 * 0.8, 0.83 * 1.2};  // About that of Eq. A.2.
    if (quick) return {{"impm-affine", {{"calibres", "6"}, {"cell", "0.0019"}}, {disc}}};
    return {{"impm-affine", {}, {cavity}}, {"impm-affine", {{"angle", "80"}}, {cavity}}};
  }

 private:
  static constexpr double radius = 0.00285;
  static constexpr double length = 0.0123;
  static constexpr double mass = 0.00267;

  [[nodiscard]] Point<3> way() const {
    return {std::cos(angle * detail::degree), 0, -std::sin(angle * detail::degree)};
  }
  [[nodiscard]] double reach() const { return 2 * radius * calibres; }
  /// Of the middle of its face, whose edge touches the water.
  [[nodiscard]] Point<3> start() const { return Point<3>{-reach() / 2, 0, radius} * way()[0]; }

  /// From a diameter behind the face to one under the surface, where the splash begins.
  void compare_cavity(const Simulation<3>& simulation, double drag, Findings& found) const {
    const Point<3> tip = start() + motion_of(simulation, "projectile", start()).displacement;
    const Logvinovich theory{radius, speed, drag, tip[2] / way()[2], angle, common.gravity};
    Series ideal;
    for (int k = 0; k * radius / 2 < theory.path; ++k) ideal.add(k * radius / 2, theory.radius_at(k * radius / 2));
    const auto radii = cavity_radii(simulation, tip, -way(), ideal.times);
    Series run;
    double worst = 0;
    for (std::size_t k = 0; k < radii.size(); ++k) {
      const double behind = ideal.times[k];
      run.add(behind, radii[k].value_or(0));
      if (behind >= 2 * radius && behind <= theory.path - 2 * radius)
        worst = std::max(worst, std::abs(run.values[k] / ideal.values[k] - 1));
    }
    found.measures.push_back(
        {"cavity_error", worst, "", "the most by which its radius differs from Logvinovich's, as a share"});
    found.plots.push_back({"cavity",
                           "The cavity at the end",
                           "behind the face (m)",
                           "radius (m)",
                           {detail::curve_of(run, "run"), detail::curve_of(ideal, "Logvinovich", Stroke::reference)}});
  }
};

}  // namespace seiche::inline SEICHE_ABI::cases
