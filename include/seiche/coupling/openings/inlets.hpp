// The scene's inlets, as the grid sees them: parts of the domain's walls that move like a piston and stay in place.
#pragma once

#include <seiche/coupling/openings/inlet_lanes.hpp>
#include <seiche/coupling/sides/sides.hpp>
#include <seiche/kernel/reduce.hpp>
#include <seiche/step/state.hpp>

#include <algorithm>
#include <cstddef>
#include <limits>
#include <string>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// Stops a run whose inlets have forced more into a closed domain than it holds.
template <int Dim, Precision Real>
void refuse_overfilling(const Flow<Dim, Real>& flow, const Scene<Dim>& scene) {
  constexpr double most = 1.05;  // What a liquid can bear, or a method can crowd unnoticed.
  bool closed = scene.outlets().empty();
  for_each_face<Dim>(
      [&](int axis, End end) { closed = closed && scene.domain.side(axis, end).boundary != Boundary::open; });
  if (!closed) return;
  const double volume = reduce(flow, [&](const ParticleBatch<Dim, Real, false>& p) {
    return join(p.mass() * scene.materials()[p.material()].rest_volume());
  })[0];
  if (volume <= most * scene.domain.size.prod()) return;
  fail<Breakdown>("the inlets have brought the volume to ", volume, ", and the closed domain holds ",
                  scene.domain.size.prod(), "; stop them sooner, open a side, or add an outlet");
}

/// The participant of the domain's sides, in a scene with inlets.
template <int Dim, Precision Real>
class Inlets final : public Sides<Dim, Real> {
 public:
  explicit Inlets(const SharedScene<Dim>& shared)
      : scene_{shared}, domain_{shared->domain}, per_axis_{shared->per_axis} {
    const Scene<Dim>& scene = *shared;
    for (std::size_t number = 0; number < scene.inlets().size(); ++number) all_.emplace_back(scene, number);
    for (const InletLanes<Dim>& lanes : all_)
      half_cells_.push_back(domain_.spacing().prod() / 2 / scene.materials()[lanes.material()].rest_volume());
  }

  [[nodiscard]] bool has_inflow(int axis) const override {
    return std::ranges::any_of(all_, [&](const InletLanes<Dim>& lanes) { return lanes.inlet().axis == axis; });
  }

  /// The time in which the fastest water crosses a cell.
  [[nodiscard]] double limit_step(const Flow<Dim, Real>& /*flow*/, double time) const override {
    double speed = 0;
    for (const InletLanes<Dim>& lanes : all_) speed = std::max(speed, lanes.greatest_speed(time));
    return speed > 0 ? domain_.spacing().minCoeff() / speed : std::numeric_limits<double>::infinity();
  }

  void begin(Flow<Dim, Real>& flow, const Step& step) override {
    Sides<Dim, Real>::begin(flow, step);
    for (InletLanes<Dim>& lanes : all_) lanes.begin(step);
  }

  /// The velocity of a side at a node that the particles have given `mass`. At the edge of an opening it is the inflow
  /// over the part that is wet, so that the grid carries away what comes, whether there is air or water beyond the
  /// edge.
  [[nodiscard, gnu::noinline]] Point<Dim> inflow_at(int axis, End end, const Index<Dim>& node,
                                                    double mass) const override {
    Index<Dim> first = node * per_axis_ - (3 * per_axis_ + 1) / 2;
    Index<Dim> last = node * per_axis_ + (3 * per_axis_ - 1) / 2;
    first[axis] = last[axis] = 0;
    const Index<Dim> sites = domain_.cells() * per_axis_;
    Point<Dim> flux;
    double open = 0;
    double wet = 0;
    for_each_index<Dim>(first, last, [&](const Index<Dim>& site) {
      double weight = 1;
      Index<Dim> image = site;
      for (int other = 0; other < Dim; ++other) {
        if (other == axis) continue;
        weight *= bell((site[other] + 0.5) / per_axis_ - node[other]) / per_axis_;
        image[other] = inside(site[other], sites[other], domain_.is_periodic(other));
      }
      for_each_lane(axis, end, image, [&](std::size_t inlet, const auto& lane) {
        flux = flux + lane.velocity * (weight * lane.open);
        open += weight * lane.open;
        wet = std::min(mass / half_cells_[inlet], 1.0);
      });
    });
    return open > 0 ? flux / std::max(std::min(open, 1.0), wet) : flux;
  }

  void cut(StepState<Dim, Real>& state, CutCells<Dim, Real>& cuts) override {
    if (!cuts.inflows) cuts.inflows.emplace(make_field<Dim, lattice::Cell>(state.flow, Parity::none()));
    fill_nodes(*cuts.inflows, [&](const Node<Dim>& cell) {
      for (int axis = 0; axis < Dim; ++axis)
        (*cuts.inflows)[cell][axis] += static_cast<Real>(at_face(cell.index(), axis));
    });
  }

  /// The mean velocity along `axis` through the low face of a cell; zero but on the sides.
  [[nodiscard, gnu::noinline]] double at_face(const Index<Dim>& cell, int axis) const {
    if (cell[axis] != 0 && cell[axis] != domain_.cells()[axis]) return 0;
    Index<Dim> last = (cell + 1) * per_axis_ - 1;
    last[axis] = cell[axis] * per_axis_;
    double flux = 0;
    for_each_index<Dim>(cell * per_axis_, last, [&](const Index<Dim>& site) {
      for_each_lane(axis, cell[axis] == 0 ? End::low : End::high, site,
                    [&](std::size_t, const auto& lane) { flux += lane.open * lane.velocity[axis]; });
    });
    return flux / power(per_axis_, Dim - 1);
  }

  /// Whether water comes into a cell through the whole of one face.
  [[nodiscard, gnu::noinline]] bool feeds(const Index<Dim>& cell) const override {
    return std::ranges::any_of(all_, [&](const InletLanes<Dim>& lanes) {
      const int axis = lanes.inlet().axis;
      bool whole = cell[axis] == (lanes.inlet().end == End::low ? 0 : domain_.cells()[axis] - 1);
      if (!whole) return false;
      for_each_index<Dim>(cell * per_axis_, (cell + 1) * per_axis_ - 1, [&](const Index<Dim>& site) {
        whole = whole && lanes.at(site) != nullptr && lanes.at(site)->open > 0.999;
      });
      return whole;
    });
  }

  void replenish(Flow<Dim, Real>& flow, const Step& step) override {
    for (std::size_t k = 0; k < all_.size(); ++k) flow.passages()[k].add(all_[k].feed(flow, step.dt));
    flow.arrange();
    refuse_overfilling(flow, *scene_);
  }

  void archive(Archive& archive) override {
    Sides<Dim, Real>::archive(archive);
    for (std::size_t k = 0; k < all_.size(); ++k) archive_if_able(archive, text("inlets/", k), all_[k]);
  }

 private:
  /// The site that one beyond the domain repeats.
  static int inside(int site, int sites, bool periodic) {
    const int period = periodic ? sites : 2 * sites;
    site = (site % period + period) % period;
    return site < sites ? site : period - 1 - site;
  }

  template <class Visit>
  void for_each_lane(int axis, End end, const Index<Dim>& site, const Visit& visit) const {
    for (std::size_t k = 0; k < all_.size(); ++k) {
      if (all_[k].inlet().axis != axis || all_[k].inlet().end != end) continue;
      if (const auto* const lane = all_[k].at(site); lane != nullptr && lane->open > 0) visit(k, *lane);
    }
  }

  SharedScene<Dim> scene_;
  Domain<Dim> domain_;
  int per_axis_ = 1;
  std::vector<InletLanes<Dim>> all_;
  std::vector<double> half_cells_;  ///< For each, the mass that a node on its side has when that is wet.
};

}  // namespace seiche::inline SEICHE_ABI::detail
