// A dam break bends an elastic baffle (Chen 2018, section 5.4; Li 2022, section 4.3). In 3D it is a slab between slip
// walls, which should do the same.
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

template <int Dim>
  requires(Dim > 1)
class ElasticObstacle final : public Case<Dim> {
 public:
  using Case<Dim>::common;

  double tank_length = 0.584;
  double tank_width = 0.016;
  double water_length = 0.146;
  double water_height = 0.292;
  double plate_x = 0.292;
  double plate_thickness = 0.012;
  double plate_height = 0.08;
  Elastic plate{.density = 2500, .young = 1e6, .poisson = 0};
  int layers = 3;

  ElasticObstacle() { common.cell = 0.004; }

  [[nodiscard]] std::unique_ptr<Case<Dim>> clone() const override { return std::make_unique<ElasticObstacle>(*this); }
  [[nodiscard]] std::string name() const override { return Dim == 3 ? "elastic_obstacle_3d" : "elastic_obstacle"; }
  [[nodiscard]] std::string summary() const override {
    return Dim == 3 ? "the same as a slab" : "a dam break bends an elastic baffle (Chen 2018, Li 2022)";
  }
  [[nodiscard]] std::string default_scheme() const override { return "impm-affine"; }

  void describe(Settings& settings) override {
    common.describe(settings);
    settings.bind("tank_length", tank_length, "in m");
    if (Dim == 3) settings.bind("tank_width", tank_width, "in m");
    settings.bind("water_length", water_length, "against the left wall, in m");
    settings.bind("water_height", water_height, "in m");
    settings.bind("plate_x", plate_x, "of the baffle's near face, in m");
    settings.bind("plate_thickness", plate_thickness, "in m");
    settings.bind("plate_height", plate_height, "in m");
    settings.bind("young", plate.young, "in Pa");
    settings.bind("poisson", plate.poisson, "its ratio");
    settings.bind("plate_density", plate.density, "in kg/m^3");
    settings.bind("layers", layers, "of square elements through the baffle");
  }

  [[nodiscard]] Scene<Dim> scene() const override {
    detail::require_positive("water_length", water_length);
    detail::require_positive("water_height", water_height);
    detail::require_positive("plate_thickness", plate_thickness);
    detail::require_positive("plate_height", plate_height);
    detail::require_within("plate_x", plate_x, 0, tank_length - plate_thickness);
    detail::require_within("layers", layers, 1, 200);
    const double height = common.cell * std::ceil(2 * std::max(water_height, plate_height) / common.cell - 1e-6);
    Scene<Dim> scene = common.template tank<Dim>(at(tank_length, tank_width, height));
    scene.domain.high[Dim - 1] = {Boundary::separating};
    scene.fill(Box<Dim>{{}, at(water_length, tank_width, water_height)}, common.liquid);
    const Point<Dim> size = at(plate_thickness, tank_width, plate_height);
    const auto counts =
        Index<Dim>::from([&](int axis) { return std::clamp(std::round(size[axis] * layers / size[0]), 1.0, 1e6); });
    const Point<Dim> corner = at(plate_x, 0, 0);
    ElasticBody<Dim> baffle{{.name = "baffle", .mesh = block_mesh<Dim>({corner, corner + size}, counts), .law = plate}};
    baffle.fix(detail::text("low[", Dim - 1, "]"));
    if constexpr (Dim == 3) {
      for (const char* side : {"low[1]", "high[1]"}) baffle.fix(side, 1);
    }
    scene.add_body(baffle);
    return scene;
  }

  [[nodiscard]] double duration() const override { return 1; }
  [[nodiscard]] PressureRange pressure_range() const override {
    return {0, common.liquid.density * common.gravity * water_height};
  }
  [[nodiscard]] std::vector<Gauge<Dim>> gauges() const override {
    const Point<Dim> along = Point<Dim>::Unit(0);
    return {BodyDisplacement<Dim>{"tip_x", "baffle", along, at(plate_x, tank_width / 2, plate_height)},
            Force<Dim>{"force", "baffle", along, Cause::water}};
  }
  [[nodiscard]] std::string lead_measure() const override { return "first_peak"; }

  [[nodiscard]] Findings conclude(const Simulation<Dim>* /*simulation*/, const Recorder<Dim>& gauges) const override {
    using detail::curve_of;
    const Series& tip = gauges["tip_x"];
    Findings found{
        {},
        {{"tip_x", "Upper near corner of the baffle", "time (s)", "displacement (m)", {curve_of(tip, "corner")}},
         {"force",
          "Force of the water",
          "time (s)",
          detail::text("along the tank (", Force<Dim>::unit, ")"),
          {curve_of(gauges["force"], "baffle")}}}};
    const Series early = tip.between(0, 0.35 * std::sqrt(water_height / 0.292));
    if (const auto peak = early.time_of_peak(); peak && *peak < early.times.back()) {
      found.measures = {{"first_peak", early.at(*peak), "m", "the greatest displacement up to 0.35 s"},
                        {"first_peak_time", *peak, "s", "when it comes"}};
    }
    return found;
  }

  [[nodiscard]] std::vector<Trial> trials(bool quick) const override {
    const std::vector<Limit> limits{{"first_peak", 0.041, 0.049}, {"first_peak_time", 0.21, 0.26}};
    const Trial incompressible{"impm-affine", {}, limits, 0.3};
    if (Dim == 3 && quick) return {};
    if (Dim == 3 || quick) return {incompressible};
    return {incompressible,
            {"vp-affine", {}, limits, 0.3},
            {"vp-gimp", {{"per_axis", "4"}, {"tension", "6000"}}, limits, 0.3}};
  }

  [[nodiscard]] std::vector<ReferenceRule> reference_rules() const override {
    return {{"elasticobstacle_tipx", "tip_x", "t_s", "ux_m"}};
  }

 private:
  static Point<Dim> at(double along, double across, double up) {
    return Point<Dim>::from([&](int axis) { return axis == 0 ? along : axis == Dim - 1 ? up : across; });
  }
};

}  // namespace seiche::inline SEICHE_ABI::cases
