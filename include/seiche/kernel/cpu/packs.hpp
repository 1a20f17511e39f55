// The compiler's own vectors. Unlike batches they come in every width up to a register's, and they shuffle
// the same way under every version of xsimd.
#pragma once

#include <seiche/numerics/batch.hpp>

#include <cstring>
#include <utility>

namespace seiche::inline SEICHE_ABI::detail {

template <Precision Real, int Width>
struct PackOf {
  using Type [[gnu::vector_size(Width * sizeof(Real))]] = Real;
};

template <Precision Real, int Width>
using Pack = typename PackOf<Real, Width>::Type;

/// An array of packs; std::array would drop their vector attribute.
template <Precision Real, int Width, int Count>
struct Packs {
  Pack<Real, Width> of[Count];  // NOLINT(*-avoid-c-arrays)
};

template <int Width, Precision Real>
[[gnu::always_inline]] inline Pack<Real, Width> load_pack(const Real* source) {
  Pack<Real, Width> pack;
  std::memcpy(&pack, source, sizeof pack);
  return pack;
}

template <Precision Real, class AnyPack>
[[gnu::always_inline]] inline void store_pack(Real* target, const AnyPack& pack) {
  std::memcpy(target, &pack, sizeof pack);
}

template <auto Pick, class AnyPack, int... Lane>
[[gnu::always_inline]] inline auto shuffle(const AnyPack& a, const AnyPack& b,
                                           std::integer_sequence<int, Lane...> /*lanes*/) {
  return __builtin_shufflevector(a, b, Pick(Lane)...);
}

/// The pack of `Width` lanes whose lane i is lane `Pick(i)` of `a` and `b` laid end to end.
template <int Width, auto Pick, class AnyPack>
[[gnu::always_inline]] inline auto shuffle(const AnyPack& a, const AnyPack& b) {
  return shuffle<Pick>(a, b, std::make_integer_sequence<int, Width>{});
}

/// Picks every lane from `First` on.
template <int First = 0>
constexpr int run_from(int lane) {
  return First + lane;
}

/// Lays `Count` records of `Width` numbers end to end; record i is at `base + offsets[i]`.
template <int Width, int Count, Precision Real, class Offset>
[[gnu::always_inline]] inline Pack<Real, Width * Count> load_records(const Real* base, const Offset* offsets) {
  if constexpr (Count == 1) {
    return load_pack<Width>(base + offsets[0]);
  } else {
    return shuffle<Width * Count, run_from<>>(load_records<Width, Count / 2>(base, offsets),
                                              load_records<Width, Count / 2>(base, offsets + Count / 2));
  }
}

/// Combines each record of `records` with that at `base + offsets[i]`, one after the other, since they may meet.
template <class By, int Width, int Count, Precision Real, class Offset>
[[gnu::always_inline]] inline void combine_records(Real* base, const Offset* offsets,
                                                   const Pack<Real, Width * Count>& records) {
  if constexpr (Count == 1) {
    store_pack(base + offsets[0], By::combine(load_pack<Width>(base + offsets[0]), records));
  } else {
    constexpr int half = Width * Count / 2;
    combine_records<By, Width, Count / 2>(base, offsets, shuffle<half, run_from<>>(records, records));
    combine_records<By, Width, Count / 2>(base, offsets + Count / 2, shuffle<half, run_from<half>>(records, records));
  }
}

}  // namespace seiche::inline SEICHE_ABI::detail
