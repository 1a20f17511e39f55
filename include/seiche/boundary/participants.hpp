// All participants of a stepper, the scene's walls and openings, and the domain's sides, which a solver calls as one.
#pragma once

#include <seiche/boundary/outlets.hpp>
#include <seiche/boundary/participant.hpp>
#include <seiche/boundary/sides.hpp>
#include <seiche/boundary/walls.hpp>

#include <algorithm>
#include <any>
#include <concepts>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

/// A copy holds copies of the participants, so that they roll back with the stepper.
template <int Dim, Precision Real>
class Participants final : public Participant<Dim, Real> {
  using Base = Participant<Dim, Real>;

 public:
  Participants() = default;
  [[gnu::cold]] explicit Participants(const Scene<Dim>& scene)
      : walls_{scene}, inlets_{scene}, outlets_{scene.outlets()} {
    for (const Material& material : scene.materials()) {
      if (!material.is_compressible() || material.is_solid()) continue;
      sound_speed_ = std::max(sound_speed_, material.liquid().sound_speed);
      impedance_ = std::max(impedance_, material.liquid().density * material.liquid().sound_speed);
    }
  }

  template <std::derived_from<Base> Typed>
    requires std::copy_constructible<Typed>
  void add(Typed participant) {
    members_.push_back({std::move(participant), [](std::any& held) -> Base& { return std::any_cast<Typed&>(held); }});
  }

  /// The first participant of this type.
  template <std::derived_from<Base> Typed>
  [[nodiscard]] Typed& get() const {
    for (Member& member : members_) {
      if (auto* found = std::any_cast<Typed>(&member.held)) return *found;
    }
    detail::fail("the stepper has no participant of the type asked for; add one first");
  }

  [[nodiscard]] const std::vector<detail::NodalLoad<Dim>>& wall_loads() const { return sides_.loads(); }

  [[nodiscard]] double limit_step(const Flow<Dim, Real>& flow, double time) const override {
    double limit = std::min(walls_.limit_step(store_of(flow), time), inlets_.limit_step(time));
    if (!walls_.bodies.empty()) limit = std::min(limit, walls_.bodies.limit_step(impedance_, sound_speed_));
    for (Member& member : members_) {
      const double own = member->limit_step(flow, time);
      if (!(own > 0)) detail::fail("a participant limits the step to ", own, " s; it must return a time above 0");
      limit = std::min(limit, own);
    }
    return limit;
  }

  /// For the library's solvers.
  friend detail::Sides<Dim, Real>& sides_of(Participants& participants) { return participants.sides_; }
  friend const detail::Sides<Dim, Real>& sides_of(const Participants& participants) { return participants.sides_; }
  friend detail::Inlets<Dim>& inlets_of(Participants& participants) { return participants.inlets_; }
  friend detail::Walls<Dim>& walls_of(Participants& participants) { return participants.walls_; }
  friend const detail::Walls<Dim>& walls_of(const Participants& participants) { return participants.walls_; }

  void begin(Flow<Dim, Real>& flow, const Step& step) override {
    const auto timed = flow.time_as("boundaries");
    sides_.forget_loads();
    for (Member& member : members_) member->begin(flow, step);
    flow.arrange();
    walls_.begin(store_of(flow), step);
    inlets_.begin(step);
  }

  void constrain(Flow<Dim, Real>& flow, const GridMomentum<Dim, Real>& momentum, const Step& step) override {
    const auto timed = flow.time_as("boundaries");
    for (Member& member : members_) member->constrain(flow, momentum, step);
    sides_.constrain(momentum, inlets_);
  }

  void add_pressure_terms(PressureTerms<Dim, Real>& terms, const Step& step) override {
    for (Member& member : members_) member->add_pressure_terms(terms, step);
  }

  void correct(Flow<Dim, Real>& flow, const Step& step) override {
    const auto timed = flow.time_as("boundaries");
    detail::Store<Dim>& store = store_of(flow);
    store.dismiss_ghosts();
    for (std::size_t k = 0; k < outlets_.size(); ++k)
      store.passages[store.passages.size() - outlets_.size() + k].add(detail::drain(store, outlets_[k]));
    for (Member& member : members_) {
      flow.arrange();
      member->correct(flow, step);
    }
  }

  void end(const Flow<Dim, Real>& flow, const Step& step) override {
    const auto timed = flow.time_as("boundaries");
    walls_.end();
    for (Member& member : members_) member->end(flow, step);
  }

  void archive(Archive& archive) override {
    if (const std::size_t saved = detail::exchanged(archive, "count", members_.size()); saved != members_.size()) {
      archive.refuse("has ", saved, " participants, and the stepper ", members_.size(),
                     "; add the same ones, in the same order, before you restart");
    }
    for (std::size_t k = 0; k < members_.size(); ++k) archive(std::to_string(k), *members_[k].operator->());
    archive("sides", sides_);
    detail::archive_if_able(archive, "walls", walls_);
    archive("inlets", inlets_);
  }

 private:
  struct Member {
    std::any held;
    Base& (*open)(std::any&);

    Base* operator->() { return &open(held); }
  };

  mutable std::vector<Member> members_;  ///< Mutable only because `Member::open` has one form.
  detail::Sides<Dim, Real> sides_;
  detail::Walls<Dim> walls_;
  detail::Inlets<Dim> inlets_;
  std::vector<Outlet<Dim>> outlets_;
  double sound_speed_ = 0;  ///< The greatest of the liquids that have sound.
  double impedance_ = 0;
};

}  // namespace seiche::inline SEICHE_ABI
