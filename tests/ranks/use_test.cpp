#include <seiche/io/draw/picture.hpp>

#include "ranks.hpp"

using namespace support;

TEST_CASE("a checkpoint goes on with the same bits on as many ranks, and agrees on any other number") {
  const Communicator all = groups_of(4);
  const SharedFolder folder{all};
  for (const char* const name : {"vp-affine", "impm-affine", "tpm"}) {
    CAPTURE(name);
    const auto start = [&](int size) {
      return make_exact(named_scheme<2>(name), on(groups_of(size), running_water<2>()));
    };
    const auto whole = start(1);
    const auto shared = start(4);
    take_steps(*whole, 60);
    take_steps(*shared, 60);
    all.on_root([&] { save_checkpoint(folder.path / "one", *whole); });
    save_checkpoint(folder.path / "four", *shared);
    take_steps(*whole, 60);
    take_steps(*shared, 60);
    for (const auto& [file, size] : {std::pair{"four", 4}, {"four", 3}, {"one", 2}}) {
      const auto restarted = start(size);
      load_checkpoint(folder.path / file, *restarted);
      take_steps(*restarted, 60);
      CHECK(difference(*whole, *restarted) < round_off);
      if (size == 4) CHECK(same_bits(*shared, *restarted));
    }
  }
}

TEST_CASE("threads within the ranks change no bit") {
  const Communicator ranks = groups_of(4);
  Scene<3> scene{{.size = {0.8, 0.4, 0.4}, .cell = 0.025}};
  scene.fill(Box<3>{{}, {0.6, 0.4, 0.25}});
  const auto one = make("impm-affine", on(ranks, scene));
  const auto two = one->clone();
  one->set_threads(1);
  two->set_threads(2);
  take_steps(*one, 2);
  take_steps(*two, 2);
  CHECK(same_bits(*one, *two));
}

TEST_CASE("pictures, surfaces and measures are those of one rank") {
  const auto whole = make("vp-affine", running_water<3>());
  const auto shared = make("vp-affine", on(groups_of(4), running_water<3>()));
  take_steps(*whole, 40);
  take_steps(*shared, 40);
  CHECK(draw_pressure(*shared, {0, 1000}, 200).pixels == draw_pressure(*whole, {0, 1000}, 200).pixels);
  const auto volume = [](const WaterSurface<3>& mesh) { return ClosedSurface{{mesh.vertices, mesh.facets}}.volume(); };
  CHECK(water_surface(*shared).facets.size() == water_surface(*whole).facets.size());
  CHECK(volume(water_surface(*shared)) == near(volume(water_surface(*whole)), 1e-6));
  CHECK(checkerboard(*shared).value_or(0) == near(checkerboard(*whole).value_or(1), 1e-6));
  const auto speed = [](const ParticleView<3>& p) { return p.velocity().norm(); };
  CHECK(error_norms(*shared, speed).rms == near(error_norms(*whole, speed).rms, 1e-9));
}

TEST_CASE("particles are added, moved and removed across ranks") {
  const auto whole = make("wcmpm", running_water<2>());
  const auto shared = make("wcmpm", on(groups_of(4), running_water<2>()));
  for (Simulation<2>* const simulation : {whole.get(), shared.get()}) {
    simulation->add_particles({{.position = {0.8, 0.25}}, {.position = {0.1, 0.25}}});
    for (const auto p : simulation->particles()) {
      if (p.id() == 0) p.set_position({0.85, 0.1});
    }
    CHECK(simulation->remove_particles([](const ParticleView<2>& p) { return p.id() == 1 || p.id() == 40; }) == 2);
    const Communicator& ranks = simulation->communicator();
    std::vector<Particle<2>> part;
    for (int k = 4 * ranks.rank() / ranks.size(); k < 4 * (ranks.rank() + 1) / ranks.size(); ++k)
      part.push_back({.position = {0.7 - 0.2 * k, 0.28}});
    simulation->add_particle_parts(part);
    take_steps(*simulation, 10);
  }
  CHECK(difference(*whole, *shared) < round_off);
}
