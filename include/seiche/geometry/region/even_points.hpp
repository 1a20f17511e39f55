// Points that cover a box evenly, however many are taken.
#pragma once

#include <seiche/archive/digest.hpp>
#include <seiche/geometry/region/primitives.hpp>

#include <cstdint>

namespace seiche::inline SEICHE_ABI::detail {

template <int Dim>
Point<Dim> even_point(const Box<Dim>& box, std::int64_t k) {
  return box.low + (box.high - box.low).cwiseProduct(Point<Dim>::from([&](int axis) { return even_sample(k, axis); }));
}

}  // namespace seiche::inline SEICHE_ABI::detail
