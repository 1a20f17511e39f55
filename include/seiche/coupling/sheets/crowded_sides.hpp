// Particle shifting beside sheets, to each side of which the other is as a wall.
#pragma once

#include <seiche/coupling/sheets/labels.hpp>
#include <seiche/fluid/explicit/shifting.hpp>
#include <seiche/shape/bspline.hpp>

#include <algorithm>
#include <array>

namespace seiche::inline SEICHE_ABI::detail {

/// Lives for one step.
template <int Dim, Precision Real>
class CrowdedSides {
  using T = Batch<Real>;
  using Particles = ParticleBatch<Dim, Real>;
  using Scalars = Field<Dim, Real, 1>;

 public:
  /// The walls and the closed bodies take their `shares` of the nodes.
  [[gnu::noinline]] CrowdedSides(Flow<Dim, Real>& flow, SheetLabels<Dim, Real>& labels,
                                 const Field<Dim, double, 1>& shares)
      : labels_{&labels}, excess_{make_field<1>(flow), make_field<1>(flow)} {
    // Of each node: the particles' share times the node's height over the sheet; that of those which lie straight over
    // or under one; and that of those behind it, in front of it, and of all.
    auto sums = make_field<5>(flow);
    sweep(flow, into(sums), [&](const Particles& p) {
      const T share = filled_by(flow, p);
      const auto& label = labels[p] != nullptr ? *labels[p] : typename SheetLabels<Dim, Real>::Label{};
      const T over = share * label.side * label.side * (1 - label.beyond) * (1 - label.between);
      p.stencil(shape::BSpline<2>{})
          .scatter_affine(sums, join(over * label.height, over, label.on(0, share), label.on(1, share), share),
                          Matrix<T, 1, Dim>{label.facing.transpose() * over});
    });
    for (int side = 0; side < 2; ++side) {
      auto filled = make_field<1>(flow);
      auto solid = make_field<1>(flow);
      for_each_node(into(filled, solid), [&](const Node<Dim>& node) {
        const Vector<Real, 5> sum = sums[node];
        const double height = sum[0] * inverse_weight(sum[1]) / flow.grid().cell_size();
        const bool cut = sum[1] > Real{0.99} * sum[4];
        const double free = cut ? fraction_at_depth(side == 1 ? height : -height) : 1;
        filled[node][0] = cut ? sum[2 + side] : sum[4];
        solid[node][0] = static_cast<Real>(1 - free * std::max(1 - shares[node][0], 0.0));
      });
      hide_dry_side(solid, sums);
      find_excess(
          filled, [&](const Address& node) -> double { return solid[node][0]; },
          [&](const Address& node) { return solid[node][0] == 0; }, excess_[side]);
    }
  }

  /// For a batch that has labels.
  [[gnu::noinline]] void guide(const Particles& p, Travel<Dim, Real>& travel) const {
    for (int side = 0; side < 2; ++side) {
      const auto slope = p.stencil(shape::BSpline<2>{}).gather_gradient(excess_[side]).slope;
      for (int axis = 0; axis < Dim; ++axis)
        travel.shift[axis] += (*labels_)[p]->on(side, slope[axis] * T(-travel.diffusivity) - travel.shift[axis]);
    }
  }

 private:
  /// A node that no particle reaches has no height. It is solid if a neighbour is all but so, or it would pass for air.
  static void hide_dry_side(Scalars& solid, const Field<Dim, Real, 5>& sums) {
    for_each_node<1>(into(solid),
                     [&](const Node<Dim, 1>& node) {  // The nodes that are read are never those that are written.
                       if (sums[node][4] == 0 && !all_around(node, [&](const Address& other) {
                             return sums[other][4] == 0 || solid[other][0] < Real{0.5};
                           }))
                         solid[node][0] = 1;
                     });
  }

  SheetLabels<Dim, Real>* labels_;
  std::array<Scalars, 2> excess_;  ///< Behind the sheet, and in front of it.
};

}  // namespace seiche::inline SEICHE_ABI::detail
