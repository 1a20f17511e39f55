// What the scene's outlets and damping zones do to the particles in them.
#pragma once

#include <seiche/scene/scene.hpp>
#include <seiche/step/participant.hpp>

#include <cstddef>
#include <utility>

namespace seiche::inline SEICHE_ABI::detail {

/// No part of the outlet is nearer than this.
template <int Dim>
double gap_to(const Outlet<Dim>& outlet, const Point<Dim>& place) {
  return trust_of(outlet.region) == Trust::sign ? outlet.region.bounds().distance(place)
                                                : outlet.region.distance(place);
}

/// Whether the cell about `centre` lies in an outlet or at its edge. An open side is left to itself.
template <int Dim>
[[gnu::noinline]] bool touches_outlet(const Scene<Dim>& scene, const Point<Dim>& centre) {
  const Point<Dim> reach = scene.domain.spacing() * 0.51;
  bool found = false;
  for (const Outlet<Dim>& outlet : scene.outlets()) {
    if (gap_to(outlet, centre) > reach.norm()) continue;
    for_each_index<Dim>(Index<Dim>(-2), Index<Dim>(2), [&](const Index<Dim>& offset) {
      const Point<Dim> place = centre + Point<Dim>(offset).cwiseProduct(reach) / 2;
      found = found || (scene.domain.box().distance(place) < 0 && outlet.region.contains(place));
    });
  }
  return found;
}

/// Removes the particles that lie in the outlet, and returns their mass.
template <int Dim, Precision Real>
[[gnu::noinline]] double drain(Flow<Dim, Real>& flow, const Outlet<Dim>& outlet) {
  double mass = 0;
  flow.for_each_bin([&](const auto& bin) {
    const auto [low, high] = bin.bounds();
    if (gap_to(outlet, (low + high) / 2) > (high - low).norm() / 2 + flow.grid().cell_size()) return;
    for (int k = 0; k < bin.size(); ++k) {
      if (!outlet.region.contains(bin[k].position())) continue;
      mass += bin[k].mass();
      bin[k].set(flow.mass, 0);
    }
  });
  if (mass > 0) flow.remove_massless();
  return flow.communicator().reduce(mass);
}

/// The drag is integrated exactly, so no rate limits the step.
template <int Dim, Precision Real>
[[gnu::noinline]] void damp(Flow<Dim, Real>& flow, const DampingZone<Dim>& zone, double dt) {
  using T = Batch<Real>;
  const Point<Dim> way = (zone.to - zone.from) / (zone.to - zone.from).dot(zone.to - zone.from);
  const double at_corner = way.dot(flow.grid().domain().origin - zone.from);
  sweep(flow, [&](const ParticleBatch<Dim, Real>& p) {
    const Vector<T, Dim> place = p.position_in_domain();
    T share = at_corner;
    for (int axis = 0; axis < Dim; ++axis) share += place[axis] * way[axis];
    if (!any(share > 0)) return;
    share = min(max(share, 0), 1);
    const T kept = exp(share * share * (-zone.rate * dt));
    for (int axis = 0; axis < Dim; ++axis) p.velocity()[axis] *= kept;
  });
}

template <int Dim, Precision Real>
class Outlets final : public Participant<Dim, Real> {
 public:
  explicit Outlets(SharedScene<Dim> scene) : scene_{std::move(scene)} {}

  void begin(Flow<Dim, Real>& flow, const Step& step) override {
    for (const DampingZone<Dim>& zone : scene_->damping_zones()) damp(flow, zone, step.kick());
  }

  void correct(Flow<Dim, Real>& flow, const Step& /*step*/) override {
    for (std::size_t k = scene_->inlets().size(); const Outlet<Dim>& outlet : scene_->outlets())
      flow.passages()[k++].add(drain(flow, outlet));
  }

  [[nodiscard]] bool drains(const Point<Dim>& centre) const override { return touches_outlet(*scene_, centre); }

 private:
  SharedScene<Dim> scene_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
