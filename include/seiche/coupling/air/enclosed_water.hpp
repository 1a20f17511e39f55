// Water that is in a closed space, and so cannot change its volume but against the air in it.
#pragma once

#include <seiche/core/scratch.hpp>
#include <seiche/coupling/air/regions.hpp>
#include <seiche/particles/only_materials.hpp>
#include <seiche/shape/bspline.hpp>
#include <seiche/step/participants.hpp>
#include <seiche/step/state.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// Stops a run whose inlets force more into such a space than it holds. In any other, the particles of a compressible
/// liquid would slowly settle, and so lose their pressure or suck at the air in it, and nothing would mend an error in
/// a pocket's volume. So it keeps the sum of the particles' volumes and the pockets' to the room that they have.
template <int Dim, Precision Real>
class EnclosedWater final : public Participant<Dim, Real> {
  using Cell = Node<Dim, 1>;
  using Cells = CellField<Dim, Real>;

 public:
  void fill_with_air(StepState<Dim, Real>& state, const CutCells<Dim, Real>& cuts, Cells& /*filled*/) override {
    Flow<Dim, Real>& flow = state.flow;
    auto& air = state.template get<AirCells<Dim, Real>>();
    const bool compressible = flow.materials()[0].is_compressible();
    if (!compressible && air.pockets.empty() && state.scene.inlets().empty()) return kept_.clear();
    if (!std::ranges::all_of(air.pockets, &Pocket<Dim>::whole)) return;
    Regions<Dim>& regions = regions_ ? *regions_ : regions_.emplace();
    regions.take(
        flow.grid(), cuts, [](const Cell&) { return true; }, [&](const Cell& cell) { return air.marks[cell][0] < 0; });
    regions.find(sides_of(state.scene.domain, Boundary::open), 0,
                 [](std::uint64_t) { return typename Regions<Dim>::Mask{}; });
    if (kept_.size() != regions.unseen.size()) kept_.assign(regions.unseen.size(), {});
    if (kept_.empty()) return;

    auto marks = make_field<1, lattice::Cell>(flow, Parity::none());
    regions.mark(marks);
    marks = widened(flow, marks);  // Into the solids, which the particles' splines reach.
    measure(state, cuts, air, marks);
    strains_.assign(kept_.size(), 0);
    for (std::size_t k = 0; k < kept_.size(); ++k) strains_[k] = judge(sums_[k], kept_[k]);

    homes_.resize(air.pockets.size());
    sum_by_mark(flow, air.marks, homes_, [&](const Cell& cell) { return Point<1>{marks[cell][0]}; });
    for (std::size_t k = 0; k < homes_.size(); ++k) {
      Pocket<Dim>& pocket = air.pockets[k];
      const auto home = std::lround(homes_[k][0] / pocket.cells) - 1;
      if (home < 0 || sums_[home][fed] > 0) continue;
      pocket.grow(strains_[home] * pocket.volume, air.atmosphere);
      if (compressible) pocket.seen = pocket.volume;
    }
    if (!compressible) return;
    for (std::size_t k = 0; k < kept_.size(); ++k) strains_[k] = sums_[k][of_air] > 0 ? 0 : strains_[k];
    if (std::ranges::count(strains_, 0) < std::ssize(strains_)) strain(flow, marks);
  }

  void archive(Archive& archive) override {
    kept_ = archive.has("enclosed_water/count") ? exchanged(archive, "enclosed_water", kept_) : decltype(kept_){};
  }

 private:
  /// What is summed over a region: the volumes of its particles, now and at rest, and of its pockets; the room that
  /// solids leave, and how well the grid measures that of moving ones; and the cells at inlets.
  enum Sum : std::uint8_t { of_water, at_rest, of_air, room, tolerance, fed };

  /// Returns the strain that its air is to take, or without any its water. `kept` is its room, which follows the
  /// measured one only beyond its tolerance, what the volumes are to exceed that by, and their drift.
  static double judge(const Point<6>& sums, Point<3>& kept) {
    if (sums[fed] > 0 && sums[at_rest] > 1.04 * sums[room]) {
      fail<Breakdown>("the inlets have brought the volume to ", sums[at_rest], " in a closed space that holds ",
                      sums[room], "; stop them sooner, open a side, or add an outlet");
    }
    if (sums[fed] > 0 || !(std::abs(kept[0] - sums[room]) < 0.05 * sums[room]))
      kept = {sums[room], sums[of_water] + sums[of_air] - sums[room], 0};
    kept[0] = std::clamp(kept[0], sums[room] - sums[tolerance], sums[room] + sums[tolerance]);
    const double excess = sums[of_water] + sums[of_air] - kept[0];
    if (sums[of_air] > 0) return std::clamp((kept[1] - excess) / sums[of_air], -0.01, 0.01);
    // A share of the error, since a moving wall's room is noisy, and its sum, which takes out a steady drift.
    const double error = std::clamp((kept[1] - excess) / sums[of_water], -0.01, 0.01);
    kept[2] = std::clamp(kept[2] + 0.05 * error, -1e-3, 1e-3);
    return 0.5 * error + kept[2];
  }

  void measure(StepState<Dim, Real>& state, const CutCells<Dim, Real>& cuts, const AirCells<Dim, Real>& air,
               const Cells& marks) {
    Flow<Dim, Real>& flow = state.flow;
    auto held = make_field<2, lattice::Cell>(flow);
    sweep(flow, into(held), [&](const ParticleBatch<Dim, Real>& p) {
      const Batch<Real> at_rest = p.mass() * flow.materials()[p.material()].rest_volume();
      p.stencil(shape::BSpline<2>{}, lattice::Cell{}).scatter(held, join(p.volume(), at_rest));
    });
    sums_.resize(kept_.size());
    sum_by_mark(flow, marks, sums_, [&](const Cell& cell) {
      const Pocket<Dim>* const pocket = air.pocket(cell);
      bool moves = cuts.immersed_faces(cell).first > 0;
      for (int face = 0; face < 2 * Dim; ++face)
        moves = moves || cuts.swept(cell.neighbour(face / 2, face % 2), face / 2) != 0;
      return Point<6>{held[cell][0],
                      held[cell][1],
                      pocket != nullptr ? pocket->volume / pocket->cells : 0,
                      (1.0 - cuts.solid(cell)) * flow.grid().cell_volume(),
                      (moves ? 0.03 : 0) * cuts.solid(cell) * (1.0 - cuts.solid(cell)) * flow.grid().cell_volume(),
                      state.participants.feed(cell.index()) ? 1 : 0};
    });
  }

  void strain(Flow<Dim, Real>& flow, const Cells& marks) const {
    auto strains = make_field<1, lattice::Cell>(flow);
    for_each_node(into(strains), [&](const Node<Dim>& cell) {
      if (marks[cell][0] > 0)
        strains[cell][0] = static_cast<Real>(strains_[static_cast<std::size_t>(marks[cell][0]) - 1]);
    });
    const auto liquids = only_liquids(flow);
    sweep(flow, [&](const ParticleBatch<Dim, Real>& p) {
      const Material& material = flow.materials()[p.material()];
      const Batch<Real> gain = p.stencil(shape::BSpline<2>{}, lattice::Cell{}).gather(strains)[0];
      p.pressure() = select(gain != 0, material.pressure(material.strain(p.pressure()) + gain), p.pressure());
      p.volume() = select(gain != 0, p.mass() * material.specific_volume(p.pressure()), p.volume());
    });
  }

  Scratch<Regions<Dim>> regions_;
  std::vector<Point<3>> kept_;
  std::vector<Point<6>> sums_;
  std::vector<Point<1>> homes_;  ///< Of the pockets, times their cells.
  std::vector<double> strains_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
