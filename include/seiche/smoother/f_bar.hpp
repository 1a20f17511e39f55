// F-bar: each particle takes the volume ratio J that the nodes around it have in the mean (Zhao, Jiang and Choo 2023).
#pragma once

#include <seiche/kernel/loop.hpp>
#include <seiche/kernel/sweep.hpp>
#include <seiche/particles/only_materials.hpp>

#include <string_view>

namespace seiche::inline SEICHE_ABI::smoother {

/// It averages J, and not the pressure, so it suits any law. Each material is averaged by itself.
struct FBar {
  static constexpr std::string_view name = "f-bar";
  struct Params {};

  template <int Dim, Precision Real, ShapeFunction Shape>
  void smooth(Flow<Dim, Real>& flow, const Shape& shape, Column<double> pressure) const {
    for (int number = 0; const Material& material : flow.materials()) {
      const OnlyMaterials only{flow, [own = number++](int other) { return other == own; }};
      auto mean = make_field<2>(flow);
      sweep(flow, into(mean), [&](const ParticleBatch<Dim, Real>& p) {  // The strain J - 1 keeps more digits than J.
        p.stencil(shape).scatter(mean, join(p.volume() * material.strain(p[pressure]), p.volume()));
      });
      for_each_node(into(mean), [&](const seiche::Node<Dim>& node) { mean[node][0] *= inverse_weight(mean[node][1]); });
      sweep(flow, [&](const ParticleBatch<Dim, Real>& p) {
        p[pressure] = material.pressure(p.stencil(shape).gather(mean)[0]);
      });
    }
  }
};

}  // namespace seiche::inline SEICHE_ABI::smoother
