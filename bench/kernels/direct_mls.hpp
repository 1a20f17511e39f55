// The step of `mls-mpm` written directly on the sweep, with no policies and no settings: what composition is
// measured against. It does the same work: viscosity, mirrored walls, the tension cut-off and the CFL step.
#pragma once

#include <seiche/coupling/sides/sides.hpp>
#include <seiche/kernel/loop.hpp>
#include <seiche/kernel/reduce.hpp>
#include <seiche/kernel/sweep.hpp>
#include <seiche/scene/filling.hpp>
#include <seiche/shape/bspline.hpp>

#include <cmath>
#include <utility>

namespace bench {

template <int Dim>
class DirectMls {
  using T = seiche::Batch<double>;
  using Particles = seiche::ParticleBatch<Dim, double>;
  using Tensor = seiche::Matrix<T, Dim>;

 public:
  explicit DirectMls(const seiche::Scene<Dim>& scene)
      : flow_{scene.domain, scene.materials()},
        affine_{flow_.template add_column<seiche::Matrix<double, Dim>>(
            "affine", [](const seiche::Particle<Dim>&) { return seiche::Matrix<double, Dim>::Zero().eval(); })},
        water_{scene.materials()[0].liquid()},
        gravity_{scene.gravity[Dim - 1]} {
    seiche::detail::Filling<Dim>{scene}.into(store_of(flow_));
    store_of(flow_).grid.team.resize(1);
  }

  [[nodiscard]] const seiche::Flow<Dim, double>& flow() const { return flow_; }

  void step() {
    const double cell = flow_.grid().cell_size();
    const auto squares = [](const seiche::ParticleBatch<Dim, double, false>& p) {
      return seiche::join(p.velocity().cwiseProduct(p.velocity()).sum());
    };
    const double speed = std::sqrt(seiche::reduce<seiche::reduction::Max>(flow_, squares)[0]);
    const double dt =
        0.4 / ((water_.sound_speed + speed) / cell + (Dim + 1) * water_.viscosity / (water_.density * cell * cell));
    transfer(dt, (std::exchange(last_dt_, dt) + dt) / 2);
    flow_.arrange();
  }

 private:
  void transfer(double dt, double kick) {
    using namespace seiche;
    const shape::BSpline<2> shape;
    const double spread = -4 * kick / std::pow(flow_.grid().cell_size(), 2);
    auto momentum = make_field<Dim + 1>(flow_, Parity::none());
    sweep(flow_, into(momentum), [&](const Particles& p) {
      const Tensor affine = p[affine_];
      Tensor stress = (affine + affine.transpose()) * T(water_.viscosity);
      const T squeeze = p.pressure() + affine.trace() * (2.0 / 3 * water_.viscosity);
      for (int axis = 0; axis < Dim; ++axis) stress(axis, axis) -= squeeze;
      Vector<T, Dim + 1> amount = join(p.velocity() * p.mass(), p.mass());
      amount[Dim - 1] += p.mass() * (gravity_ * kick);
      p.stencil(shape).scatter_affine(momentum, amount, Tensor{affine * p.mass() + stress * (p.volume() * spread)});
    });
    sides_.begin(flow_, {});
    sides_.constrain(flow_, {momentum, nullptr, 0, kick}, {});

    auto velocity = make_field<Dim>(flow_, Parity::none());
    for_each_node(into(velocity), [&](const Node<Dim>& node) {
      velocity[node] = momentum[node].template head<Dim>() * inverse_weight(momentum[node][Dim]);
    });

    const double stiffness = water_.bulk_modulus();
    const double compliance = 1 / stiffness;
    const double rest_volume = 1 / water_.density;
    sweep(flow_, [&](const Particles& p) {
      const auto [value, slope] = p.stencil(shape).gather_affine(velocity);
      p.velocity() = value;
      p[affine_] = slope;
      p.pressure() = max(p.pressure() - (stiffness - p.pressure()) * slope.trace() * dt, 0);
      p.volume() = p.mass() * rest_volume * (1 - p.pressure() * compliance);
      p.move(value * T(dt));
    });
  }

  seiche::Flow<Dim, double> flow_;
  seiche::Column<seiche::Matrix<double, Dim>> affine_;
  seiche::detail::Sides<Dim, double> sides_;
  seiche::Liquid water_;
  double gravity_;
  double last_dt_ = 0;
};

}  // namespace bench
