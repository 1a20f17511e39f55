// A segment or a triangle in space with a constant strain, and the bending of a discrete Kirchhoff element (Batoz,
// Bathe and Ho 1980). Its energy depends only on products of its tangents and its nodes' directors, so no turn strains
// it.
#pragma once

#include <seiche/structure/elements/nodes.hpp>
#include <seiche/structure/elements/sections.hpp>
#include <seiche/structure/rigid/inertia.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace seiche::inline SEICHE_ABI::detail {

class ThinElement {
 public:
  /// What each of its nodes has; zero for the third of a segment.
  using Nodal = std::array<Point<3>, 3>;
  /// The images of two unit vectors along it as drawn. A segment has no second.
  using Tangents = std::array<Point<3>, 2>;

  /// The second Piola-Kirchhoff stress along those.
  struct Stress {
    Tensor<2> tensor{};
    double thinning = 1;    ///< Its least stretch, or 1 if it may wrinkle.
    double stiffening = 1;  ///< Of its law, over that at rest.
  };

  /// Its `size()` is not above zero if it is degenerate.
  SEICHE_LAZY [[gnu::cold]] ThinElement(const Nodal& places, int count, const Section& section)
      : section_{section}, count_{count} {
    const Point<3> edge = places[1] - places[0];
    const Point<3> area = count == 3 ? area_normal(places) / 2 : cross(edge, {0, 0, 1});
    size_ = count == 3 ? area.norm() : edge.norm();
    if (!(size_ > 1e-9 * edge.dot(edge) * (count - 2))) size_ = 0;
    if (size_ == 0) return;
    normal_ = section.is_sheet ? area / area.norm() : Point<3>{};
    axes_[0] = edge / edge.norm();
    if (count == 3) axes_[1] = cross(normal_, axes_[0]);
    std::array<Point<2>, 3> flat;
    for (int k = 1; k < count; ++k)
      flat[k] = {axes_[0].dot(places[k] - places[0]), axes_[1].dot(places[k] - places[0])};
    slopes_[1] = count == 3 ? Point<2>{flat[2][1], -flat[2][0]} / (2 * size_) : Point<2>{1 / size_, 0};
    slopes_[2] = count == 3 ? Point<2>{0, 1 / flat[2][1]} : Point<2>{};
    slopes_[0] = -(slopes_[1] + slopes_[2]);

    Tensor<2> spread;
    for (const Point<2>& slope : slopes_) spread = spread + Tensor<2>::outer(slope, slope);
    const double poisson = section.is_sheet ? section.law.poisson() : 0;
    modulus_ = section.law.young() / (1 - poisson * poisson);
    frequency_squared_ = count * modulus_ / section.law.density() *
                         (std::max(poisson, 0.0) * spread.trace() + (1 - poisson) * spread.bound());
    if (section.bends()) find_bending(flat, spread);
    relaxation_ = 2 * ringing_damping / std::sqrt(frequency_squared_);
  }

  [[nodiscard]] const Section& section() const { return section_; }
  /// Its length or its area.
  [[nodiscard]] double size() const { return size_; }
  /// For each node.
  [[nodiscard]] double mass() const { return section_.law.density() * section_.size * size_ / count_; }
  [[nodiscard]] double rotary_inertia() const { return rotary_inertia_; }
  /// A bound on the highest, at rest.
  [[nodiscard]] double frequency_squared() const { return frequency_squared_; }
  /// As drawn.
  [[nodiscard]] const Point<3>& normal() const { return normal_; }

  [[nodiscard]] Tangents gradient(const Nodal& values) const {
    Tangents found;
    for (int k = 1; k < 3; ++k) {
      for (int along = 0; along < 2; ++along) found[along] = found[along] + (values[k] - values[0]) * slopes_[k][along];
    }
    return found;
  }

  [[nodiscard]] Tangents tangents(const Nodal& displacements) const {
    const Tangents change = gradient(displacements);
    return {axes_[0] + change[0], axes_[1] + change[1]};
  }

  SEICHE_LAZY [[nodiscard]] Stress stress(const Tangents& tangents) const {
    const Point<3> metric{tangents[0].dot(tangents[0]), tangents[1].dot(tangents[1]), tangents[0].dot(tangents[1])};
    const double half = (metric[0] - metric[1]) / 2;
    const double radius = count_ == 3 ? std::sqrt(half * half + metric[2] * metric[2]) : 0;
    const double mean = count_ == 3 ? metric[1] + half : metric[0];
    Point<2> stretch{std::sqrt(mean + radius), count_ == 3 ? std::sqrt(std::max(mean - radius, 0.0)) : 1};
    if (section_.slackens && stretch[0] <= 1) return {};
    const double thinning = section_.slackens ? 1 : stretch.minCoeff();
    const bool wrinkles = section_.slackens && count_ == 3 && (stretch[1] < 1);
    if (!section_.is_sheet || wrinkles)
      stretch[1] = std::max(wrinkles ? stretch[1] : 0, section_.law.free_width(stretch[0]));
    const Point<2> principal = section_.law.sheet_stress(stretch);
    const double stiffening = section_.law.sheet_stiffening(stretch);
    if (count_ == 2) return {Tensor<2>::outer({principal[0], 0}, {1, 0}), thinning, stiffening};
    const double middle = (principal[0] + principal[1]) / 2;
    const double slope = radius > 1e-14 ? (principal[0] - principal[1]) / (2 * radius) : 0;
    const Matrix<double, 2> tensor{{middle + slope * half, slope * metric[2]},
                                   {slope * metric[2], middle - slope * half}};
    return {tensor, thinning, stiffening};
  }

  /// The derivatives of its energy by its tangents, with the damping of their `rates`.
  SEICHE_LAZY [[nodiscard]] Tangents pull(const Tangents& tangents, const Tangents& rates, Tensor<2> stress) const {
    const bool is_rope = section_.slackens && !section_.is_sheet;
    if (is_rope && stress(0, 0) == 0) return {};
    const auto rate =
        Tensor<2>::from([&](int i, int j) { return tangents[i].dot(rates[j]) + tangents[j].dot(rates[i]); });
    stress = stress + rate * (relaxation_ * modulus_ / 2);
    if (is_rope && stress(0, 0) < 0) return {};
    const auto along = [&](int i) {
      return (tangents[0] * stress(i, 0) + tangents[1] * stress(i, 1)) * (section_.size * size_);
    };
    return {along(0), along(1)};
  }

  /// Adds to `pull` the same for its bending, and returns the torques on its nodes.
  Nodal bend(const Tangents& tangents, const Tangents& rates, const Nodal& directors, const Nodal& spins,
             Tangents& pull) const {
    std::array<double, 6> tilts{};
    for (int k = 0; k < count_; ++k) {
      const Point<3> ahead = directors[k] + cross(spins[k], directors[k]) * relaxation_;
      for (int along = 0; along < 2; ++along)
        tilts[2 * k + along] = ahead.dot(tangents[along]) + directors[k].dot(rates[along]) * relaxation_;
    }
    Nodal torques;
    for (int k = 0; k < count_; ++k) {
      Point<3> lever;
      for (int along = 0; along < 2; ++along) {
        double moment = 0;
        for (int j = 0; j < 6; ++j) moment += bending_[2 * k + along][j] * tilts[j];
        pull[along] = pull[along] + directors[k] * moment;
        lever = lever + tangents[along] * moment;
      }
      torques[k] = cross(lever, directors[k]);
    }
    return torques;
  }

  [[nodiscard]] Point<3> force(int node, const Tangents& pull) const {
    return pull[0] * -slopes_[node][0] - pull[1] * slopes_[node][1];
  }

 private:
  /// The tilt is linear but for a bubble along each edge, which makes the edge's deflection a cubic.
  SEICHE_LAZY [[nodiscard]] Tensor<2> curvature(const std::array<Point<2>, 3>& flat, int freedom, int point) const {
    const double rest = count_ == 3 ? 1.0 / 6 : (1 - std::numbers::inv_sqrt3) / 2;
    const auto share = [&](int node) { return node == point ? 1 - (count_ - 1) * rest : rest; };
    const int node = freedom / 2;
    Tensor<2> sum = Tensor<2>::outer(Point<2>::Unit(freedom % 2), slopes_[node]);
    for (int other = 0; other < count_; ++other) {
      if (other == node) continue;
      const Point<2> edge = flat[other] - flat[node];
      sum = sum - Tensor<2>::outer(edge * (3 * edge[freedom % 2] / edge.dot(edge)),
                                   slopes_[node] * share(other) + slopes_[other] * share(node));
    }
    return (sum + sum.transposed()) * 0.5;
  }

  /// The nodes get as much rotary inertia as keeps their turning from limiting the step.
  SEICHE_LAZY void find_bending(const std::array<Point<2>, 3>& flat, const Tensor<2>& spread) {
    const double second_moment = std::pow(section_.size, 3) / 12 * size_ / count_;
    const double poisson = section_.law.poisson();
    double greatest = 0;
    for (int i = 0; i < 6; ++i) {
      double row = 0;
      for (int j = 0; j < 6; ++j) {
        if (count_ == 2 && (i % 2 == 1 || j % 2 == 1 || std::max(i, j) > 3)) continue;
        for (int point = 0; point < count_; ++point) {
          const Tensor<2> a = curvature(flat, i, point);
          const Tensor<2> b = curvature(flat, j, point);
          bending_[i][j] +=
              modulus_ * second_moment * ((1 - poisson) * (a * b).trace() + poisson * a.trace() * b.trace());
        }
        row += std::abs(bending_[i][j]);
      }
      greatest = std::max(greatest, row);
    }
    rotary_inertia_ = std::max(section_.law.density() * second_moment, greatest / frequency_squared_);
    frequency_squared_ =
        std::max(frequency_squared_, greatest * (1 / rotary_inertia_ + count_ * spread.bound() / mass()));
  }

  Section section_;
  int count_;
  double size_ = 0;
  Point<3> normal_;
  Tangents axes_{};
  std::array<Point<2>, 3> slopes_{};  ///< Of each node's shape function, along the axes.
  double modulus_ = 0;
  double frequency_squared_ = 0;
  double relaxation_ = 0;  ///< The damping over the stiffness, in s.
  double rotary_inertia_ = 0;
  std::array<std::array<double, 6>, 6> bending_{};  ///< The stiffness of each node's tilt along each axis.
};

}  // namespace seiche::inline SEICHE_ABI::detail
