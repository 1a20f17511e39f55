// The cells that have a pressure and the faces around them: the ghost-fluid Laplacian and its gradient.
#pragma once

#include <seiche/fluid/projection/forcing.hpp>
#include <seiche/poisson/equation.hpp>
#include <seiche/poisson/unknowns.hpp>
#include <seiche/step/air_hooks.hpp>
#include <seiche/step/participants.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>

namespace seiche::inline SEICHE_ABI::detail {

/// Lives for one step. Channel a of a face field belongs to the cell's low face along axis a. A potential is a cell
/// field that is zero wherever there is no unknown, as the pressure is. The cells of a pocket have one too, as a fluid
/// so light that they all get about the same.
template <int Dim, Precision Real>
class WetCells {
 public:
  using Cell = Node<Dim, 1>;
  using Potential = Field<Dim, Real, 1, lattice::Cell>;

  /// One face of a wet cell.
  struct Face {
    Cell owner;      ///< The cell whose low face it is.
    Address beyond;  ///< The cell on its other side.
    int axis;
    End end;
  };

  /// The closed share of each face; 1 at the domain's walls.
  FaceField<Dim, Real> closed;
  const CutCells<Dim, Real>& cuts;
  const AirCells<Dim, Real>* air;  ///< Null without air.
  /// In a cell that gives way: its ground, the pressure that it tends to, and 1 if it does so only as a spring.
  std::optional<Field<Dim, double, 3, lattice::Cell>> held;
  bool yields = false;  ///< Whether participants or springs are part of the matrix.

  /// `surface` says which cells are wet, and where the surface crosses the lines between their centres.
  template <class Surface>
  WetCells(Flow<Dim, Real>& flow, const Surface& surface, const Forcing<Dim, Real>& forcing, FaceField<Dim, Real> shut,
           const CutCells<Dim, Real>& cut, const AirCells<Dim, Real>* gas, Equation& equation)
      : closed{std::move(shut)},
        cuts{cut},
        air{gas},
        has_pockets_{gas != nullptr && !gas->pockets.empty()},
        flow_{&flow},
        forcing_{&forcing},
        equation_{&equation},
        unknowns_{flow, [&](const Cell& cell) { return (surface.wet(cell) && !cut.buried(cell)) || is_air(cell); }},
        crossings_{make_field<Dim, lattice::Cell>(flow, Parity::none())} {
    for_each_node<1>(into(crossings_, closed), [&](const Cell& cell) {
      for_each_axis<Dim>([&](int axis) {
        const Address behind = cell.neighbour(axis, -1);
        if (!wet(cell) && !wet(behind)) {
          if (is_air(cell) || is_air(behind))
            closed[cell][axis] = is_air(cell) && is_air(behind) ? cuts.closed(cell, axis) : 1;
          return;
        }
        closed[cell][axis] =
            std::min<Real>((closed[cell][axis] > 0 ? closed[cell][axis] : 0) + cuts.closed(cell, axis), 1);
        double crossing = 1;
        if (wet(cell) != wet(behind)) {
          const End out = wet(cell) ? End::low : End::high;
          const Side<Dim>* const side = side_at(cell, axis, out);
          if (side != nullptr && side->is_wall()) closed[cell][axis] = 1;
          crossing = side != nullptr ? 0.5
                     : wet(cell)     ? surface.crossing(cell, behind, axis, out)
                                     : surface.crossing(behind, cell, axis, out);
        }
        crossings_[cell][axis] = static_cast<Real>(crossing);
      });
    });
  }

  /// This rank's.
  [[nodiscard]] std::size_t count() const { return unknowns_.count(); }
  [[nodiscard]] bool has_unknown(const Address& cell) const { return unknowns_.has(cell); }
  [[nodiscard]] bool is_air(const Address& cell) const { return has_pockets_ && air->marks[cell][0] > 0; }
  [[nodiscard]] bool wet(const Address& cell) const { return has_unknown(cell) && !is_air(cell); }
  /// It is not below `count()` for one of another rank.
  [[nodiscard]] poisson::Unknown unknown(const Address& cell) const { return unknowns_.of(cell); }
  /// Of the last solve, for each unknown.
  [[nodiscard]] std::span<const double> solution() const { return equation_->x; }
  [[nodiscard]] double spacing(int axis) const { return flow_->grid().spacing()[axis]; }

  /// Whether a cell's low face has a wet side.
  [[nodiscard]] bool borders_water(const Address& cell, int axis) const { return crossings_[cell][axis] > 0; }
  /// The distance in cells over which a potential falls across it: from centre to centre, or to the surface or side.
  [[nodiscard]] double crossing(const Face& face) const { return crossings_[face.owner][face.axis]; }
  [[nodiscard]] double open(const Face& face) const { return 1 - closed[face.owner][face.axis]; }

  /// The acceleration across a face for each unit that a potential falls across it.
  [[nodiscard]] double mobility(const Address& owner, const Address& other, int axis) const {
    constexpr double of_air = 1e-3;  // Its density over that of water.
    return 1 / ((borders_water(owner, axis) ? crossings_[owner][axis] : of_air) * spacing(axis) *
                forcing_->density(owner, other));
  }
  [[nodiscard]] double mobility(const Cell& cell, const Face& face) const {
    return mobility(face.owner, face.end == End::low ? face.beyond : cell, face.axis);
  }

  /// -grad(potential) / density, at a cell's low face that borders water.
  [[nodiscard]] Real acceleration(const Potential& potential, const Cell& cell, int axis) const {
    const Address behind = cell.neighbour(axis, -1);
    return static_cast<Real>(mobility(cell, behind, axis)) * (potential[behind][0] - potential[cell][0]);
  }

  /// The side of the domain, unless it is periodic, on which the low face of `owner` lies.
  [[nodiscard]] const Side<Dim>* side_at(const Cell& owner, int axis, End end) const {
    const Grid<Dim>& grid = flow_->grid();
    const bool on_it = owner.index()[axis] == (end == End::low ? 0 : grid.cells()[axis]);
    return on_it && !grid.domain().is_periodic(axis) ? &grid.domain().side(axis, end) : nullptr;
  }

  [[nodiscard]] Cell cell(poisson::Unknown number) const { return unknowns_.cell(number); }

  template <class Visit>
  static void for_each_face_of(const Cell& cell, const Visit& visit) {
    for_each_face<Dim>([&](int axis, End end) {
      const Address beyond = cell.neighbour(axis, sign_of(end));
      visit(Face{end == End::low ? cell : cell.at(beyond), beyond, axis, end});
    });
  }

  /// Makes the equation's matrix: the divergence of `acceleration`, through the open share of each face. The
  /// participants and the pockets yield to it, if the former are given.
  void assemble(Participants<Dim, Real>* others = nullptr) {
    const auto timed = flow_->time_as("pressure matrix");
    poisson::System& system = equation_->system;
    unknowns_.assemble(system, [&](poisson::Unknown number, const Cell& own) {
      if (held && (others != nullptr || (*held)[own][2] == 0)) system.add_ground(number, (*held)[own][0]);
      for_each_face_of(own, [&](const Face& face) {
        const double weight = open(face) * mobility(own, face) / spacing(face.axis);
        if (!has_unknown(face.beyond)) {
          if (!is_air(own)) system.add_ground(number, weight);
        } else if (weight > 0) {
          system.link(number, face.axis, face.end, unknown(face.beyond), weight);
        }
      });
    });
    yields = has_pockets_ && others != nullptr;
    for (std::size_t k = 0; others != nullptr && k < others->all().size(); ++k)
      yields = others->all()[k]->couple(system) || yields;
    equation_->prepare();
  }

  /// Turns the guess in `potential` into that whose `acceleration` has the divergence `source(cell)`. With `holding`,
  /// the cells that give way tend to their own pressures, and otherwise to zero.
  template <class Source>
  void solve(Potential& potential, const Source& source, double tolerance, int most_iterations,
             bool holding = false) const {
    const auto timed = flow_->time_as("pressure solves");
    equation_->system.for_each([&](poisson::Unknown number) {
      equation_->b[number] = source(cell(number));
      equation_->x[number] = potential[cell(number)][0];
    });
    double scale = 0;
    if (holding && held &&
        air != nullptr) {  // The grounds may be far stronger than the rest, and must not set the goal.
      const double weight = 0.1 / (forcing_->density() * std::pow(flow_->grid().cell_size(), 2));
      scale = equation_->system.dot(equation_->b, equation_->b);
      for (const Pocket<Dim>& pocket : air->pockets) scale += std::pow(weight * pocket.pressure, 2);
      equation_->system.for_each([&](poisson::Unknown number) {
        equation_->b[number] += (*held)[cell(number)][0] * (*held)[cell(number)][1];
      });
    }
    equation_->solve(tolerance, most_iterations, std::sqrt(scale));
    take_solution(potential);
  }

  /// After a solve: shifts the potential of each sealed region so that its least finite `height(cell)` is zero.
  template <class Height>
  void level(Potential& potential, const Height& height) const {
    equation_->level_sealed_regions([&](poisson::Unknown number) { return height(cell(number)); });
    take_solution(potential);
  }

  /// After a solve: see `Equation::keep_levels`.
  void keep_levels(Potential& potential, std::vector<Point<2>>& levels) const {
    if (equation_->keep_levels(levels)) take_solution(potential);
  }

 private:
  void take_solution(Potential& potential) const {
    for_each_node<1>(into(potential), [&](const Cell& cell) {  // Its reach keeps it to this rank's own blocks.
      potential[cell][0] = has_unknown(cell) && unknown(cell) < count() ? equation_->x[unknown(cell)] : 0;
    });
  }

  bool has_pockets_;
  Flow<Dim, Real>* flow_;
  const Forcing<Dim, Real>* forcing_;
  Equation* equation_;
  poisson::Unknowns<Dim> unknowns_;
  FaceField<Dim, Real> crossings_;  ///< Zero where neither side is wet.
};

}  // namespace seiche::inline SEICHE_ABI::detail
