// Particle shifting: moves particles from where they crowd to where they are sparse, which keeps the volume.
#pragma once

#include <seiche/fluid/survey.hpp>
#include <seiche/numerics/depth.hpp>
#include <seiche/particles/only_materials.hpp>
#include <seiche/step/state.hpp>

#include <algorithm>
#include <optional>
#include <utility>

namespace seiche::inline SEICHE_ABI {

/// Particles shift with the velocity -diffusivity grad excess.
template <int Dim, Precision Real>
struct Shifting {
  double diffusivity;
  Field<Dim, Real, 1> excess;
};

namespace detail {

/// What a node at the surface of deep water lacks. A sharp surface would fill it as it does a point one cell below the
/// emptiest node beside it.
template <int Dim, Precision Real>
double blur_at(const Field<Dim, Real, 1>& filled, const Node<Dim, 1>& node) {
  constexpr double deep = 0.9;
  constexpr double below = 0.9;  // A little under a cell, so that curvature and disorder alone move nothing.
  Real least = 1;
  Real most = 0;
  for_each_index<Dim>(Index<Dim>(-1), Index<Dim>(1), [&](const Index<Dim>& offset) {
    least = std::min(least, filled[node.neighbour(offset)][0]);
    most = std::max(most, filled[node.neighbour(offset)][0]);
  });
  bool is_film = false;  // On a side, whose mirror image makes it look deep.
  for_each_face<Dim>([&](int axis, End end) {
    const int gap = end == End::low ? node.index()[axis] : filled.grid().cells()[axis] - node.index()[axis];
    is_film = is_film || (gap < 2 && !filled.grid().domain().is_periodic(axis) &&
                          filled[node][0] - filled[node.neighbour(axis, -sign_of(end))][0] > Real{0.1});
  });
  return most > deep && !is_film ? std::max(fraction_at_depth(depth_at_fraction(least) + below) - filled[node][0], 0.0)
                                 : 0;
}

/// By how much the particles overfill the part of each node that no participant takes, so that water which has piled
/// up on one is led away from it. A shortfall counts only away from the surface and from sides that the water may
/// leave, or it would swell into the air. At a surface the share halves from one node to the next; in a foam of
/// particles it does not, so that closes. A blurred surface is sharpened where it `is_clear` of solids,
/// or water would be drawn up their dry sides.
template <int Dim, Precision Real, class Solid, class IsClear>
void find_excess(const Field<Dim, Real, 1>& filled, const Solid& solid, const IsClear& is_clear,
                 Field<Dim, Real, 1>& excess) {
  constexpr double surface = 0.501;  // A surface on a grid line is half full; rounding must not decide its side.
  constexpr double spray = 0.15;
  for_each_node<1>(into(excess), [&](const Node<Dim, 1>& node) {
    if (filled[node][0] == 0) return;
    const double least = !is_clear(node) ? surface : std::min(surface, 0.55 * std::max<double>(filled[node][0], spray));
    const auto wet = [&](const Address& other) { return filled[other][0] >= least * (1 - solid(other)); };
    const double over = filled[node][0] + solid(node) - 1;
    if (over < 0 && is_near_loose_side(filled.grid(), node.index(), 2.5)) return;
    if (over >= 0 ||
        (wet(node) && all_around(node, [&](const Address& other) { return solid(other) > 0.9 || wet(other); }))) {
      excess[node][0] = static_cast<Real>(over / std::max(1 - solid(node), 0.25));
    } else if (all_around(node, is_clear)) {
      excess[node][0] = static_cast<Real>(-blur_at(filled, node));
    }
  });
}

/// The share of a cell that each particle fills. Stretched water counts as unstretched.
template <int Dim, Precision Real>
Batch<Real> filled_by(const Flow<Dim, Real>& flow, const ParticleBatch<Dim, Real>& p) {
  using T = Batch<Real>;
  return min(p.volume(), p.mass() * T(flow.materials()[p.material()].rest_volume())) * T(1 / flow.grid().cell_volume());
}

}  // namespace detail

namespace stage {

/// Hands on the `Shifting`.
template <ShapeFunction Shape>
struct Crowding {
  static constexpr const char* archive_name = "fluid/shifting";

  Shape shape;
  double shifting = 0.1;   ///< The diffusivity over c h.
  double min_damping = 1;  ///< A share of that, as a floor under the step's `damping`.
  /// It lets steps pass until the diffusivity times their time is so many cells squared, and then shifts for them all.
  double stride = 0;
  double owed = 0;  ///< That product so far, in m^2.

  void archive(Archive& archive) {
    if (stride > 0) archive("owed", owed);
  }

  template <int Dim, Precision Real>
  void operator()(StepState<Dim, Real>& state) {
    Flow<Dim, Real>& flow = state.flow;
    if (state.step.damping.shifting == 0 && min_damping < 1) return;
    const double cell = flow.grid().cell_size();
    const double diffusivity =
        shifting * std::max(state.step.damping.shifting, min_damping) * greatest_sound_speed(flow) * cell;
    if (owed + diffusivity * state.step.dt < stride * cell * cell) return void(owed += diffusivity * state.step.dt);
    auto& found = state.template put<Shifting<Dim, Real>>(diffusivity + std::exchange(owed, 0) / state.step.dt,
                                                          make_field<1>(flow));
    auto filled = make_field<1>(flow);
    const auto fill = [&](Field<Dim, Real, 1>& field) {
      sweep(flow, into(field), [&](const ParticleBatch<Dim, Real>& p) {
        p.stencil(shape).scatter(field, join(detail::filled_by(flow, p)));
      });
    };
    fill(filled);
    std::optional<Field<Dim, Real, 1>> of_solids;
    if (std::ranges::any_of(flow.materials(), &Material::is_solid)) {
      const OnlyMaterials only{flow, [&](int material) { return flow.materials()[material].is_solid(); }};
      fill(of_solids.emplace(make_field<1>(flow)));
    }
    std::optional<Field<Dim, double, 1>> shares;
    if (state.participants.demands().surface) {
      shares.emplace(make_field<double, 1>(flow, Parity::none()));
      for (auto& participant : state.participants.all()) participant->occupy(state, *shares);
    }
    const auto solid = [&](const detail::Address& node) { return shares ? std::min((*shares)[node][0], 1.0) : 0; };
    const auto is_clear = [&](const detail::Address& node) {
      return solid(node) == 0 && !(of_solids && (*of_solids)[node][0] > 0);
    };
    detail::find_excess(filled, solid, is_clear, found.excess);
  }
};

}  // namespace stage

}  // namespace seiche::inline SEICHE_ABI
