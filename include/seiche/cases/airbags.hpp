// A box with four airbags on ropes plunges into the water (Li 2022, section 4.4).
#pragma once

#include <seiche/cases/case.hpp>
#include <seiche/measure/body_gauges.hpp>
#include <seiche/structure/elements/thin_meshes.hpp>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>
#include <string>
#include <vector>

namespace seiche::inline SEICHE_ABI::cases {

class Airbags final : public Case<3> {
 public:
  double angle = 90;
  double speed = 50;
  double bag_pressure = 5e5;
  int refinement = 1;
  double tank_width = 6;
  double water_height = 5;

  Airbags() { common.cell = 0.125; }

  [[nodiscard]] std::unique_ptr<Case<3>> clone() const override { return std::make_unique<Airbags>(*this); }
  [[nodiscard]] std::string name() const override { return "airbags"; }
  [[nodiscard]] std::string summary() const override {
    return "a box with airbags on ropes plunges into water (Li 2022)";
  }
  [[nodiscard]] std::string default_scheme() const override { return "impm-affine"; }

  void describe(Settings& settings) override {
    common.describe(settings);
    settings.bind("angle", angle, "of its axis and its path from the level, in degrees");
    settings.bind("speed", speed, "when it meets the water, in m/s");
    settings.bind("bag_pressure", bag_pressure, "over that of the air, in Pa");
    settings.bind("refinement", refinement, "divides the elements; 2 gives about as many as the paper has");
    settings.bind("tank_width", tank_width, "along both level axes, in m");
    settings.bind("water_height", water_height, "in m");
  }

  [[nodiscard]] Scene<3> scene() const override {
    detail::require_within("angle", angle, 30, 90);
    detail::require_positive("speed", speed);
    detail::require_within("refinement", refinement, 1, 8);
    detail::require_within("tank_width", tank_width, 4, 1000);
    detail::require_positive("water_height", water_height);
    Scene<3> scene = common.tank<3>({tank_width, tank_width, water_height + 2.5});
    scene.domain.high[2] = {Boundary::open};
    scene.fill(Box<3>{{}, {tank_width, tank_width, water_height}}, common.liquid);
    const Elastic aluminium{2700, 70e9, 0.3};
    ElasticBody<3> body{{.name = "lander", .mesh = mesh(), .law = aluminium, .velocity = turned({0, 0, -speed})}};
    body.set_section("box", Shell{aluminium, 0.01});
    body.set_section("ropes", Rope{Elastic{750, 12e9, 0.2}, 5e-4});
    body.set_section("bags", Membrane{Elastic{800, 1e9, 0.2}, 0.005});
    body.inflate("bags", gas());
    body.inflate("box");
    scene.add_body(body);
    return scene;
  }

  [[nodiscard]] double duration() const override { return 1; }
  [[nodiscard]] double gauge_interval() const override { return duration() / 500; }
  [[nodiscard]] PressureRange pressure_range() const override {
    return {0, 1.5 * common.liquid.density * common.gravity * water_height};
  }
  [[nodiscard]] std::vector<Gauge<3>> gauges() const override {
    return {GasPressure<3>{"first_bag", "lander", 0}, GasPressure<3>{"last_bag", "lander", bags - 1}};
  }
  [[nodiscard]] std::string lead_measure() const override { return "greatest_depth"; }

  void observe(const Simulation<3>& simulation) override {
    const auto& body = simulation.body<ElasticBody<3>>("lander");
    double mass = 0;
    Point<3> sums;  // Of the depth and the speed downward.
    for (const int node : body.mesh().set("box").nodes) {
      const double depth = water_height - body.mesh().nodes[node][2] - body.displacements()[node][2];
      mass += body.masses()[node];
      sums += Point<3>{depth, -body.velocities()[node][2], 0} * body.masses()[node];
    }
    depth_.add(simulation.time(), sums[0] / mass);
    descent_.add(simulation.time(), sums[1] / mass);
    lowest_ = std::max(lowest_, water_height - body.surface().bounds().low[2]);
    for (int bag = 0; bag < bags; ++bag) inspect(simulation, body, bag);
  }
  void archive(Archive& archive) override {
    archive("depth", depth_);
    archive("descent", descent_);
    archive("lowest", lowest_);
    archive("gas_error", gas_error_);
    archive("least_volume", least_volume_);
    archive("leaked", leaked_);
  }

  [[nodiscard]] Findings conclude(const Simulation<3>* /*simulation*/, const Recorder<3>& gauges) const override {
    using detail::curve_of;
    Findings found{{{"gas_error", gas_error_, "", "the greatest change of p V^gamma in a bag", true},
                    {"least_volume", least_volume_, "", "of a bag, over that as drawn"},
                    {"leaked", leaked_, "", "the most particles within a bag", true},
                    {"floor_gap", water_height - lowest_, "m", "the least between the floor and any part"}},
                   {{"descent", "Descent of the box", "time (s)", "downward (m/s)", {curve_of(descent_, "box")}},
                    {"depth", "Depth of the box", "time (s)", "under the still surface (m)", {curve_of(depth_, "box")}},
                    {"bags",
                     "Pressure in the bags",
                     "time (s)",
                     "over the air's (Pa)",
                     {curve_of(gauges["first_bag"], "first"), curve_of(gauges["last_bag"], "last")}}}};
    const auto deepest = std::ranges::max_element(depth_.values);
    if (deepest == depth_.values.end() || depth_.values.back() > *deepest - side / 10) return found;
    found.measures.push_back({"greatest_depth", *deepest, "m", "of the box's centre, from which it has risen again"});
    found.measures.push_back({"halt_time", depth_.times[deepest - depth_.values.begin()], "s", "when it is there"});
    return found;
  }

  [[nodiscard]] std::vector<Trial> trials(bool quick) const override {
    std::vector<Limit> limits{{"gas_error", 0, 0.01}, {"leaked", 0, 0}};
    if (quick) return {{"impm-affine", {{"cell", "0.2"}, {"tank_width", "4"}, {"water_height", "2"}}, limits, 0.05}};
    limits.insert(limits.end(), {{"halt_time", 0, duration()}, {"floor_gap", common.cell}});
    return {{"impm-affine", {}, limits}, {"impm-affine", {{"angle", "45"}}, limits}};
  }

 private:
  static constexpr int bags = 4;
  static constexpr double side = 0.8;
  static constexpr double radius = 0.4;
  static constexpr double rope = 0.4;

  [[nodiscard]] Inflation gas() const { return {.pressure = bag_pressure}; }

  [[nodiscard]] Point<3> turned(const Point<3>& upright) const {
    return detail::turned_by({0, (angle - 90) * detail::degree, 0}, detail::Tensor<3>::identity()) * upright;
  }

  /// A cube of shells whose lowest third is solid. A level rope leads outward from each of its upper corners to a bag.
  [[nodiscard]] Mesh<3> mesh() const {
    const int count = 3 * refinement;
    const Point<3> half = Point<3>::Constant(side / 2);
    Mesh<3> made = block_mesh<3>({-half, {half[0], half[1], side / 3 - half[2]}}, {count, count, refinement});
    add_piece(made, "box", outer_faces_of(block_mesh<3>({-half, half}, count)));
    for (int bag = 0; bag < bags; ++bag) {
      const Point<3> corner = half.cwiseProduct(Point<3>{bag < 2 ? -1 : 1, bag % 2 == 0 ? -1 : 1, 1});
      const Point<3> out = Point<3>{corner[0], corner[1], 0} * (std::numbers::sqrt2 / side);
      add_piece(made, "ropes", line_mesh<3>(corner, corner + out * rope, 2 * refinement));
      Mesh<3> named;
      add_piece(named, std::to_string(bag), sphere_mesh<3>(corner + out * (rope + radius), radius, 4 * refinement));
      add_piece(made, "bags", named);
    }
    for (Point<3>& node : made.nodes) node = turned(node);
    const Point<3> start{tank_width / 2 - 1.5 * turned({0, 0, -1})[0], tank_width / 2,
                         water_height - detail::box_around<3>(made.nodes).low[2]};
    for (Point<3>& node : made.nodes) node += start;
    return made;
  }

  /// Finds a bag's volume from its own elements, and every tenth step looks for water in it.
  void inspect(const Simulation<3>& simulation, const ElasticBody<3>& body, int bag) {
    BodySurface<3> skin{body.mesh().nodes};
    for (const int element : body.mesh().set(detail::text("bags/", bag)).thin_elements)
      detail::add_facets<3>(body.mesh().thin_elements[element].corners(), skin.facets);
    const double drawn = detail::moments_within(skin, 0).volume;
    for (std::size_t k = 0; k < skin.vertices.size(); ++k) skin.vertices[k] += body.displacements()[k];
    const auto [volume, centre, spread] = detail::moments_within(skin, 0);
    const auto [pressure, gamma, ambient] = gas();
    const double kept = (body.chamber(bag).pressure + ambient) / (pressure + ambient) * std::pow(volume / drawn, gamma);
    gas_error_ = std::max(gas_error_, std::abs(kept - 1));
    least_volume_ = std::min(least_volume_, volume / drawn);
    if (simulation.steps() % 10 != 0) return;
    const Region<3> within = detail::region_of(skin, 0);
    const auto is_in = [&](const ParticleView<3>& particle) { return within.contains(particle.position()); };
    leaked_ = std::max<double>(leaked_,
                               simulation.communicator().reduce(std::ranges::count_if(simulation.particles(), is_in)));
  }

  Series depth_;
  Series descent_;
  double lowest_ = 0;  ///< The greatest depth of any part.
  double gas_error_ = 0;
  double least_volume_ = 1;
  double leaked_ = 0;
};

}  // namespace seiche::inline SEICHE_ABI::cases
