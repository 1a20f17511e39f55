// What several tests share.
#pragma once

#include <seiche/seiche.hpp>

#include <doctest/doctest.h>

#include <cstdint>
#include <filesystem>
#include <fstream>
#include <functional>
#include <initializer_list>
#include <map>
#include <memory>
#include <random>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

#include <seiche/study/named_schemes.hpp>

namespace support {

using namespace seiche;

/// Within a share of the expected value, whatever its size.
inline doctest::Approx near(double expected, double share) { return doctest::Approx(expected).epsilon(share).scale(0); }

template <int Dim>
std::unique_ptr<Simulation<Dim>> make(const std::string& name, const Scene<Dim>& scene,
                                      const std::map<std::string, std::string>& overrides = {}) {
  AnyScheme<Dim> scheme = named_scheme<Dim>(name);
  Settings settings;
  scheme.describe(settings);
  for (const auto& [key, value] : overrides) settings.set(key, value);
  return scheme.make(scene);
}

template <int Dim>
void take_steps(Simulation<Dim>& simulation, int count) {
  for (int step = 0; step < count; ++step) simulation.step();
}

/// Without gravity or water.
template <int Dim>
void advance_alone(Body<Dim>& body, double until) {
  const int steps = static_cast<int>(std::ceil(until / (0.6 * body.stable_step())));
  for (int step = 0; step < steps; ++step) body.advance({.time = until * step / steps, .dt = until / steps});
}

/// Transport points do not, nor does a solver that rearranges its particles.
template <int Dim>
bool keeps_mass(const Simulation<Dim>& simulation) {
  return simulation.method().find("tags") == std::string::npos &&
         simulation.method().find("transport") == std::string::npos;
}

/// A column of water 0.3 m square in the corner of a tank 0.8 by 0.5 m, with all lengths times `scale`.
inline Scene<2> small_dam_break(double scale = 1, const Point<2>& origin = {}) {
  Scene<2> scene{{.size = {0.8 * scale, 0.5 * scale}, .cell = 0.025 * scale, .origin = origin}};
  scene.fill(Box<2>{origin, origin + Point<2>{0.3, 0.3} * scale},
             Liquid{.sound_speed = 30 * std::sqrt(scale), .viscosity = 1e-3 * std::pow(scale, 1.5)});
  return scene;
}

template <int Dim>
std::map<std::uint64_t, Particle<Dim>> by_id(const Simulation<Dim>& simulation) {
  std::map<std::uint64_t, Particle<Dim>> all;
  for (const ParticleView<Dim> p : simulation.particles()) {
    all[p.id()] = {.position = p.position(),
                   .velocity = p.velocity(),
                   .pressure = p.pressure(),
                   .volume = p.volume(),
                   .mass = p.mass()};
  }
  return all;
}

template <int Dim>
bool same_bits(const Simulation<Dim>& a, const Simulation<Dim>& b) {
  const auto same_particle = [](const ParticleView<Dim>& p, const ParticleView<Dim>& q) {
    return p.id() == q.id() && p.material() == q.material() && p.position() == q.position() &&
           p.velocity() == q.velocity() && p.pressure() == q.pressure() && p.volume() == q.volume() &&
           p.mass() == q.mass();
  };
  const auto same_body = [&](const AnyBody<Dim>& drawn) {
    const BodySurface<Dim>& p = a.body(drawn->name).surface();
    const BodySurface<Dim>& q = b.body(drawn->name).surface();
    return p.vertices == q.vertices && p.velocities == q.velocities;
  };
  return a.time() == b.time() && std::ranges::equal(a.particles(), b.particles(), same_particle) &&
         a.scene().bodies().size() == b.scene().bodies().size() && std::ranges::all_of(a.scene().bodies(), same_body);
}

template <int Dim>
double top_speed(const Simulation<Dim>& simulation) {
  double most = 0;
  for (const ParticleView<Dim> p : simulation.particles()) most = std::max(most, p.velocity().norm());
  return most;
}

/// Particles at seeded random places in `box`, with random masses, volumes, velocities and pressures.
template <int Dim>
std::vector<Particle<Dim>> random_particles(const Box<Dim>& box, int count, unsigned seed) {
  std::mt19937 engine{seed};
  const auto uniform = [&](double low, double high) { return std::uniform_real_distribution{low, high}(engine); };
  std::vector<Particle<Dim>> particles(count);
  for (int i = 0; i < count; ++i) {
    particles[i].position = Point<Dim>::from([&](int axis) { return uniform(box.low[axis], box.high[axis]); });
    particles[i].velocity = Point<Dim>::from([&](int) { return uniform(-1, 1); });
    particles[i].pressure = uniform(0, 1000);
    particles[i].volume = uniform(1e-3, 2e-3);
    particles[i].mass = uniform(1, 2);
    particles[i].id = i;
  }
  return particles;
}

template <class Real = double, int Dim>
Flow<Dim, Real> flow_of(const Domain<Dim>& domain, const std::vector<Particle<Dim>>& particles) {
  Flow<Dim, Real> flow{domain, {Material{Liquid{}}}};
  store_of(flow).append(particles, false);
  flow.arrange();
  return flow;
}

/// In the order of their ids, which count from zero.
template <int Dim, class Real>
std::vector<Particle<Dim>> particles_of(const Flow<Dim, Real>& flow) {
  const auto& store = store_of(flow);
  std::vector<Particle<Dim>> all(store.sets[0].count());
  store.for_each_slot([&](const detail::Slot& slot) { all.at(store.particle(slot).id) = store.particle(slot); });
  return all;
}

/// Checks that `work` throws an Error whose message holds all of `words`.
inline void check_refused(const std::function<void()>& work, std::initializer_list<const char*> words) {
  std::string message = "nothing was thrown";
  try {
    work();
  } catch (const Error& error) {
    message = error.what();
  }
  for (const std::string word : words)
    CHECK_MESSAGE(message.find(word) != std::string::npos, "'", word, "' is not in: ", message);
}

inline std::string read_file(const std::filesystem::path& path) {
  std::ostringstream content;
  content << std::ifstream{path, std::ios::binary}.rdbuf();
  return content.str();
}

/// An empty folder that is removed again.
class Folder {
 public:
  Folder() { std::filesystem::create_directories(path); }
  ~Folder() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;

  std::filesystem::path path =
      std::filesystem::temp_directory_path() / ("seiche-test-" + std::to_string(std::random_device{}()));
};

}  // namespace support
