#include "ranks.hpp"

using namespace support;

TEST_CASE("an error on one rank stops all with its message") {
  const Communicator ranks = groups_of(4);
  const Scene<2> scene = on(ranks, running_water<2>());
  const auto fresh = [&] { return make("impm-affine", scene); };
  const auto watch = [&](const Simulation<2>& state) {
    if (state.steps() == 3 && ranks.rank() == 2) throw std::runtime_error{"the third rank objects"};
  };
  check_refused([&] { run(*fresh(), {.until = 1}, watch); }, {"the third rank objects"});

  const auto broken = fresh();
  for (const auto p : broken->particles()) {
    if (p.id() == 40) p.set(Flow<2, double>::volume, -1);
  }
  CHECK_THROWS_WITH_AS(broken->step(), doctest::Contains("particle 40"), Breakdown);

  Scene<2> faulty = scene;
  faulty.fill(Box<2>{{0.8, 0}, {0.9, 0.1}}, {},
              {.velocity = [](const Point<2>&) -> Point<2> { throw Error{"no speed"}; }});
  check_refused([&] { make("wcmpm", faulty); }, {"no speed"});

  check_refused([&] { save_checkpoint("/dev/null/checkpoint", *fresh()); }, {"cannot write"});
  check_refused([&] { load_checkpoint("/dev/null/checkpoint", *fresh()); }, {"cannot read"});
  check_refused([&] { run(*fresh(), {.until = 1}, Gauges{"/dev/null/gauges.csv", Energy<2>{"energy"}}); },
                {"cannot write"});
  check_refused([&] { make("impm-affine", scene, {{"poisson_solver", "cholesky"}})->step(); },
                {"one rank", "multigrid"});
  check_refused([&] { fresh()->add_particles(std::vector<Particle<2>>(ranks.rank(), {.position = {0.8, 0.2}})); },
                {"different particles", "add_particle_parts"});

  Scene<2> heavier = scene;
  heavier.gravity[1] -= ranks.rank();
  check_refused([&] { make("wcmpm", heavier); }, {"the ranks differ in 'gravity"});
  const auto own_count = [](const Simulation<2>& state) { return static_cast<double>(state.particles().size()); };
  check_refused([&] { run(*fresh(), {.until = 1}, Recorder<2>{{Gauge<2>{"own", own_count}}}); }, {"'own'", "reduce"});
  check_refused([&] { return ranks.is_root() ? ranks.reduce(1) : ranks.reduce<reduction::Max>(1); },
                {"different calls"});
}

TEST_CASE("a rank that goes its own way does not leave the others waiting") {
  const bool leaves = groups_of(4).rank() == 1;
  const auto simulation = make("wcmpm", on(groups_of(4), running_water<2>()));
  check_refused([&] { leaves ? static_cast<void>(simulation->totals()) : simulation->step(); }, {"different calls"});
  if (!leaves) check_refused([&] { simulation->step(); }, {"rank 1 has ended"});
}

TEST_CASE("a rank that leaves does not wait for those that are in the host's own calls") {
  std::optional<Communicator> ranks = groups_of(4);
  const bool leaves = ranks->rank() == 3;
  if (leaves) ranks.reset();
  MPI_Barrier(MPI_COMM_WORLD);
  if (!leaves) check_refused([&] { return ranks->any(true); }, {"rank 3 has ended"});
  MPI_Barrier(MPI_COMM_WORLD);
}
