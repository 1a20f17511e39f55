// The shape of a stepper, for code that is compiled apart from it.
#pragma once

#include <seiche/shape/concept.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <functional>
#include <string_view>

namespace seiche::inline SEICHE_ABI {

template <Precision Real>
class AnyShape {
  using T = Batch<Real>;

 public:
  template <class Shape>
    requires(!std::same_as<Shape, AnyShape>) && ShapeFunction<Shape>
  explicit AnyShape(const Shape& shape)
      : width_{Shape::width}, evaluate_{[shape](const T& x, bool slopes, T* values) {
          std::ranges::copy(slopes ? shape.slopes(x) : shape.weights(x), values);
        }} {}

  /// Calls `work(shape)` with a shape that has the same values, at the cost of a call for each axis of a batch.
  template <class Work>
  void visit(const Work& work) const {
    if (width_ == 2) work(OfWidth<2>{this});
    if (width_ == 3) work(OfWidth<3>{this});
    if (width_ == 4) work(OfWidth<4>{this});
  }

 private:
  template <int Width>
  struct OfWidth {
    static constexpr std::string_view name = "any";
    static constexpr int width = Width;
    struct Params {};
    const AnyShape* shape;

    template <class X>
    [[nodiscard]] std::array<X, Width> weights(const X& x, bool slopes = false) const {
      std::array<X, Width> values;
      shape->evaluate_(x, slopes, values.data());
      return values;
    }
    template <class X>
    [[nodiscard]] std::array<X, Width> slopes(const X& x) const {
      return weights(x, true);
    }
  };

  int width_;
  std::function<void(const T&, bool, T*)> evaluate_;
};

}  // namespace seiche::inline SEICHE_ABI
