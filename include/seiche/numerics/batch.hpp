// The SIMD batch that particle arithmetic runs on; the only header that includes xsimd.
#pragma once

#include <seiche/numerics/algebra.hpp>

#include <xsimd/xsimd.hpp>

#include <array>
#include <cstddef>
#include <type_traits>

namespace seiche::inline SEICHE_ABI {

namespace detail {

inline constexpr std::size_t cache_line = 64;

template <Precision Real>
inline constexpr int register_lanes = static_cast<int>(xsimd::batch<Real>::size);

/// A kernel is one long chain of operations that wait for each other, and further registers fill the waits.
/// Sixteen doubles are enough; with 128-bit registers, more than two only slow the compiler.
inline constexpr int batch_parts = register_lanes<double> == 4 ? 4 : 2;

/// Applies `operation` to the registers of batches or conditions, one part at a time.
template <class Result, class Operation, class... Operands>
[[gnu::always_inline]] inline Result by_parts(Operation operation, const Operands&... operands) {
  Result result;
#pragma GCC unroll 4
  for (int part = 0; part < batch_parts; ++part) result.parts[part] = operation(operands.parts[part]...);
  return result;
}

}  // namespace detail

template <Precision Real>
inline constexpr int lanes = detail::batch_parts * detail::register_lanes<Real>;

// NOLINTBEGIN(*-macro-usage, *-macro-parentheses): only a macro can pass on the name of an operator.
#define SEICHE_OPERATOR(Result, Operand, symbol)                                                    \
  friend Result operator symbol(const Operand& a, const Operand& b) {                               \
    return detail::by_parts<Result>([](const auto& x, const auto& y) { return x symbol y; }, a, b); \
  }
#define SEICHE_ARITHMETIC(symbol)       \
  SEICHE_OPERATOR(Batch, Batch, symbol) \
  Batch& operator symbol##=(const Batch & other) { return *this = *this symbol other; }
#define SEICHE_UNARY(name)                                                           \
  friend Batch name(const Batch& a) {                                                \
    return detail::by_parts<Batch>([](const auto& x) { return xsimd::name(x); }, a); \
  }
#define SEICHE_BINARY(name)                                                                               \
  friend Batch name(const Batch& a, const Batch& b) {                                                     \
    return detail::by_parts<Batch>([](const auto& x, const auto& y) { return xsimd::name(x, y); }, a, b); \
  }
// NOLINTEND(*-macro-usage, *-macro-parentheses)

/// The result of comparing batches: true or false for each lane.
template <Precision Real>
struct Condition {
  std::array<xsimd::batch_bool<Real>, detail::batch_parts> parts;

  SEICHE_OPERATOR(Condition, Condition, &&)
  SEICHE_OPERATOR(Condition, Condition, ||)
  friend Condition operator!(const Condition& a) {
    return detail::by_parts<Condition>([](const auto& x) { return ~x; }, a);
  }

  friend bool all(const Condition& condition) {
    auto every = condition.parts[0];
    for (int part = 1; part < detail::batch_parts; ++part) every = every && condition.parts[part];
    return xsimd::all(every);
  }
  friend bool any(const Condition& condition) { return !all(!condition); }
};

/// One number for each of several particles. It mixes with plain numbers in arithmetic, its functions are
/// called unqualified, and `select(condition, a, b)` stands for a branch.
template <Precision Real>
struct Batch {
  std::array<xsimd::batch<Real>, detail::batch_parts> parts;

  Batch() = default;
  ~Batch() = default;
  /// Register by register. A trivial copy of a matrix of batches goes through memory, even as a call to memcpy.
  [[gnu::always_inline]] Batch(const Batch& other) noexcept { *this = other; }
  [[gnu::always_inline]] Batch& operator=(const Batch& other) noexcept {  // NOLINT(*-unhandled-self-assignment)
#pragma GCC unroll 4
    for (int part = 0; part < detail::batch_parts; ++part) parts[part].data = other.parts[part].data;
    return *this;
  }

  template <class Numeric>
    requires std::is_arithmetic_v<Numeric>
  Batch(Numeric value) {
    for (xsimd::batch<Real>& part : parts) part = xsimd::batch<Real>(static_cast<Real>(value));
  }

  /// One lane, for scalar code.
  [[nodiscard]] const Real& operator[](int lane) const { return reinterpret_cast<const Real*>(parts.data())[lane]; }
  [[nodiscard]] Real& operator[](int lane) { return reinterpret_cast<Real*>(parts.data())[lane]; }

  friend Batch operator-(const Batch& a) {
    return detail::by_parts<Batch>([](const auto& x) { return -x; }, a);
  }
  SEICHE_ARITHMETIC(+)
  SEICHE_ARITHMETIC(-)
  SEICHE_ARITHMETIC(*)
  SEICHE_ARITHMETIC(/)
  SEICHE_OPERATOR(Condition<Real>, Batch, <)
  SEICHE_OPERATOR(Condition<Real>, Batch, <=)
  SEICHE_OPERATOR(Condition<Real>, Batch, >)
  SEICHE_OPERATOR(Condition<Real>, Batch, >=)
  SEICHE_OPERATOR(Condition<Real>, Batch, ==)
  SEICHE_OPERATOR(Condition<Real>, Batch, !=)
  SEICHE_UNARY(abs)
  SEICHE_UNARY(floor)
  SEICHE_UNARY(ceil)
  SEICHE_UNARY(sqrt)
  SEICHE_UNARY(cbrt)
  SEICHE_UNARY(exp)
  SEICHE_UNARY(expm1)
  SEICHE_UNARY(log)
  SEICHE_UNARY(log1p)
  SEICHE_UNARY(sin)
  SEICHE_UNARY(cos)
  SEICHE_UNARY(tanh)
  SEICHE_BINARY(min)
  SEICHE_BINARY(max)
  SEICHE_BINARY(pow)
};

#undef SEICHE_OPERATOR
#undef SEICHE_ARITHMETIC
#undef SEICHE_UNARY
#undef SEICHE_BINARY

template <Precision Real>
Batch<Real> select(const Condition<Real>& condition, const std::type_identity_t<Batch<Real>>& if_true,
                   const std::type_identity_t<Batch<Real>>& if_false) {
  return detail::by_parts<Batch<Real>>([](const auto&... operands) { return xsimd::select(operands...); }, condition,
                                       if_true, if_false);
}

namespace detail {

/// `value` in the first `count` lanes, and `otherwise` in the rest.
template <Precision Real>
Batch<Real> first_lanes(int count, const Batch<Real>& value, double otherwise) {
  if (count == lanes<Real>) [[likely]]
    return value;
  Batch<Real> numbers = 0;
  for (int lane = 0; lane < lanes<Real>; ++lane) numbers[lane] = static_cast<Real>(lane);
  return select(numbers < count, value, otherwise);
}

}  // namespace detail
}  // namespace seiche::inline SEICHE_ABI

/// Lets Eigen's vectors and matrices hold batches.
template <class T>
struct Eigen::NumTraits<seiche::Batch<T>> : Eigen::NumTraits<T> {
  using Real = seiche::Batch<T>;
  using NonInteger = Real;
  using Nested = Real;
  using Literal = Real;
};
