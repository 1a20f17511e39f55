// Keeps the two sides of the bodies' sheets apart where the explicit solver looks at a particle's neighbours.
#pragma once

#include <seiche/coupling/walls/wall_layer.hpp>
#include <seiche/shape/bspline.hpp>

#include <algorithm>
#include <cstddef>
#include <functional>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// Smoothing across a sheet would move the compression of the water through it, step after step.
/// This lives from step to step only so that a warm step allocates nothing.
template <int Dim>
class SidesOfSheets {
 public:
  /// Calls `smooth()` once for each side that is wet, while the particles of the other weigh nothing.
  template <Precision Real>
  [[gnu::noinline]] void smooth(Flow<Dim, Real>& flow, const Bodies<Dim>& bodies, const std::function<void()>& smooth) {
    beside_.clear();
    bodies.for_each_near_sheets(flow, [&](const ParticleView<Dim, true>& particle) {
      const auto foot = bodies.nearest(particle.position(), 2 * flow.grid().cell_size(), sheet_facets, anywhere);
      if (foot) beside_.push_back({particle, bodies.is_in_front(*foot), particle.volume()});
    });
    const auto is_wet = [&](bool front) {
      return flow.communicator().any(std::ranges::count(beside_, front, &Beside::front) > 0);
    };
    const auto smooth_only = [&](bool front) {
      for (const Beside& each : beside_) each.particle.set(flow.volume, each.front == front ? each.volume : 0);
      smooth();
    };
    if (!is_wet(true) || !is_wet(false)) return smooth();
    flow.save(flow.pressure, first_);
    smooth_only(false);
    for (Beside& each : beside_) each.pressure = each.particle.pressure();
    flow.restore(flow.pressure, first_);
    smooth_only(true);
    for (const Beside& each : beside_) {
      each.particle.set(flow.volume, each.volume);
      if (!each.front) each.particle.set(flow.pressure, each.pressure);
    }
  }

 private:
  struct Beside {
    ParticleView<Dim, true> particle;
    bool front;
    double volume;
    double pressure = 0;
  };

  std::vector<Beside> beside_;
  ColumnCopy first_;  ///< Of the pressure.
};

/// The share of each node that the particles fill, without those behind a sheet, and then without those in front of
/// one.
template <int Dim, Precision Real>
[[gnu::noinline]] Field<Dim, Real, 2> filled_on_each_side(Flow<Dim, Real>& flow, const Scene<Dim>& scene,
                                                          const Bodies<Dim>& bodies) {
  using T = Batch<Real>;
  auto filled = make_field<2>(flow);
  const double reach = 3 * flow.grid().cell_size();
  sweep(flow, into(filled), [&](const ParticleBatch<Dim, Real>& p) {
    const T share = p.mass() * T(scene.materials()[p.material()].rest_volume() / flow.grid().cell_volume());
    Vector<T, 2> shares{share, share};
    const Vector<T, Dim> places = p.position_in_domain();
    for (int lane = 0; lane < p.count(); ++lane) {
      const Point<Dim> place = scene.domain.origin + Point<Dim>::from([&](int axis) { return places[axis][lane]; });
      if (const auto foot = bodies.nearest(place, reach, sheet_facets, anywhere))
        shares[bodies.is_in_front(*foot) ? 1 : 0][lane] = 0;
    }
    p.stencil(shape::BSpline<2>{}).scatter(filled, shares);
  });
  return filled;
}

/// In the layer of a sheet, overwrites the `shift` with that of the crowding on the particle's own side, where the
/// sheet stands for a wall. A shortfall does not count there.
template <int Dim, Precision Real>
[[gnu::noinline]] Vector<Batch<Real>, Dim> shift_beside_sheets(const ParticleBatch<Dim, Real>& p,
                                                               const WallLayer<Dim, Real>& layer,
                                                               const Field<Dim, Real, 2>& filled,
                                                               Vector<Batch<Real>, Dim> shift, double diffusivity) {
  const Point<Dim> spacing = filled.grid().spacing();
  const auto beside = layer.sheets_beside();
  for (int lane = 0; lane < lanes<Real>; ++lane) {
    for (int axis = 0; beside[lane] && axis < Dim; ++axis) shift[axis][lane] = 0;
  }
  p.stencil(shape::BSpline<2>{}).for_each_pair([&](const auto& pair) {
    const Vector<Batch<Real>, 2> both = pair.read(filled);
    for (int lane = 0; lane < lanes<Real>; ++lane) {
      const auto& sheet = beside[lane];
      if (!sheet) continue;
      const auto& [plane, in_front] = *sheet;
      const auto offset = Point<Dim>::from([&](int axis) { return pair.offset[axis][lane]; });
      const double free =
          fraction_at_depth((plane.distance - plane.normal.dot(offset.cwiseProduct(spacing))) / spacing.minCoeff());
      const double excess = std::max(both[in_front ? 0 : 1][lane] - free, 0.0) / std::max(free, 0.25);
      for (int axis = 0; axis < Dim; ++axis)
        shift[axis][lane] +=
            static_cast<Real>(4 * diffusivity * pair.weight[lane] * excess * offset[axis] / spacing[axis]);
    }
  });
  return shift;
}

}  // namespace seiche::inline SEICHE_ABI::detail
