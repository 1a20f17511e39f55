// Chorin's projection (Li 2022, section 3.1.2): the pressure that leaves no divergence at the faces of the wet cells.
#pragma once

#include <seiche/fluid/projection/advection.hpp>
#include <seiche/fluid/projection/faces_to_nodes.hpp>
#include <seiche/fluid/projection/springs.hpp>
#include <seiche/fluid/projection/wet_cells.hpp>
#include <seiche/step/state.hpp>

#include <algorithm>

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// Lives for one step. Gravity and body forces act on the faces, where the pressure can balance them exactly.
template <int Dim, Precision Real>
class Projection final : public PressureCells<Dim> {
  using Cells = WetCells<Dim, Real>;
  using Cell = Cells::Cell;
  using Face = Cells::Face;

 public:
  using Potential = Cells::Potential;

  /// `velocity` has a last channel that is 1 at the nodes that have one.
  Projection(StepState<Dim, Real>& state, Cells& cells, const Forcing<Dim, Real>& forcing,
             const Field<Dim, Real, Dim + 1>& velocity, Potential guess, int most_iterations)
      : state_{&state},
        flow_{&state.flow},
        cells_{&cells},
        forcing_{&forcing},
        most_iterations_{most_iterations},
        duration_{static_cast<Real>(state.step.kick())},
        predicted_{make_field<Dim, lattice::Cell>(state.flow, Parity::none())},
        pressure_{std::move(guess)} {
    for_each_node<1>(into(predicted_), [&](const Cell& cell) {
      for_each_axis<Dim>([&](int axis) {
        if (cells.borders_water(cell, axis))
          predicted_[cell][axis] =
              face_mean(velocity, cell, axis) + duration_ * forcing.at_face(cell, axis) - inflow(cell, axis);
      });
    });
  }

  [[nodiscard]] std::size_t count() const override { return cells_->count(); }
  [[nodiscard]] Cell cell(std::uint32_t unknown) const override { return cells_->cell(unknown); }
  [[nodiscard]] std::optional<std::uint32_t> unknown(const Cell& cell) const override {
    return cells_->has_unknown(cell) && cells_->unknown(cell) < count() ? std::optional{cells_->unknown(cell)}
                                                                        : std::nullopt;
  }
  [[nodiscard]] double density(const Cell& cell) const override {
    return cells_->is_air(cell) ? 0 : forcing_->density(cell, cell);
  }
  [[nodiscard]] Point<Dim> acceleration(const Cell& cell) const override {
    return Point<Dim>::from([&](int axis) { return forcing_->at_face(cell, axis); });
  }
  [[nodiscard]] double pressure(const Cell& cell) const override { return pressure_[cell][0]; }
  [[nodiscard]] double least_pressure(const Cell& cell) const override {
    return cells_->air != nullptr ? cells_->air->least(cell) : 0;
  }
  [[nodiscard]] std::span<const double> solution() const override { return cells_->solution(); }
  void solve_for_sources() override {
    Potential answer = make_field<1, lattice::Cell>(*flow_, Parity::none());
    cells_->solve(answer, [&](const Cell& cell) { return source(cell) / duration_; }, 0.01, most_iterations_);
  }

  /// Finds what the convergence of the cells is to differ by from zero. `before` is the velocity without the forces.
  ///
  /// A step leaves some divergence, which the next takes out within a natural step: a far shorter one would need a
  /// pressure without bound. Particles that move `straight` converge by tr(G^2) - tr(G)^2 times half the square of the
  /// step, where G is the gradient of the velocity, so the projection makes them diverge by that.
  void prepare(const Field<Dim, Real, Dim + 1>& before, bool straight, Springs<Dim>& springs) {
    for (auto& participant : state_->participants.all()) participant->immerse(*state_, *this);
    const Step& step = state_->step;
    const double share = step.number == 1 ? 1 : step.share(step.kick());
    if (has_pockets()) {
      springs_ = &springs;
      springs.set(*flow_, *cells_->air, step, [&](const Cell& cell) { return last_convergence(before, cell); });
    }
    if (!straight && share == 1 && !has_pockets()) return;
    Potential& surplus = surplus_.emplace(make_field<1, lattice::Cell>(*flow_, Parity::none()));
    for_each_node<1>(into(surplus), [&](const Cell& cell) {
      if (!cells_->has_unknown(cell) || cells_->unknown(cell) >= count()) return;
      double sum = 0;
      if (cells_->is_air(cell)) {  // The air has no velocity of its own, so its cells share their inflow.
        sum = spring_of(cell).share * spring_of(cell).inflow - last_convergence(before, cell);
      } else {
        if (share < 1) sum = (share - 1) * last_convergence(before, cell);
        if (straight)
          sum += (step.kick() - share * step.last_dt / 2) * (1 - cells_->cuts.solid(cell)) *
                 convergence_of_paths(before, cell, flow_->grid().spacing());
      }
      surplus[cell][0] = static_cast<Real>(sum);
    });
  }

  /// Separating sides need a solve for each change in where they touch the water, and participants may ask for more.
  /// `levels` carries the pressure of sealed water from step to step.
  void solve(double tolerance, std::vector<Point<2>>& levels) {
    constexpr int most_rounds = 20;  // What is still to open or close then does so in the next step.
    Participants<Dim, Real>& participants = state_->participants;
    levels_ = &levels;
    bool separating = false;
    for_each_face<Dim>([&](int axis, End end) { separating = separating || separates(axis, end); });
    if (separating) separate(tolerance);
    if (cells_->cuts || cells_->air != nullptr) release(tolerance);
    for (int round = 0; round < most_rounds; ++round) {
      cells_->assemble(&participants);
      solve_once(tolerance, separating || cells_->cuts);
      if (!separating || round + 1 == most_rounds || !separate(tolerance)) break;
    }
    participants.take_pressure(*state_, *this, [this, tolerance] { solve_once(tolerance, true); });
    load_sides();
    if (has_pockets()) springs_->release(*flow_, *cells_->air, state_->step, pressure_);
  }

  [[nodiscard]] const Potential& pressures() const { return pressure_; }

  /// What each node's velocity gains; the last channel is 1 at the nodes of wet cells. With the `continued` pressures,
  /// the faces between dry cells at the surface have a part in it, or the gain would drive currents along the surface.
  [[nodiscard]] Field<Dim, Real, Dim + 1> nodal_gain(const Field<Dim, Real, 3, lattice::Cell>* continued) const {
    auto faces = on_faces(*flow_, *cells_, [&](const Cell& cell, int axis) {
      const Real forced = duration_ * forcing_->at_face(cell, axis);
      return cells_->closed[cell][axis] < 1 ? forced + duration_ * cells_->acceleration(pressure_, cell, axis)
                                            : forced - predicted_[cell][axis];
    });
    if (continued != nullptr) continue_into_air(*flow_, *cells_, *forcing_, *continued, duration_, faces);
    return faces_to_nodes(*flow_, faces, true,
                          [&](const Address& node, int axis) { return duration_ * forcing_->at_node(node, axis); });
  }

  /// The pressure of a wet cell or, for a dry one next to some, the mean of theirs continued through the surface or
  /// the wall (Eqs. 18 and 24); then 1, or 0 for a cell that has neither.
  [[nodiscard]] Vector<Real, 2> continued(const Cell& cell) const {
    if (cells_->wet(cell)) return {pressure_[cell][0], 1};
    double sum = 0;
    int count = 0;
    Cells::for_each_face_of(cell, [&](const Face& inward) {
      if (!cells_->wet(inward.beyond)) return;
      const Face face{inward.owner, cell, inward.axis, inward.end == End::low ? End::high : End::low};
      const Cell inner = cell.at(inward.beyond);
      const double boundary = cells_->open(face) > 0 ? pressure_[cell][0] : stopping_pressure(inner, face);
      sum += pressure_[inner][0] + (boundary - pressure_[inner][0]) / cells_->crossing(face);
      ++count;
    });
    return {count > 0 ? sum / count : 0, count > 0 ? 1 : 0};
  }

 private:
  [[nodiscard]] bool has_pockets() const { return cells_->air != nullptr && !cells_->air->pockets.empty(); }
  [[nodiscard]] const auto& spring_of(const Address& cell) const {
    return (*springs_)[cells_->air->pocket(cell) - cells_->air->pockets.data()];
  }

  /// The rate at which a cell fills at the velocities that the water and the participants had in the last step.
  [[nodiscard]] double last_convergence(const Field<Dim, Real, Dim + 1>& before, const Cell& cell) const {
    double sum = cells_->cuts.is_beside_thin(cell) ? -slip(cell) : 0;
    for (std::size_t k = 0; cells_->cuts && k < state_->participants.all().size(); ++k)
      sum += state_->participants.all()[k]->last_source(cell, cells_->unknown(cell));
    Cells::for_each_face_of(cell, [&](const Face& face) {
      const double given = inflow(face.owner, face.axis);
      const bool wetted = cells_->borders_water(face.owner, face.axis) && cells_->open(face) > 0;
      const double own = wetted ? cells_->open(face) * (face_mean(before, face.owner, face.axis) - given) : 0;
      sum -= sign_of(face.end) * (own + cells_->cuts.swept(face.owner, face.axis) + given) / cells_->spacing(face.axis);
    });
    return sum;
  }

  /// Shares the pressure's force on each closed face of the domain's sides among the face's nodes.
  void load_sides() const {
    for_each_side_face([&](const Cell& cell, const Face& face, const Side<Dim>&) {
      if (cells_->open(face) > 0) return;
      const double area = flow_->grid().cell_volume() / cells_->spacing(face.axis);
      const double share = (1.0 - cells_->cuts.closed(face.owner, face.axis)) / (1 << (Dim - 1));
      const double force = sign_of(face.end) * stopping_pressure(cell, face) * area * share;
      for_each_face_corner<Dim>(face.axis, [&](const Index<Dim>& corner) {
        for (auto& participant : state_->participants.all())
          participant->take_side_load({face.owner.index() + corner, Point<Dim>::Unit(face.axis) * force});
      });
    });
  }

  [[nodiscard]] double source(const Cell& cell) const {
    double sum = 0;
    for (std::size_t k = 0; cells_->cuts && k < state_->participants.all().size(); ++k)
      sum += state_->participants.all()[k]->source(cells_->unknown(cell));
    return sum;
  }

  [[gnu::noinline]] void solve_once(double tolerance, bool levelled) {
    const auto convergence = [&](const Cell& cell) {
      double sum = source(cell) + (surplus_ ? (*surplus_)[cell][0] : 0);
      if (cells_->cuts.is_beside_thin(cell)) sum -= slip(cell);
      Cells::for_each_face_of(cell, [&](const Face& face) {
        const double swept =
            sign_of(face.end) * (cells_->cuts.swept(face.owner, face.axis) + inflow(face.owner, face.axis));
        sum -= (cells_->open(face) * outflow(face) + swept) / cells_->spacing(face.axis);
      });
      return sum / duration_;
    };
    cells_->solve(pressure_, convergence, tolerance, most_iterations_, true);
    if (cells_->air != nullptr) cells_->keep_levels(pressure_, *levels_);
    // Sealed water presses on separating sides no harder than it must, or it would keep the peak of the slam that
    // sealed it.
    if (levelled) cells_->level(pressure_, [&](const Cell& cell) { return least_where_separating(cell); });
  }

  /// What flows out of a cell along a thin surface, through the gap between that and its blocked faces, at the last
  /// velocity.
  [[nodiscard, gnu::noinline]] double slip(const Cell& cell) const {
    double sum = 0;
    Cells::for_each_face_of(cell, [&](const Face& face) {
      sum += (*cells_->cuts.thin)[cell][2 + face.axis] *
             (predicted_[face.owner][face.axis] - duration_ * forcing_->at_face(face.owner, face.axis));
    });
    return sum / (2 * flow_->grid().cell_volume());
  }

  [[nodiscard]] double separating_area(const Cell& cell) const {
    double sum = 0;
    for (std::size_t k = 0; cells_->cuts && k < state_->participants.all().size(); ++k)
      sum += state_->participants.all()[k]->separating_area(cell, cells_->unknown(cell));
    return sum;
  }

  /// A pressure within the solver's error of zero changes nothing.
  [[nodiscard]] double pressure_error(double tolerance) const {
    const auto size = [&](const Node<Dim>& cell) { return join(std::abs(pressure_[cell][0])); };
    return 10 * tolerance * reduce_nodes<reduction::Max>(pressure_, size)[0];
  }

  /// A separating participant is a free surface to the cells that pulled on it in the last step. With air, they must
  /// have pulled harder than that lets them, and water also tears by itself at its vapour pressure.
  [[gnu::noinline]] void release(double tolerance) {
    const double unsure = pressure_error(tolerance);
    const double per_face = 2 / std::pow(flow_->grid().cell_size(), 2);
    auto& held = cells_->held.emplace(make_field<double, 3, lattice::Cell>(*flow_, Parity::none()));
    for_each_node<1>(into(held), [&](const Cell& cell) {
      if (cells_->is_air(cell)) held[cell] = join(spring_of(cell).ground, cells_->air->pocket(cell)->pressure, 1.0);
      const double pressure = pressure_[cell][0] + unsure;
      if ((pressure >= 0 && !has_pockets()) || !cells_->wet(cell)) return;
      const bool boils = cells_->air != nullptr && pressure < cells_->air->atmosphere.vacuum();
      const double area = std::max<double>(separating_area(cell), boils ? 1 : 0);
      if (area == 0) return;
      if (const double least = least_pressure(cell); pressure < least)
        held[cell] = join(per_face * area / forcing_->density(cell, cell), least, 0.0);
    });
  }

  [[nodiscard]] Real inflow(const Cell& cell, int axis) const { return cells_->cuts.inflow(cell, axis); }

  [[nodiscard]] double outflow(const Face& face) const { return sign_of(face.end) * predicted_[face.owner][face.axis]; }

  /// The pressure on a face that keeps the water from crossing it.
  [[nodiscard]] double stopping_pressure(const Cell& cell, const Face& face) const {
    return pressure_[cell][0] + outflow(face) / (duration_ * cells_->mobility(cell, face));
  }

  [[nodiscard]] bool separates(int axis, End end) const {
    return flow_->grid().domain().side(axis, end).boundary == Boundary::separating;
  }

  [[nodiscard]] double least_where_separating(const Cell& cell) const {
    double least = cells_->air == nullptr && separating_area(cell) > 0 ? pressure_[cell][0] : reduction::Min::identity;
    Cells::for_each_face_of(cell, [&](const Face& face) {
      if (separates(face.axis, face.end) && cells_->side_at(face.owner, face.axis, face.end) != nullptr)
        least = std::min(least, stopping_pressure(cell, face));
    });
    return least;
  }

  template <class Visit>
  void for_each_side_face(const Visit& visit) const {
    for (poisson::Unknown number = 0; number < cells_->count(); ++number) {
      const Cell cell = cells_->cell(number);
      const Index<Dim> index = cell.index();
      if (holds_cell(flow_->grid(), index - 1) && holds_cell(flow_->grid(), index + 1)) continue;
      Cells::for_each_face_of(cell, [&](const Face& face) {
        const Side<Dim>* const side = cells_->side_at(face.owner, face.axis, face.end);
        if (side != nullptr && side->is_wall()) visit(cell, face, *side);
      });
    }
  }

  /// Opens the faces of separating sides that would have to pull, closes those that water would cross, and says
  /// whether any changed.
  bool separate(double tolerance) {
    const double unsure = pressure_error(tolerance);
    auto changes = make_field<Dim, lattice::Cell>(*flow_, Parity::none());  // A face may lie in another rank's block.
    bool changed = false;
    for_each_side_face([&](const Cell& cell, const Face& face, const Side<Dim>& side) {
      const double pressure = stopping_pressure(cell, face);
      if (side.boundary != Boundary::separating || cells_->is_air(cell) || std::abs(pressure) <= unsure ||
          inflow(face.owner, face.axis) != 0)
        return;
      changes[face.owner][face.axis] = (pressure > 0 ? 1 : 0) - cells_->closed[face.owner][face.axis];
      changed = changed || changes[face.owner][face.axis] != 0;
    });
    fold_halo(changes);
    for_each_node(into(cells_->closed), [&](const Node<Dim>& cell) { cells_->closed[cell] += changes[cell]; });
    return flow_->communicator().any(changed);
  }

  StepState<Dim, Real>* state_;
  Flow<Dim, Real>* flow_;
  Cells* cells_;
  const Forcing<Dim, Real>* forcing_;
  int most_iterations_;
  Real duration_;
  FaceField<Dim, Real> predicted_;  ///< The velocity without the pressure (Eq. 14), relative to any inlet.
  Potential pressure_;
  std::optional<Potential> surplus_;  ///< See `prepare`.
  Springs<Dim>* springs_ = nullptr;
  std::vector<Point<2>>* levels_ = nullptr;
};

}  // namespace seiche::inline SEICHE_ABI::detail
