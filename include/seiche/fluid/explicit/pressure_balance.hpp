// Keeps calm water calm near its surface; docs/equations.md derives it.
#pragma once

#include <seiche/fluid/explicit/background.hpp>

#include <cstddef>

namespace seiche::inline SEICHE_ABI::stage {

/// A smooth pressure that is zero at the surface gives a node the same force as a stress and as a gradient. What the
/// particles make of the difference is their error. This finds it for the remainder of each new `Background`, and takes
/// it from the nodal `velocity` and `change` until the next.
template <int Dim, ShapeFunction Shape>
class BalancePressure {
 public:
  static constexpr const char* archive_name = "fluid/balance";

  explicit BalancePressure(Shape shape) : shape_{shape} {}

  template <Precision Real>
  void operator()(StepState<Dim, Real>& state) {
    const auto* const background = state.template find<Background<Dim, Real>>();
    if (background == nullptr || !background->remainder || !state.nodal.before || !state.nodal.velocity ||
        !state.nodal.change)
      return;
    const bool slides = state.template find<BoundaryLayer<Dim, Real>>() != nullptr;
    auto errors = make_field<Dim + 1>(
        state.flow,
        slides ? Parity::vector() : parity_in(state.flow.grid().domain()));  // The force, and the mass that it had.
    if (background->is_new) {
      find(state, *background->remainder, errors);
      kept_.keep(errors);
    } else {
      kept_.recall(errors);
    }
    const auto& before = state.before();
    auto& velocity = *state.nodal.velocity;
    auto& change = *state.nodal.change;
    for_each_node(into(velocity, change), [&, kick = static_cast<Real>(state.step.kick())](const Node<Dim>& node) {
      const Vector<Real, Dim> error =
          errors[node].template head<Dim>() * (kick * inverse_weight(std::max(errors[node][Dim], before[node][Dim])));
      velocity[node] -= error;
      change[node] -= error;
    });
  }

  void archive(Archive& archive) { archive("errors", kept_); }
  [[nodiscard]] std::size_t bytes() const { return kept_.bytes(); }

 private:
  /// As the sides mirror a velocity.
  static Parity parity_in(const Domain<Dim>& domain) {
    Parity parity = Parity::vector();
    for (int axis = 0; axis < Dim; ++axis) {
      if (domain.low[axis].boundary == Boundary::no_slip || domain.high[axis].boundary == Boundary::no_slip)
        parity.odd.at(axis) = (1U << Dim) - 1;
    }
    return parity;
  }

  template <Precision Real>
  void find(StepState<Dim, Real>& state, const Field<Dim, Real, 2, lattice::Cell>& remainder,
            Field<Dim, Real, Dim + 1>& errors) const {
    using T = Batch<Real>;
    const auto surfaces = state.participants.surfaces();
    sweep(state.flow, into(errors), [&](const ParticleBatch<Dim, Real>& p) {
      const auto [pressure, slope] = p.stencil(shape::BSpline<2>{}, lattice::Cell{}).gather_gradient(remainder);
      Vector<T, Dim> push = slope.row(0).transpose() * (p.volume() / p.mass());
      Matrix<T, Dim> stress = Matrix<T, Dim>::Zero();
      for (int axis = 0; axis < Dim; ++axis) stress(axis, axis) = -pressure[0];
      if (surfaces.reach(p)) surfaces.call(&Participant<Dim, Real>::deflect, p, pressure[0], push, stress);
      p.stencil(shape_).scatter_gradient(errors, join(push * p.mass(), p.mass()), Matrix<T, Dim>{stress * -p.volume()});
    });
  }

  Shape shape_;
  FieldMemory<Dim, Dim + 1> kept_;
};

}  // namespace seiche::inline SEICHE_ABI::stage
