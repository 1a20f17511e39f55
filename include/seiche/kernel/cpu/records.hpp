// Turns batches, which run across particles, into records, which run across one particle's channels, and back.
#pragma once

#include <seiche/kernel/cpu/packs.hpp>

#include <array>
#include <bit>
#include <utility>

namespace seiche::inline SEICHE_ABI::detail {

/// `Width` channels of one part of a batch, as records. Row r is a register with the records of `group`
/// particles: those of lanes r, r + Width and so on.
template <Precision Real, int Width>
struct Records {
  static constexpr int width = Width;
  static constexpr int count = register_lanes<Real>;
  static constexpr int group = count / Width;
  using Register = Pack<Real, count>;

  Packs<Real, count, Width> rows;

  /// From the first `channels` of `batches`; the other channels are zero.
  [[gnu::always_inline]] void assign(const Batch<Real>* batches, int channels, int part) {
#pragma GCC unroll 16
    for (int row = 0; row < Width; ++row) {
      rows.of[row] = row < channels ? std::bit_cast<Register>(batches[row].parts[part]) : Register{};
    }
    transpose(rows);
  }

  [[gnu::always_inline]] void extract(Batch<Real>* batches, int channels, int part) const {
    Packs<Real, count, Width> square = rows;
    transpose(square);
#pragma GCC unroll 16
    for (int row = 0; row < Width; ++row) {
      if (row < channels) assign_bits(batches[row].parts[part], square.of[row]);
    }
  }

  /// Where each lane's record begins, in numbers, when the records of a batch's parts follow each other.
  static constexpr std::array<int, lanes<Real>> places = [] {
    std::array<int, lanes<Real>> found{};
    for (int lane = 0; lane < lanes<Real>; ++lane) {
      found[lane] = (lane / count * Width + lane % Width) * count + lane % count / Width * Width;
    }
    return found;
  }();

  /// Spreads each particle's lane of `batch` over its record in this row.
  [[gnu::always_inline]] static Register spread(const Batch<Real>& batch, int part, int row) {
    if constexpr (group == 1) {
      return batch[part * count + row] - Register{};
    } else {
      const auto all = std::bit_cast<Register>(batch.parts[part]);
      const auto picks = []<int... Lane>(std::integer_sequence<int, Lane...>) {
        return decltype(Register{} < Register{}){(Lane / Width * Width)...};
      }(std::make_integer_sequence<int, count>{});
#ifdef __clang__
      return __builtin_shufflevector(all, picks + row);
#else
      return __builtin_shuffle(all, picks + row);
#endif
    }
  }

 private:
  template <class Part>
  [[gnu::always_inline]] static void assign_bits(Part& part, const Register& bits) {
    part = std::bit_cast<Part>(bits);
  }

  template <int Size, bool Upper>
  static constexpr int pick(int lane) {
    return ((lane & Size) != 0 ? count + lane - Size : lane) + (Upper ? 0 : Size);
  }

  /// Transposes each square of `Width` lanes, by swapping the off-diagonal parts of ever larger squares.
  template <int Size = 1>
  [[gnu::always_inline]] static void transpose(Packs<Real, count, Width>& square) {
    if constexpr (Size < Width) {
#pragma GCC unroll 16
      for (int pair = 0; pair < Width / 2; ++pair) {
        const int row = pair / Size * 2 * Size + pair % Size;
        const Register a = square.of[row];
        const Register b = square.of[row + Size];
        square.of[row] = shuffle<count, pick<Size, true>>(a, b);
        square.of[row + Size] = shuffle<count, pick<Size, false>>(a, b);
      }
      transpose<2 * Size>(square);
    }
  }
};

}  // namespace seiche::inline SEICHE_ABI::detail
