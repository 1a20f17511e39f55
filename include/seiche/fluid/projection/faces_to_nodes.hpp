// Takes a vector from the faces of the wet cells to the nodes.
#pragma once

#include <seiche/fluid/projection/wet_cells.hpp>

#include <algorithm>

namespace seiche::inline SEICHE_ABI::detail {

/// Whether a cell's low face borders water, and is not closed.
template <int Dim, Precision Real>
bool carries_water(const WetCells<Dim, Real>& cells, const Address& cell, int axis) {
  return cells.borders_water(cell, axis) && cells.cuts.closed(cell, axis) < Real{0.9};
}

/// Channel a is `value(cell, a)` on the faces that carry water, and channel Dim + a is 1 there.
template <int Dim, Precision Real, class Value>
Field<Dim, Real, 2 * Dim, lattice::Cell> on_faces(Flow<Dim, Real>& flow, const WetCells<Dim, Real>& cells,
                                                  const Value& value) {
  auto faces = make_field<2 * Dim, lattice::Cell>(flow, Parity::none());
  for_each_node<1>(into(faces), [&](const Node<Dim, 1>& cell) {
    for_each_axis<Dim>([&](int axis) {
      if (!carries_water(cells, cell, axis)) return;
      faces[cell][axis] = value(cell, axis);
      faces[cell][Dim + axis] = 1;
    });
  });
  return faces;
}

/// Gives the `faces` between dry cells what they gain over a `duration` from the pressure that is `continued` into
/// them. That is rough where the surface is, so the gain keeps near that of the water's own faces.
template <int Dim, Precision Real>
void continue_into_air(Flow<Dim, Real>& flow, const WetCells<Dim, Real>& cells, const Forcing<Dim, Real>& forcing,
                       const Field<Dim, Real, 3, lattice::Cell>& continued, double duration,
                       Field<Dim, Real, 2 * Dim, lattice::Cell>& faces) {
  const auto is_surface = [&](const Address& cell) { return continued[cell][1] > 0 && !cells.wet(cell); };
  for_each_node<1>(
      into(faces), [&](const Node<Dim, 1>& cell) {  // The faces that are read are never those that are written.
        for_each_axis<Dim>([&](int axis) {
          const Address behind = cell.neighbour(axis, -1);
          if (!is_surface(cell) && !is_surface(behind)) return;
          const Side<Dim>* const high = cells.side_at(cell, axis, End::high);
          const Side<Dim>* const side = high != nullptr ? high : cells.side_at(cell, axis, End::low);
          const Node<Dim, 1> inner = high != nullptr ? cell.at(behind) : cell;
          if (!is_surface(inner) || !holds_cell(flow.grid(), inner.index()) || cells.cuts.closed(cell, axis) > 0 ||
              !(side != nullptr ? side->is_wall() : is_surface(behind)))
            return;
          Point<2> near;
          for_each_face<Dim>([&](int along, End end) {
            if (const Address other = cell.neighbour(along, sign_of(end)); carries_water(cells, other, axis))
              near += Point<2>{faces[other][axis], 1};
          });
          if (near[1] == 0) return;
          const double fall =
              (continued[behind][0] - continued[cell][0]) / (cells.spacing(axis) * forcing.density(cell, behind));
          const double mean = near[0] / near[1];
          const auto pull = Point<Dim>::from([&](int along) { return forcing.at_face(cell, along); });
          const double leeway = side != nullptr ? 0 : 0.1 * duration * pull.norm();
          faces[cell][axis] =
              static_cast<Real>(std::clamp(duration * (pull[axis] + fall), mean - leeway, mean + leeway));
          faces[cell][Dim + axis] = 1;
        });
      });
}

/// At each node, the mean over those of its faces that have a value, or `otherwise(node, axis)` without any. The last
/// channel is 1 at the nodes that have such faces along every axis. It has a mirror image in the sides, but water that
/// falls away from a `separating` one has none.
template <int Dim, Precision Real, class Otherwise>
Field<Dim, Real, Dim + 1> faces_to_nodes(Flow<Dim, Real>& flow, const Field<Dim, Real, 2 * Dim, lattice::Cell>& faces,
                                         bool separating, const Otherwise& otherwise) {
  const Grid<Dim>& grid = flow.grid();
  auto nodes = make_field<Dim + 1>(flow, Parity::vector());
  for_each_node<1>(into(nodes), [&](const Node<Dim, 1>& node) {
    for_each_axis<Dim>([&](int axis) {
      Real sum = 0;
      Real count = 0;
      for_each_face_corner<Dim>(axis, [&](const Index<Dim>& corner) {
        const auto face = faces[node.neighbour(Index<Dim>(0) - corner)];
        sum += face[axis];
        count += face[Dim + axis];
      });
      nodes[node][axis] = count > 0 ? sum / count : otherwise(node, axis);
      nodes[node][Dim] = count > 0 && (axis == 0 || nodes[node][Dim] > 0) ? 1 : 0;
    });
  });
  for_each_face<Dim>([&](int axis, End end) {
    if (!separating || grid.domain().side(axis, end).boundary != Boundary::separating) return;
    fill_nodes(nodes, [&](const Node<Dim>& node) {
      if (end == End::low ? node.index()[axis] < 0 : node.index()[axis] > grid.cells()[axis]) nodes[node][axis] *= -1;
    });
  });
  return nodes;
}

}  // namespace seiche::inline SEICHE_ABI::detail
