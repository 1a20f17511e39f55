// Keeps the viscous force of second order when the particles have left their lattice, under either solver.
#pragma once

#include <seiche/fluid/survey.hpp>
#include <seiche/kernel/sweep.hpp>
#include <seiche/material/viscosity.hpp>
#include <seiche/shape/bspline.hpp>
#include <seiche/step/state.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>

namespace seiche::inline SEICHE_ABI::detail {

/// Whether viscosity matters within a step of the usual length. In water it does not, so that pays nothing.
template <int Dim, Precision Real>
bool is_viscous(const StepState<Dim, Real>& state) {
  const Flow<Dim, Real>& flow = state.flow;
  const double step = state.step.natural > 0
                          ? state.step.natural
                          : stage::AcousticLimit{}.cfl * flow.grid().cell_size() / greatest_sound_speed(flow);
  const auto matters = [&](const Material& material) {
    return material.liquid().viscosity * step > 4e-4 * material.liquid().density * std::pow(flow.grid().cell_size(), 2);
  };
  return std::ranges::any_of(flow.materials(), matters) && std::ranges::none_of(flow.materials(), &Material::is_solid);
}

/// What the nodal velocity lacks of the viscous impulse, inside the water. The gradients of a node's weights sum to
/// G = sum V grad N, which should be zero there; where it is not, even a uniform stress drives the node. So the node
/// gets its mean stress times G back. It also gets what quadratic splines have smoothed away of the force.
template <int Dim, Precision Real, ShapeFunction Shape, class Rule>
VelocityField<Dim, Real> viscous_balance(StepState<Dim, Real>& state, const Shape& shape, const Rule& rule) {
  using T = Batch<Real>;
  constexpr int packed = triangle(Dim);
  constexpr Real smoothed = std::same_as<Shape, shape::BSpline<2>> ? 0.25 : 0;
  Flow<Dim, Real>& flow = state.flow;
  const Grid<Dim>& grid = flow.grid();
  auto stresses = make_field<packed + 1>(flow, Parity::none());
  auto slopes = make_field<Dim + 1>(flow, Parity::none());  // G, and the mass.
  sweep(flow, into(stresses, slopes), [&](const ParticleBatch<Dim, Real>& p) {
    const auto at = p.stencil(shape);
    const Matrix<T, Dim> stress = viscous_stress(flow.materials()[p.material()], rule.strain_rate(p));
    at.scatter(stresses, join(pack_symmetric<T, Dim>(stress) * p.volume(), p.volume()));
    Matrix<T, Dim> volume = Matrix<T, Dim>::Zero();
    for (int axis = 0; axis < Dim; ++axis) volume(axis, axis) = p.volume();
    at.scatter_gradient(slopes, join(Vector<T, Dim>::Zero(), p.mass()), volume);
  });
  const auto mean = [&](const Address& node) -> Matrix<Real, Dim> {
    return unpack_symmetric<Dim>(stresses[node]) * inverse_weight(stresses[node][packed]);
  };

  // The mean stress's force, and 1, at the inner nodes.
  const auto* const cuts = state.template find<CutCells<Dim, Real>>();
  auto inner = make_field<Dim + 1>(flow, Parity::none());
  for_each_node<2>(into(inner), [&](const Node<Dim, 2>& node) {
    bool deep = stresses[node][packed] > 0.6 * grid.cell_volume() && is_clear_of_sides(grid, node.index(), 3);
    for_each_face<Dim>([&](int axis, End end) {
      deep = deep && stresses[node.neighbour(axis, 2 * sign_of(end))][packed] > 0.6 * grid.cell_volume();
    });
    if (deep && cuts != nullptr && *cuts) {
      for_each_index<Dim>(Index<Dim>(-2), Index<Dim>(1), [&](const Index<Dim>& offset) {
        deep = deep && cuts->solid(node.neighbour(offset)) == 0 && !cuts->is_beside_thin(node.neighbour(offset));
      });
    }
    for (int axis = 0; deep && axis < Dim; ++axis) {
      const auto scale = static_cast<Real>(grid.cell_volume() / (2 * grid.spacing()[axis]));
      inner[node].template head<Dim>() +=
          (mean(node.neighbour(axis, 1)).col(axis) - mean(node.neighbour(axis, -1)).col(axis)) * scale;
    }
    inner[node][Dim] = deep ? 1 : 0;
  });

  auto gain = make_field<Dim>(flow, Parity::none());
  for_each_node<1>(into(gain), [&](const Node<Dim, 1>& node) {
    if (inner[node][Dim] == 0) return;
    Vector<Real, Dim> force = mean(node) * slopes[node].template head<Dim>();
    for_each_face<Dim>([&](int axis, End end) {
      const auto other = inner[node.neighbour(axis, sign_of(end))];
      force += (inner[node] - other).template head<Dim>() * (other[Dim] * smoothed);
    });
    gain[node] = force * static_cast<Real>(state.step.kick() / slopes[node][Dim]);
  });
  return gain;
}

}  // namespace seiche::inline SEICHE_ABI::detail
