// The yardstick: a plain scalar MLS-MPM water loop, with an array of structs, a dense grid and two passes.
// It has no viscosity, a fixed step and the simplest walls, so it does less than `mls-mpm` does.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

namespace bench {

template <int Dim>
class Baseline {
 public:
  using Vec = std::array<double, Dim>;

  /// Lengths are in cells, which spares the loop all scaling.
  struct Particle {
    Vec x{};
    Vec v{};
    std::array<Vec, Dim> affine{};  ///< One column for each axis.
    double volume_ratio = 1;
  };

  std::vector<Particle> particles;

  Baseline(const std::array<int, Dim>& cells, double sound_speed, double gravity, double dt)
      : cells_{cells}, stiffness_{sound_speed * sound_speed}, gravity_{gravity}, dt_{dt} {
    std::ptrdiff_t size = 1;
    for (int axis = 0; axis < Dim; ++axis) {
      stride_[axis] = size;
      size *= cells[axis] + 3;
    }
    nodes_.resize(size);
  }

  /// Inlined into a long function, it has run at half its speed.
  [[gnu::noinline]] void step() {
    scatter();
    update_grid();
    gather();
  }

 private:
  /// Momentum, then mass.
  using Node = std::array<double, 4>;

  struct Stencil {
    std::array<std::array<double, 3>, Dim> weights;
    Vec offset;  ///< From the particle to the first node.
    std::ptrdiff_t first = 0;
  };

  [[nodiscard]] Stencil stencil(const Particle& p) const {
    Stencil s;
    for (int axis = 0; axis < Dim; ++axis) {
      const int base = static_cast<int>(p.x[axis] + 0.5);  // NOLINT(*-incorrect-roundings): never negative.
      const double a = p.x[axis] + 0.5 - base;
      s.weights[axis] = {0.5 * (1 - a) * (1 - a), 0.5 + a * (1 - a), 0.5 * a * a};
      s.offset[axis] = -0.5 - a;
      s.first += base * stride_[axis];
    }
    return s;
  }

  /// Visits the stencil, carrying `value` along by one of `slopes` at each node.
  template <int Axis>
  [[gnu::always_inline]] void spread(const Stencil& s, Node* node, double weight, Node value,
                                     const std::array<Node, Dim>& slopes) {
    for (int i = 0; i < 3; ++i, node += Axis == 0 ? 1 : stride_[Axis]) {
      if constexpr (Axis == 0) {
        for (int c = 0; c < 4; ++c) (*node)[c] += weight * s.weights[0][i] * value[c];
      } else {
        spread<Axis - 1>(s, node, weight * s.weights[Axis][i], value, slopes);
      }
      for (int c = 0; c < 4; ++c) value[c] += slopes[Axis][c];
    }
  }

  void scatter() {
    std::ranges::fill(nodes_, Node{});
    for (const Particle& p : particles) {
      const Stencil s = stencil(p);
      const double push = 4 * dt_ * stiffness_ * p.volume_ratio * (1 - p.volume_ratio);
      std::array<Node, Dim> slopes{};
      Node value{};
      value[Dim] = 1;
      for (int c = 0; c < Dim; ++c) {
        value[c] = p.v[c];
        for (int axis = 0; axis < Dim; ++axis) {
          slopes[axis][c] = p.affine[axis][c] + (axis == c ? push : 0);
          value[c] += slopes[axis][c] * s.offset[axis];
        }
      }
      spread<Dim - 1>(s, &nodes_[s.first], 1, value, slopes);
    }
  }

  void update_grid() {
    for (std::ptrdiff_t number = 0; number < std::ssize(nodes_); ++number) {
      Node& node = nodes_[number];
      if (node[Dim] <= 0) continue;
      const double inverse = 1 / node[Dim];
      for (int c = 0; c < Dim; ++c) node[c] *= inverse;
      node[Dim - 1] -= gravity_ * dt_;
      for (int axis = 0; axis < Dim; ++axis) {
        const auto index = static_cast<int>(number / stride_[axis]) % (cells_[axis] + 3) - 1;
        if (index <= 0 || index >= cells_[axis]) node[axis] = 0;
      }
    }
  }

  /// The sum of N v, then those of N v i for the node's number i along each axis.
  template <int Axis>
  [[gnu::always_inline]] std::array<Node, Axis + 2> collect(const Stencil& s, const Node* node) const {
    std::array<Node, Axis + 2> sums{};
    for (int i = 0; i < 3; ++i, node += Axis == 0 ? 1 : stride_[Axis]) {
      std::array<Node, Axis + 1> inner{*node};
      if constexpr (Axis > 0) inner = collect<Axis - 1>(s, node);
      for (int c = 0; c < 4; ++c) {
        for (int term = 0; term <= Axis; ++term) sums[term][c] += s.weights[Axis][i] * inner[term][c];
        if (i > 0) sums[Axis + 1][c] += i * s.weights[Axis][i] * inner[0][c];
      }
    }
    return sums;
  }

  void gather() {
    for (Particle& p : particles) {
      const Stencil s = stencil(p);
      const auto sums = collect<Dim - 1>(s, &nodes_[s.first]);
      double divergence = 0;
      for (int axis = 0; axis < Dim; ++axis) {
        p.v[axis] = sums[0][axis];
        for (int c = 0; c < Dim; ++c) p.affine[axis][c] = 4 * (sums[1 + axis][c] + sums[0][c] * s.offset[axis]);
        divergence += p.affine[axis][axis];
        p.x[axis] = std::clamp(p.x[axis] + dt_ * p.v[axis], 0.0, cells_[axis] - 1e-9);
      }
      p.volume_ratio = std::min(p.volume_ratio * (1 + dt_ * divergence), 1.0);
    }
  }

  std::array<int, Dim> cells_;
  std::array<std::ptrdiff_t, Dim> stride_{};
  std::vector<Node> nodes_;
  double stiffness_;
  double gravity_;
  double dt_;
};

}  // namespace bench
