// FMPM(k): the new nodal velocity from an approximate inverse of the full mass matrix (Nairn and Hammerquist 2021).
#pragma once

#include <seiche/step/stages.hpp>
#include <seiche/transfer/full_mass.hpp>

#include <string_view>

namespace seiche::inline SEICHE_ABI {

namespace stage {

/// That velocity moves and strains the particles, and is what they get as their share of PIC.
template <ShapeFunction Shape>
struct Fmpm {
  Shape shape;
  int order;

  template <int Dim, Precision Real>
  void operator()(StepState<Dim, Real>& state) const {
    const auto share = static_cast<Real>(1 - state.flip);
    state.for_each_velocity_field([&](NodalFields<Dim, Real>& made) {
      const auto& old = state.velocity();
      const auto& full = made.velocity.emplace(full_mass_velocity(state, shape, old, order, share));
      auto& change = made.change.emplace(make_field<Dim>(state.flow, Parity::none()));
      for_each_node(into(change), [&, &lumped = state.change()](const Node<Dim>& node) {
        change[node] = lumped[node] + (full[node] - old[node]) * share;
      });
    });
  }
};

}  // namespace stage

namespace transfer {

struct Fmpm : Flip {
  static constexpr std::string_view name = "fmpm";
  static constexpr double pic = 1;
  struct Params {
    int order = 4;
    void describe(Settings& settings) {
      settings.bind("fmpm_order", order, "k of FMPM(k); 1 is PIC, and more damps less");
    }
  };
  Params params;

  explicit Fmpm(const Params& given) : params{given} {}

  template <int Dim, Precision Real, ShapeFunction Shape>
  void extend(Stages<Dim, Real>& stages, const Shape& shape) const {
    stages.insert_after("particles to grid", "fmpm", stage::Fmpm<Shape>{shape, params.order});
  }
};

}  // namespace transfer

}  // namespace seiche::inline SEICHE_ABI
