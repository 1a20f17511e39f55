// What carries messages between ranks, and how they agree that none of them has failed.
#pragma once

#include <seiche/core/error.hpp>

#include <array>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

enum class Combination : std::uint8_t { sum, least, greatest };

/// What the ranks are about to do together.
enum class Call : std::uint8_t { begin, end, reduce, deliver, route, trade };

/// To a rank, or from it.
struct Message {
  int rank;
  std::span<std::byte> bytes;
};

/// What one rank has sent, and the reductions that it has joined.
struct Traffic {
  double messages = 0;
  double bytes = 0;
  double reductions = 0;
  double steps = 0;

  void add_step(const Traffic& before, const Traffic& after) {
    messages += after.messages - before.messages;
    bytes += after.bytes - before.bytes;
    reductions += after.reductions - before.reductions;
    ++steps;
  }
};

/// Each exchange begins with a vote, which a rank that has failed or left joins in its place. So the others hear of
/// that when they would otherwise wait for it.
class Transport {
 public:
  /// The least of so many values come with a vote, at no cost.
  static constexpr std::size_t most_carried = 4;
  /// The ranks that have failed and left, the call and minus that, and the carried values. The least of each wins.
  using Ballot = std::array<double, 4 + most_carried>;

  /// Who else runs on this rank's machine.
  struct Machine {
    int ranks = 1;
    int cores = 1;  ///< That any of them may use.
  };

  const int rank;
  const int size;
  const Machine machine;
  Traffic traffic;
  bool in_lockstep = false;  ///< See `Lockstep`.

  Transport(int own, int all, Machine here) : rank{own}, size{all}, machine{here} {}
  virtual ~Transport() = default;
  Transport(const Transport&) = delete;
  Transport& operator=(const Transport&) = delete;

  /// In place, with the same bits on all ranks.
  virtual void reduce(std::span<double> values, Combination how) = 0;
  /// Rank r gets entry r of each rank's numbers.
  virtual void transpose(std::span<std::uint64_t> numbers) = 0;
  /// Returns when all have been sent and received. Both ends know the size of each.
  virtual void trade(std::span<const Message> sent, std::span<const Message> received) = 0;

  /// Throws on all ranks, unless all have come to the same call, of the same size.
  [[gnu::noinline]] void agree(Call call, std::size_t items = 0) {
    if (!in_lockstep) vote(ballot_for(call, items));
  }

  /// The same, and then `reduce`.
  [[gnu::noinline]] void combine(std::span<double> values, Combination how) {
    const std::size_t kind = 3 * values.size() + static_cast<std::size_t>(how);
    if (in_lockstep || how == Combination::sum || values.size() > most_carried) {
      agree(Call::reduce, kind);
      return reduce(values, how);
    }
    const double sign = how == Combination::least ? 1 : -1;
    Ballot ballot = ballot_for(Call::reduce, kind);
    for (std::size_t k = 0; k < values.size(); ++k) ballot[carried + k] = sign * values[k];
    ballot = vote(ballot);
    for (std::size_t k = 0; k < values.size(); ++k) values[k] = sign * ballot[carried + k];
  }

  /// Within a handler: throws the error that it has caught on all ranks, unless they have it from each other already.
  [[gnu::noinline, gnu::cold]] void announce() {
    if (std::current_exception() == told_ || gone_) return;
    Failure own;
    try {
      throw;
    } catch (const std::exception& error) {
      own = {error.what(), dynamic_cast<const Breakdown*>(&error) != nullptr};
    } catch (...) {
      own = {"an exception that is no std::exception was thrown"};
    }
    Ballot ballot = ballot_for(Call::end, 0);
    ballot[failed] = rank;
    vote(ballot, &own);
  }

 protected:
  /// Leaves the least of each entry over all ranks.
  virtual void count(Ballot& ballot) = 0;

  /// This rank's last, unless it has voted with one that left. No rank votes after that.
  [[nodiscard]] std::optional<Ballot> farewell() const {
    Ballot ballot = ballot_for(Call::end, 0);
    ballot[left] = rank;
    return gone_ ? std::nullopt : std::optional{ballot};
  }

 private:
  static constexpr std::size_t failed = 0;
  static constexpr std::size_t left = 1;
  static constexpr std::size_t called = 2;
  static constexpr std::size_t carried = 4;

  struct Failure {
    std::string message;
    bool breakdown = false;
  };

  [[nodiscard]] Ballot ballot_for(Call call, std::size_t items) const {
    const double signature = static_cast<double>(call) + 8 * static_cast<double>(items);
    return {1.0 * size, 1.0 * size, signature, -signature};
  }

  Ballot vote(Ballot ballot, const Failure* own = nullptr) {
    if (!gone_) count(ballot);
    if (ballot[left] < size) gone_ = static_cast<int>(ballot[left]);
    if (gone_ && own != nullptr) raise(*own);
    if (gone_) {
      raise({text("rank ", *gone_, " has ended while others still need it; see its own message, or make the same ",
                  "calls on all ranks")});
    }
    if (ballot[failed] < size) raise(spread(own != nullptr && ballot[failed] == rank ? *own : Failure{}));
    if (ballot[called] != -ballot[called + 1])
      raise({"the ranks have come to different calls; step, measure, edit and write on all of them alike"});
    return ballot;
  }

  [[noreturn, gnu::cold]] void raise(const Failure& failure) {
    told_ = failure.breakdown ? std::make_exception_ptr(Breakdown{failure.message})
                              : std::make_exception_ptr(Error{failure.message});
    std::rethrow_exception(told_);
  }

  /// From the one rank whose failure is not blank.
  Failure spread(Failure failure) {
    std::array head{static_cast<double>(failure.message.size()), failure.breakdown ? 1.0 : 0.0};
    reduce(head, Combination::sum);
    std::vector<double> letters(failure.message.begin(), failure.message.end());
    letters.resize(static_cast<std::size_t>(head[0]));
    reduce(letters, Combination::sum);
    return {{letters.begin(), letters.end()}, head[1] > 0};
  }

  std::exception_ptr told_;  ///< What the last vote that failed has thrown, on all ranks.
  std::optional<int> gone_;  ///< A rank that has left.
};

}  // namespace seiche::inline SEICHE_ABI::detail
