// Linear moving least squares, from the particles to the centres of the cells (Song 2020, Eqs. 17 and 18).
#pragma once

#include <seiche/kernel/loop.hpp>
#include <seiche/kernel/sweep.hpp>
#include <seiche/numerics/plane_fit.hpp>

#include <limits>

namespace seiche::inline SEICHE_ABI::detail {

/// In cells squared. Points that spread less than this along some way give a slope that is too gentle there, in place
/// of a wild one. Those that spread more reproduce a linear field exactly.
inline constexpr double least_spread = 0.01;

/// Lives while the particles rest. Particle p has the shape function w (a + b . (x_p - x_c)) at the centre of cell c,
/// where w is the weight; all particles count alike, whatever their volume.
template <int Dim, Precision Real, ShapeFunction Weight>
class Mls {
  using T = Batch<Real>;
  using Particles = ParticleBatch<Dim, Real>;
  using CellPair = Pair<Dim, Real, lattice::Cell>;

 public:
  [[gnu::noinline]] explicit Mls(Flow<Dim, Real>& flow)
      : coefficients_{make_field<Dim + 1, lattice::Cell>(flow, Parity::none())} {
    auto sums = make_field<spread_moments<Dim>, lattice::Cell>(flow, Parity::none());
    sweep(flow, into(sums), [&](const Particles& p) {
      centres(p).template scatter_offset_powers<plane_powers<Dim, spread_moments<Dim>>>(
          sums, Vector<T, spread_moments<Dim>>::Ones().eval());
    });
    for_each_node(into(coefficients_), [&](const Node<Dim>& cell) {
      if (sums[cell][0] < std::numeric_limits<Real>::epsilon()) return;
      const Spread<Dim> spread{sums[cell]};
      const Point<Dim> b = spread.solve(-spread.centroid, least_spread) / sums[cell][0];
      for (int axis = 0; axis < Dim; ++axis) coefficients_[cell][axis] = static_cast<Real>(b[axis]);
      coefficients_[cell][Dim] = static_cast<Real>(1.0 / sums[cell][0] - b.dot(spread.centroid));
    });
  }

  /// Whether any particle is near enough to a cell to give it a value.
  [[nodiscard]] bool reaches(const Address& cell) const { return coefficients_[cell][Dim] != 0; }

  /// Adds the particles' share of the reconstruction of `values`, in a sweep into `field`.
  template <int Channels>
  void scatter(const Particles& p, Field<Dim, Real, Channels, lattice::Cell>& field,
               const Vector<T, Channels>& values) const {
    centres(p).scatter_shares(field, values, [&](const CellPair& pair) {
      const Vector<T, Dim + 1> found = pair.read(coefficients_);
      T share = found[Dim];
      for (int axis = 0; axis < Dim; ++axis) share += found[axis] * pair.offset[axis];
      return share * pair.weight;
    });
  }

 private:
  static Stencil<Dim, Real, Weight, lattice::Cell> centres(const Particles& p) {
    return p.stencil(Weight{}, lattice::Cell{});
  }

  Field<Dim, Real, Dim + 1, lattice::Cell> coefficients_;  ///< b, then a.
};

}  // namespace seiche::inline SEICHE_ABI::detail
