#include "support.hpp"

using namespace support;

namespace {

Scene<2> pool(const std::function<double(double)>& surface) {
  Scene<2> scene{{.size = {1, 1}, .cell = 0.05, .origin = {2, 3}}};
  scene.per_axis = 4;
  scene.fill([=](const Point<2>& x) { return x[1] - 3 < surface(x[0] - 2); });
  return scene;
}

Gauge<2> clock_gauge() {
  return {"clock", [](const Simulation<2>& simulation) { return simulation.time(); }, "s"};
}

}  // namespace

TEST_CASE("the surface gauge reads the depth anywhere along the tank, and ignores spray") {
  for (const double depth : {0.0125, 0.0375, 0.4, 0.4125, 0.4375}) {
    const auto simulation = make("wcmpm", pool([=](double) { return depth; }));
    simulation->add_particles({{.position = {2.5, 3.8}}});
    for (const double x : {2.0, 2.5, 2.83, 3.0}) CHECK(SurfaceHeight<2>{"", {x, 3}}(*simulation) == near(depth, 1e-9));
  }
  const auto slope = make("wcmpm", pool([](double x) { return 0.6 - x; }));
  CHECK(SurfaceHeight<2>{"", {2.3, 3}}(*slope) == near(0.3, 0.03));
  CHECK(SurfaceHeight<2>{"", {2.9, 3}}(*slope) == 0);
}

TEST_CASE("the front, the energy and the volume of a block are those of its geometry") {
  const auto simulation = make("wcmpm", pool([](double x) { return x > 0.2 && x < 0.7 ? 0.4 : 0; }));
  CHECK(Front<2>{}(*simulation) == near(2.7 - 0.00625, 1e-12));
  CHECK(Front<2>{"", 0, End::low}(*simulation) == near(2.2 + 0.00625, 1e-12));
  CHECK(Volume<2>{}(*simulation) == near(0.2, 1e-12));
  CHECK(Energy<2>{}(*simulation) == near(200 * 9.8 * 0.2, 1e-3));
}

TEST_CASE("a gauge that is dry, hit, then dry reads zero when dry") {
  const auto simulation = make("vp-affine", small_dam_break());
  Recorder<2> record{{WallPressure<2>{"wall", {0.8, 0.25}, 0.05}, PointPressure<2>{"point", {0.79, 0.2}}}, 0.01};
  run(*simulation, {.until = 1.25}, record);
  for (const Series& series : record.series()) {
    CHECK(std::ranges::max(series.between(0, 0.25).values) == 0);
    CHECK(std::ranges::max(series.values) > 100);
    CHECK(series.values.back() == 0);
  }
}

TEST_CASE("a gauge that is out of place is refused at set-up, before any file is written") {
  const Folder folder;
  const auto simulation = make("vp-affine", small_dam_break());
  const auto refused = [&](const Gauge<2>& gauge, std::initializer_list<const char*> words) {
    check_refused(
        [&] { run(*simulation, {.until = 1}, VtkSeries{folder.path, 1}, Gauges{folder.path / "g.csv", gauge}); },
        words);
  };
  refused(PointPressure<2>{"far", {0.9, 0.1}}, {"'far'", "(0.9, 0.1)", "outside"});
  refused(SurfaceHeight<2>{"far", {NAN, 0}}, {"'far'", "outside"});
  refused(WallPressure<2>{"adrift", {0.4, 0.2}}, {"'adrift'", "no wall"});
  refused(WallPressure<2>{"above", {0.8, 0.7}}, {"'above'", "no wall"});
  refused(SideForce<2>{"force", 2}, {"axis", "is 2"});
  refused(Front<2>{"time"}, {"'time'", "taken"});
  CHECK(simulation->steps() == 0);
  CHECK(std::filesystem::is_empty(folder.path));
}

TEST_CASE("rows hold the mean or the maximum of their interval, weighted by the steps") {
  const auto simulation = make("wcmpm", small_dam_break());
  Gauge<2> highest = maximum_of(clock_gauge());
  highest.name = "highest";
  Recorder<2> record{{clock_gauge(), highest}, 4e-4};
  record(*simulation);
  for (const double dt : {1e-4, 3e-4, 2e-4}) {
    simulation->step(dt);
    record(*simulation);
  }
  record.finish(*simulation);
  REQUIRE(record.times().size() == 3);
  CHECK(record["clock"].values[1] == near((1 * 1e-4 + 3 * 4e-4) / 4, 1e-12));
  CHECK(record["highest"].values[1] == near(4e-4, 1e-12));
  CHECK(record["clock"].values[2] == near(6e-4, 1e-12));
}

TEST_CASE("a series has the means, the crossing and the peak of its steps") {
  const Series series{"", "", {0, 1, 2, 4}, {9, 1, 5, 2}};
  CHECK(series.mean(0.5, 3) == near((0.5 * 1 + 5 + 2) / 2.5, 1e-14));
  CHECK(series.at(3) == 3.5);
  CHECK(series.between(1, 4).time_of_peak() == 2);
  CHECK(series.between(1, 4).first_reaching(3) == 2);
  CHECK(series.running_mean(2).values == std::vector<double>{3, 3.5});
  check_refused([&] { static_cast<void>(series.mean(3, 5)); }, {"no mean"});
}

TEST_CASE("the checkerboard of a plane is zero, and that of alternating particles is their amplitude") {
  const auto measured = [](double amplitude) {
    Scene<2> scene{{.size = {1, 1}, .cell = 0.05}};
    scene.fill(Box<2>{{0, 0}, {0.6, 0.425}}, {}, {.pressure = [=](const Point<2>& x) {
                 const double sign =
                     (static_cast<int>(x[0] / 0.025) + static_cast<int>(x[1] / 0.025)) % 2 == 0 ? 1 : -1;
                 return 300 * x[0] - 900 * x[1] +
                        (x[1] < 0.4 ? amplitude * sign : 1000 * sign);  // The top row is too thin to count.
               }});
    return checkerboard(*make("wcmpm", scene)).value_or(-1);
  };
  CHECK(std::abs(measured(0)) < 1e-3);
  CHECK(measured(70) == near(70, 1e-6));
}
