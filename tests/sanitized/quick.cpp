// The part of the tests that CI runs under the sanitizers: the readers, and random scenes with three schemes that
// between them use both solvers and every primitive.
#include "../io/csv_test.cpp"
#include "../stepper/random_scenes.hpp"

TEST_CASE("the recommended schemes and impm keep their water in random scenes") {
  for (unsigned seed = 0; seed < 12; ++seed) {
    check_random_scene(make_scheme<scheme::VpAffine<2>>("vp-affine"), seed);
    check_random_scene(make_scheme<scheme::ImpmAffine<2>>("impm-affine"), seed);
    check_random_scene(make_scheme<scheme::Impm<2>>("impm"), seed);
  }
}
