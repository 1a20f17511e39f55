// A system with its solver: makes it definite where no air touches the water, and checks each solution.
#pragma once

#include <seiche/poisson/solver.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

class Equation {
  using Unknown = poisson::Unknown;

 public:
  poisson::System system;
  std::vector<double> b;
  std::vector<double> x;

  explicit Equation(std::unique_ptr<poisson::Solver> solver) : solver_{std::move(solver)} {
    if (!solver_) fail("own_poisson returned no solver; return one from std::make_unique");
  }

  /// Comes after `system` is assembled, and before its solves.
  void prepare() {
    for (std::vector<double>* values : {&b, &x, &residual_}) resize_with_room(*values, system.size());
    ground_sealed_regions();
    if (system.size() > 0) solver_->prepare(system);
  }

  /// Turns the guess in `x` into the solution, to a residual of `tolerance` times `b`, and returns the iterations.
  /// A sealed region cannot change its volume, so it loses the mean of its `b`; it keeps the mean of its guess.
  int solve(double tolerance, int most_iterations) {
    for (Region& region : regions_) {
      shift(b, region, -mean(b, region));
      region.level = mean(x, region);
      shift(x, region, -x[found_[region.first]]);
    }
    const double size = std::sqrt(system.dot(b, b));
    if (!std::isfinite(size))
      fail<Breakdown>("the flow's divergence is ", size, "; look for a force or a law that is not finite");
    // A flow that dies away reaches sizes whose squares underflow within a solve.
    const bool vanishing = size < 1e-100;
    // A guess that is worse than none could leave a rounding error above the goal.
    if (vanishing || !(residual() < size)) std::ranges::fill(x, 0);
    const int iterations = vanishing ? 0 : solver_->solve(system, b, x, {tolerance * size, most_iterations});
    // An iteration's own account of its residual drifts a little from the true one.
    if (const double left = residual(); !vanishing && !(left <= 2 * tolerance * size)) {
      fail<Breakdown>("the pressure solver did not converge: after ", iterations, " iterations on ", system.size(),
                      " cells its residual is ", left / size,
                      " of the right-hand side, and poisson_tolerance asks for ", tolerance,
                      "; raise poisson_iterations or poisson_tolerance, or choose another solver");
    }
    for (const Region& region : regions_) shift(x, region, region.level - mean(x, region));
    return iterations;
  }

  /// Shifts the solution in each sealed region so that the least `height(unknown)` in it becomes zero, if it is finite.
  template <class Height>
  void level_sealed_regions(const Height& height) {
    for (const Region& region : regions_) {
      double least = reduction::Min::identity;
      for (const Unknown i : members(region)) least = std::min(least, height(i));
      if (std::isfinite(least)) shift(x, region, -least);
    }
  }

  [[nodiscard]] std::size_t bytes() const {
    return system.bytes() + solver_->bytes() + bytes_of(b, x, residual_, found_, reached_);
  }

 private:
  /// A run of `found_`.
  struct Region {
    std::size_t first;
    std::size_t count;
    double level = 0;
    double yielding = 0;
    double sum = 0;  ///< Of one coupling over it, and the same of the sizes.
    double size = 0;
  };

  /// Floods the cells from the air. Each region that is left gets a ground at one cell, which
  /// draws nothing once its `b` sums to zero. If a body can change the region's volume, the couplings fix its level,
  /// and a faint ground serves only solvers that look at the stencil alone.
  void ground_sealed_regions() {
    resize_with_room(reached_, system.size());
    resize_with_room(found_, system.size());
    std::ranges::fill(reached_, 0);
    regions_.clear();
    std::size_t done = 0;
    std::size_t count = 0;
    const auto reach = [&](Unknown i) {
      if (std::exchange(reached_[i], 1) == 0) found_[count++] = i;
    };
    const auto flood = [&] {
      for (; done < count; ++done) {
        for (int axis = 0; axis < system.dimension(); ++axis) {
          for (const End end : {End::low, End::high}) reach(system.neighbour(found_[done], axis, end));
        }
      }
    };
    for (Unknown i = 0; i < system.size(); ++i) {
      if (system.ground(i) > 0) reach(i);
    }
    flood();
    for (Unknown i = 0; count < system.size(); ++i) {
      if (reached_[i] != 0) continue;
      const std::size_t first = count;
      reach(i);
      flood();
      regions_.push_back({first, count - first});
    }
    weigh_couplings();
    for (const Region& region : regions_) {
      const Unknown i = found_[region.first];
      system.add_ground(i, region.yielding > 0      ? 1e-6 * region.yielding
                           : system.diagonal(i) > 0 ? system.diagonal(i)
                                                    : 1);
    }
    std::erase_if(regions_, [](const Region& region) { return region.yielding > 0; });
  }

  /// Finds how much each region yields to a pressure that is the same all over it.
  void weigh_couplings() {
    if (regions_.empty() || system.couplings() == 0) return;
    std::ranges::fill(x, -1);  // The region of each unknown; a solve fills in its guess afterwards.
    for (std::size_t k = 0; k < regions_.size(); ++k) {
      for (const Unknown i : members(regions_[k])) x[i] = static_cast<double>(k);
    }
    for (std::size_t k = 0; k < system.couplings(); ++k) {
      for (const auto [i, value] : system.coupling(k)) {
        if (x[i] < 0) continue;
        regions_[static_cast<std::size_t>(x[i])].sum += value;
        regions_[static_cast<std::size_t>(x[i])].size += std::abs(value);
      }
      for (Region& region : regions_) {
        if (std::abs(region.sum) > 1e-9 * region.size) region.yielding += region.sum * region.sum;
        region.sum = region.size = 0;
      }
    }
  }

  [[nodiscard]] std::span<const Unknown> members(const Region& region) const {
    return std::span{found_}.subspan(region.first, region.count);
  }

  [[nodiscard]] double mean(const std::vector<double>& values, const Region& region) const {
    double sum = 0;
    for (const Unknown i : members(region)) sum += values[i];
    return sum / static_cast<double>(region.count);
  }

  void shift(std::vector<double>& values, const Region& region, double by) const {
    for (const Unknown i : members(region)) values[i] += by;
  }

  double residual() {
    system.apply(x, residual_);
    system.for_each([&](Unknown i) { residual_[i] -= b[i]; });
    return std::sqrt(system.dot(residual_, residual_));
  }

  std::unique_ptr<poisson::Solver> solver_;
  std::vector<double> residual_;
  std::vector<Unknown> found_;
  std::vector<std::uint8_t> reached_;
  std::vector<Region> regions_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
