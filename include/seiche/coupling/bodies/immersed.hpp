// The sharp immersed interface between the bodies and a projection; docs/coupling.md derives it.
#pragma once

#include <seiche/coupling/bodies/anderson.hpp>
#include <seiche/coupling/walls/walls.hpp>
#include <seiche/poisson/system.hpp>

#include <algorithm>
#include <cmath>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// Lives from step to step only so that a warm step allocates nothing. A sweep is the share of a cell that the bodies
/// take in a second.
template <int Dim>
class Immersed {
  using Unknown = poisson::Unknown;

 public:
  /// A tracing point in one of this rank's cells that has a pressure.
  struct Wetted {
    TracingPoint<Dim> point;
    Unknown unknown;
    double head;   ///< The hydrostatic pressure at the point, less that at the cell's centre.
    double least;  ///< A separating body takes no less.
  };

  std::vector<Wetted> wetted;

  /// Finds how the surfaces would move without this step's pressure. Forces act on the water for `kick`.
  [[gnu::noinline]] void predict(Walls<Dim>& walls, const BlockGrid<Dim>& grid, std::size_t unknowns, const Step& step,
                                 double kick, const BodyCoupling& params) {
    walls_ = &walls;
    grid_ = &grid;
    params_ = params;
    members_ = walls.bodies.structure.members;
    dt_ = step.dt;
    pass_ = 0;
    wet_ = grid.ranks().any(!wetted.empty());
    if (!wet_) return;
    number_cuts(unknowns);
    find_sweeps(last_, [](Member<Dim>& member) { member.work = member.mean; });
    response_ = walls.bodies.structure.attempt();
    scale_ = response_ / (kick * grid.cell_volume());
    tried_.clear();
    for (const Member<Dim>& member : members_) {
      for (std::size_t k = 0; params.loose && k < member.load.size(); ++k)
        tried_.push_back({member.load[k], member.mean[k]});
    }
    walls.bodies.structure.undo();
    find_unloaded(unloaded_);

    walls.bodies.collect(walls.gather_loads());
    for (const auto& [point, unknown, head, least] : wetted)
      point.on.add(members_[point.body].surface(), members_[point.body].forces, point.area * -head);
    find_sweeps(known_, [&](Member<Dim>& member) {
      walls.bodies.sum_over_ranks(member.forces);
      std::ranges::fill(member.work, Point<Dim>{});
      params.loose ? void(member.work = member.surface().velocities) : member.accelerate(member.forces, response_);
    });
    if (params.loose) std::ranges::fill(unloaded_, 0);
    anderson_.restart(grid.ranks());
  }

  /// Without this step's pressure.
  [[nodiscard]] double sweep(Unknown cell) const {
    return is_cut(cell) ? known_[cuts_[cell]] + unloaded_[cuts_[cell]] : 0;
  }
  [[nodiscard]] double last_sweep(Unknown cell) const { return is_cut(cell) ? last_[cuts_[cell]] : 0; }

  /// The area, in faces, of the separating bodies in a cell.
  [[nodiscard]] double separating_area(Unknown cell) const { return is_cut(cell) ? separating_[cuts_[cell]] : 0; }
  /// Whether the bodies are part of the pressure's equation.
  [[nodiscard]] bool yields() const { return wet_ && !params_.loose; }

  /// Adds J M^-1 J^T, as one coupling for each mode, and one for each axis of a vertex with a mass of its own.
  [[gnu::noinline]] void couple(poisson::System& system) {
    if (!yields()) return;
    terms_.clear();
    for (const auto& [point, unknown, head, least] : wetted) {
      const BodySurface<Dim>& surface = members_[point.body].surface();
      const InverseMass<Dim>& inverse = members_[point.body].inverse;
      for (int mode = 0; mode < std::ssize(inverse.modes); ++mode)
        terms_.push_back({{point.body, -1 - mode}, unknown, point.area.dot(point.on.of(surface, inverse.modes[mode]))});
      for (int k = 0; !inverse.own.empty() && k < Dim * Dim; ++k) {
        const int vertex = surface.facets[point.on.facet][k / Dim];
        const double value = point.area[k % Dim] * point.on.shares[k / Dim] * std::sqrt(inverse.own[vertex][k % Dim]);
        if (value != 0) terms_.push_back({{point.body, vertex * Dim + k % Dim}, unknown, value});
      }
    }
    std::ranges::sort(terms_);
    freedoms_.clear();
    for (const Term& term : terms_) {
      if (freedoms_.empty() || freedoms_.back() != term.freedom) freedoms_.push_back(term.freedom);
    }
    freedoms_ = grid_->ranks().all_gather(std::move(freedoms_));
    sort_unique(freedoms_);
    auto term = terms_.begin();
    for (const Freedom& freedom : freedoms_) {
      entries_.clear();
      for (; term != terms_.end() && term->freedom == freedom; ++term) {
        if (entries_.empty() || entries_.back().unknown != term->unknown) entries_.push_back({term->unknown});
        entries_.back().value += term->value * std::sqrt(scale_);
      }
      system.add_coupling(entries_);
    }
  }

  /// Advances the bodies under the pressures. If they do not go where the water took them to, it takes that back, mends
  /// the sweeps for another solve, and returns false.
  [[gnu::noinline]] bool advance(std::span<const double> pressures) {
    Bodies<Dim>& bodies = walls_->bodies;
    auto& loads = walls_->gather_loads();
    const std::size_t others = loads.size();
    for (const auto& [point, unknown, head, least] : wetted) {
      const double pressure = pressures[unknown] + head;
      const double size = point.area.norm();
      const Point<Dim> force =
          point.area * (members_[point.body].body->separating ? -std::max(pressure, least) : -pressure);
      loads.push_back(
          {bodies.first_owner() + point.body, point.place, point.area / size, force, size, false, point.on});
    }
    if (!yields()) {
      bodies.advance(loads, 0);
      return true;
    }
    bodies.take(loads);
    bodies.structure.attempt();
    find_unloaded(residual_);
    double square = 0;
    for (std::size_t k = 0; k < residual_.size(); ++k) square += std::pow(residual_[k] -= unloaded_[k], 2);
    const Point<2> sums = grid_->ranks().reduce(Point<2>{square, residual_.size()});
    const double gap = std::sqrt(sums[0] / sums[1]) * dt_;
    if (++pass_ < params_.passes && gap > params_.tolerance) {
      bodies.structure.undo();
      loads.resize(others);
      anderson_.improve(unloaded_, residual_, pass_ + 1 == params_.passes);
      return false;
    }
    if (gap > std::max(params_.tolerance, 0.5)) {
      fail<Breakdown>("after ", pass_, " passes the bodies are ", gap,
                      " cells from where the water took them to, and the limit is 0.5; ",
                      "raise coupling_passes, or lower cfl");
    }
    bodies.settle(loads);
    return true;
  }

  /// For the loose coupling, once the bodies have advanced. The change of their load has changed their velocity, and
  /// the water's answer to that, `solve()` for the new sweeps, changes the next load. It must be the smaller change.
  template <class Solve>
  [[gnu::cold]] void refuse_divergence(const Solve& solve) {
    if (!wet_) return;
    double work = 0;
    double most = 0;
    const Member<Dim>* fastest = members_.data();
    auto tried = tried_.begin();
    find_sweeps(known_, [&](Member<Dim>& member) {
      for (std::size_t k = 0; k < member.load.size(); ++k, ++tried) {
        member.work[k] = member.mean[k] - tried->mean;
        work += member.work[k].dot(member.load[k] - tried->load);
        if (member.work[k].norm() > most) fastest = &member;
        most = std::max(most, member.work[k].norm());
      }
    });
    if (!(work > 0) || most * dt_ < 1e-9 * grid_->cell_size()) return;
    const std::span<const double> pressures = solve();
    double answer = 0;
    for (Unknown cell = 0; cell < pressures.size(); ++cell) answer += pressures[cell] * sweep(cell);
    if (const double gain = grid_->ranks().reduce(answer) / (work * scale_); gain > 1) {
      fail<Breakdown>("the loose coupling diverges: the added mass of body '", fastest->body->name, "' is ",
                      number(gain, 3),
                      " times its own, and the limit is 1. A shorter step does not help; set coupling to stable");
    }
  }

 private:
  /// Of a vertex in the first attempt.
  struct Tried {
    Point<Dim> load;
    Point<Dim> mean;
  };

  struct Freedom {
    int body = 0;
    int number = 0;

    auto operator<=>(const Freedom&) const = default;
  };

  struct Term {
    Freedom freedom;
    Unknown unknown;
    double value;

    auto operator<=>(const Term&) const = default;
  };

  [[nodiscard]] bool is_cut(Unknown cell) const { return wet_ && cell < cuts_.size() && cuts_[cell] >= 0; }

  void number_cuts(std::size_t unknowns) {
    resize_with_room(cuts_, unknowns);
    std::ranges::fill(cuts_, -1);
    separating_.clear();
    for (const auto& [point, unknown, head, least] : wetted) {
      if (cuts_[unknown] < 0) {
        cuts_[unknown] = static_cast<int>(separating_.size());
        separating_.push_back(0);
      }
      if (members_[point.body].body->separating)
        separating_[cuts_[unknown]] += point.area.norm() * grid_->cell_size() / grid_->cell_volume();
    }
  }

  /// For the velocities that `fill(member)` leaves in its `work`.
  template <class Fill>
  void find_sweeps(std::vector<double>& sweeps, const Fill& fill) const {
    std::ranges::for_each(members_, fill);
    resize_with_room(sweeps, separating_.size());
    std::ranges::fill(sweeps, 0);
    for (const auto& [point, unknown, head, least] : wetted) {
      const Member<Dim>& member = members_[point.body];
      sweeps[cuts_[unknown]] += point.area.dot(point.on.of(member.surface(), member.work)) / grid_->cell_volume();
    }
  }

  /// Those of the last attempt, less what its load gave them by the inverse mass.
  void find_unloaded(std::vector<double>& sweeps) const {
    find_sweeps(sweeps, [&](Member<Dim>& member) {
      member.work = member.mean;
      member.accelerate(member.load, -response_);
    });
  }

  Walls<Dim>* walls_ = nullptr;
  const BlockGrid<Dim>* grid_ = nullptr;
  std::span<Member<Dim>> members_;
  BodyCoupling params_;
  double dt_ = 0;
  double response_ = 0;  ///< The time for which a load acts on a body's mean velocity.
  double scale_ = 0;     ///< That over the time for which it acts on the water, and over the volume of a cell.
  int pass_ = 0;
  bool wet_ = false;       ///< Whether any rank has a wetted point.
  std::vector<int> cuts_;  ///< For each unknown, its place in the next five, or -1.
  std::vector<double> separating_;
  std::vector<double> known_;     ///< The sweeps by the loads that do not depend on the pressure.
  std::vector<double> unloaded_;  ///< Those without any load.
  std::vector<double> last_;      ///< Those at the velocities of the last step.
  std::vector<double> residual_;
  Anderson anderson_;
  std::vector<Tried> tried_;
  std::vector<Term> terms_;
  std::vector<Freedom> freedoms_;
  std::vector<poisson::Entry> entries_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
