// The scene's walls and bodies as a solver that projects the pressure sees them: as cells and faces that they cut.
#pragma once

#include <seiche/coupling/walls/walls.hpp>
#include <seiche/kernel/loop.hpp>
#include <seiche/step/pressure_hooks.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

namespace seiche::inline SEICHE_ABI::detail {

/// Lives for one step.
template <int Dim, Precision Real>
class WallCuts {
  using Cell = Node<Dim, 1>;
  using Nodal = Field<Dim, Real, Dim + 1>;

 public:
  /// Adds their shares to `cuts`.
  [[gnu::noinline]] WallCuts(Flow<Dim, Real>& flow, Walls<Dim>& walls, CutCells<Dim, Real>& cuts)
      : cuts_{&cuts},
        walls_{&walls},
        shares_{&walls.measure_shares(flow.grid(), true)},
        spacing_{flow.grid().spacing()} {
    const BlockGrid<Dim>& grid = flow.grid();
    if (!walls.bodies.empty()) {
      immersed_ = cuts.immersed ? &*cuts.immersed : &cuts.immersed.emplace(grid, Parity::none());
      walls.bodies.tracing.measure_cells(
          walls.bodies.structure.members, [&](const Point<Dim>& place) { return walls.lift_off_floors(grid, place); },
          bodies_.emplace(grid, Parity::even()), *immersed_);
    }
    if (any_thin()) block_faces(grid);
    if (!cuts.shares) cuts.shares.emplace(grid, Parity::none());
    fill_nodes(*cuts.shares, [&](const Node<Dim>& cell) {
      auto sums = (*cuts.shares)[cell];
      sums[0] += static_cast<Real>((*shares_)[cell].cell + (bodies_ ? (*bodies_)[cell][0] : 0));
      for (int axis = 0; axis < Dim; ++axis) {
        sums[1 + axis] += closed(cell, axis);
        sums[1 + Dim + axis] += (*shares_)[cell].swept[axis];
      }
    });
  }

  /// The walls' surface in a cell, as a vector that points out of them, in faces.
  [[nodiscard]] Point<Dim> surface(const Cell& cell) const {
    if ((*shares_)[cell].cell == 0) return {};
    return Point<Dim>::from(
        [&](int axis) { return (*shares_)[cell].closed[axis] - (*shares_)[cell.neighbour(axis, 1)].closed[axis]; });
  }

  /// By how much the share of a cell that the walls take in a second has grown since the last step.
  [[nodiscard]] double gained_sweep(const Cell& cell) const {
    const Point<Dim> area = walls_->any_moves() ? surface(cell) : Point<Dim>{};
    if (area.norm() == 0) return 0;
    const Point<Dim> centre = cell.position(lattice::Cell{});
    const WallGroup<Dim>& group = *walls_->nearest(centre).second;
    return group.motion ? area.dot((group.velocity(centre) - group.last.velocity_at(centre)).cwiseQuotient(spacing_))
                        : 0;
  }

  /// Gives the nodes in a wall that lack a vector, as their last channel says, the mean of their neighbours', two deep.
  [[gnu::noinline]] void continue_into_walls(Flow<Dim, Real>& flow, Nodal& field) const {
    auto known = make_field<1>(flow, Parity::none());  // The nodes that are read are never those that are written.
    auto next = make_field<1>(flow, Parity::none());
    for_each_node(into(known), [&](const Node<Dim>& node) { known[node][0] = field[node][Dim]; });
    for (int layer = 0; layer < 2; ++layer) {
      for_each_node<1>(into(next, field), [&](const Cell& node) {
        next[node][0] = known[node][0];
        if (known[node][0] > 0 || ((*shares_)[node].node + in_bodies(node).first < inside && !on_sheet(node))) return;
        Vector<Real, Dim + 1> sum = Vector<Real, Dim + 1>::Zero();
        for_each_face<Dim>([&](int axis, End end) {
          if (const Address other = node.neighbour(axis, sign_of(end)); known[other][0] > 0) sum += field[other];
        });
        if (sum[Dim] == 0) return;
        field[node] = sum / sum[Dim];
        next[node][0] = 1;
      });
      std::swap(known, next);
    }
  }

  /// Turns the share of each cell's spline that particles fill into that on its own side of the sheets.
  [[gnu::noinline]] void look_past_sheets(Flow<Dim, Real>& flow, Field<Dim, Real, 1, lattice::Cell>& filled) const {
    walls_->sheets.sum_hidden(flow);
    Field<Dim, double, 1, lattice::Cell> hidden{flow.grid(), Parity::none()};
    for (const auto& cell : walls_->sheets.near) hidden[cell.address][0] = cell.hidden;
    fold_halo(hidden);
    for (const auto& cell : walls_->sheets.near) {
      const double own = filled[cell.address][0] - hidden[cell.address][0];
      filled[cell.address][0] = static_cast<Real>(std::max(own, 0.0) / cell.free);
    }
    exchange(filled, Exchange::copy);
  }

  /// The nodes of the faces that a sheet blocks lose the part of their velocity that leads water into it. The last
  /// channel of `cells` is the filled fraction, and the particles are to read them all. The bodies have advanced by
  /// now. Stopping a node that `is_at_rim` would widen the sheet.
  template <class IsAtRim>
  [[gnu::noinline]] void stop_at_sheets(const Stopped<Dim, Real>& stopped,
                                        const Field<Dim, Real, 3, lattice::Cell>& cells,
                                        const IsAtRim& is_at_rim) const {
    Nodal& velocity = stopped.velocity;
    for (auto& cell : walls_->sheets.near) cell.found = Point<3>::from([&](int k) { return cells[cell.address][k]; });
    for (const auto& [number, axis, foot] : walls_->sheets.blocked) {
      const Cell cell = at(velocity.grid(), walls_->sheets.near[number].address);
      const Point<Dim> own = walls_->bodies.velocity(foot.owner, foot.point);
      const auto wets = [&](const Address& side) { return cells[side][2] > Real{0.05}; };
      for_each_face_corner<Dim>(axis, [&, &foot = foot, behind = cell.neighbour(axis, -1)](const Index<Dim>& corner) {
        const Address node = cell.neighbour(corner);
        const double approach = approach_of(velocity, node, foot.normal, own);
        const bool leads_in = wets(approach > 0 ? cell : behind);
        if (velocity[node][Dim] > 0 && !is_at_rim(node) && (leads_in || !walls_->manners()[foot.owner].separating))
          stopped.push(node, foot.normal * approach);
      });
    }
    exchange(velocity, Exchange::copy);
    if (stopped.change != nullptr) exchange(*stopped.change, Exchange::copy);
  }

  /// Nodes in a wall or a body lose the part of their velocity that leads into it. The bodies have advanced by now.
  [[gnu::noinline]] void stop_at_walls(const Stopped<Dim, Real>& stopped) const {
    Nodal& velocity = stopped.velocity;
    for_each_node<1>(into(velocity), [&](const Cell& node) {
      if (velocity[node][Dim] == 0) return;
      const auto stop = [&](const Point<Dim>& normal, const Point<Dim>& solid, int owner) {
        const double approach = approach_of(velocity, node, normal, solid);
        if (approach >= 0 || !walls_->manners()[owner].separating) stopped.push(node, normal * approach);
      };
      if (const auto [share, fall] = in_bodies(node); share >= inside && fall.norm() > 1e-3) {
        const Grid<Dim>& grid = velocity.grid();
        if (const auto foot = walls_->nearest_body(grid, node.position(), 2.5 * grid.cell_size()))
          stop(fall / fall.norm(), walls_->bodies.velocity(foot->owner, foot->point), foot->owner);
      }
      if ((*shares_)[node].node < inside) return;
      const auto [plane, group] = walls_->nearest(node.position());
      stop(plane.normal, group->velocity(node.position()), plane.wall);
    });
    if (stopped.change != nullptr) share_halo(*stopped.change);
  }

 private:
  static constexpr float inside = 0.45F;  ///< The share from which a node counts as in a solid.

  [[nodiscard]] bool any_thin() const { return walls_->bodies.any_thin(); }

  [[nodiscard]] Real closed(const Address& cell, int axis) const {
    const Real own = (*shares_)[cell].closed[axis];
    return bodies_ ? std::min<Real>(own + (*immersed_)[cell][axis], 1) : own;
  }

  static Cell at(const BlockGrid<Dim>& grid, const Address& address) { return Cell{grid, 0, 0}.at(address); }

  static double approach_of(const Nodal& velocity, const Address& node, const Point<Dim>& normal,
                            const Point<Dim>& solid) {
    return normal.dot(solid - Point<Dim>::from([&](int axis) { return velocity[node][axis]; }));
  }

  /// Gives the sheets their tracing points, closes the faces that they block, and sums each cell's gap.
  [[gnu::noinline]] void block_faces(const BlockGrid<Dim>& grid) {
    FaceField<Dim, double>& faces = *immersed_;
    SheetCells<Dim>& sheets = walls_->sheets;
    std::vector<TracingPoint<Dim>>& points = walls_->bodies.tracing.points;
    const std::size_t others = points.size();
    sheets.measure(grid, walls_->bodies, points);
    for (const TracingPoint<Dim>& point : std::span{points}.subspan(others)) {
      if (!walls_->buries(grid, point)) sheets.find(point.cell)->gap += point.area;
    }
    for (const auto& [number, axis, foot] : sheets.blocked) {
      auto& cell = sheets.near[number];
      const double area = (1.0 - closed(cell.address, axis)) * grid.cell_volume() / grid.spacing()[axis];
      Index<Dim> behind = cell.index;
      behind[axis] = (behind[axis] + grid.cells()[axis] - 1) % grid.cells()[axis];
      cell.gap[axis] -= area;
      if (auto* const other = sheets.find(behind)) other->gap[axis] += area;
      faces[cell.address][axis] = 1;
    }
    for (const auto& cell : sheets.near) {  // One within a slender body is closed at the domain's sides too.
      for (int axis = 0; cell.screens[0].distance < 0 && axis < Dim; ++axis) {
        if (cell.index[axis] == 0) faces[cell.address][axis] = 1;
        const Address next = at(grid, cell.address).neighbour(axis, 1);
        if (cell.index[axis] + 1 == grid.cells()[axis] && next.value < grid.blocks().count() * block_size<Dim>)
          faces[next][axis] = 1;
      }
    }
    exchange(faces, Exchange::copy);
    if (!cuts_->thin) cuts_->thin.emplace(grid, Parity::none());
    for (const auto& cell : sheets.near) (*cuts_->thin)[cell.address] = join(1.0, cell.free, cell.gap);
  }

  /// Whether the node is a corner of a face that the bodies close, in a scene with sheets.
  [[nodiscard]] bool on_sheet(const Cell& node) const {
    bool found = false;
    for (int axis = 0; bodies_ && any_thin() && axis < Dim; ++axis) {
      for_each_face_corner<Dim>(axis, [&](const Index<Dim>& corner) {
        found = found || (*immersed_)[node.neighbour(0 - corner)][axis] >= 1;
      });
    }
    return found;
  }

  /// The bodies' share of the cells about a node, and how that falls across it.
  [[nodiscard]] std::pair<double, Point<Dim>> in_bodies(const Cell& node) const {
    std::pair<double, Point<Dim>> found;
    for (int number = 0; bodies_ && number < (1 << Dim); ++number) {
      const Index<Dim> corner = unflatten<Dim>(number, 2);
      const double share = (*bodies_)[node.neighbour(corner - 1)][0] / (1 << Dim);
      found = {found.first + share, found.second + Point<Dim>(1 - corner * 2) * share};
    }
    return found;
  }

  std::optional<Field<Dim, double, 1, lattice::Cell>> bodies_;  ///< Their share of each cell's spline.
  CutCells<Dim, Real>* cuts_;
  FaceField<Dim, double>* immersed_ = nullptr;  ///< That of `cuts_`, if there are bodies.
  Walls<Dim>* walls_;
  const WallShares<Dim>* shares_;
  Point<Dim> spacing_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
