// Gives the water on each side of a sheet a velocity of its own; docs/coupling.md has the method.
#pragma once

#include <seiche/coupling/sheets/labels.hpp>
#include <seiche/step/state.hpp>
#include <seiche/transfer/kinematics.hpp>

#include <algorithm>
#include <array>

namespace seiche::inline SEICHE_ABI::detail {

/// Lives for one step. The solver's nodes hold the mean of both sides, and this holds the jump between them.
template <int Dim, Precision Real>
class Slip {
  using T = Batch<Real>;
  using Particles = ParticleBatch<Dim, Real>;
  using Value = Vector<Real, Dim>;
  using Vectors = VelocityField<Dim, Real>;
  using Sums = MomentumField<Dim, Real>;

 public:
  /// What a particle reads beyond the solver's nodes.
  struct Read {
    Gathered<T, Dim, Dim> velocity;
    Matrix<T, Dim> affine;
    Vector<T, Dim> change;  ///< For the blend.
  };

  /// It needs an affine transfer, and a shape that is three nodes wide.
  static bool suits(const StepState<Dim, Real>& state) {
    int width = 0;
    state.shape.visit([&]<class Shape>(const Shape&) { width = Shape::width; });
    return width == 3 && state.flow.has_column("affine");
  }

  /// Finds the jump that the particles bring. Unless it `is_whole`, it is along the sheet alone.
  [[gnu::noinline]] Slip(StepState<Dim, Real>& state, SheetLabels<Dim, Real>& labels, bool is_whole)
      : is_whole_{is_whole},
        state_{&state},
        labels_{&labels},
        affine_{state.flow.template column<Matrix<double, Dim>>("affine")},
        momentum_{sums(), sums()},
        facing_{sums()},
        unsure_{make_field<2>(state.flow)},
        velocity_{vectors(), vectors()},
        change_{vectors(), vectors()} {
    sweep(state.flow, into(momentum_[0], momentum_[1], facing_, unsure_), [&](const Particles& p) {
      const auto* const label = labels[p];
      with_stencil(p, [&](const auto& at) {
        if (label == nullptr) return at.scatter(facing_, join(Vector<T, Dim>::Zero(), p.mass()));
        at.scatter(facing_, join(label->facing * p.mass(), p.mass()));
        at.scatter(unsure_, join(label->unsure * p.mass(), label->beyond * p.mass()));
        for (int side = 0; side < 2; ++side) {
          const T mass = label->on(side, p.mass());
          at.scatter_affine(momentum_[side], join(p.velocity() * mass, mass), Matrix<T, Dim>{p[affine_] * mass});
        }
      });
    });
  }

  /// The share of a node's mass that lies in front of the sheet.
  [[nodiscard]] Real front(const Address& node) const {
    return momentum_[1][node][Dim] * inverse_weight(momentum_[0][node][Dim] + momentum_[1][node][Dim]);
  }

  /// How far a node has two velocities. It needs water on both sides of one flat enough sheet.
  [[nodiscard]] Real parted(const Address& node) const {
    constexpr Real least = 1e-4F;  // Of its mass.
    constexpr Real flat = 0.9F;    // The length of the mean normal; that of a fold of 50 degrees.
    const Real mass = facing_[node][Dim];
    const Real back = momentum_[0][node][Dim];
    const Real front = momentum_[1][node][Dim];
    if (std::min(back, front) <= least * mass || mass - back - front > 30 * least * mass) return 0;
    return std::clamp((facing_[node].template head<Dim>().norm() / mass - flat) * 2 / (1 - flat), Real{0}, Real{1});
  }

  [[nodiscard]] bool is_at_rim(const Address& node) const { return unsure_[node][1] > Real{0.02} * facing_[node][Dim]; }

  /// The part of a jump that a node can have. Where the sides meet in open water, that is the part along the sheet.
  [[nodiscard]] Value along(const Address& node, const Value& jump) const {
    const Real share = parted(node);
    if (share == 0) return Value::Zero();
    if (is_whole_ && unsure_[node][0] <= Real{3e-3} * facing_[node][Dim]) return jump * share;
    const Value normal = facing_[node].template head<Dim>().normalized();
    return (jump - normal * normal.dot(jump)) * share;
  }

  /// From the back to the front.
  [[nodiscard]] Value jump(const Address& node) const { return jump_of(momentum_, node); }

  /// `gain(node, side)` is what that side gains in this step, beyond what the solver's node does.
  template <class Gain>
  void finish(const Gain& gain) {
    for_each_node(into(velocity_[0], velocity_[1], change_[0], change_[1]), [&](const Node<Dim>& node) {
      if (parted(node) == 0) return;
      for (int side = 0; side < 2; ++side) {
        const Value before = jump(node) * (static_cast<Real>(side) - front(node));
        velocity_[side][node] = before + gain(node, side);
        change_[side][node] = velocity_[side][node] - before * static_cast<Real>(state_->flip);
      }
    });
  }

  /// Under an explicit solver, by the forces in the labels.
  [[gnu::noinline]] void accelerate() {
    std::array<Sums, 2> impulse{sums(), sums()};
    sweep(state_->flow, into(impulse[0], impulse[1]), [&, kick = state_->step.kick()](const Particles& p) {
      const auto* const label = (*labels_)[p];

      for (int side = 0; label != nullptr && side < 2; ++side) {
        const T mass = label->on(side, p.mass());
        with_stencil(p, [&](const auto& at) {
          at.scatter_gradient(impulse[side], join(label->acceleration * (mass * T(kick)), mass),
                              Matrix<T, Dim>{label->stress * label->on(side, p.volume() * T(-kick))});
        });
      }
    });
    finish([&](const Address& node, int side) -> Value {
      return jump_of(impulse, node) * (static_cast<Real>(side) - front(node));
    });
  }

  /// For a batch that has labels.
  [[nodiscard, gnu::noinline]] Read read(const Particles& p) const {
    Read sum{{Vector<T, Dim>::Zero(), Matrix<T, Dim>::Zero()}, Matrix<T, Dim>::Zero(), Vector<T, Dim>::Zero()};
    with_stencil(p, [&](const auto& at) {
      for (int side = 0; side < 2; ++side) {
        const T own = (*labels_)[p]->on(side, T(1));
        const auto [value, slope] = at.gather_gradient(velocity_[side]);
        sum.velocity.value += value * own;
        sum.velocity.slope += slope * own;
        sum.affine += at.gather_affine(velocity_[side]).slope * own;
        sum.change += at.gather(change_[side]) * own;
      }
    });
    return sum;
  }

  /// Under an explicit solver, when the particles have had the solver's blend.
  void guide(const Particles& p, Travel<Dim, Real>& travel) const {
    const auto [velocity, affine, change] = read(p);
    p.velocity() += change;
    p[affine_] += affine;
    travel.velocity += velocity.value;
    travel.strain.value += velocity.value;
    travel.strain.slope += velocity.slope;
  }

 private:
  [[nodiscard]] Sums sums() const { return make_field<Dim + 1>(state_->flow, Parity::vector()); }
  [[nodiscard]] Vectors vectors() const { return make_field<Dim>(state_->flow, Parity::vector()); }

  [[nodiscard]] Value jump_of(const std::array<Sums, 2>& sides, const Address& node) const {
    const auto mean = [&](const Sums& side) -> Value {
      return side[node].template head<Dim>() * inverse_weight(side[node][Dim]);
    };
    return along(node, mean(sides[1]) - mean(sides[0]));
  }

  /// It passes over solids.
  template <class Work>
  void with_stencil(const Particles& p, const Work& work) const {
    if (state_->flow.materials()[p.material()].is_solid()) return;
    state_->shape.visit([&]<class Shape>(const Shape& shape) {
      if constexpr (Shape::width == 3) work(p.stencil(shape));
    });
  }

  bool is_whole_;
  StepState<Dim, Real>* state_;
  SheetLabels<Dim, Real>* labels_;
  Column<Matrix<double, Dim>> affine_;
  std::array<Sums, 2> momentum_;  ///< Behind the sheet, and in front of it.
  Sums facing_;                   ///< The sum of the mass times the sheet's normal, and all of the mass.
  Field<Dim, Real, 2> unsure_;    ///< The mass of the particles that are `unsure`, and of those `beyond` a rim.
  std::array<Vectors, 2> velocity_;
  std::array<Vectors, 2> change_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
