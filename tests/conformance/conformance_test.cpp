#include <seiche/conformance.hpp>

#include "support.hpp"

using namespace support;

namespace {

std::string failures_of(const Conformance& conformance) {
  std::string facts;
  for (const Conformance::Check& check : conformance.checks) facts += check.holds() ? "" : check.fact + ";";
  return facts;
}

struct WrongSlopes : shape::BSpline<2> {
  template <class T>
  static std::array<T, 3> slopes(const T& /*x*/) {
    return {T(-0.5), T(0), T(0.5)};
  }
};

struct Smoothstep : shape::Linear {
  template <class T>
  static std::array<T, 2> weights(const T& x) {
    return {1 - x * x * (3 - 2 * x), x * x * (3 - 2 * x)};
  }
  template <class T>
  static std::array<T, 2> slopes(const T& x) {
    return {6 * x * (x - 1), 6 * x * (1 - x)};
  }
};

struct Meddling : smoother::None {
  template <int Dim, class Real, class Shape>
  void smooth(Flow<Dim, Real>& flow, const Shape& /*shape*/, Column<double> column) const {
    sweep(flow, [&](const ParticleBatch<Dim, Real>& p) {
      p.volume() *= 0.5;
      p[column] *= 3;
    });
  }
};

struct Doubling : quadrature::Particle {
  template <class... Arguments>
  void integrate(Flow<2, double>& flow, const Arguments&... arguments) const {
    sweep(flow, [](const ParticleBatch<2, double>& p) { p.mass() *= 2; });
    Particle::integrate(flow, arguments...);
  }
};

struct Frozen {
  static constexpr std::string_view name = "frozen";
  struct Params {};

  template <int Dim, class Real>
  struct Solver {
    Solver(const Params& /*params*/, Flow<Dim, Real>& /*flow*/) {}
    [[nodiscard]] StepLimits limits(const Flow<Dim, Real>& /*flow*/, const Scene<Dim>& /*scene*/) const {
      return {0.01, 0.01};
    }
    template <class Method>
    void step(Flow<Dim, Real>& flow, const Scene<Dim>& /*scene*/, const Method& /*method*/,
              Participants<Dim, Real>& participants, const Step& step) {
      auto momentum = make_field<Dim + 1>(flow, Parity::none());
      participants.constrain(flow, {momentum}, step);
      participants.correct(flow, step);
    }
  };
};

}  // namespace

TEST_CASE("the built-in policies conform") {
  for (const Conformance& conformance :
       {check_shape<shape::Linear>(), check_shape<shape::Gimp>(), check_shape<shape::BSpline<2>>(),
        check_shape<shape::BSpline<3>>(), check_smoother<smoother::None>(), check_smoother<smoother::Cell>(),
        check_smoother<smoother::Node>(), check_smoother<smoother::Foal1>(),
        check_smoother<smoother::VelocityPressure<>>(), check_quadrature<quadrature::Particle>(),
        check_quadrature<quadrature::Gauss>(), check_quadrature<quadrature::Mixed>(),
        check_fluid<fluid::WeaklyCompressible<>>(), check_fluid<fluid::Incompressible<>>()}) {
    CHECK(failures_of(conformance) == "");
    CHECK(static_cast<bool>(conformance));
  }
}

TEST_CASE("a policy that breaks its contract fails the checks of what it breaks, and no others") {
  CHECK(failures_of(check_shape<WrongSlopes>()) == "the slopes are the derivatives of the weights;");
  CHECK(failures_of(check_shape<Smoothstep>()) == "the weights reproduce a linear field;");
  CHECK(failures_of(check_smoother<Meddling>()) ==
        "a uniform field stays as it is, at walls and at the surface too;noise does not grow;no other column changes;");
  CHECK(failures_of(check_quadrature<Doubling>()) == "it integrates a uniform density exactly;");
  CHECK(failures_of(check_fluid<Frozen>()) == "a drop falls freely;");
  CHECK_FALSE(static_cast<bool>(check_shape<Smoothstep>()));
}
