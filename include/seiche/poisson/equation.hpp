// A system with its solver: makes it definite where no air touches the water, and checks each solution.
#pragma once

#include <seiche/numerics/point.hpp>
#include <seiche/poisson/sealed.hpp>
#include <seiche/poisson/solver.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

class Equation {
  using Unknown = poisson::Unknown;
  using Region = SealedRegions::Region;

 public:
  poisson::System system;
  std::vector<double> b;
  std::vector<double> x;

  SEICHE_LAZY explicit Equation(std::unique_ptr<poisson::Solver> solver) : solver_{std::move(solver)} {
    if (!solver_) fail("own_poisson returned no solver; return one from std::make_unique");
  }

  /// Comes after `system` is assembled, and before its solves.
  SEICHE_LAZY void prepare() {
    for (std::vector<double>* values : {&b, &x, &residual_}) resize_with_room(*values, system.size());
    if (ranks().size() > 1 && !solver_->spans_ranks()) {
      fail("the pressure's solver works on one rank, and there are ", ranks().size(),
           "; set poisson_solver to multigrid, or let your own say that it spans_ranks");
    }
    ground_sealed_regions();
    if (system.total_size() > 0) solver_->prepare(system);
  }

  /// Turns the guess in `x` into the solution, to a residual of `tolerance` times `b`, and returns the iterations.
  /// A sealed region cannot change its volume, so it loses the mean of its `b`; it keeps the mean of its guess.
  /// A `scale` above 0 takes the place of the size of `b` there.
  int solve(double tolerance, int most_iterations, double scale = 0) {
    for (Region& region : sealed_.all) {
      shift(b, region, -mean(b, region));
      region.level = mean(x, region);
      shift(x, region, -ranks().reduce(region.anchored ? x[region.members[0]] : 0));
    }
    const double size = std::sqrt(system.dot(b, b));
    if (!std::isfinite(size))
      fail<Breakdown>("the flow's divergence is ", size, "; look for a force or a law that is not finite");
    // A flow that dies away reaches sizes whose squares underflow within a solve.
    const bool vanishing = size < 1e-100;
    // A guess that is worse than none could leave a rounding error above the goal.
    if (vanishing || !(residual() < size)) std::ranges::fill(x, 0);
    if (scale > 0 && !vanishing)
      tolerance = std::max(tolerance * std::min(scale / size, 1.0), std::min(tolerance, 1e-11));
    const int iterations = vanishing ? 0 : solver_->solve(system, b, x, {tolerance * size, most_iterations});
    // An iteration's own account of its residual drifts a little from the true one.
    if (const double left = residual(); !vanishing && !(left <= 2 * tolerance * size)) {
      fail<Breakdown>("the pressure solver did not converge: after ", iterations, " iterations on ",
                      system.total_size(), " cells its residual is ", left / size,
                      " of the right-hand side, and poisson_tolerance asks for ", tolerance,
                      "; raise poisson_iterations or poisson_tolerance, or choose another solver");
    }
    for (const Region& region : sealed_.all) shift(x, region, region.level - mean(x, region));
    return iterations;
  }

  /// Gives each sealed region the mean that `levels` has for it beside its count of cells, if those still fit, and
  /// otherwise notes them there. The mean of a guess would drift as a solid moves through the cells. Returns whether
  /// there is any such region.
  SEICHE_LAZY bool keep_levels(std::vector<Point<2>>& levels) {
    if (levels.size() != sealed_.all.size()) levels.assign(sealed_.all.size(), {});
    for (std::size_t k = 0; k < levels.size(); ++k) {
      const Region& region = sealed_.all[k];
      const auto count = static_cast<double>(ranks().reduce(region.members.size()));
      levels[k] = {count, std::abs(levels[k][0] - count) < 0.05 * count ? levels[k][1] : mean(x, region)};
      shift(x, region, levels[k][1] - mean(x, region));
    }
    return !levels.empty();
  }

  /// Shifts the solution in each sealed region so that the least `height(unknown)` in it becomes zero, if it is finite.
  template <class Height>
  void level_sealed_regions(const Height& height) {
    for (const Region& region : sealed_.all) {
      double least = reduction::Min::identity;
      for (const Unknown i : region.members) least = std::min(least, height(i));
      least = ranks().reduce<reduction::Min>(least);
      if (std::isfinite(least)) shift(x, region, -least);
    }
  }

  [[nodiscard]] std::size_t bytes() const {
    return system.bytes() + solver_->bytes() + sealed_.bytes() + bytes_of(b, x, residual_);
  }

 private:
  [[nodiscard]] const Communicator& ranks() const { return system.communicator(); }

  /// Each gets a ground at one cell, which draws nothing once its `b` sums to zero. If a body can change the region's
  /// volume, the couplings fix its level, and a faint ground serves only solvers that look at the stencil alone.
  SEICHE_LAZY void ground_sealed_regions() {
    sealed_.find(system);
    weigh_couplings();
    for (const Region& region : sealed_.all) {
      if (!region.anchored) continue;
      const Unknown i = region.members[0];
      system.add_ground(i, region.yielding > 0      ? 1e-6 * region.yielding
                           : system.diagonal(i) > 0 ? system.diagonal(i)
                                                    : 1);
    }
    std::erase_if(sealed_.all, [](const Region& region) { return region.yielding > 0; });
  }

  /// Finds how much each region yields to a pressure that is the same all over it.
  void weigh_couplings() {
    std::vector<Region>& regions = sealed_.all;
    if (regions.empty() || system.couplings() == 0) return;
    std::ranges::fill(x, -1);  // The region of each unknown; a solve fills in its guess afterwards.
    for (std::size_t k = 0; k < regions.size(); ++k) {
      for (const Unknown i : regions[k].members) x[i] = static_cast<double>(k);
    }
    sums_.clear();
    resize_with_room(sums_, 2 * regions.size() * system.couplings());
    for (std::size_t k = 0; k < system.couplings(); ++k) {
      for (const auto [i, value] : system.coupling(k)) {
        if (x[i] < 0) continue;
        const std::size_t place = 2 * (k * regions.size() + static_cast<std::size_t>(x[i]));
        sums_[place] += value;
        sums_[place + 1] += std::abs(value);
      }
    }
    ranks().reduce_in_place(sums_);
    for (std::size_t place = 0; place < sums_.size(); place += 2) {
      if (std::abs(sums_[place]) > 1e-9 * sums_[place + 1])
        regions[place / 2 % regions.size()].yielding += sums_[place] * sums_[place];
    }
  }

  [[nodiscard]] double mean(const std::vector<double>& values, const Region& region) const {
    double sum = 0;
    for (const Unknown i : region.members) sum += values[i];
    const Point<2> sums = ranks().reduce(Point<2>{sum, region.members.size()});
    return sums[0] / sums[1];
  }

  static void shift(std::vector<double>& values, const Region& region, double by) {
    for (const Unknown i : region.members) values[i] += by;
  }

  double residual() {
    system.apply(x, residual_);
    system.for_each([&](Unknown i) { residual_[i] -= b[i]; });
    return std::sqrt(system.dot(residual_, residual_));
  }

  std::unique_ptr<poisson::Solver> solver_;
  std::vector<double> residual_;
  SealedRegions sealed_;
  std::vector<double> sums_;  ///< Of each coupling over each region, and then the same of its entries' sizes.
};

}  // namespace seiche::inline SEICHE_ABI::detail
