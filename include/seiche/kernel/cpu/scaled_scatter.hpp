// The scatters that give each node a multiple of the particle's record, at one multiply-add for each pack of channels.
#pragma once

#include <seiche/kernel/cpu/footprint.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <type_traits>

namespace seiche::inline SEICHE_ABI::detail {

template <int Dim, Precision Real, int Width, int Channels>
class ScaledScatter {
  static constexpr int width = pack_width<Real>(Channels);
  static constexpr int stride = record_stride<Dim, Real, Channels>;
  static constexpr int nodes = power(Width, Dim);
  using Record = Pack<Real, width>;
  using Factors = std::array<Packs<Real, width, Width>, Dim>;

 public:
  /// One for each node, with axis 0 fastest.
  using Shares = std::array<Batch<Real>, nodes>;
  /// The weights times the offsets to the powers 0, 1 and 2.
  using Weights = std::array<AxisWeights<Dim, Real, Width>, 3>;

  [[gnu::noinline, gnu::flatten]] static void by_shares(Real* patch, const Footprint<Real>& at, const Shares& shares,
                                                        const Batch<Real>* values) {
    for_each_record(patch, at, values, [&](auto, int lane, Real* first, const Record& record) {
#pragma GCC unroll 27
      for (int node = 0; node < nodes; ++node)
        add(first + flatten<Dim>(unflatten<Dim>(node, Width), patch_side) * stride, shares[node][lane], record);
    });
  }

  /// Channel c goes with the offset along each axis to the power `Powers[c][axis]`. That is a product over the axes,
  /// as the weight is.
  template <auto Powers>
  [[gnu::noinline, gnu::flatten]] static void by_moments(Real* patch, const Footprint<Real>& at, const Weights& weights,
                                                         const Batch<Real>* values) {
    for_each_record(patch, at, values, [&]<class Channel>(Channel, int lane, Real* first, const Record& record) {
      static constexpr auto picks = picks_of(Powers, Channel::value);
      static constexpr auto highest = highest_of(Powers, Channel::value);
      Factors factors;
#pragma GCC unroll 12
      for (int entry = 0; entry < Dim * Width; ++entry) {
        const int axis = entry / Width;
        Record factor = weights[0][axis][entry % Width][lane] * load_pack<width>(picks[axis][0].data());
#pragma GCC unroll 2
        for (int power = 1; power <= 2; ++power) {
          if (power <= highest[axis])
            factor += weights[power][axis][entry % Width][lane] * load_pack<width>(picks[axis][power].data());
        }
        factors[axis].of[entry % Width] = factor;
      }
      spread<Dim - 1>(first, record, factors);
    });
  }

 private:
  /// Calls `work(channel, lane, first, record)` for each pack, from `channel` on, of each particle's values. `first`
  /// is that pack of the first node of its stencil.
  template <int Channel = 0, class Work>
  [[gnu::always_inline]] static void for_each_record(Real* patch, const Footprint<Real>& at, const Batch<Real>* values,
                                                     const Work& work) {
    std::array<Records<Real, width>, batch_parts> records;
    for (int part = 0; part < batch_parts; ++part) records[part].assign(values + Channel, Channels - Channel, part);
#pragma GCC unroll 1
    for (int lane = 0; lane < at.count; ++lane) {
      work(std::integral_constant<int, Channel>{}, lane, patch + std::ptrdiff_t{at.first[lane]} * stride + Channel,
           load_pack<width>(reinterpret_cast<const Real*>(&records) + Records<Real, width>::places[lane]));
    }
    if constexpr (Channel + width < Channels) for_each_record<Channel + width>(patch, at, values, work);
  }

  template <class Factor>
  [[gnu::always_inline]] static void add(Real* node, const Factor& factor, const Record& record) {
    store_pack(node, factor * record + load_pack<width>(node));
  }

  /// For each axis and power, a pack that is 1 in the channels that go with it. A blend would be the plainer way to
  /// choose among three numbers, but GCC builds that lane by lane.
  static constexpr auto picks_of(const std::array<std::array<int, Dim>, Channels>& powers, int first) {
    std::array<std::array<std::array<Real, width>, 3>, Dim> picks{};
    for (int channel = first; channel < std::min(first + width, Channels); ++channel) {
      for (int axis = 0; axis < Dim; ++axis) picks[axis][powers[channel][axis]][channel - first] = 1;
    }
    return picks;
  }

  /// The highest power along each axis, in the pack that begins with channel `first`.
  static constexpr auto highest_of(const std::array<std::array<int, Dim>, Channels>& powers, int first) {
    std::array<int, Dim> highest{};
    for (int channel = first; channel < std::min(first + width, Channels); ++channel) {
      for (int axis = 0; axis < Dim; ++axis) highest[axis] = std::max(highest[axis], powers[channel][axis]);
    }
    return highest;
  }

  template <int Axis>
  [[gnu::always_inline]] static void spread(Real* first, const Record& outer, const Factors& factors) {
#pragma GCC unroll 4
    for (int i = 0; i < Width; ++i, first += std::ptrdiff_t{power(patch_side, Axis)} * stride) {
      if constexpr (Axis == 0) {
        add(first, factors[0].of[i], outer);
      } else {
        spread<Axis - 1>(first, factors[Axis].of[i] * outer, factors);
      }
    }
  }
};

}  // namespace seiche::inline SEICHE_ABI::detail
