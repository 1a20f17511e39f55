// A fluid solver of your own, checked and then run on the floating box.
#include <seiche/conformance/fluid.hpp>
#include <seiche/study.hpp>

#include <iostream>

using namespace seiche;

/// APIC with a linear liquid and no viscosity. It meets walls and bodies through the participants alone.
struct Apic {
  static constexpr std::string_view name = "apic";
  struct Params {};

  template <int Dim, Precision Real, class Method>
  static void compose(Stages<Dim, Real>& stages, const Method& method, const Params& /*params*/) {
    stages.add("particles to grid", ToGrid<Dim, Real>{});
    stages.add("bodies", stage::AdvanceParticipants{});
    stages.add("grid to particles", &to_particles<Dim, Real>);
    stages.add("sorting", stage::CorrectAndSort{});
    stages.add("smoothing", stage::Smooth{method.shape, method.smoother});
    stages.add("cut-off", stage::CutOff{});
    stages.add("step limit", stage::AcousticLimit{});
  }

  template <int Dim, Precision Real, class T = Batch<Real>>
  struct ToGrid {
    static void add_columns(Flow<Dim, Real>& flow) { transfer::Mls::rule(flow); }

    void operator()(StepState<Dim, Real>& state) const {
      const auto apic = transfer::Mls::rule(state.flow);
      const auto surfaces = state.participants.surfaces();
      const T kick = state.step.kick();
      auto momentum = make_field<Dim + 1>(state.flow, Parity::none());
      sweep(state.flow, into(momentum), [&, &acceleration = state.acceleration()](const ParticleBatch<Dim, Real>& p) {
        Vector<T, Dim> weight = acceleration(p);
        Matrix<T, Dim> stress = Matrix<T, Dim>::Identity() * -p.pressure();
        if (surfaces.reach(p)) surfaces.bear(p, p.pressure(), weight, stress);
        const auto [amount, slope] = apic.momentum(p);
        apic.scatter_least_squares(p.stencil(shape::BSpline<2>{}), momentum,
                                   amount + join(weight * (p.mass() * kick), T(0)), slope,
                                   stress * (p.volume() * -kick));
      });
      state.participants.constrain(state.flow, {.current = momentum, .duration = state.step.kick()}, state.step);
      state.nodal.velocity = velocity_of(state.flow, momentum);
    }
  };

  template <int Dim, Precision Real, class T = Batch<Real>>
  static void to_particles(StepState<Dim, Real>& state) {
    const auto apic = transfer::Mls::rule(state.flow);
    const auto surfaces = state.participants.surfaces();
    sweep(state.flow, [&, &velocity = state.velocity()](const ParticleBatch<Dim, Real>& p) {
      const auto found = p.stencil(shape::BSpline<2>{}).gather_affine(velocity);
      apic.adopt(p, found);
      Travel<Dim, Real> travel{found, found.value};
      if (surfaces.reach(p)) surfaces.guide(p, travel);
      rule::Continuity{.cuts_off = false}(state.flow, p, travel.strain.slope, state.step.dt);
      Vector<T, Dim> displacement = travel.velocity * T(state.step.dt);
      if (surfaces.reach(p)) surfaces.keep_out(p, displacement);
      p.move(displacement);
    });
  }
};

int main() try {
  const Conformance conformance = check_fluid<Apic, shape::BSpline<2>, smoother::VelocityPressure<>>();
  std::cout << conformance;

  using Mine = Stepper<2, shape::BSpline<2>, quadrature::Particle, smoother::VelocityPressure<>, Apic>;
  const Trial trial{.limits = {{"height_error", 0, 0.005}, {"greatest_roll", 0, 3}}, .until = 2};
  const std::vector<Verdict> verdicts = validate(cases::FloatingBox{}, trial, make_scheme<Mine>("apic"));
  for (const Verdict& verdict : verdicts) std::cout << verdict << '\n';
  return conformance && std::ranges::all_of(verdicts, &Verdict::met) ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << "error: " << error.what() << '\n';
  return 1;
}
