// A smoother of your own, checked and then compared with the five built-in ones.
#include <seiche/conformance/smoother.hpp>
#include <seiche/study.hpp>

#include <iostream>

using namespace seiche;

/// Moves each particle's value part of the way to the mean of its nodes.
struct Relaxed {
  static constexpr std::string_view name = "relaxed";
  struct Params {
    double share = 0.1;
    void describe(Settings& settings) { settings.bind("share", share, "of the way to the nodal mean, in each step"); }
  };
  Params params;

  template <int Dim, Precision Real, ShapeFunction Shape>
  void smooth(Flow<Dim, Real>& flow, const Shape& shape, Column<double> column) const {
    auto mean = make_field<2>(flow);
    sweep(flow, into(mean), [&](const ParticleBatch<Dim, Real>& p) {
      p.stencil(shape).scatter(mean, join(p.volume() * p[column], p.volume()));
    });
    for_each_node(into(mean), [&](const Node<Dim>& node) { mean[node][0] *= inverse_weight(mean[node][1]); });
    sweep(flow, [&](const ParticleBatch<Dim, Real>& p) {
      p[column] += params.share * (p.stencil(shape).gather(mean)[0] - p[column]);
    });
  }
};

int main() try {
  const Conformance conformance = check_smoother<Relaxed>();
  std::cout << conformance;
  if (!conformance) return 1;

  using Mine = Stepper<2, shape::BSpline<2>, quadrature::Particle, Relaxed, fluid::WeaklyCompressible<>>;
  auto schemes = builtin_smoothers<2, shape::BSpline<2>>();
  schemes.push_back(make_scheme<Mine>("relaxed"));
  const Comparison comparison =
      compare(cases::DamBreak<2>{}, schemes, {.set = {{"cell", "0.08"}}, .sweeps = {{"share", {"0.03", "0.3"}}}});
  std::cout << comparison;
  write_comparison("out/own_smoother", comparison);
  return 0;
} catch (const std::exception& error) {
  std::cerr << "error: " << error.what() << '\n';
  return 1;
}
