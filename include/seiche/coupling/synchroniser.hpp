// Shows the velocities of a leapfrog at the time of the positions.
#pragma once

#include <seiche/kernel/sweep.hpp>
#include <seiche/step/participant.hpp>

#include <optional>

namespace seiche::inline SEICHE_ABI::detail {

/// Within a step, velocities belong to its middle. Between steps they lead that by half a step of their acceleration.
template <int Dim, Precision Real>
class Synchroniser final : public Participant<Dim, Real> {
  using Lead = Vector<double, Dim>;

 public:
  /// A liquid without sound meets impulses, which do not go on. Its lead counts no more than twice the acceleration of
  /// the step before, or twice this `gravity`.
  Synchroniser(Flow<Dim, Real>& flow, std::optional<double> gravity)
      : gravity_{gravity.value_or(0)},
        lead_{flow.template add_column<Lead>("velocity_lead",
                                             [](const Particle<Dim>&) -> Lead { return Lead::Zero(); })} {
    if (gravity)
      last_ = flow.template add_column<double>("last_acceleration", [](const Particle<Dim>&) { return 0.0; });
  }

  /// Until the step ends, the column holds the velocity that it began with.
  void begin(Flow<Dim, Real>& flow, const Step& /*step*/) override {
    sweep(flow, [&](const ParticleBatch<Dim, Real>& p) { p[lead_] = p.velocity() -= p[lead_]; });
  }

  void correct(Flow<Dim, Real>& flow, const Step& step) override {
    using T = Batch<Real>;
    sweep(flow, [&](const ParticleBatch<Dim, Real>& p) {
      Vector<T, Dim> acceleration = (p.velocity() - p[lead_]) * T(1 / step.kick());
      if (last_) {
        const T size = sqrt(acceleration.cwiseProduct(acceleration).sum());
        const T most = max(p[*last_], gravity_) * 2;
        acceleration *= select(size > most, most / size, 1);
        p[*last_] = size;
      }
      p.velocity() += p[lead_] = acceleration * T(step.dt / 2);
    });
  }

  void report(Loads<Dim>& loads) const override { loads.synchronous = true; }

 private:
  double gravity_;
  Column<Lead> lead_;
  std::optional<Column<double>> last_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
