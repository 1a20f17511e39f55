// The part of the tests that CI runs under the sanitizers: the readers, and random scenes with the two
// recommended schemes.
#include "../io/csv_test.cpp"
#include "../stepper/random_scenes.hpp"

TEST_CASE("the recommended schemes keep their water in random scenes") {
  for (unsigned seed = 0; seed < 6; ++seed) {
    check_random_scene(make_scheme<scheme::VpAffine<2>>("vp-affine"), seed);
    check_random_scene(make_scheme<scheme::ImpmAffine<2>>("impm-affine"), seed);
  }
}

TEST_CASE("they meet walls at rest and in motion, a rigid body, a sheet, and the explicit one a body of particles") {
  Scene<2> scene = small_dam_break();
  scene.add_wall({.name = "ramp", .region = HalfSpace<2>{{0.2, 0}, {-0.3, 1}}, .friction = 0.2});
  scene.add_wall({"paddle", Ball<2>{{0.1, 0.3}, 0.06}, Harmonic<2>{{.heave = -0.05}, 3}});
  scene.add_body(RigidBody<2>{{.name = "float", .shape = Box<2>{{0.2, 0.26}, {0.28, 0.34}}, .density = 500}});
  scene.add_body(Baffle<2>{{"baffle", polyline({{0.02, 0.1}, {0.15, 0.14}})}});
  const auto check = [&](Simulation<2>&& water) {
    const Folder folder;
    run(water, {.until = 0.02}, WallMaps<2>{folder.path, 0.01});
    CHECK(force_on(water, "ramp")[1] < 0);
  };
  check(scheme::ImpmAffine<2>{scene});
  scene.add_body({"block", Box<2>{{0.25, 0}, {0.35, 0.12}}, {.young = 1e5}});
  check(scheme::VpAffine<2>{scene});
}
