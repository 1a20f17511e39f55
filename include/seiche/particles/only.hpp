// Restricts sweeps and reductions to some of the materials.
#pragma once

#include <seiche/particles/flow.hpp>

namespace seiche::inline SEICHE_ABI::detail {

/// While it lives, they pass over the materials for which `wanted(material)` is false. It does not nest.
template <int Dim>
class Only {
 public:
  template <Precision Real, class Wanted>
  Only(Flow<Dim, Real>& flow, const Wanted& wanted) : store_{&store_of(flow)} {
    for (ParticleSet<Dim>& set : store_->sets) set.resting = !wanted(set.material);
  }
  ~Only() {
    for (ParticleSet<Dim>& set : store_->sets) set.resting = false;
  }
  Only(const Only&) = delete;
  Only& operator=(const Only&) = delete;

 private:
  Store<Dim>* store_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
