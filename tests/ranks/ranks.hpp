// What the tests on several ranks share. They are written for four.
#pragma once

#include <seiche/mpi.hpp>

#include "support.hpp"

namespace support {

/// Splits the ranks into groups of this size; the last may be smaller.
inline Communicator groups_of(int size) {
  static const mpi::Environment environment;
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm group = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, rank / size, rank, &group);
  const Communicator ranks = mpi::communicator(group);
  MPI_Comm_free(&group);
  return ranks;
}

template <int Dim>
Scene<Dim> on(const Communicator& ranks, Scene<Dim> scene) {
  scene.communicator = ranks;
  return scene;
}

/// The same folder on all ranks, which is removed once they have all done with it.
class SharedFolder {
 public:
  explicit SharedFolder(const Communicator& ranks) : ranks_{ranks} {
    const std::string name = ranks.is_root() ? own_.path.string() : "";
    const std::vector<char> letters = ranks.all_gather(std::vector<char>{name.begin(), name.end()});
    path = std::string{letters.begin(), letters.end()};
  }
  ~SharedFolder() { static_cast<void>(ranks_.any(false)); }
  SharedFolder(const SharedFolder&) = delete;
  SharedFolder& operator=(const SharedFolder&) = delete;

  std::filesystem::path path;

 private:
  Communicator ranks_;
  Folder own_;
};

/// Water in three bins, off its lattice and on its way to the far wall.
template <int Dim>
Scene<Dim> running_water() {
  const auto point = [](double along, double across, double up) {
    return Point<Dim>::from([&](int axis) { return axis == 0 ? along : axis == Dim - 1 ? up : across; });
  };
  Scene<Dim> scene{{.size = point(0.9, 0.075, 0.3), .cell = 0.025}};
  scene.jitter = 0.2;
  if (Dim == 1) scene.domain.low[0] = {Boundary::open};
  scene.fill(Box<Dim>{{}, point(0.59, 1, Dim == 3 ? 0.09 : 0.19)}, Liquid{.sound_speed = 30},
             {.velocity = [](const Point<Dim>& x) { return Point<Dim>::Unit(0) * (Dim == 1 ? 1.5 : 2 * x[0]); }});
  return scene;
}

/// The greatest difference of a position, in cells, or of a velocity, in m/s. Ranks number the particles that a method
/// makes in another order, so each is compared with the nearest.
template <int Dim>
double difference(const Simulation<Dim>& whole, const Simulation<Dim>& shared) {
  CHECK(whole.particle_count() == shared.particle_count());
  const auto all = by_id(whole);
  double most = 0;
  for (const ParticleView<Dim> p : shared.particles()) {
    const auto gap = [&, place = p.position()](const auto& other) { return (other.second.position - place).norm(); };
    const auto twin = keeps_mass(whole) ? all.find(p.id()) : std::ranges::min_element(all, {}, gap);
    most =
        twin == all.end()
            ? INFINITY
            : std::max({most, gap(*twin) / whole.scene().domain.cell, (twin->second.velocity - p.velocity()).norm()});
  }
  return shared.communicator().template reduce<reduction::Max>(most);
}

/// Steps of one length, and solves that leave little of their own error.
template <int Dim>
std::unique_ptr<Simulation<Dim>> make_exact(const AnyScheme<Dim>& scheme, const Scene<Dim>& scene) {
  if (scheme.compressible) return scheme.make(scene);
  return make(scheme.name, scene, {{"dt", "0.001"}, {"poisson_tolerance", "1e-13"}});
}

inline constexpr double round_off = 1e-9;

}  // namespace support
