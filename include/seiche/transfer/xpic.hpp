// XPIC(m): PIC that takes less and less from the velocities that the grid can see (Hammerquist and Nairn 2017).
#pragma once

#include <seiche/step/stages.hpp>
#include <seiche/transfer/full_mass.hpp>

#include <string_view>

namespace seiche::inline SEICHE_ABI {

namespace stage {

/// In place of their share of PIC, the particles get the old velocity by the full mass matrix, and the lumped
/// acceleration.
template <ShapeFunction Shape>
struct Xpic {
  Shape shape;
  int order;

  template <int Dim, Precision Real>
  void operator()(StepState<Dim, Real>& state) const {
    const auto share = static_cast<Real>(1 - state.flip);
    state.for_each_velocity_field([&](NodalFields<Dim, Real>& made) {
      const auto old = velocity_of(state.flow, state.before());
      const auto full = full_mass_velocity(state, shape, old, order, share);
      auto& change = made.change.emplace(make_field<Dim>(state.flow, Parity::none()));
      for_each_node(into(change), [&, &lumped = state.change()](const Node<Dim>& node) {
        change[node] = lumped[node] + (full[node] - old[node]) * share;
      });
    });
  }
};

}  // namespace stage

namespace transfer {

struct Xpic : Flip {
  static constexpr std::string_view name = "xpic";
  static constexpr double pic = 1;
  struct Params {
    int order = 4;
    void describe(Settings& settings) {
      settings.bind("xpic_order", order, "m of XPIC(m); 1 is PIC, and more damps less");
    }
  };
  Params params;

  explicit Xpic(const Params& given) : params{given} {}

  template <int Dim, Precision Real, ShapeFunction Shape>
  void extend(Stages<Dim, Real>& stages, const Shape& shape) const {
    stages.insert_after("particles to grid", "xpic", stage::Xpic<Shape>{shape, params.order});
  }
};

}  // namespace transfer

}  // namespace seiche::inline SEICHE_ABI
