#include "support.hpp"

using namespace support;

namespace {

template <class Shape>
Shape make_shape() {
  return make_policy<Shape>({}, 3);
}

/// Places across the whole range of a shape's argument, both ends included.
template <class Shape>
std::vector<double> places() {
  std::vector<double> all;
  for (int i = 0; i <= 97; ++i) all.push_back(Shape::width / 2.0 - 1 + i / 97.0);
  return all;
}

}  // namespace

TYPE_TO_STRING(shape::Linear);
TYPE_TO_STRING(shape::Gimp);
TYPE_TO_STRING(shape::BSpline<2>);
TYPE_TO_STRING(shape::BSpline<3>);

TEST_CASE_TEMPLATE("weights are not negative, sum to one, and reproduce a line and its slope", Shape, shape::Linear,
                   shape::Gimp, shape::BSpline<2>, shape::BSpline<3>) {
  const auto shape = make_shape<Shape>();
  for (const double x : places<Shape>()) {
    double sum = 0;
    double line = 0;
    double slope_sum = 0;
    double line_slope = 0;
    for (int i = 0; i < Shape::width; ++i) {
      CHECK(shape.weights(x)[i] >= 0);
      sum += shape.weights(x)[i];
      line += shape.weights(x)[i] * (3 + 2 * i);
      slope_sum += shape.slopes(x)[i];
      line_slope += shape.slopes(x)[i] * (3 + 2 * i);
    }
    CHECK(sum == near(1, 1e-14));
    CHECK(line == near(3 + 2 * x, 1e-14));
    CHECK(std::abs(slope_sum) < 1e-14);
    CHECK(line_slope == near(2, 1e-14));
  }
}

TEST_CASE_TEMPLATE("slopes are the derivatives of the weights", Shape, shape::Linear, shape::Gimp, shape::BSpline<2>,
                   shape::BSpline<3>) {
  const auto shape = make_shape<Shape>();
  for (const double x : places<Shape>()) {
    for (int i = 0; i < Shape::width; ++i) {
      const double difference = (shape.weights(x + 1e-7)[i] - shape.weights(x - 1e-7)[i]) / 2e-7;
      CHECK(std::abs(shape.slopes(x)[i] - difference) < 1e-6);
    }
  }
}

TEST_CASE_TEMPLATE("a B-spline's stated inertia is its second moment", Shape, shape::BSpline<2>, shape::BSpline<3>) {
  for (const double x : places<Shape>()) {
    double moment = 0;
    for (int i = 0; i < Shape::width; ++i) moment += Shape::weights(x)[i] * (i - x) * (i - x);
    CHECK(moment == near(Shape::inertia, 1e-13));
  }
}

TEST_CASE("GIMP is the tent averaged over the particle") {
  const auto shape = make_shape<shape::Gimp>();
  constexpr int pieces = 2000;
  for (const double x : places<shape::Gimp>()) {
    for (int node = 0; node < 3; ++node) {
      double mean = 0;
      for (int i = 0; i < pieces; ++i)
        mean += std::max(1 - std::abs(x + ((i + 0.5) / pieces - 0.5) / 3 - node), 0.0) / pieces;
      CHECK(std::abs(shape.weights(x)[node] - mean) < 1e-7);
    }
  }
}
