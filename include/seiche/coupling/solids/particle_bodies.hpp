// The participant of the bodies made of particles. They meet the walls at the nodes, so it holds those too.
#pragma once

#include <seiche/coupling/cutting_obstacles.hpp>
#include <seiche/coupling/solids/velocity_fields.hpp>

#include <functional>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

template <int Dim, Precision Real>
class ParticleBodies final : public CuttingObstacles<Dim, Real> {
  using Base = CuttingObstacles<Dim, Real>;
  using Fields = VelocityFields<Dim, Real>;

 public:
  using Base::Base;

  [[nodiscard]] Demands demands() const override { return {Base::demands().surface, true, true}; }

  NodalFields<Dim, Real> for_each_velocity_field(StepState<Dim, Real>& state,
                                                 const std::function<void(NodalFields<Dim, Real>&)>& work) override {
    if (state.template find<Fields>() == nullptr) {
      state.shape.visit([&](const auto& shape) {
        state.template put<Fields>(state.flow, state.scene, shape, this->walls(), nodes_);
      });
    }
    Fields& fields = state.template get<Fields>();
    NodalFields<Dim, Real> shared;
    fields.for_each([&](int field) {
      fields.show(field, state.nodal);
      NodalFields<Dim, Real> made;
      work(made);
      fields.keep(field, made, shared);
    });
    if (shared.remapped) fields.resolve_contact(&ContactNode<Dim>::remapped, 0);
    return shared;
  }

  void advance(StepState<Dim, Real>& state) override {
    state.template get<Fields>().resolve_contact(&ContactNode<Dim>::velocity, state.step.kick());
    Base::advance(state);
  }

 private:
  std::vector<ContactNode<Dim>> nodes_;  ///< It lasts only so that a warm step allocates nothing.
};

}  // namespace seiche::inline SEICHE_ABI::detail
