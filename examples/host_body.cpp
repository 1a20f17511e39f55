// A box that lives in a host code's own arrays floats in the water, through the interface that all bodies have.
#include <seiche/seiche.hpp>

#include <array>
#include <cmath>
#include <exception>
#include <iostream>

using namespace seiche;

/// The host's: x, y and the angle of a box 0.3 by 0.15 m of density 300, which it lets go 1 cm above its rest.
struct Host {
  std::array<double, 3> place{0.6, 0.44, 0};
  std::array<double, 3> rate{};
  std::array<double, 3> inertia{13.5, 13.5, 13.5 * (0.3 * 0.3 + 0.15 * 0.15) / 12};
};

class HostBox final : public Body<2> {
 public:
  explicit HostBox(Host& host) : Body{"box"}, host_{&host} { show(); }

  [[nodiscard]] const BodySurface<2>& surface() const override { return surface_; }

  void inverse_mass(InverseMass<2>& inverse) const override {
    inverse.modes.assign(3, std::vector<Point<2>>(4));
    for (int k = 0; k < 3; ++k) {
      for (int corner = 0; corner < 4; ++corner)
        inverse.modes[k][corner] = way(k, corner) / std::sqrt(host_->inertia[k]);
    }
  }

  void advance(const BodyStep<2>& step) override {
    for (int k = 0; k < 3; ++k) {
      double force = k < 2 ? host_->inertia[k] * step.gravity.at_origin[k] : 0;
      for (int corner = 0; corner < 4; ++corner) force += way(k, corner).dot(step.forces[corner]);
      host_->rate[k] += step.kick * force / host_->inertia[k];
    }
    for (int k = 0; k < 3; ++k) host_->place[k] += step.dt * host_->rate[k];
    show();
  }

  void remember() override { remembered_ = *host_; }
  void roll_back() override {
    *host_ = remembered_;
    show();
  }

  void archive(Archive& archive) override {
    for (int k = 0; k < 3; ++k) {
      archive("place" + std::to_string(k), host_->place[k]);
      archive("rate" + std::to_string(k), host_->rate[k]);
    }
    show();
  }

 private:
  [[nodiscard]] Point<2> arm(int corner) const {
    const double x = corner % 3 == 0 ? -0.15 : 0.15;
    const double y = corner < 2 ? -0.075 : 0.075;
    const double angle = host_->place[2];
    return {x * std::cos(angle) - y * std::sin(angle), x * std::sin(angle) + y * std::cos(angle)};
  }

  /// How a corner moves with freedom k.
  [[nodiscard]] Point<2> way(int k, int corner) const {
    return k < 2 ? Point<2>::Unit(k) : Point<2>{-arm(corner)[1], arm(corner)[0]};
  }

  void show() {
    for (int corner = 0; corner < 4; ++corner) {
      surface_.vertices[corner] = Point<2>{host_->place[0], host_->place[1]} + arm(corner);
      surface_.velocities[corner] = Point<2>{host_->rate[0], host_->rate[1]} + way(2, corner) * host_->rate[2];
    }
  }

  Host* host_;
  Host remembered_;
  BodySurface<2> surface_ = polygon({{0, 0}, {1, 0}, {1, 1}, {0, 1}});
};

int main() try {
  Host host;
  Scene<2> scene{{.size = {1.2, 0.8}, .cell = 0.02}};
  scene.fill(Box<2>{{0, 0}, {1.2, 0.4}});
  scene.add_body(HostBox{host});
  scheme::ImpmAffine<2> stepper{scene};

  const double draught = 0.15 * 300 / 1000;
  const double rest = (stepper.totals().volume + 0.3 * draught) / 1.2 - draught + 0.075;
  double mean = 0;
  for (int tick = 1; tick <= 800; ++tick) {
    stepper.advance_to(0.01 * tick);
    if (tick > 400) mean += host.place[1] / 400;
  }
  std::cout << "the box floats " << (mean - rest) * 1e3 << " mm above where Archimedes puts it\n";
  return std::abs(mean - rest) < 1e-3 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
