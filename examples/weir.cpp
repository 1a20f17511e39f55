// A pump fills an empty channel until it spills over a weir. It writes ParaView files and the discharges to out/.
#include <seiche/seiche.hpp>

#include <cmath>

using namespace seiche;

int main() {
  Scene<2> scene{{.size = {2, 0.5}, .cell = 0.02}};
  scene.domain.high[0] = {Boundary::open};
  const auto profile = [](const Point<2>& x, double) { return Point<2>{0.8 * std::pow(x[1] / 0.15, 1.0 / 7), 0}; };
  scene.add_inlet({.name = "pump", .velocity = profile, .depth = 0.15, .stop = 6});
  scene.add_wall({"weir", Ball<2>{{1.2, 0}, 0.15}});
  scene.add_outlet({"fall", HalfSpace<2>{{2, 0}, {-1, 0}}});

  scheme::ImpmAffine<2> stepper{scene};
  run(stepper, {.until = 8}, VtkSeries{"out", 0.1}, Progress{},
      Gauges{"out/gauges.csv", 0.2, Discharge<2>{"in", "pump"}, Discharge<2>{"out", "fall"}, Mass<2>{"mass"}});
  return 0;
}
