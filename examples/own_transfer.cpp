// A transfer of your own: RPIC (Jiang and others 2015), in which a particle keeps only the spin of the flow around it.
#include <seiche/study.hpp>

#include <iostream>

using namespace seiche;

struct Rpic : transfer::Affine {
  static constexpr std::string_view name = "rpic";
  static constexpr double pic = 1;

  template <int Dim, Precision Real>
  struct Spinning : Rule<Dim, Real> {
    explicit Spinning(Flow<Dim, Real>& flow) : Rule<Dim, Real>{flow} {}

    void blend(const auto& p, const auto& at, const auto& velocity, const auto& change, Real flip) const {
      Rule<Dim, Real>::blend(p, at, velocity, change, flip);
      keep_spin(p);
    }
    void adopt(const auto& p, const auto& gathered) const {
      Rule<Dim, Real>::adopt(p, gathered);
      keep_spin(p);
    }
    void keep_spin(const auto& p) const {
      const Matrix<Batch<Real>, Dim> slope = p[this->affine_];
      p[this->affine_] = slope - symmetric_part(slope);
    }
  };

  template <int Dim, Precision Real>
  static Spinning<Dim, Real> rule(Flow<Dim, Real>& flow) {
    return Spinning<Dim, Real>{flow};
  }
};

int main() try {
  using Mine = Stepper<2, shape::BSpline<2>, quadrature::Particle, smoother::VelocityPressure<>,
                       fluid::WeaklyCompressible<Rpic, preset::SafeUsl>>;
  const Comparison comparison =
      compare(cases::DamBreak<2>{}, {make_scheme<scheme::VpAffine<2>>("vp-affine"), make_scheme<Mine>("rpic")},
              {.set = {{"cell", "0.08"}}});
  std::cout << comparison;
  write_comparison("out/own_transfer", comparison);
  return 0;
} catch (const std::exception& error) {
  std::cerr << "error: " << error.what() << '\n';
  return 1;
}
