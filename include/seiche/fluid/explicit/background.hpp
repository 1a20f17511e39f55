// The smooth part of the pressure, which pushes the particles by its gradient; docs/equations.md derives it.
#pragma once

#include <seiche/fluid/explicit/remainder.hpp>
#include <seiche/fluid/explicit/seepage.hpp>
#include <seiche/fluid/filled_cells.hpp>
#include <seiche/grid/memory.hpp>

#include <algorithm>
#include <cstddef>
#include <utility>

namespace seiche::inline SEICHE_ABI {

namespace detail {

/// Hands on the `Background`, and gives the participants their load from it. Any smooth field would be right, so one
/// serves for several steps.
template <int Dim>
class BackgroundKeeper {
  using Cell = Node<Dim, 1>;
  static constexpr int ramp = 5;  ///< In cells. The particles would integrate a steeper one badly.

 public:
  /// Near the air, `air` has its pressure and 1. It needs the `FilledCells`. Unless it does the `whole`, the remainder
  /// stays.
  template <Precision Real>
  void renew(StepState<Dim, Real>& state, const Field<Dim, Real, 2, lattice::Cell>& air, bool whole) {
    const auto timed = state.flow.time_as("background");
    Background<Dim, Real>& made = hand_on(state);
    const auto sums = sums_of(state);
    find(state, air, sums, made.pressure);

    pressure_.keep(made.pressure);
    made.is_new = whole;
    if (whole) {
      if (is_borne(state)) made.remainder = find_remainder(state, sums, made.pressure);
      made.remainder ? remainder_.keep(*made.remainder) : remainder_.clear();
    } else {
      recall_remainder(state.flow, made);
    }
    if (!state.participants.pockets().empty()) made.filled = &state.template get<FilledCells<Dim, Real>>().fractions();
    seep(state, air, sums, seeped_, made.pressure) ? seeped_.keep(made.pressure) : seeped_.clear();
    give_loads(state, made);
  }

  template <Precision Real>
  void keep_up(StepState<Dim, Real>& state) {
    const auto timed = state.flow.time_as("background");
    Background<Dim, Real>& made = hand_on(state);
    pressure_.recall(made.pressure);
    recall_remainder(state.flow, made);
    made.is_unchanged = has_given_ && pressure_.fits(state.flow.grid()) && !state.scene.has_moving_obstacles();
    if (!made.is_unchanged) stage::FindCuts{}(state);
    give_loads(state, made);
  }

  void archive(Archive& archive) {
    archive("pressure", pressure_);
    archive("remainder", remainder_);
    archive("seeped", seeped_);
    has_given_ = has_given_ && !archive.loading();
  }
  [[nodiscard]] std::size_t bytes() const { return pressure_.bytes() + remainder_.bytes() + seeped_.bytes(); }

 private:
  template <Precision Real>
  static Background<Dim, Real>& hand_on(StepState<Dim, Real>& state) {
    return state.template put<Background<Dim, Real>>(make_field<1, lattice::Cell>(state.flow, Parity::none()));
  }

  /// Only the loads have the pressure in the gaps. A particle that came into one would be shot through it by that.
  template <Precision Real>
  void give_loads(StepState<Dim, Real>& state, Background<Dim, Real>& made) {
    has_given_ = pressure_.fits(state.flow.grid());
    if (!seeped_.empty()) seeped_.recall(made.pressure);
    for (auto& participant : state.participants.all()) participant->take_background(state, made);
    if (!seeped_.empty()) pressure_.recall(made.pressure);
  }

  template <Precision Real>
  void recall_remainder(Flow<Dim, Real>& flow, Background<Dim, Real>& made) const {
    if (!remainder_.empty())
      remainder_.recall(made.remainder.emplace(make_field<2, lattice::Cell>(flow, Parity::none())));
  }

  template <Precision Real>
  static bool is_borne(const StepState<Dim, Real>& state) {
    return std::ranges::all_of(state.participants.all(), [](const auto& participant) {
      return participant->bears_background() || !participant->demands().surface;
    });
  }

  template <Precision Real>
  static PressureSums<Dim, Real> sums_of(StepState<Dim, Real>& state) {
    using T = Batch<Real>;
    auto sums = make_field<4, lattice::Cell>(state.flow, Parity::none());

    sweep(state.flow, into(sums), [&, gravity = state.acceleration().uniform()](const ParticleBatch<Dim, Real>& p) {
      const bool solid = state.flow.materials()[p.material()].is_solid();
      const T liquid = solid ? T(0) : p.volume();
      Matrix<T, 1, Dim> slope;
      for (int axis = 0; axis < Dim; ++axis) slope[axis] = p.mass() * gravity[axis];
      p.stencil(shape::BSpline<2>{}, lattice::Cell{})
          .scatter_affine(sums, join(liquid * p.pressure(), liquid, p.volume() - liquid, liquid * abs(p.pressure())),
                          slope);
    });
    return sums;
  }

  /// The pressure that it must have at an edge of the water, and how near that edge is: `ramp` at it, and one less for
  /// each cell from there. At solids of particles and at sides that the water may leave, all must act as a stress.
  template <Precision Real>
  static Field<Dim, Real, 2, lattice::Cell> edges_of(Flow<Dim, Real>& flow,
                                                     const Field<Dim, Real, 2, lattice::Cell>& air,
                                                     const PressureSums<Dim, Real>& sums) {
    auto edges = make_field<2, lattice::Cell>(flow);
    for_each_node(into(edges), [&](const Node<Dim>& cell) {
      if (air[cell][1] > 0 || sums[cell][2] > 0 || is_near_loose_side(flow.grid(), cell.index(), 2, lattice::Cell{}))
        edges[cell] = join(air[cell][0], Real{ramp});
    });
    for (int pass = 1; pass < ramp; ++pass) {
      auto wider = make_field<2, lattice::Cell>(flow);
      for_each_node<1>(into(wider), [&](const Cell& cell) {
        if (edges[cell][1] > static_cast<Real>(ramp - pass)) return void(wider[cell] = edges[cell]);
        std::pair<Real, Real> nearest{edges[cell][1], edges[cell][0]};
        for_each_face<Dim>([&](int axis, End end) {
          const auto other = edges[cell.neighbour(axis, sign_of(end))];
          nearest = std::max(nearest, {other[1] - 1, other[0]});
        });
        if (nearest.first > 0) wider[cell] = join(nearest.second, nearest.first);
      });
      edges = std::move(wider);
    }
    return edges;
  }

  /// It goes over from the pressure at the edges to the water's mean, and fades out in gaps, so that they close.
  template <Precision Real>
  static void find(StepState<Dim, Real>& state, const Field<Dim, Real, 2, lattice::Cell>& air,
                   const PressureSums<Dim, Real>& sums, CellField<Dim, Real>& pressure) {
    constexpr double gap = 0.25;         // It fades from a cell that is half full to this; disorder alone leaves more.
    constexpr Real mostly_solid = 0.4F;  // From there on, too few particles give the fraction.
    const auto edges = edges_of(state.flow, air, sums);
    const auto& cells = state.template get<FilledCells<Dim, Real>>();
    const auto& cuts = state.template get<CutCells<Dim, Real>>();
    const bool borne = is_borne(state);
    for_each_node<1>(into(pressure), [&, least = 1e-3 * state.flow.grid().cell_volume()](const Cell& cell) {
      const Real at_edge = pressure[cell][0] = edges[cell][0];
      const double way = 1 - double{edges[cell][1]} / ramp;
      if (way == 0) return;
      const bool covered = cuts.solid(cell) > mostly_solid;
      Vector<Real, 4> sum = sums[cell];
      if (covered && sum[1] < least) {  // Loads are interpolated from cells that no particle reaches.
        for_each_index<Dim>(Index<Dim>(-1), Index<Dim>(1),
                            [&](const Index<Dim>& offset) { sum += sums[cell.neighbour(offset)]; });
      }
      const double full = cells.covered(cell) / std::max(1.0 - cuts.solid(cell), 0.5);
      const double share = covered ? 1 : std::clamp((full - gap) / (0.5 - gap), 0.0, 1.0);
      const double mean = sum[0] * inverse_weight(sum[1]);
      // As a stress, suction would draw the particles into clumps, so it has no ramp.
      const double taken = mean < at_edge ? 1 : borne ? way * way * (3 - 2 * way) : 0;
      if (sum[1] > 0) pressure[cell][0] += static_cast<Real>(share * taken * (mean - at_edge));
    });
  }

  FieldMemory<Dim, 1> pressure_;
  FieldMemory<Dim, 1> seeped_;  ///< The same with the gaps, if there are any.
  FieldMemory<Dim, 2> remainder_;
  bool has_given_ = false;  ///< Whether the participants have found their loads from these, on the same blocks.
};

}  // namespace detail

}  // namespace seiche::inline SEICHE_ABI
