// The ranks that share a simulation. It names nothing of MPI; <seiche/mpi.hpp> makes one that spans several.
#pragma once

#include <seiche/numerics/reduction.hpp>
#include <seiche/parallel/transport.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

namespace detail {

/// It is sent as its bytes, so it must hold no pointer, which this cannot tell.
template <class T>
concept Sendable = std::is_standard_layout_v<T> && std::is_trivially_destructible_v<T> && std::default_initializable<T>;

/// A number, or a `Point`, an Eigen matrix or a `std::array` of doubles.
template <class T>
concept Reducible = std::is_arithmetic_v<T> || (Sendable<T> && requires(T& values) {
                      { values.data() } -> std::same_as<double*>;
                    });

}  // namespace detail

/// By default there is one rank, and nothing is sent. All ranks must make the calls that follow `is_root`, in the same
/// order, and get the same answers.
class Communicator {
 public:
  Communicator() = default;

  /// For <seiche/mpi.hpp>.
  explicit Communicator(std::shared_ptr<detail::Transport> transport)
      : transport_{transport->size > 1 ? std::move(transport) : nullptr} {}

  [[nodiscard]] int rank() const { return transport_ ? transport_->rank : 0; }
  [[nodiscard]] int size() const { return transport_ ? transport_->size : 1; }

  /// Whether this is rank 0, which prints, and writes all files but the particles' pieces.
  [[nodiscard]] bool is_root() const { return rank() == 0; }

  /// Combines numbers, or points or arrays of doubles number by number. Whole numbers are exact up to 2^53.
  template <Reduction By = reduction::Sum, detail::Reducible Value>
  [[nodiscard]] Value reduce(Value value) const {
    if (!transport_) return value;
    if constexpr (std::is_arithmetic_v<Value>) {
      auto number = static_cast<double>(value);
      reduce_in_place<By>({&number, 1});
      return static_cast<Value>(number);
    } else {
      reduce_in_place<By>({value.data(), static_cast<std::size_t>(value.size())});
      return value;
    }
  }

  template <Reduction By = reduction::Sum>
  void reduce_in_place(std::span<double> values) const {
    using enum detail::Combination;
    if (!transport_) return;
    if constexpr (std::same_as<By, reduction::Sum>) {
      transport_->combine(values, sum);
    } else if constexpr (std::same_as<By, reduction::Min> || std::same_as<By, reduction::Max>) {
      transport_->combine(values, std::same_as<By, reduction::Min> ? least : greatest);
    } else {
      const std::vector<double> all = all_gather(std::vector(values.begin(), values.end()));
      std::ranges::fill(values, By::identity);
      for (std::size_t k = 0; k < all.size(); ++k)
        values[k % values.size()] = By::combine(values[k % values.size()], all[k]);
    }
  }

  /// Whether it holds on any rank.
  [[nodiscard]] bool any(bool condition) const { return reduce<reduction::Max>(condition); }

  /// The items of all ranks, rank after rank. They are sent as their bytes.
  template <detail::Sendable Item>
  [[nodiscard]] std::vector<Item> all_gather(std::vector<Item> own) const {
    if (!transport_) return own;
    const std::vector<std::size_t> firsts = firsts_of(*this, own.size());
    std::vector<Item> all(firsts.back());
    gather_bytes(std::as_writable_bytes(std::span{own}), std::as_writable_bytes(std::span{all}), firsts, sizeof(Item));
    return all;
  }

  /// Calls `work()`. If that throws on any rank, all throw an `Error` or a `Breakdown` with the message of the lowest.
  template <std::invocable Work>
  void together(const Work& work) const {
    if (transport_) transport_->agree(detail::Call::begin);
    try {
      work();
    } catch (...) {
      if (transport_) transport_->announce();
      throw;
    }
    if (transport_) transport_->agree(detail::Call::end);
  }

  /// The same for work that the root alone does.
  template <std::invocable Work>
  void on_root(const Work& work) const {
    together([&] {
      if (is_root()) work();
    });
  }

  /// For the library; null for one rank.
  friend detail::Transport* transport_of(const Communicator& ranks) { return ranks.transport_.get(); }

  /// For the library: where the items of each rank begin when they are counted rank after rank, and then how many
  /// there are.
  [[gnu::noinline]] friend std::vector<std::size_t> firsts_of(const Communicator& ranks, std::size_t own) {
    std::vector<double> counts(ranks.size());
    counts[ranks.rank()] = static_cast<double>(own);
    ranks.reduce_in_place(counts);
    std::vector<std::size_t> firsts{0};
    for (const double count : counts) firsts.push_back(firsts.back() + static_cast<std::size_t>(count));
    return firsts;
  }

 private:
  [[gnu::noinline]] void gather_bytes(std::span<std::byte> own, std::span<std::byte> all,
                                      std::span<const std::size_t> firsts, std::size_t each) const {
    std::vector<detail::Message> sent;
    std::vector<detail::Message> received;
    for (int other = 0; other < size(); ++other) {
      sent.push_back({other, own});
      received.push_back({other, all.first(firsts[other + 1] * each).subspan(firsts[other] * each)});
    }
    transport_->agree(detail::Call::trade, each);
    transport_->trade(sent, received);
  }

  std::shared_ptr<detail::Transport> transport_;
};

namespace detail {

/// Whether a number that is no NaN differs between any two ranks.
inline bool differs(const Communicator& ranks, double value) {
  const std::array most = ranks.reduce<reduction::Max>(std::array{value, -value});
  return most[0] > -most[1];
}

/// The same for a hash, of which a `double` holds only a part.
inline bool differs_in_hash(const Communicator& ranks, std::uint64_t hash) {
  return differs(ranks, static_cast<std::uint32_t>(hash ^ (hash >> 32U)));
}

inline Traffic traffic_of(const Communicator& ranks) {
  return ranks.size() > 1 ? transport_of(ranks)->traffic : Traffic{};
}

}  // namespace detail
}  // namespace seiche::inline SEICHE_ABI
