// Boundary layers that the grid does not resolve, under either solver; docs/walls.md has the method.
#pragma once

#include <seiche/fluid/survey.hpp>
#include <seiche/grid/memory.hpp>
#include <seiche/step/state.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace seiche::inline SEICHE_ABI {

namespace stage {

/// Hands on a `BoundaryLayer` and has the participants `drag`, unless a cell fits into the viscous sublayer. Solids of
/// particles are held by no-slip surfaces, so a flow that has any gets none.
struct WallLaw {
  template <int Dim, Precision Real>
  void operator()(StepState<Dim, Real>& state) const {
    constexpr double resolved = 130;  // The Reynolds number of the height at which the two laws meet, 11.4 wall units.
    const Grid<Dim>& grid = state.flow.grid();
    if (std::ranges::none_of(state.participants.all(), [&](const auto& each) { return each->sticks(grid); })) return;
    double viscosity = 0;
    double density = 0;
    for (const Material& material : state.flow.materials()) {
      if (material.is_solid()) return;
      viscosity = std::max(viscosity, material.liquid().viscosity / material.liquid().density);
      density = std::max(density, material.liquid().density);
    }
    double speed = detail::extremes_of(state.flow, "").speed;
    detail::for_each_face<Dim>(
        [&](int axis, End end) { speed = std::max(speed, grid.domain().side(axis, end).velocity.norm()); });
    if (speed * grid.cell_size() <= resolved * viscosity) return;
    auto& layer = state.template put<BoundaryLayer<Dim, Real>>(make_field<3>(state.flow), viscosity, density);
    for (auto& participant : state.participants.all()) participant->drag(state, layer);
  }
};

}  // namespace stage

namespace detail {

/// Prandtl's mixing length. Each node learns its height and its friction velocity from the neighbour towards the
/// nearest no-slip surface, so those spread through the water by a cell in a step.
template <int Dim>
class MixingLength {
 public:
  /// What the nodes gain of the eddy stress, given their `velocity(node)` and their `mass(node)`.
  template <Precision Real, class Velocity, class Mass>
  VelocityField<Dim, Real> gain(StepState<Dim, Real>& state, const Velocity& velocity, const Mass& mass) {
    const auto layers = spread(state, mass);
    const auto* const cuts = state.template find<CutCells<Dim, Real>>();
    const Point<Dim> spacing = state.flow.grid().spacing();
    const double most = 0.1 * std::pow(spacing.minCoeff(), 2) / state.step.kick();
    auto stresses = make_field<triangle(Dim), lattice::Cell>(state.flow, Parity::none());  // Times the volume.
    for_each_node<1>(into(stresses), [&](const Node<Dim, 1>& cell) {
      Matrix<Real, Dim> gradient = Matrix<Real, Dim>::Zero();
      Point<3> mean;  // The height, the friction velocity and the mass.
      double least = mass(cell);
      for (int number = 0; number < corners && least > 0; ++number) {
        const Index<Dim> corner = unflatten<Dim>(number, 2);
        const Address node = cell.neighbour(corner);
        for (int axis = 0; axis < Dim; ++axis)
          gradient.col(axis) += velocity(node) * slope_of<Real>(corner, axis, spacing);
        mean += Point<3>{layers[node][0], layers[node][1], mass(node)} / corners;
        least = std::min<double>(least, mass(node));
      }
      if (least == 0 || (cuts != nullptr && cuts->is_beside_thin(cell))) return;
      const double length = karman * mean[0];
      const double vorticity = (gradient - gradient.transpose()).norm() / std::sqrt(2.0);
      const double shear = std::min(length * vorticity * inverse_weight(mean[1]), 1.0);  // Over that of the logarithm.
      const double viscosity = std::min(length * mean[1] * shear * shear * shear, most);
      stresses[cell] = pack_symmetric<Real, Dim>(gradient + gradient.transpose()) *
                       static_cast<Real>(viscosity * std::min(mean[2], 2 * least));
    });
    auto gain = make_field<Dim>(state.flow, Parity::vector());
    for_each_node<1>(into(gain), [&](const Node<Dim, 1>& node) {
      for (int number = 0; number < corners && mass(node) > 0; ++number) {
        const Index<Dim> corner = unflatten<Dim>(number, 2);
        const Matrix<Real, Dim> stress = unpack_symmetric<Dim>(stresses[node.neighbour(0 - corner)]);
        for (int axis = 0; axis < Dim; ++axis) gain[node] -= stress.col(axis) * slope_of<Real>(corner, axis, spacing);
      }
      gain[node] *= static_cast<Real>(state.step.kick()) * inverse_weight<Real>(mass(node));
    });
    return gain;
  }

  void archive(Archive& archive) { archive.has("layers/blocks") ? archive("layers", layers_) : layers_.clear(); }
  [[nodiscard]] std::size_t bytes() const { return layers_.bytes(); }

 private:
  static constexpr int corners = 1 << Dim;

  /// That of a corner's weight, at the centre of its cell.
  template <Precision Real>
  static Real slope_of(const Index<Dim>& corner, int axis, const Point<Dim>& spacing) {
    return static_cast<Real>((4 * corner[axis] - 2) / (corners * spacing[axis]));
  }

  /// The height, the friction velocity, and 1 where they are known. A height that jumps has lost its surface.
  template <Precision Real, class Mass>
  Field<Dim, Real, 3> spread(StepState<Dim, Real>& state, const Mass& mass) {
    const Grid<Dim>& grid = state.flow.grid();
    const auto& seeds = state.template get<BoundaryLayer<Dim, Real>>().seeds;
    auto last = make_field<3>(state.flow);
    layers_.recall(last);
    auto layers = make_field<3>(state.flow);
    for_each_node<1>(into(layers), [&](const Node<Dim, 1>& node) {
      if (mass(node) == 0) return;
      if (seeds[node][2] > 0) {
        layers[node] = (seeds[node] / seeds[node][2]).cwiseMax(Real{0});
        return;
      }
      for_each_index<Dim>(Index<Dim>(-1), Index<Dim>(1), [&](const Index<Dim>& offset) {
        const Vector<Real, 3> other = last[node.neighbour(offset)];
        if (other[2] == 0 || (layers[node][2] > 0 && other[0] + grid.cell_size() >= layers[node][0])) return;
        const auto height = static_cast<Real>(other[0] + Point<Dim>(offset).cwiseProduct(grid.spacing()).norm());
        if (height > other[0] && (layers[node][2] == 0 || height < layers[node][0]))
          layers[node] = join(height, other[1], Real{1});
      });
      if (last[node][2] > 0 && layers[node][0] > last[node][0] + grid.cell_size() * 0.9) layers[node][1] = 0;
    });
    layers_.keep(layers);
    return layers;
  }

  FieldMemory<Dim, 3> layers_;
};

}  // namespace detail

}  // namespace seiche::inline SEICHE_ABI
