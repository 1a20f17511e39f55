// A case of your own: a drop falls freely, and its error is measured against g t^2 / 2.
#include <seiche/study.hpp>

#include <iostream>

using namespace seiche;

struct FreeFall final : Case<2> {
  double radius = 0.15;

  [[nodiscard]] std::unique_ptr<Case<2>> clone() const override { return std::make_unique<FreeFall>(*this); }
  [[nodiscard]] std::string name() const override { return "free_fall"; }
  [[nodiscard]] std::string summary() const override { return "a drop falls freely"; }

  void describe(Settings& settings) override {
    common.describe(settings);
    settings.bind("radius", radius, "of the drop, in m");
  }

  [[nodiscard]] Scene<2> scene() const override {
    Scene<2> scene = common.tank<2>({1, 2});
    scene.fill(Ball<2>{{0.5, 1.5}, radius}, common.liquid, {.pressure = [](const Point<2>&) { return 0.0; }});
    return scene;
  }

  [[nodiscard]] double duration() const override { return 0.3; }
  [[nodiscard]] PressureRange pressure_range() const override { return {0, 100}; }
  [[nodiscard]] std::vector<Gauge<2>> gauges() const override {
    return {{"height", [](const Simulation<2>& now) { return now.totals().centre_of_mass[1]; }, "m"}};
  }
  [[nodiscard]] std::string lead_measure() const override { return "error"; }

  [[nodiscard]] Findings conclude(const Simulation<2>* last, const Recorder<2>& /*gauges*/) const override {
    if (last == nullptr) return {};
    const double exact = 1.5 - common.gravity * last->time() * last->time() / 2;
    return {{{"error", std::abs(last->totals().centre_of_mass[1] - exact), "m", "of the height at the end", true}}};
  }

  [[nodiscard]] std::vector<Trial> trials(bool /*quick*/) const override {
    return {{"vp-affine", {}, {{"error", 0, 1e-6}}}};
  }
};

int main() try {
  const FreeFall problem;
  const AnyScheme<2> scheme = make_scheme<scheme::VpAffine<2>>("vp-affine");
  write_report("out/own_case/report.html", run_case(problem, scheme, {.out = "out/own_case"}));
  const Verdict verdict = validate(problem, problem.trials(false).at(0), scheme).at(0);
  std::cout << verdict << '\n';
  return verdict.met() ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << "error: " << error.what() << '\n';
  return 1;
}
