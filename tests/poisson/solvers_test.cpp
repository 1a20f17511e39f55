#include <seiche/cases/cavity_solution.hpp>

#include <numeric>

#include "level_set_system.hpp"
#include "support.hpp"

using namespace support;

namespace {

using Values = std::vector<double>;

struct Solved {
  Values x;
  int iterations;
};

template <class Method>
Solved solve_with(const poisson::System& system, const Values& b, double tolerance, const Values& guess = {}) {
  detail::Equation equation{std::make_unique<Method>()};
  equation.system = system;
  equation.prepare();
  equation.b = b;
  equation.x = guess.empty() ? Values(b.size()) : guess;
  const int iterations = equation.solve(tolerance, 100);
  return {equation.x, iterations};
}

/// Makes up a solution, and checks that both solvers find it again. A guess with its mean fixes a sealed level.
void check_recovered(const poisson::System& system) {
  Values exact(system.size());
  for (std::size_t i = 0; i < exact.size(); ++i) exact[i] = 2 + std::sin(0.7 * static_cast<double>(i * i));
  Values b(exact.size());
  system.apply(exact, b);
  const Values guess(b.size(), std::reduce(exact.begin(), exact.end()) / static_cast<double>(b.size()));
  const Solved iterated = solve_with<poisson::Multigrid>(system, b, 1e-12, guess);
  CHECK(iterated.iterations <= 30);
  for (const Solved& solved : {iterated, solve_with<poisson::Cholesky<>>(system, b, 1e-12, guess)}) {
    double worst = 0;
    for (std::size_t i = 0; i < exact.size(); ++i) worst = std::max(worst, std::abs(solved.x[i] - exact[i]));
    CHECK(worst < 1e-7);
  }
}

}  // namespace

TEST_CASE("both solvers recover a known solution on grids of any size: open, periodic, sealed and foaming") {
  const auto wave = [](const auto& x) { return x[x.size() - 1] - 0.6 - 0.2 * std::sin(7 * x[0]); };
  const auto full = [](const auto&) { return -1.0; };
  const auto foam = [](const Point<2>& x) { return std::sin(61 * x[0]) * std::sin(47 * x[1]) + 0.2; };
  for (const bool periodic : {false, true}) {
    for (const int length : {1, 2, 3, 37, 200}) {
      CAPTURE(periodic);
      CAPTURE(length);
      check_recovered(bench::level_set_system<1>(length, full, periodic));
      check_recovered(bench::level_set_system<2>({length, 23}, wave, periodic));
      check_recovered(bench::level_set_system<2>({length, 5}, full, periodic));
      check_recovered(bench::level_set_system<3>({length, 3, 7}, wave, periodic));
    }
    check_recovered(bench::level_set_system<2>({101, 67}, foam, periodic));
  }
}

TEST_CASE("both solvers take the terms of a body") {
  poisson::System system = bench::level_set_system<3>(12, bench::dam_break_level);
  Values x(system.size());
  Values before(x.size());
  Values after(x.size());
  x[5] = 1;
  system.apply(x, before);
  system.add_coupling(std::vector<poisson::Entry>{{5, 3}, {40, -2}, {200, 1}});
  system.apply(x, after);
  CHECK(after[40] - before[40] == -6);
  system.add_coupling(std::vector<poisson::Entry>{{6, 10}, {40, 10}});
  check_recovered(system);
  check_refused([&] { system.add_coupling(std::vector<poisson::Entry>{{100000, 1}}); }, {"unknown 100000"});
}

TEST_CASE("multigrid reaches 1e-8 in at most 20 iterations, and at most 4 more at 128 cubed than at 32 cubed") {
  std::vector<int> counts;
  for (const int cells : {32, 128}) {
    const auto system = bench::level_set_system<3>(cells, bench::dam_break_level);
    counts.push_back(solve_with<poisson::Multigrid>(system, bench::dam_break_sources(system), 1e-8).iterations);
  }
  CHECK(counts[1] <= 20);
  CHECK(counts[1] - counts[0] <= 4);
}

TEST_CASE("multigrid starts from the guess, and has the same bits on any number of threads") {
  auto system = bench::level_set_system<3>(56, bench::dam_break_level);
  const Values b = bench::dam_break_sources(system);
  const Solved rough = solve_with<poisson::Multigrid>(system, b, 1e-5);
  const Solved cold = solve_with<poisson::Multigrid>(system, b, 1e-8);
  CHECK(solve_with<poisson::Multigrid>(system, b, 1e-8, rough.x).iterations <= cold.iterations / 2 + 1);
  system.set_threads(3);
  CHECK(solve_with<poisson::Multigrid>(system, b, 1e-8).x == cold.x);
}

TEST_CASE("a right-hand side of any smallness is solved, or taken as zero") {
  const auto system = bench::level_set_system<3>(8, bench::dam_break_level);
  for (int exponent = 0; exponent < 330; exponent += 5) {
    Values b = bench::dam_break_sources(system);
    for (double& value : b) value *= std::pow(10.0, -exponent);
    CHECK(solve_with<poisson::Multigrid>(system, b, 1e-10).x[0] < 100 * std::pow(10.0, -exponent) + 1e-300);
  }
}

TEST_CASE("the finite-difference cavity has the extremes that Ghia, Ghia and Shin published in 1982") {
  const auto extremes = [](const detail::CavitySolution& flow, int axis) {
    Values profile;
    for (int node = 0; node < flow.intervals; ++node) profile.push_back(flow.across_centre(axis, node));
    return std::ranges::minmax(profile);
  };
  const detail::CavitySolution flow{100};
  CHECK(std::abs(extremes(flow, 0).min + 0.2109) < 0.01);
  CHECK(std::abs(extremes(flow, 1).max - 0.1753) < 0.01);
  CHECK(std::abs(extremes(flow, 1).min + 0.2453) < 0.01);
}
