// A rigid wedge drops into still water (Zhao, Faltinsen and Aarsnes 1997; Chen 2018, section 5.3).
#pragma once

#include <seiche/cases/case.hpp>
#include <seiche/measure/body_gauges.hpp>
#include <seiche/structure/rigid/rigid_body.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <string>
#include <vector>

namespace seiche::inline SEICHE_ABI::cases {

class Wedge final : public Case<2> {
 public:
  double deadrise = 30;
  double breadth = 0.5;
  double mass = 241;
  double speed = 6.15;
  double tank_length = 2;
  double water_height = 1;

  Wedge() {
    common.cell = 0.01;
    common.gravity = 9.81;
  }

  [[nodiscard]] std::unique_ptr<Case<2>> clone() const override { return std::make_unique<Wedge>(*this); }
  [[nodiscard]] std::string name() const override { return "wedge"; }
  [[nodiscard]] std::string summary() const override { return "a rigid wedge drops into still water (Zhao 1997)"; }
  [[nodiscard]] std::string default_scheme() const override { return "impm-affine"; }

  void describe(Settings& settings) override {
    common.describe(settings);
    settings.bind("deadrise", deadrise, "of its faces from the level, in degrees");
    settings.bind("breadth", breadth, "in m");
    settings.bind("mass", mass, "in kg/m");
    settings.bind("speed", speed, "downward, when the keel meets the water, in m/s");
    settings.bind("tank_length", tank_length, "in m");
    settings.bind("water_height", water_height, "in m");
  }

  [[nodiscard]] Scene<2> scene() const override {
    detail::require_within("deadrise", deadrise, 1, 80);
    detail::require_positive("breadth", breadth);
    detail::require_within("breadth", breadth, 0, tank_length - 2 * common.cell);
    detail::require_positive("speed", speed);
    detail::require_positive("water_height", water_height);
    const double air = common.cell * std::ceil((side()[1] + 0.6 * breadth) / common.cell);
    Scene<2> scene = common.tank<2>({tank_length, water_height + air});
    scene.domain.high[1] = {Boundary::open};
    scene.fill(Box<2>{{0, 0}, {tank_length, water_height}}, common.liquid);
    // Short upright sides keep a flat wedge from being thinner than the grid can tell.
    const Point<2> right = keel() + side();
    const Point<2> left{right[0] - breadth, right[1]};
    const Point<2> deck{0, breadth / 10};
    scene.add_body(RigidBody<2>{{.name = "wedge",
                                 .shape = polygon({keel(), right, right + deck, left + deck, left}),
                                 .mass = mass,
                                 .velocity = {0, -speed},
                                 .locked = {.sway = true, .roll = true}}});
    return scene;
  }

  [[nodiscard]] double duration() const override { return 0.025; }
  [[nodiscard]] double gauge_interval() const override { return duration() / 250; }
  [[nodiscard]] PressureRange pressure_range() const override {
    return {0, 2.5 * common.liquid.density * speed * speed};
  }
  [[nodiscard]] std::vector<Gauge<2>> gauges() const override {
    return {BodyVelocity<2>{"speed", "wedge", {0, -1}}, Force<2>{"force", "wedge", {0, 1}, Cause::water}};
  }
  [[nodiscard]] std::string lead_measure() const override { return "speed"; }

  /// Takes the pressure along a face, over rho V^2 / 2, against the height over the still surface in draughts.
  void observe(const Simulation<2>& simulation) override {
    if (faces_.size() == moments.size() || simulation.time() < moments.at(faces_.size())) return;
    const auto [displacement, velocity] = motion_of(simulation, "wedge");
    const int count = static_cast<int>(std::ceil(side().norm() / common.cell));
    Series& face = faces_.emplace_back();
    for (int k = 0; k < count && displacement[1] < 0; ++k) {
      const Point<2> along = side() * ((k + 0.5) / count);
      const double height = along[1] / -displacement[1] - 1;
      const double pressure = BodyPressure<2>{"face", "wedge", keel() + along}(simulation);
      if (height < 1.5) face.add(height, pressure / (common.liquid.density * velocity.dot(velocity) / 2));
    }
  }
  void archive(Archive& archive) override {
    archive("faces", faces_);
    archive.require(faces_.size() <= moments.size(), "the pressures on the wedge");
  }

  [[nodiscard]] Findings conclude(const Simulation<2>* /*simulation*/, const Recorder<2>& gauges) const override {
    using detail::curve_of;
    Findings found{
        {},
        {{"speed", "Speed of the wedge", "time (s)", "downward (m/s)", {curve_of(gauges["speed"], "wedge")}},
         {"force", "Force of the water", "time (s)", "upward (N/m)", {curve_of(gauges["force"], "wedge")}},
         {"face", "Pressure along the face", "height over the still surface, in draughts (-)", "over ρV²/2 (-)"}}};
    for (std::size_t k = 0; k < faces_.size(); ++k)
      found.plots[2].curves.push_back(
          curve_of(faces_[k], detail::text(moments.at(k) * 1e3, " ms"), Stroke::line_and_points));
    if (deadrise == 30)
      found.plots[2].curves.push_back({"peak of the similarity solution", {-1, 1}, {6.9, 6.9}, Stroke::reference});
    if (deadrise == 30 && breadth == 0.5 && mass == 241 && speed == 6.15)
      found.plots[0].curves.push_back({"experiment (Zhao 1997), with 3D flow", {0.02}, {5.05}, Stroke::points});
    if (gauges["speed"].covers(0, 0.02))
      found.measures.push_back({"speed", gauges["speed"].at(0.02), "m/s", "downward, at 0.02 s"});
    if (faces_.size() > 1 && !faces_[1].values.empty())
      found.measures.push_back(
          {"peak_pressure", std::ranges::max(faces_[1].values), "", "on the face at 15.8 ms, over ρV²/2"});
    return found;
  }

  [[nodiscard]] std::vector<Trial> trials(bool quick) const override {
    const Limit incompressible{"speed", 4.72, 4.86};
    const Limit compressible{"speed", 4.75, 5};
    if (quick) return {{"impm-affine", {}, {incompressible}, 0.0205}};
    return {{"impm-affine", {}, {incompressible}}, {"vp-affine", {}, {compressible}}, {"vp-gimp", {}, {compressible}}};
  }

 private:
  static constexpr std::array moments{0.00435, 0.0158, 0.0202};  ///< Those of the experiment, in s.

  [[nodiscard]] Point<2> keel() const { return {tank_length / 2, water_height}; }
  /// From the keel to a knuckle.
  [[nodiscard]] Point<2> side() const { return Point<2>{1, std::tan(deadrise * detail::degree)} * (breadth / 2); }

  std::vector<Series> faces_;
};

}  // namespace seiche::inline SEICHE_ABI::cases
