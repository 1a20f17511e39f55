// What a smoother must offer.
#pragma once

#include <seiche/core/settings.hpp>
#include <seiche/particles/flow.hpp>
#include <seiche/shape/linear.hpp>

namespace seiche::inline SEICHE_ABI {

/// `smooth(flow, shape, column)` overwrites one scalar column with its filtered values. It may read any
/// column, and writes no other.
template <class T>
concept Smoother = Policy<T> && requires(const T& smoother, Flow<2, double>& flow, Column<double> column) {
  smoother.smooth(flow, shape::Linear{}, column);
};

}  // namespace seiche::inline SEICHE_ABI
