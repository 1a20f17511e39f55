// The ghost exchange: folds what ghosts were given onto their images, and copies the images back. The halo of a rank
// does the same with the blocks of other ranks.
#pragma once

#include <seiche/grid/field.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

enum class Exchange : std::uint8_t { fold_and_copy, copy };

/// Exchanges along one axis. `reflect(k, value, channel)` is a channel as seen across link k, and `joined(k)` says
/// whether that link takes part. Axis after axis, this also fills the edges and corners.
template <GridField Values, class Reflect, class Joined>
void exchange_along(Values& field, int axis, Exchange what, const Reflect& reflect, const Joined& joined) {
  using Real = Values::Scalar;
  constexpr int channels = Values::channels;
  const auto& links = field.grid().links(axis, Values::LatticeType::staggered(axis));
  links.for_each_run(field.grid().team, [&](std::size_t first, std::size_t end) {
    Real* const values = field[{0}].data();
    // By value, so that the compiler may work on whole records although a ghost can be its own image.
    const auto read = [values](std::size_t node) {
      std::array<Real, channels> value;
      for (int channel = 0; channel < channels; ++channel) value[channel] = values[node * channels + channel];
      return value;
    };
    const auto write = [values](std::size_t node, const auto& channel_of) {
      std::array<Real, channels> value;
      for (int channel = 0; channel < channels; ++channel) value[channel] = channel_of(channel);
      for (int channel = 0; channel < channels; ++channel) values[node * channels + channel] = value[channel];
    };
    for (std::size_t k = first; what == Exchange::fold_and_copy && k < end; ++k) {
      if (!joined(k)) continue;
      write(links[k].image, [&, ghost = read(links[k].ghost), image = read(links[k].image)](int channel) {
        return Values::ReductionType::combine(image[channel], reflect(k, ghost, channel));
      });
    }
    for (std::size_t k = end; k-- > first;) {
      if (links[k].ghost == links[k].image || !joined(k)) continue;
      write(links[k].ghost, [&, image = read(links[k].image)](int channel) { return reflect(k, image, channel); });
    }
  });
}

/// Gives the halo the values that its owners have.
template <GridField Values>
void share_halo(Values& field) {
  const auto& grid = field.grid();
  auto* const values = field[{0}].data();
  if (grid.partition.is_split())
    grid.halo().copy(grid.ranks(), values, values, block_size<Values::dimension> * Values::channels);
}

/// Combines the values of the halo into those of its owners, and shares the result.
template <GridField Values>
void fold_halo(Values& field) {
  const auto& grid = field.grid();
  auto* const values = field[{0}].data();
  if (!grid.partition.is_split()) return;
  grid.halo().template fold<typename Values::ReductionType>(grid.ranks(), values, values,
                                                            block_size<Values::dimension> * Values::channels);
  share_halo(field);
}

/// Readies a field for `fold_halo`, so that what it holds already counts once.
template <GridField Values>
void blank_halo(Values& field) {
  constexpr std::size_t nodes = block_size<Values::dimension>;
  for (const std::vector<std::uint32_t>& blocks : field.grid().halo().copies) {
    for (const std::size_t block : blocks)
      std::fill_n(field[{block * nodes}].data(), nodes * Values::channels, Values::ReductionType::identity);
  }
}

/// Exchanges across the periodic sides, and across the walls by the field's parity. The halo must be up to date.
template <GridField Values>
[[gnu::noinline]] void exchange_at_sides(Values& field, Exchange what) {
  is_exchanged(field) = true;
  for (int axis = 0; axis < Values::dimension; ++axis) {
    const bool periodic = field.grid().domain().is_periodic(axis);
    if (!periodic && !field.parity().mirrored) continue;
    std::array<typename Values::Scalar, Values::channels> sign{};
    sign.fill(1);
    for (int channel = 0; !periodic && channel < std::min(Values::channels, 32); ++channel) {
      if (((field.parity().odd[axis] >> channel) & 1U) != 0) sign[channel] = -1;
    }
    exchange_along(
        field, axis, what, [&](std::size_t, const auto& value, int channel) { return sign[channel] * value[channel]; },
        [](std::size_t) { return true; });
  }
}

/// The whole exchange, for a field that is right in each rank's own blocks.
template <GridField Values>
void exchange(Values& field, Exchange what) {
  share_halo(field);
  exchange_at_sides(field, what);
}

/// Readies a field for a further scatter, so that the next fold adds only what is new.
template <GridField Values>
[[gnu::noinline]] void unfold(Values& field) {
  if constexpr (std::same_as<typename Values::ReductionType, reduction::Sum>) {
    for (int axis = 0; axis < Values::dimension; ++axis) {
      if (!field.grid().domain().is_periodic(axis) && !field.parity().mirrored) continue;
      const auto& links = field.grid().links(axis, Values::LatticeType::staggered(axis));
      links.for_each(field.grid().team, [&](std::size_t k) {
        auto* const ghost = field[{links[k].ghost}].data();
        for (int i = 0; i < Values::channels; ++i) ghost[i] = links[k].ghost == links[k].image ? ghost[i] / 2 : 0;
      });
    }
  }
}

}  // namespace seiche::inline SEICHE_ABI::detail
