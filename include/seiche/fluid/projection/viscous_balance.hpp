// Keeps the viscous force of second order when the particles have left their lattice.
#pragma once

#include <seiche/fluid/filled_cells.hpp>
#include <seiche/fluid/projection/predict.hpp>

#include <algorithm>
#include <cmath>

namespace seiche::inline SEICHE_ABI::stage {

/// The gradients of a node's weights sum to G = sum V grad N over its particles. Inside the water that should be zero,
/// and where it is not, even a uniform stress drives the node. So the node gets its mean stress times G back.
template <ShapeFunction Shape, VelocityTransfer Transfer>
struct BalanceViscosity {
  Shape shape;
  Transfer transfer;

  template <int Dim, Precision Real>
  void operator()(StepState<Dim, Real>& state) const {
    using T = Batch<Real>;
    constexpr int packed = detail::triangle(Dim);
    Flow<Dim, Real>& flow = state.flow;
    const auto matters = [&](const Material& material) {  // In water it does not, so that pays nothing.
      return material.liquid().viscosity * state.step.natural >
             1e-3 * material.liquid().density * std::pow(flow.grid().cell_size(), 2);
    };
    if (std::ranges::none_of(flow.materials(), matters)) return;

    auto stresses = make_field<packed + 1>(flow, Parity::none());
    auto slopes = make_field<Dim>(flow, Parity::none());
    sweep(flow, into(stresses, slopes),
          [&, rule = detail::projection_rule(transfer, flow)](const ParticleBatch<Dim, Real>& p) {
            const auto at = p.stencil(shape);
            const Matrix<T, Dim> stress = viscous_stress(flow.materials()[p.material()], rule.strain_rate(p));
            at.scatter(stresses, join(detail::pack_symmetric<T, Dim>(stress) * p.volume(), p.volume()));
            Matrix<T, Dim> volume = Matrix<T, Dim>::Zero();
            for (int axis = 0; axis < Dim; ++axis) volume(axis, axis) = p.volume();
            at.scatter_gradient(slopes, Vector<T, Dim>::Zero(), volume);
          });

    const auto& cells = state.template get<detail::FilledCells<Dim, Real>>();
    const auto& cuts = state.template get<CutCells<Dim, Real>>();
    auto& prediction = state.template get<Prediction<Dim, Real>>();
    for_each_node<2>(into(prediction.velocity), [&](const Node<Dim, 2>& node) {
      bool inner = detail::is_clear_of_sides(flow.grid(), node.index(), 2);
      detail::for_each_index<Dim>(Index<Dim>(-2), Index<Dim>(1), [&](const Index<Dim>& offset) {
        const detail::Address cell = node.neighbour(offset);
        inner = inner && cells.wet(cell) && cuts.solid(cell) == 0 && !cuts.is_beside_thin(cell);
      });
      if (!inner) return;
      const Real rate =
          static_cast<Real>(state.step.kick()) * inverse_weight(stresses[node][packed] * prediction.masses[node][0]);
      prediction.velocity[node].template head<Dim>() +=
          detail::unpack_symmetric<Dim>(stresses[node]) * slopes[node] * rate;
    });
  }
};

}  // namespace seiche::inline SEICHE_ABI::stage
