// A stage of your own in a named scheme, compared with that scheme.
#include <seiche/study.hpp>

#include <iostream>

using namespace seiche;

/// Takes a share of the particles' velocity in each second, as a porous bed would.
struct Drag {
  double rate = 2;
  void describe(Settings& settings) { settings.bind("drag", rate, "in 1/s"); }

  void operator()(StepState<2, double>& state) const {
    const Batch<double> kept = std::exp(-rate * state.step.dt);
    sweep(state.flow, [&](const ParticleBatch<2, double>& p) { p.velocity() *= kept; });
  }
};

int main() try {
  const AnyScheme<2> plain = make_scheme<scheme::VpAffine<2>>("vp-affine");
  std::cout << plain.make(cases::DamBreak<2>{}.scene())->stages();

  const Comparison comparison = compare(cases::DamBreak<2>{}, {plain, plain.insert_after("sorting", "drag", Drag{})},
                                        {.set = {{"cell", "0.08"}}, .sweeps = {{"drag", {"0.5", "2"}}}});
  std::cout << comparison;
  write_comparison("out/own_stage", comparison);
  return 0;
} catch (const std::exception& error) {
  std::cerr << "error: " << error.what() << '\n';
  return 1;
}
