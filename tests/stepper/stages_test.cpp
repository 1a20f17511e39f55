// Users edit the list of stages, and the variants that the library builds from it do what their papers say.
#include <numbers>

#include "support.hpp"

using namespace support;

namespace stages_test {

using State = StepState<2, double>;

/// Has a setting, a column and a state of its own.
struct Ageing {
  double rate = 1;
  double calls = 0;
  Column<double> age{};

  void describe(Settings& settings) { settings.bind("rate", rate, ""); }
  void add_columns(Flow<2, double>& flow) {
    age = flow.find_or_add_column<double>("age", [](const Particle<2>&) { return 0.0; });
  }
  void archive(Archive& archive) { archive("calls", calls); }
  void operator()(State& state) {
    sweep(state.flow, [&, gain = rate * ++calls](const ParticleBatch<2, double>& p) { p[age] += gain; });
  }
};

/// Along the periodic axis, with 1 m/s^2.
struct Push : Participant<2, double> {
  void add_forces(Flow<2, double>& /*flow*/, MomentumField<2, double>& momentum, const Step& step) override {
    for_each_node(into(momentum), [&](const Node<2>& node) { momentum[node][0] += momentum[node][2] * step.kick(); });
  }
};

/// The same, as programs wrote it before there was a hook for forces.
struct PushInConstrain : Participant<2, double> {
  void constrain(Flow<2, double>& /*flow*/, const GridMomentum<2, double>& momentum, const Step& /*step*/) override {
    auto& field = momentum.current;
    for_each_node(into(field), [&](const Node<2>& node) { field[node][0] += field[node][2] * momentum.duration; });
  }
};

/// Von Mises' limit, by a radial return.
struct Plastic : Elastic {
  double yield = 500;

  template <class T>
  [[nodiscard]] Matrix<T, 3> deviator(const Matrix<T, 3>& old, const Matrix<T, 3>& gradient, double dt) const {
    const Matrix<T, 3> trial = Elastic::deviator(old, gradient, dt);
    return trial * (yield / max(sqrt(trial.cwiseProduct(trial).sum() * 1.5), T(yield)));
  }
};

/// Fills a domain that is periodic along both axes, without gravity.
template <class Law>
Scene<2> shear_wave(const Law& law, double speed) {
  Scene<2> scene{{.size = {1, 1}, .cell = 1.0 / 16}};
  scene.domain.set_sides(Boundary::periodic);
  scene.gravity = {};
  scene.fill(Box<2>{{0, 0}, {1, 1}}, law, {.velocity = [=](const Point<2>& x) {
               return Point<2>{speed * std::sin(2 * std::numbers::pi * x[1]), 0};
             }});
  return scene;
}

TEST_CASE("stages are replaced, inserted and removed by name, and a wrong name or a missing input lists what exists") {
  scheme::VpAffine<2> stepper{small_dam_break(), {.fluid = {.cfl = 0.4}}};
  CHECK(stepper.stages().names() == std::vector<std::string>{"air", "shifting", "wall law", "particles to grid",
                                                             "sharpening", "viscous balance", "pressure balance",
                                                             "eddy viscosity", "bodies", "grid to particles", "sorting",
                                                             "smoothing", "cut-off", "step limit"});
  check_refused([&] { stepper.stages().remove("smooth"); }, {"no stage 'smooth'", "sorting, smoothing"});
  check_refused([&] { stepper.stages().add("sorting", Ageing{}); }, {"'sorting'", "taken"});

  stepper.stages().remove("shifting");
  stepper.stages().replace("smoothing", stage::Smooth{shape::BSpline<2>{}, smoother::FBar{}});
  const auto same = make("f-bar", small_dam_break(), {{"shifting", "0"}});
  take_steps(stepper, 30);
  take_steps(*same, 30);
  CHECK(same_bits<2>(stepper, *same));

  stepper.stages().insert_before("air", "early", stage::Xpic<shape::Linear>{{}, 2});
  check_refused([&] { stepper.step(); }, {"stage 'early' needs 'before'", "nothing"});
  check_refused([&] { static_cast<void>(same->stages<float>()); }, {"another precision"});
}

TEST_CASE("stages hand things on by their type, up to the sort") {
  scheme::VpAffine<2> stepper{small_dam_break()};
  int found = 0;
  stepper.stages().insert_before("shifting", "give", [](State& state) { state.put<int>(7); });
  stepper.stages().insert_after("bodies", "take", [&](State& state) { found = state.get<int>(); });
  stepper.step();
  CHECK(found == 7);
  stepper.stages().add("late", [&](State& state) { found = state.get<int>(); });
  check_refused([&] { stepper.step(); }, {"stage 'late' needs 'int'", "before the sort"});
}

TEST_CASE("a variant has a name, settings and columns, and restarts") {
  const Folder folder;
  const AnyScheme<2> plain = named_scheme<2>("impm-affine");
  AnyScheme<2> variant = plain.insert_after("sorting", "ageing", Ageing{});
  CHECK(variant.name == "impm-affine+ageing");
  Settings settings;
  variant.describe(settings);
  settings.set("rate", "2");

  const auto first = variant.make(small_dam_break());
  take_steps(*first, 3);
  save_checkpoint(folder.path / "saved", *first);
  const auto second = variant.make(small_dam_break());
  load_checkpoint(folder.path / "saved", *second);
  second->step();
  CHECK((*second->particles().begin()).get(second->column<double>("age")) == 2 * (1 + 2 + 3 + 4));
  check_refused([&] { load_checkpoint(folder.path / "saved", *plain.make(small_dam_break())); },
                {"with ageing after sorting"});
}

TEST_CASE("edits that would give wrong results are refused, or made harmless") {
  const Scene<2> scene = small_dam_break();
  const AnyScheme<2> plain = named_scheme<2>("vp-affine");
  const stage::Xpic<shape::BSpline<2>> xpic{{}, 2};
  check_refused([&] { plain.insert_after("particles to grid", "xpic", xpic).make(scene)->step(); },
                {"'xpic'", "affine"});
  check_refused([&] { named_scheme<2>("impm-affine").remove("extrapolation").make(scene)->step(); }, {"Extrapolate"});

  const auto early =
      plain.insert_before("particles to grid", "remap", stage::Remap{shape::BSpline<2>{}, transfer::Affine{}})
          .make(scene);
  const auto usual = plain.make(scene);
  take_steps(*early, 5);
  take_steps(*usual, 5);
  CHECK(same_bits(*early, *usual));
}

TEST_CASE("a smoother as a stage leaves a projection's own pressure, and is known by its name") {
  const AnyScheme<2> plain = named_scheme<2>("impm-affine");
  const auto smoothed =
      plain.replace("smoothing", stage::Smooth{shape::BSpline<2>{}, smoother::Cell{}}).make(small_dam_break());
  const auto usual = plain.make(small_dam_break());
  take_steps(*smoothed, 5);
  take_steps(*usual, 5);
  CHECK(checkerboard(*smoothed) == checkerboard(*usual));
  CHECK(smoothed->method().ends_with("with another smoothing (cell)"));
}

TEST_CASE("a list that is kept stays with its stepper") {
  struct Brake {
    static StepLimits limits(const Flow<2, double>& /*flow*/, const Scene<2>& /*scene*/) { return {.stable = 1e-5}; }
  };
  scheme::VpAffine<2> stepper{small_dam_break()};
  Stages<2, double>& list = stepper.stages();
  stepper = scheme::VpAffine<2>{small_dam_break()};
  list.add("ageing", Ageing{});
  list.replace("ageing", Ageing{.rate = 3});
  stepper.step();
  CHECK((*stepper.particles().begin()).get(stepper.column<double>("age")) == 3);
  list.add("brake", Brake{});
  CHECK(stepper.stable_step() == 1e-5);
}

TEST_CASE("a list that would ignore a part of the scene is refused") {
  Scene<2> scene = small_dam_break();
  scene.add_body(RigidBody<2>{{.name = "box", .shape = Box<2>{{0.5, 0.1}, {0.6, 0.2}}}});
  check_refused([&] { named_scheme<2>("vp-affine").remove("bodies").make(scene)->step(); },
                {"bodies that move", "advance"});
  check_refused([&] { named_scheme<2>("mls-mpm").remove("sorting").make(scene)->step(); }, {"participants.correct"});
  check_refused([&] { named_scheme<2>("vp-affine").remove("step limit").make(scene)->step(); },
                {"no stage limits the step"});
}

TEST_CASE_TEMPLATE("an added force acts once in a step", Method, scheme::VpAffine<2>, scheme::ImpmAffine<2>) {
  Scene<2> scene{{.size = {1, 1}, .cell = 0.05}};
  scene.gravity = {};
  scene.fill(Box<2>{{0.3, 0.3}, {0.7, 0.7}});
  const auto gained = [&](const auto& participant) {
    Method stepper{scene};
    stepper.add(participant);
    stepper.advance_to(0.1);
    return stepper.totals().momentum[0] / stepper.totals().mass / 0.1;
  };
  CHECK(gained(Push{}) == near(1, 0.02));
  CHECK(gained(PushInConstrain{}) == near(1, 0.02));
}

TEST_CASE("XPIC and FMPM of order 1 are PIC, and each further order damps a shear wave by another factor of its loss") {
  for (const std::string name : {"xpic", "fmpm"}) {
    std::vector<double> losses;
    for (const char* order : {"1", "2", "3"}) {
      const auto simulation =
          make(name, shear_wave(Liquid{.viscosity = 0}, 1e-3), {{name + "_order", order}, {"shifting", "0"}});
      const double before = simulation->totals().kinetic_energy;
      simulation->step();
      // The first step is half a kick, so the velocities that it shows have its change twice.
      losses.push_back((1 - std::sqrt(simulation->totals().kinetic_energy / before)) / 2);
    }
    // Each transfer by a quadratic spline keeps sinc^3(k h / 2) of the wave.
    const double half = std::numbers::pi / 16;
    const double loss = 1 - std::pow(std::sin(half) / half, 6);
    for (int k = 0; k < 3; ++k) CHECK(losses[k] == near(std::pow(loss, k + 1), 0.05));
  }
}

TEST_CASE("under XPIC and FMPM, the sides' loads account for the water's momentum") {
  for (const std::string name : {"xpic", "fmpm"}) {
    const auto simulation = make(name, small_dam_break(), {{"air", "off"}});
    double impulse = 0;
    for (int step = 0; step < 1200; ++step) {
      const double last = simulation->last_step();
      simulation->step();
      impulse -= (side_force(*simulation, 0, End::low) + side_force(*simulation, 0, End::high))[0] *
                 (last + simulation->last_step()) / 2;
    }
    impulse -=
        (side_force(*simulation, 0, End::low) + side_force(*simulation, 0, End::high))[0] * simulation->last_step() / 2;
    CHECK(impulse == near(simulation->totals().momentum[0], 1e-6));
  }
}

TEST_CASE("F-bar keeps the volume of a liquid whose law is not linear, where a mean of the pressure does not") {
  const Liquid tait{.sound_speed = 10, .equation = EquationOfState::tait};
  const auto volume_after = [&](const auto& filter) {
    auto particles = random_particles<2>({{0.2, 0.2}, {0.8, 0.8}}, 2000, 1);
    for (Particle<2>& p : particles)
      p = {.position = p.position, .pressure = 50 * p.pressure, .volume = 1e-3, .mass = 1, .id = p.id};
    Flow<2, double> flow{{.size = {1, 1}, .cell = 0.05}, {Material{tait}}};
    flow.add(particles);
    filter.smooth(flow, shape::Linear{}, flow.pressure);
    return reduce(flow, [&](const ParticleBatch<2, double, false>& p) { return join(tait.strain(p.pressure())); })[0];
  };
  const double before = volume_after(smoother::None{});
  CHECK(volume_after(smoother::FBar{}) == near(before, 1e-12));
  CHECK(std::abs(volume_after(smoother::Node{}) / before - 1) > 0.01);
}

TEST_CASE("a smoother filters a solid's pressure, or all of its stress, when it is asked to") {
  const auto roughness = [](const char* what) {
    const auto simulation = make("node", shear_wave(Elastic{}, 0), {{"smooth_solids", what}});
    const auto shear = simulation->column<Vector<double, 3>>("shear_stress");
    for (const auto p : simulation->particles()) {
      const double sign = static_cast<int>(p.position()[0] * 32) % 2 == 0 ? 1 : -1;
      p.set_pressure(sign);
      p.set(shear, {0, sign, 0});
    }
    simulation->step(1e-9);
    const auto p = *simulation->particles().begin();
    return std::pair{std::abs(p.pressure()) > 0.99, std::abs(p.get(shear)[1]) > 0.99};
  };
  CHECK(roughness("off") == std::pair{true, true});
  CHECK(roughness("pressure") == std::pair{false, true});
  CHECK(roughness("stress") == std::pair{false, false});
}

TEST_CASE("a solid with a law of its own yields at its limit, and is elastic below it") {
  const auto greatest_shear = [](const auto& law, double speed) {
    const auto simulation = make("vp-affine", shear_wave(law, speed));
    simulation->advance_to(0.01);
    double most = 0;
    for (const auto p : simulation->particles())
      most = std::max(most, std::abs(p.get(simulation->template column<Vector<double, 3>>("shear_stress"))[1]));
    return most;
  };
  CHECK(greatest_shear(Plastic{}, 0.1) == near(500 / std::numbers::sqrt3, 0.01));
  CHECK(greatest_shear(Plastic{}, 0.001) == near(greatest_shear(Elastic{}, 0.001), 1e-9));
}

}  // namespace stages_test
