// All bodies of a scene, which advance together in sub-steps under loads that are held (Li 2022, section 3.3.5).
#pragma once

#include <seiche/step/loads.hpp>
#include <seiche/structure/contact/collisions.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

template <int Dim>
class Structure {
 public:
  std::vector<Member<Dim>> members;
  /// Of each body: the greatest size of its contact force in any sub-step of the last step.
  std::vector<double> peaks;

  Structure() = default;

  [[gnu::cold]] Structure(std::span<const AnyBody<Dim>> bodies, Encounters<Dim> search)
      : members(bodies.begin(), bodies.end()), peaks(bodies.size()), collisions_{members, std::move(search)} {}

  void begin(double time, double dt, const ApparentGravity<Dim>& gravity) {
    step_ = {.time = time, .dt = dt, .gravity = gravity};
    for (Member<Dim>& member : members) {
      member.before = member.surface().vertices;
      member.last_acceleration = member.acceleration;
    }
  }

  /// Takes the step under the members' loads. If a `duration` is given, they get exactly the impulse of their loads
  /// over it. Such loads belong to the beginning of the step, so what has changed of them acts there at once: spread
  /// over the sub-steps it would come late, and drive the bodies' fast modes. Returns the time for which a load acts on
  /// the mean velocity: the kick of a single sub-step, and half the step with many.
  [[gnu::noinline]] double advance(double duration = 0) {
    double response = 0;
    kicked_ = 0;
    std::ranges::fill(peaks, 0);
    of_water_.resize(members.size());
    for (Member<Dim>& member : members) {
      if (duration == 0 || last_dt_ == 0) member.steady = member.load;
    }
    collisions_.begin(members, step_.time, step_.dt);
    for (double left = step_.dt; left > 0;) {
      const bool first = left == step_.dt;
      const double time = step_.time + (step_.dt - left);
      collisions_.look_ahead(members, time, first ? 0 : last_dt_, left);
      const double dt = left / std::max(std::ceil(left / stable_step() - 1e-9), 1.0);
      BodyStep<Dim> step{time, dt, (last_dt_ + dt) / 2, step_.gravity};
      const double share = duration > 0 ? duration / step_.dt * dt / step.kick : 1;
      for (std::size_t k = 0; k < members.size(); ++k) {
        members[k].apply_load(share, first ? duration / step.kick : 0, first, dt < left);
        of_water_[k] = total_force(k);
      }
      collisions_.push(members, time, step.kick, last_dt_);
      for (std::size_t k = 0; k < members.size(); ++k) {
        if (!encounters().empty()) peaks[k] = std::max(peaks[k], (total_force(k) - of_water_[k]).norm());
        step.forces = members[k].forces;
        dt < left ? members[k].body->advance(step) : take_last(members[k], step);
      }
      kicked_ += step.kick;
      response += kicked_ * dt / step_.dt;
      left -= last_dt_ = dt;
    }
    for (Member<Dim>& member : members) {
      member.find_mean(step_.dt);
      for (std::size_t k = 0; k < member.load.size(); ++k)
        member.steady[k] += (member.load[k] - member.steady[k]) * 0.1;
    }
    return response;
  }

  /// The same, in a way that can be undone.
  [[gnu::noinline]] double attempt() {
    for (Member<Dim>& member : members) member.body->remember();
    remembered_ = encounters();
    remembered_dt_ = last_dt_;
    return advance();
  }

  /// The members keep the mean velocities of the attempt.
  [[gnu::noinline]] void undo() {
    last_dt_ = remembered_dt_;
    collisions_.encounters.all = remembered_;
    for (Member<Dim>& member : members) {
      member.body->roll_back();
      member.search.follow(member.surface());
    }
  }

  /// With the impulses of the last step, which acted over `kicked()`.
  [[nodiscard]] const std::vector<Encounter<Dim>>& encounters() const { return collisions_.encounters.all; }
  [[nodiscard]] double kicked() const { return kicked_; }

  [[gnu::cold]] void archive(Archive& archive) {
    archive("last_dt", last_dt_);
    archive("contacts", collisions_.encounters);
    for (std::size_t k = 0; k < members.size(); ++k) {
      const Archive own = archive.within(std::to_string(k));
      own("peak", peaks[k]);
      archive_points<Dim>(own, "before", members[k].before);
      archive_points<Dim>(own, "load", members[k].load);
      if (archive.loading()) members[k].steady = members[k].load;
      if (own.has("steady")) archive_points<Dim>(own, "steady", members[k].steady);
      own("state", *members[k].body);
      if (archive.loading()) members[k].mean = members[k].surface().velocities;
      if (own.has("mean")) archive_points<Dim>(own, "mean", members[k].mean);
      if (archive.loading()) std::ranges::fill(members[k].lead, Point<Dim>{});
      members[k].acceleration = own.has("lead") ? exchanged(own, "acceleration", members[k].acceleration) : 0;
      if (own.has("lead")) archive_points<Dim>(own, "lead", members[k].lead);
      if (archive.loading()) members[k].follow();
    }
  }

 private:
  static constexpr double most_substeps = 1e6;

  /// An impulse does not go on, so the lead counts no more than twice the acceleration of the step before, or of
  /// gravity.
  static void take_last(Member<Dim>& member, const BodyStep<Dim>& step) {
    std::ranges::fill(member.lead, Point<Dim>{});
    member.add_to_lead(-1);
    member.body->advance(step);
    member.add_to_lead(1 / step.kick);
    const auto size = [](const Point<Dim>& acceleration) { return acceleration.norm(); };
    member.acceleration = size(std::ranges::max(std::span{member.lead}.first(member.before.size()), {}, size));
    const double most = 2 * std::max(member.last_acceleration, step.gravity.at_origin.norm());
    for (Point<Dim>& lead : member.lead)
      lead = lead * (step.dt / 2 * (member.acceleration > most ? most / member.acceleration : 1));
  }

  [[nodiscard]] Point<Dim> total_force(std::size_t body) const {
    return std::accumulate(members[body].forces.begin(), members[body].forces.end(), Point<Dim>{},
                           [](const Point<Dim>& sum, const Point<Dim>& force) { return sum + force; });
  }

  [[nodiscard]] double stable_step() const {
    double least = collisions_.stable_step();
    for (const Member<Dim>& member : members) {
      if (least = std::min(member.body->stable_step(), least); least * most_substeps > step_.dt) continue;
      fail<Breakdown>("body '", member.body->name, "' or a contact needs steps of ", least, " s, which is over ",
                      most_substeps, " for each of the water's; use larger elements, or a lower stiffness");
    }
    return least;
  }

  Collisions<Dim> collisions_;
  BodyStep<Dim> step_;
  std::vector<Point<Dim>> of_water_;  ///< The force on each body in a sub-step, before its contacts.
  double last_dt_ = 0;                ///< Of the last sub-step.
  double kicked_ = 0;
  std::vector<Encounter<Dim>> remembered_;
  double remembered_dt_ = 0;
};

template <int Dim>
std::span<const Member<Dim>> members_of(const Loads<Dim>& loads) {
  return loads.structure != nullptr ? std::span{loads.structure->members} : std::span<const Member<Dim>>{};
}

template <int Dim>
const Member<Dim>& member_named(const Loads<Dim>& loads, std::string_view name) {
  for (const Member<Dim>& member : members_of(loads)) {
    if (member.body->name == name) return member;
  }
  std::vector<std::string> names;
  for (const Member<Dim>& member : members_of(loads)) names.push_back(member.body->name);
  if (names.empty()) fail("the scene has no rigid or elastic body '", name, "', nor any other; add it with add_body");
  fail("the scene has no rigid or elastic body '", name, "'; use one of: ", names);
}

}  // namespace seiche::inline SEICHE_ABI::detail
