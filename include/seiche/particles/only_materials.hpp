// Restricts sweeps and reductions to some of the materials.
#pragma once

#include <seiche/particles/flow.hpp>

#include <concepts>
#include <utility>

namespace seiche::inline SEICHE_ABI {

/// While it lives, they pass over the materials for whose number `wanted(number)` is false.
template <int Dim, std::predicate<int> Wanted>
class OnlyMaterials {
 public:
  template <Precision Real>
  OnlyMaterials(Flow<Dim, Real>& flow, Wanted wanted) : store_{&store_of(flow)}, wanted_{std::move(wanted)} {
    hide(1);
  }
  ~OnlyMaterials() { hide(-1); }
  OnlyMaterials(const OnlyMaterials&) = delete;
  OnlyMaterials& operator=(const OnlyMaterials&) = delete;

 private:
  void hide(int change) {
    for (detail::ParticleSet<Dim>& set : store_->sets) set.hidden += wanted_(set.material) ? 0 : change;
  }

  detail::Store<Dim>* store_;
  Wanted wanted_;
};

template <int Dim, Precision Real>
auto only_liquids(Flow<Dim, Real>& flow) {
  return OnlyMaterials{flow, [&flow](int material) { return !flow.materials()[material].is_solid(); }};
}

}  // namespace seiche::inline SEICHE_ABI
