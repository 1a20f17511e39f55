// A dam break with a method composed by hand. It writes ParaView files and a pressure gauge to out/.
#include <seiche/seiche.hpp>

using namespace seiche;

int main() {
  Scene<2> scene{{.size = {3.22, 2.0}, .cell = 0.02}};
  scene.fill(Box<2>{{0, 0}, {1.2, 0.6}}, Liquid{.density = 1000});

  using Method =
      Stepper<2, shape::Gimp, quadrature::Particle, smoother::VelocityPressure<>, fluid::WeaklyCompressible<>>;
  Method stepper{scene};

  run(stepper, {.until = 3.0}, VtkSeries{"out", 0.02}, Progress{},
      Gauges{"out/gauges.csv", WallPressure<2>{"pressure", {3.22, 0.16}, 0.09}});
  return 0;
}
