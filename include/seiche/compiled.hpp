// What the CMake target seiche::compiled builds once, so that a program which links it need not.
#pragma once

#include <seiche/io/write/gauges.hpp>
#include <seiche/io/write/vtk.hpp>
#include <seiche/stepper/run.hpp>
#include <seiche/stepper/schemes.hpp>
#include <seiche/structure/elements/elastic_body.hpp>
#include <seiche/structure/rigid/rigid_body.hpp>

// NOLINTBEGIN(*-macro-parentheses): `How` is `extern template` here, and `template` in the library.
#define SEICHE_JOIN(How, Dim, Kind)                                                             \
  How void detail::join_feature<detail::Feature::Kind, Dim, double>(Participants<Dim, double>&, \
                                                                    const detail::SharedScene<Dim>&);

#define SEICHE_PARTICIPANTS(How, Dim)                                                                             \
  SEICHE_JOIN(How, Dim, outlets)                                                                                  \
  SEICHE_JOIN(How, Dim, obstacles)                                                                                \
  SEICHE_JOIN(How, Dim, particle_bodies)                                                                          \
  SEICHE_JOIN(How, Dim, inlets) How Region<Dim> detail::place_wall(const Wall<Dim>&, const Domain<Dim>&, double); \
  How std::vector<Region<Dim>> detail::thicken_walls(const Scene<Dim>&);                                          \
  How Region<Dim> detail::place_body(const Body<Dim>&, const Domain<Dim>&);                                       \
  How std::vector<std::string> detail::warn_of_obstacles(const Scene<Dim>&);

#define SEICHE_RUNTIME(How, Dim)                                                                                      \
  How class Scene<Dim>;                                                                                               \
  How class detail::Store<Dim>;                                                                                       \
  How class Participants<Dim, double>;                                                                                \
  How class StepState<Dim, double>;                                                                                   \
  How class Stages<Dim, double>;                                                                                      \
  How class Simulation<Dim>;                                                                                          \
  How class StagedSimulation<Dim, double>;                                                                            \
  How class detail::Safeguards<Dim>;                                                                                  \
  How class detail::Air<Dim, double>;                                                                                 \
  How class detail::EnclosedWater<Dim, double>;                                                                       \
  How class Recorder<Dim>;                                                                                            \
  How class Gauges<Dim>;                                                                                              \
  How void detail::for_each_bin(Flow<Dim, double>&, bool, const void*,                                                \
                                void (*)(const void*, detail::Cursor<Dim, double>&));                                 \
  How std::vector<Setting> detail::grid_record(const Scene<Dim>&);                                                    \
  How std::vector<Setting> detail::scene_record(const Scene<Dim>&, std::size_t);                                      \
  How void detail::write_checkpoint(const std::filesystem::path&, const Simulation<Dim>&, const detail::Companions&); \
  How bool detail::read_checkpoint(const std::filesystem::path&, Simulation<Dim>&, const detail::Companions&);        \
  How void write_vtu(const std::filesystem::path&, const Simulation<Dim>&);                                           \
  How void write_air_vtu(const std::filesystem::path&, const Simulation<Dim>&);                                       \
  How void write_structure_vtu(const std::filesystem::path&, const Simulation<Dim>&);

#define SEICHE_BODIES(How, Dim) \
  How class ElasticBody<Dim>;   \
  How class RigidBody<Dim>;

#define SEICHE_RECOMMENDED(How, Dim)                                                            \
  How class Stepper<Dim, shape::BSpline<2>, quadrature::Particle, smoother::VelocityPressure<>, \
                    fluid::WeaklyCompressible<transfer::Affine, preset::SafeUsl>>;              \
  How class Stepper<Dim, shape::BSpline<2>, quadrature::Particle, smoother::None, fluid::Incompressible<>>;
// NOLINTEND(*-macro-parentheses)

namespace seiche::inline SEICHE_ABI {

SEICHE_PARTICIPANTS(extern template, 1)
SEICHE_PARTICIPANTS(extern template, 2)
SEICHE_PARTICIPANTS(extern template, 3)
SEICHE_RUNTIME(extern template, 1)
SEICHE_RUNTIME(extern template, 2)
SEICHE_RUNTIME(extern template, 3)
SEICHE_BODIES(extern template, 2)
SEICHE_BODIES(extern template, 3)
SEICHE_RECOMMENDED(extern template, 1)
SEICHE_RECOMMENDED(extern template, 2)
SEICHE_RECOMMENDED(extern template, 3)

}  // namespace seiche::inline SEICHE_ABI
