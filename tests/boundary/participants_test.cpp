#include "support.hpp"

using namespace support;

namespace {

using Method = scheme::VpAffine<2>;
using Base = Participant<2, double>;

struct Diary : Base {
  std::string calls;

  [[nodiscard]] double limit_step(const Flow<2, double>& /*flow*/, double /*time*/) const override { return 1e-5; }
  void begin(Flow<2, double>& /*flow*/, const Step& step) override { calls += "begin " + std::to_string(step.number); }
  void constrain(Flow<2, double>& /*flow*/, const GridMomentum<2, double>& momentum, const Step& /*step*/) override {
    calls += momentum.duration > 0 ? ", constrain" : ", remapped";
  }
  void correct(Flow<2, double>& /*flow*/, const Step& /*step*/) override { calls += ", correct"; }
  void end(const Flow<2, double>& /*flow*/, const Step& /*step*/) override { calls += ", end"; }
};

/// Holds the nodes at and below a height still.
struct Shelf : Base {
  void constrain(Flow<2, double>& /*flow*/, const GridMomentum<2, double>& momentum, const Step& /*step*/) override {
    for (MomentumField<2, double>* field : {&momentum.current, momentum.before}) {
      if (field == nullptr) continue;
      for_each_node(into(*field), [&](const Node<2>& node) {
        if (node.position()[1] < 0.501) (*field)[node][0] = (*field)[node][1] = 0;
      });
    }
  }
};

struct Conveyor : Base {
  void correct(Flow<2, double>& flow, const Step& step) override {
    sweep(flow, [&](const ParticleBatch<2, double>& p) { p.move(join(Batch<double>(3 * step.dt), Batch<double>(0))); });
  }
};

struct Lender : Base {
  std::vector<Particle<2>> ghosts;

  void begin(Flow<2, double>& flow, const Step& /*step*/) override { flow.lend(ghosts); }
};

/// Takes what has passed x = 0.3, and puts one particle in for each step.
struct Weir : Base {
  void correct(Flow<2, double>& flow, const Step& step) override {
    flow.remove_if([](const Particle<2>& p) { return p.position[0] > 0.3; });
    flow.add({{.position = {0.1, 0.1 * static_cast<double>(step.number)}, .volume = 1e-4, .mass = 0.1}});
  }
};

Scene<2> drop(const Point<2>& gravity) {
  Scene<2> scene{{.size = {1, 1}, .cell = 0.05}};
  scene.gravity = gravity;
  scene.fill(Box<2>{{0.2, 0.55}, {0.4, 0.7}});
  return scene;
}

}  // namespace

TEST_CASE("participants are called at fixed points, limit the step, and roll back with the stepper") {
  for (const auto& [order, calls] : {std::pair{UpdateOrder::usl, "begin 1, constrain, correct, end"},
                                     std::pair{UpdateOrder::musl, "begin 1, constrain, remapped, correct, end"},
                                     std::pair{UpdateOrder::usf, "begin 1, remapped, constrain, correct, end"}}) {
    Method stepper{small_dam_break(), {.fluid = {.order = order}}};
    stepper.add(Diary{});
    const Method saved = stepper;
    stepper.step();
    CHECK(stepper.time() == 1e-5);
    CHECK(stepper.participant<Diary>().calls == calls);
    stepper = saved;
    CHECK(stepper.participant<Diary>().calls.empty());
  }
}

TEST_CASE("a participant that constrains the grid holds water up") {
  Method stepper{drop({0, -9.8})};
  stepper.add(Shelf{});
  stepper.advance_to(0.3);  // In free fall it would drop by 0.44 m.
  CHECK(Front<2>{"", 1, End::low}(stepper) > 0.45);
}

TEST_CASE("a participant can move the particles") {
  Method stepper{drop({})};
  stepper.add(Conveyor{});
  stepper.advance_to(0.1);
  CHECK(stepper.totals().centre_of_mass[0] == near(0.6, 1e-12));
}

TEST_CASE("lent ghosts scatter, and are gone after the step") {
  Scene<2> scene{{.size = {1, 1}, .cell = 0.05}};
  scene.gravity = {};
  scene.add_material(Liquid{});
  Method stepper{scene, {.fluid = {.pic = 1}}};
  stepper.add_particles({{.position = {0.52, 0.51}}});
  const Totals<2> alone = stepper.totals();
  Lender lender;
  lender.ghosts = {{.position = {0.52, 0.51}, .velocity = {2, 0}, .volume = alone.volume, .mass = 3 * alone.mass}};
  stepper.add(lender);
  stepper.step();
  CHECK(stepper.particles().size() == 1);
  // The first step is half a kick, so the velocity that it shows has its change twice.
  CHECK(stepper.totals().momentum[0] == near(2 * 1.5 * alone.mass, 1e-12));
}

TEST_CASE("a scheme keeps its paper's settings when only some are given") {
  const scheme::VpGimp<2>::Params paper{.fluid = {.cfl = 0.2}};
  CHECK(paper.fluid.shifting == 0);
  CHECK(paper.fluid.order == UpdateOrder::musl);
  CHECK(fluid::WeaklyCompressible<>::Params{}.shifting > 0);
}

TEST_CASE("a participant can add and remove particles") {
  Method stepper{drop({})};
  stepper.add(Weir{});
  take_steps(stepper, 5);
  CHECK(by_id(stepper).size() == 4 * 6 + 5);
}
