// Gives cells a new lattice of particles in place of those that they hold (Song 2020, 3.1; Li 2022, Algorithm 3).
#pragma once

#include <seiche/kernel/reduce.hpp>
#include <seiche/quadrature/census.hpp>
#include <seiche/scene/scene.hpp>

#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

template <int Dim, Precision Real>
double total_mass(const Flow<Dim, Real>& flow) {
  return reduce(flow, [](const ParticleBatch<Dim, Real, false>& p) { return join(p.mass()); })[0];
}

/// Plans while fields exist, and changes the particles once they have ended.
template <int Dim, Precision Real>
class Renewal {
 public:
  /// `for_cell(cell)` returns what makes the cell's particles, each from its place within it, from 0 to 1. They
  /// get their material and their share of the cell here. Those that they replace lose their mass. A cell whose mark is
  /// negative gets none.
  template <class ForCell>
  void plan(Flow<Dim, Real>& flow, const Scene<Dim>& scene, const Census<Dim, Real>& census,
            const Census<Dim, Real>::Marks& renewed, const ForCell& for_cell) {
    newcomers_.clear();
    any_doomed_ = false;
    for_each_marked_cell(renewed, [&](const Node<Dim, 1>& cell) {
      any_doomed_ = any_doomed_ || census.count(cell) > 0;
      if (renewed[cell][0] < 0) return;
      const auto make = for_cell(cell);
      for_each_index<Dim>(Index<Dim>(0), Index<Dim>(scene.per_axis - 1), [&](const Index<Dim>& site) {
        Particle<Dim>& added = newcomers_.emplace_back(make(Point<Dim>(site * 2 + 1) / (2 * scene.per_axis)));
        added.material = census.material(cell);
        added.volume = scene.particle_spacing().prod();
        added.mass = added.volume / scene.materials()[added.material].specific_volume(added.pressure);
      });
    });
    double gained = 0;
    for (const Particle<Dim>& added : newcomers_) gained += added.mass;
    const Point<3> all = flow.communicator().reduce(Point<3>{gained, newcomers_.size(), any_doomed_});
    double& drift = flow.mass_drift() += all[0];
    empty_ = all[1] == 0;
    any_doomed_ = all[2] > 0;
    if (!any_doomed_) return;
    const double mass = total_mass(flow);
    sweep(flow, [&](const ParticleBatch<Dim, Real>& p) {
      p.mass() = select(census.own_cell(p).gather(renewed)[0] != 0, 0, p.mass());
    });
    drift += total_mass(flow) - mass;
  }

  /// Whether no rank has new particles.
  [[nodiscard]] bool empty() const { return empty_; }

  void carry_out(Flow<Dim, Real>& flow) {
    if (any_doomed_) flow.remove_massless();
    if (!empty()) flow.add_parts(newcomers_);
  }

 private:
  std::vector<Particle<Dim>> newcomers_;
  bool empty_ = true;
  bool any_doomed_ = false;
};

}  // namespace seiche::inline SEICHE_ABI::detail
