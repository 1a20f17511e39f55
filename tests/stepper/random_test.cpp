#include <cstdlib>

#include "random_scenes.hpp"

using namespace support;

TEST_CASE_TEMPLATE("every scheme keeps its water in random scenes", Dimension, std::integral_constant<int, 1>,
                   std::integral_constant<int, 2>, std::integral_constant<int, 3>) {
  const char* const asked = std::getenv("SEICHE_RANDOM_SCENES");
  const int scenes = asked != nullptr ? std::stoi(asked) : 8;
  unsigned seed = 0;
  for (int round = 0; round < scenes; ++round) {
    for (const auto& scheme : named_schemes<Dimension::value>()) check_random_scene(scheme, ++seed);
  }
}
