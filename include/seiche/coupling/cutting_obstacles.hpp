// The same participant, as a projection of the pressure meets it.
#pragma once

#include <seiche/coupling/bodies/immersed.hpp>
#include <seiche/coupling/obstacles.hpp>
#include <seiche/coupling/sheets/projected_slip.hpp>
#include <seiche/coupling/walls/background_loads.hpp>

#include <algorithm>
#include <cstdint>
#include <optional>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

template <int Dim, Precision Real>
class CuttingObstacles : public Obstacles<Dim, Real> {
  using Cell = Node<Dim, 1>;
  using Vectors = Field<Dim, Real, Dim + 1>;

 public:
  using Obstacles<Dim, Real>::Obstacles;

  void begin(Flow<Dim, Real>& flow, const Step& step) override {
    Obstacles<Dim, Real>::begin(flow, step);
    cuts_ = nullptr;
    projected_ = nullptr;
  }

  void cut(StepState<Dim, Real>& state, CutCells<Dim, Real>& cuts) override {
    if (!walls().any()) return;
    cuts_ = &state.template put<WallCuts<Dim, Real>>(state.flow, walls(), cuts);
    immersed_ = kept_ ? &*kept_ : &kept_.emplace();
  }

  void screen_cells(Flow<Dim, Real>& flow, Field<Dim, Real, 1, lattice::Cell>& filled) override {
    if (cuts_ != nullptr && walls().bodies.any_thin()) cuts_->look_past_sheets(flow, filled);
  }

  void immerse(StepState<Dim, Real>& state, const PressureCells<Dim>& cells) override {
    if (cuts_ == nullptr)
      fail("no stage before '", state.stage, "' has called the participants' cut; add stage::FindSurface");
    if (walls().bodies.empty()) return;
    const auto timed = state.flow.time_as("bodies");
    const BlockGrid<Dim>& grid = state.flow.grid();
    if (auto* const slip = this->find_slip(state, false))
      projected_ = &state.template put<ProjectedSlip<Dim, Real>>(state, *slip, walls().bodies, cells);
    immersed_->wetted.clear();
    for (const TracingPoint<Dim>& point : walls().bodies.tracing.points) {
      const std::optional<Cell> cell = find_node(grid, point.cell);
      const std::optional<std::uint32_t> unknown = cell ? cells.unknown(*cell) : std::nullopt;
      if (!cell || !unknown || walls().buries(grid, point)) continue;
      const double head =
          cells.density(*cell) * cells.acceleration(*cell).dot(point.place - cell->position(lattice::Cell{}));
      immersed_->wetted.push_back({point, *unknown, head, cells.least_pressure(*cell)});
    }
    immersed_->predict(walls(), grid, cells.count(), state.step, static_cast<Real>(state.step.kick()), cells.coupling);
  }

  [[nodiscard]] double separating_area(const Cell& cell, std::uint32_t unknown) const override {
    const double area = cuts_->surface(cell).norm();
    const bool separates = area == 0 || std::ranges::all_of(walls().all(), &Wall<Dim>::separating) ||
                           walls().all()[walls().nearest(cell.position(lattice::Cell{})).first.wall].separating;
    return (separates ? area : 0) + immersed_->separating_area(unknown);
  }

  bool couple(poisson::System& system) override {
    immersed_->couple(system);
    return immersed_->yields();
  }

  [[nodiscard]] double source(std::uint32_t unknown) const override {
    return immersed_->sweep(unknown) + slipped(unknown);
  }

  [[nodiscard]] double last_source(const Cell& cell, std::uint32_t unknown) const override {
    return immersed_->last_sweep(unknown) + slipped(unknown) - cuts_->gained_sweep(cell);
  }

  bool take_pressure(StepState<Dim, Real>& state, PressureCells<Dim>& cells) override {
    if (!walls().bodies.empty()) {
      const auto timed = state.flow.time_as("bodies");
      if (!immersed_->advance(cells.solution())) return false;
      if (projected_ != nullptr) projected_->accelerate(state);
      projected_ = nullptr;  // Its cells end here, and its source is no part of the test below.
      if (cells.coupling.loose)
        immersed_->refuse_divergence([&] { return cells.solve_for_sources(), cells.solution(); });
    }
    const Grid<Dim>& grid = state.flow.grid();
    for (std::uint32_t unknown = 0, count = walls().empty() ? 0 : cells.count(); unknown < count; ++unknown) {
      const Cell cell = cells.cell(unknown);
      const Point<Dim> area = cuts_->surface(cell).cwiseQuotient(grid.spacing()) * grid.cell_volume();
      if (area.norm() > 0)
        walls().press(cell.position(lattice::Cell{}), area, cells.pressure(cell), cells.acceleration(cell),
                      cells.density(cell), cells.least_pressure(cell));
    }
    return true;
  }

  void take_background(StepState<Dim, Real>& state, const Background<Dim, Real>& background) override {
    if (!walls().any()) return;
    Obstacles<Dim, Real>::take_background(state, background);
    if (!background.is_unchanged) {
      of_background_.clear();
      BackgroundLoads<Dim, Real>{walls(), *cuts_, state.template get<CutCells<Dim, Real>>(), background, of_background_}
          .add();
    }
    for (const SurfaceLoad<Dim>& load : of_background_) walls().add_load(load);
  }

  void extend(Flow<Dim, Real>& flow, Vectors& field) override { cuts_->continue_into_walls(flow, field); }

  void block(const Stopped<Dim, Real>& stopped, const Field<Dim, Real, 3, lattice::Cell>& cells) override {
    if (walls().bodies.any_thin())
      cuts_->stop_at_sheets(stopped, cells, [slip = this->slip()](const Address& node) {
        return slip != nullptr && slip->is_at_rim(node);
      });
  }

  void stop(const Stopped<Dim, Real>& stopped) override { cuts_->stop_at_walls(stopped); }

  void screen_particles(const ParticleBatch<Dim, Real>& p, Vector<Batch<Real>, 3>& gathered) override {
    if (walls().bodies.any_thin()) gathered = WallLayer<Dim, Real>{walls(), p}.read_own_side(gathered);
  }

  void slide(const ParticleBatch<Dim, Real>& p, Gathered<Batch<Real>, Dim, Dim>& velocity,
             Vector<Batch<Real>, Dim>& travel, double dt) override {
    if (this->slip() == nullptr || !this->is_labelled(p)) return;
    const auto read = this->slip()->read(p);
    velocity.value += read.change;
    velocity.slope += read.affine;
    travel += read.velocity.value * Batch<Real>(dt);
  }

 protected:
  using Obstacles<Dim, Real>::walls;

 private:
  [[nodiscard]] double slipped(std::uint32_t unknown) const {
    return projected_ != nullptr ? projected_->source(unknown) : 0;
  }

  const WallCuts<Dim, Real>* cuts_ = nullptr;            ///< Within a step.
  Immersed<Dim>* immersed_ = nullptr;                    ///< Likewise.
  const ProjectedSlip<Dim, Real>* projected_ = nullptr;  ///< Within a projection.
  Scratch<Immersed<Dim>> kept_;                          ///< So that a warm step allocates nothing.
  std::vector<SurfaceLoad<Dim>> of_background_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
