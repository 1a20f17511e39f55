// The air in an explicit step; docs/air.md derives it.
#pragma once

#include <seiche/fluid/explicit/background.hpp>
#include <seiche/fluid/survey.hpp>
#include <seiche/shape/linear.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

namespace seiche::inline SEICHE_ABI {

namespace stage {

/// Hands on the `Background`. At every thirteenth step, and at each while there are pockets, it finds the air, and
/// tells the particles at which pressure they give way.
template <int Dim>
class CarryAir {
  using Cell = Node<Dim, 1>;

 public:
  static constexpr const char* archive_name = "fluid/air";

  static void add_columns(auto& flow) { flow.keep_air_pressure(); }

  template <Precision Real>
  void operator()(StepState<Dim, Real>& state) {
    constexpr int steps_to_a_survey = 13;  // In which water at a Mach number of 0.1 moves under a cell.
    Flow<Dim, Real>& flow = state.flow;
    if (std::ranges::all_of(flow.materials(), &Material::is_solid)) return;
    const bool due = owners_.empty() || state.step.number % steps_to_a_survey == 1 ||
                     !std::ranges::all_of(state.participants.pockets(), &Pocket<Dim>::whole);
    if (!due && rooms_.empty()) return background_.keep_up(state);

    FindSurface<Filled>{}(state);
    auto owners = make_field<1, lattice::Cell>(flow);
    owners_.recall(owners);
    if (!rooms_.empty()) book_volumes(state, owners);
    if (due) {
      FindAir{}(state);
      owners = widened(flow, state.template get<AirCells<Dim, Real>>().marks);
      owners_.keep(owners);
      rooms_.resize(state.participants.pockets().size());
      if (!rooms_.empty()) measure(state, owners, rooms_);
    }
    background_.renew(state, expose(state, owners), due);
  }

  void archive(Archive& archive) {
    archive("owners", owners_);
    archive("rooms", rooms_);
    archive("background", background_);
  }

  [[nodiscard]] std::size_t bytes() const { return owners_.bytes() + background_.bytes(); }

 private:
  struct Filled {
    template <int, Precision Real>
    using Cells = detail::FilledCells<Dim, Real>;
  };

  /// What the particles and the solids leave free of each pocket's cells.
  template <Precision Real>
  static void measure(StepState<Dim, Real>& state, const CellField<Dim, Real>& owners, std::vector<Point<1>>& rooms) {
    const auto& cuts = state.template get<CutCells<Dim, Real>>();
    const auto& cells = state.template get<detail::FilledCells<Dim, Real>>();
    sum_by_mark(state.flow, owners, rooms, [&](const Cell& cell) {
      return Point<1>{(1.0 - cuts.solid(cell) - cells.covered(cell)) * state.flow.grid().cell_volume()};
    });
  }

  template <Precision Real>
  void book_volumes(StepState<Dim, Real>& state, const CellField<Dim, Real>& owners) {
    const std::span<Pocket<Dim>> pockets = state.participants.pockets();
    const Grid<Dim>& grid = state.flow.grid();
    const double sound = greatest_sound_speed(state.flow);
    const double stiffest = state.flow.materials()[0].liquid().density * sound * sound / grid.cell_volume();
    const double share = state.step.last_dt * sound / (250 * grid.cell_size());  // Of the gap to what it sees.
    now_.resize(rooms_.size());
    measure(state, owners, now_);
    for (std::size_t k = 0; k < std::min(pockets.size(), now_.size()); ++k) {
      const double gain = pockets[k].whole ? now_[k][0] - rooms_[k][0] : 0;
      pockets[k].seen += gain;
      // No step could follow air that is stiffer than a cell of the water.
      const double softening = std::min(stiffest / pockets[k].stiffness(state.scene.air), 1.0);
      pockets[k].grow(softening * (gain + share * (pockets[k].seen - pockets[k].volume)), state.scene.air);
    }
    rooms_.swap(now_);
  }

  /// Returns the pressure of each cell's owner, and 1.
  template <Precision Real>
  static Field<Dim, Real, 2, lattice::Cell> expose(StepState<Dim, Real>& state, const CellField<Dim, Real>& owners) {
    auto air = make_field<2, lattice::Cell>(state.flow);
    const std::span<const Pocket<Dim>> pockets = state.participants.pockets();
    for_each_node(into(air), [&](const Node<Dim>& cell) {
      const auto owner = static_cast<std::ptrdiff_t>(owners[cell][0]);
      const double pressure = owner > 0 && owner <= std::ssize(pockets) ? pockets[owner - 1].pressure : 0;
      if (owner != 0) air[cell] = join(static_cast<Real>(pressure), Real{1});
    });

    sweep(state.flow, [&, vacuum = state.scene.air.vacuum()](const ParticleBatch<Dim, Real>& p) {
      const Vector<Batch<Real>, 2> near = p.stencil(shape::Linear{}, lattice::Cell{}).gather(air);
      p[*state.flow.air_pressure()] = select(near[1] > 0.5, near[0] / near[1], vacuum);
    });
    return air;
  }

  FieldMemory<Dim, 1> owners_;   ///< The marks of the air, two cells wider.
  std::vector<Point<1>> rooms_;  ///< Of each pocket, in those cells, at the last step.
  std::vector<Point<1>> now_;
  detail::BackgroundKeeper<Dim> background_;
};

}  // namespace stage

}  // namespace seiche::inline SEICHE_ABI
