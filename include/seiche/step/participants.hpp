// All participants of a stepper, the scene's and the user's, which stages call as one.
#pragma once

#include <seiche/core/polymorphic.hpp>
#include <seiche/step/participant.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <functional>
#include <limits>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

/// A copy holds copies of the participants, so that they roll back with the stepper.
template <int Dim, Precision Real>
class Participants {
  using Base = Participant<Dim, Real>;
  using Member = detail::Polymorphic<Base>;
  using Particles = ParticleBatch<Dim, Real>;

 public:
  /// Their `SurfaceHooks`, for kernels.
  class Surfaces {
   public:
    explicit Surfaces(std::span<Member> members) : members_{members} {}

    [[nodiscard]] bool reach(const Particles& p) const { return !members_.empty() && ask(p); }

    /// As in `call(&Participant::guide, p, travel)`.
    template <class Hook, class... Arguments>
    [[gnu::noinline]] void call(Hook hook, Arguments&&... arguments) const {
      for (Member& member : members_) ((*member).*hook)(arguments...);
    }

    void bear(const Particles& p, const Batch<Real>& pressure, Vector<Batch<Real>, Dim>& acceleration,
              Matrix<Batch<Real>, Dim>& stress) const {
      call(&Base::bear, p, pressure, acceleration, stress);
    }
    void guide(const Particles& p, Travel<Dim, Real>& travel) const { call(&Base::guide, p, travel); }
    void keep_out(const Particles& p, Vector<Batch<Real>, Dim>& displacement, double margin = 0.02,
                  const Batch<Real>& flying = 0) const {
      call(&Base::keep_out, p, displacement, margin, flying);
    }

   private:
    [[nodiscard, gnu::noinline]] bool ask(const Particles& p) const {
      return std::ranges::any_of(members_, [&](Member& member) { return member->reaches(p); });
    }

    std::span<Member> members_;
  };

  /// A user's come after those that `join` as the first, and before the others.
  void add(Member participant) { insert(first_added_ + added_++, std::move(participant)); }
  void join(Member participant, bool first = false) {
    insert(first ? first_added_++ : members_.size(), std::move(participant));
  }

  void lead(Member participant) {
    insert(0, std::move(participant));
    ++first_added_;
  }

  /// The first of this type.
  template <std::derived_from<Base> Typed>
  [[nodiscard]] Typed& get() const {
    for (const Member& member : members_) {
      if (const auto* const found = dynamic_cast<const Typed*>(&*member)) return const_cast<Typed&>(*found);
    }
    detail::fail("the stepper has no participant of the type asked for; add one first");
  }

  /// For a hook that has no function here.
  [[nodiscard]] std::span<Member> all() { return members_; }
  [[nodiscard]] std::span<const Member> all() const { return members_; }
  [[nodiscard]] const Demands& demands() const { return demands_; }

  [[nodiscard]] Surfaces surfaces() {
    unmet_.surface = false;
    return Surfaces{demands_.surface ? all() : std::span<Member>{}};
  }

  /// That of them all, and that of those with a surface.
  [[nodiscard]] Point<2> limit_step(const Flow<Dim, Real>& flow, double time) const {
    Point<2> limits = Point<2>::Constant(std::numeric_limits<double>::infinity());
    for (const Member& member : members_) {
      const double own = member->limit_step(flow, time);
      if (!(own > 0)) detail::fail("a participant limits the step to ", own, " s; it must return a time above 0");
      limits = {std::min(limits[0], own), member->demands().surface ? std::min(limits[1], own) : limits[1]};
    }
    return limits;
  }

  void begin(Flow<Dim, Real>& flow, const Step& step) {
    const auto timed = flow.time_as("boundaries");
    unmet_ = demands_;
    constrained_ = corrected_ = false;
    for (std::size_t k = 0; k < members_.size(); ++k) {
      members_[k]->begin(flow, step);
      if (is_added(k)) flow.arrange();
    }
  }

  NodalFields<Dim, Real> for_each_velocity_field(StepState<Dim, Real>& state,
                                                 const std::function<void(NodalFields<Dim, Real>&)>& work) {
    unmet_.velocity_fields = false;
    for (Member& member : members_) {
      if (member->demands().velocity_fields) return member->for_each_velocity_field(state, work);
    }
    NodalFields<Dim, Real> made;
    work(made);
    return made;
  }

  /// First adds their forces, if the momentum has a `duration`.
  [[gnu::noinline]] void constrain(Flow<Dim, Real>& flow, const GridMomentum<Dim, Real>& momentum, const Step& step) {
    const auto timed = flow.time_as("boundaries");
    constrained_ = true;
    for (Member& member : members_) {
      if (momentum.duration > 0) member->add_forces(flow, momentum.current, step);
    }
    for (Member& member : members_) member->constrain(flow, momentum, step);
  }

  void add_pressure_terms(PressureTerms<Dim, Real>& terms, const Step& step) {
    for (Member& member : members_) member->add_pressure_terms(terms, step);
  }

  void advance(StepState<Dim, Real>& state) {
    unmet_.advance = false;
    for (Member& member : members_) member->advance(state);
  }

  /// Calls `solve()` again for as long as one of them asks.
  void take_pressure(StepState<Dim, Real>& state, PressureCells<Dim>& cells, const std::function<void()>& solve) {
    unmet_.advance = false;
    for (Member& member : members_) {
      while (!member->take_pressure(state, cells)) solve();
    }
  }

  void correct(Flow<Dim, Real>& flow, const Step& step) {
    const auto timed = flow.time_as("boundaries");
    corrected_ = true;
    flow.dismiss_ghosts();
    for (std::size_t k = 0; k < members_.size(); ++k) {
      if (is_added(k)) flow.arrange();
      members_[k]->correct(flow, step);
    }
  }

  /// `Participant::for_each_side`, for each of them within the last.
  void for_each_side(Flow<Dim, Real>& flow, const std::function<void()>& filter, std::size_t first = 0) {
    if (first == members_.size()) return filter();
    const auto rest = [&] { for_each_side(flow, filter, first + 1); };
    members_[first]->for_each_side(flow, std::cref(rest));
  }

  /// The nearest of their surfaces; one that is over two cells away may be missed.
  [[nodiscard]] WallPlane<Dim> nearest(const Grid<Dim>& grid, const Point<Dim>& place) const {
    WallPlane<Dim> found{std::numeric_limits<double>::infinity()};
    for (const Member& member : members_) {
      if (const auto plane = member->nearest(grid, place); plane && plane->distance < found.distance) found = *plane;
    }
    return found;
  }

  /// The least of theirs.
  [[nodiscard]] double clearance(const Point<Dim>& place, double reach) const {
    for (const Member& member : members_) reach = std::min(reach, member->clearance(place, reach));
    return reach;
  }

  /// Those of the first that has any.
  [[nodiscard]] std::span<Pocket<Dim>> pockets() {
    for (Member& member : members_) {
      if (!member->pockets().empty()) return member->pockets();
    }
    return {};
  }

  [[nodiscard]] bool feed(const Index<Dim>& cell) const {
    return std::ranges::any_of(members_, [&](const Member& member) { return member->feeds(cell); });
  }
  [[nodiscard]] bool drain(const Point<Dim>& centre) const {
    return std::ranges::any_of(members_, [&](const Member& member) { return member->drains(centre); });
  }

  /// Comes after the stages.
  void require_demands_met() const {
    const auto refuse = [](const char* what, const char* remedy) {
      detail::fail("the scene has ", what, ", which these stages would ignore; let one of them call ", remedy);
    };
    if (!constrained_) refuse("sides", "participants.constrain on the nodal momentum");
    if (!corrected_) refuse("participants", "participants.correct, as stage::CorrectAndSort does");
    if (unmet_.surface) refuse("walls or bodies", "participants.surfaces(), and its hooks in the transfers");
    if (unmet_.advance) refuse("bodies that move", "participants.advance(state)");
    if (unmet_.velocity_fields) refuse("bodies made of particles", "state.for_each_velocity_field");
  }

  /// A user's are saved by their numbers, and the others under names of their own.
  void archive(Archive& archive) {
    if (const std::size_t saved = detail::exchanged(archive, "count", added_); saved != added_) {
      archive.refuse("has ", saved, " participants, and the stepper ", added_,
                     "; add the same ones, in the same order, before you restart");
    }
    for (std::size_t k = 0; k < members_.size(); ++k)
      is_added(k) ? archive(std::to_string(k - first_added_), *members_[k]) : members_[k]->archive(archive);
  }

 private:
  [[nodiscard]] bool is_added(std::size_t k) const { return k >= first_added_ && k < first_added_ + added_; }

  void insert(std::size_t place, Member participant) {
    const auto [surface, advance, fields] = participant->demands();
    demands_ = {demands_.surface || surface, demands_.advance || advance, demands_.velocity_fields || fields};
    members_.insert(members_.begin() + static_cast<std::ptrdiff_t>(place), std::move(participant));
  }

  std::vector<Member> members_;
  std::size_t first_added_ = 0;
  std::size_t added_ = 0;
  Demands demands_;
  Demands unmet_;  ///< In this step so far.
  bool constrained_ = false;
  bool corrected_ = false;
};

}  // namespace seiche::inline SEICHE_ABI
