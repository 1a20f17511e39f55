// Messages between pairs of ranks: parcels that go once, and routes that values take again and again.
#pragma once

#include <seiche/parallel/communicator.hpp>
#include <seiche/parallel/pool.hpp>

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <exception>
#include <span>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// One list for each rank.
template <class Item>
using Parcels = std::vector<std::vector<Item>>;

/// Takes what is for each rank, and returns what has come from each.
template <Sendable Item>
Parcels<Item> deliver(const Communicator& ranks, Parcels<Item> parcels) {
  Transport* const transport = transport_of(ranks);
  if (transport == nullptr) return parcels;
  std::vector<std::uint64_t> counts(parcels.size());
  for (int rank = 0; rank < ranks.size(); ++rank) counts[rank] = parcels[rank].size();
  transport->agree(Call::deliver, sizeof(Item));
  transport->transpose(counts);
  Parcels<Item> arrived(parcels.size());
  std::vector<Message> sent;
  std::vector<Message> received;
  for (int rank = 0; rank < ranks.size(); ++rank) {
    if (rank == ranks.rank()) continue;
    arrived[rank].resize(counts[rank]);
    sent.push_back({rank, std::as_writable_bytes(std::span{parcels[rank]})});
    received.push_back({rank, std::as_writable_bytes(std::span{arrived[rank]})});
  }
  transport->agree(Call::trade);  // One may have had no room for them.
  transport->trade(sent, received);
  arrived[ranks.rank()] = std::move(parcels[ranks.rank()]);
  return arrived;
}

template <class Item>
std::vector<Item> joined(const Parcels<Item>& parcels) {
  std::vector<Item> all;
  for (const std::vector<Item>& parcel : parcels) all.insert(all.end(), parcel.begin(), parcel.end());
  return all;
}

/// While it lives, exchanges do not ask first whether a rank has failed. It is for loops that can fail only for lack of
/// memory, which then ends the process, and so the job.
class Lockstep {
 public:
  explicit Lockstep(const Communicator& ranks) : transport_{transport_of(ranks)} {
    if (transport_ == nullptr) return;
    transport_->agree(Call::begin);
    transport_->in_lockstep = true;
  }
  ~Lockstep() {
    if (transport_ == nullptr) return;
    if (std::uncaught_exceptions() > unwinding_) std::terminate();
    transport_->in_lockstep = false;
  }
  Lockstep(const Lockstep&) = delete;
  Lockstep& operator=(const Lockstep&) = delete;

 private:
  Transport* transport_;
  int unwinding_ = std::uncaught_exceptions();
};

/// Joins items to their copies on several ranks. An item is a run of `width` values in an array.
class Routes {
 public:
  /// For each rank, the places of the copies here whose originals it has.
  Parcels<std::uint32_t> copies;
  /// For each rank, the places of the originals here that it has copies of, in the order of its `copies`.
  Parcels<std::uint32_t> originals;

  /// Leaves an empty list for each rank.
  void clear(const Communicator& ranks) {
    copies.assign(ranks.size(), {});
    originals.assign(ranks.size(), {});
  }

  /// Overwrites the copies in `to` with their originals in `from`.
  template <Sendable Value>
  void copy(const Communicator& ranks, const Value* from, Value* to, std::size_t width = 1) const {
    copy_bytes(ranks, reinterpret_cast<const std::byte*>(from), reinterpret_cast<std::byte*>(to),
               width * sizeof(Value));
  }

  /// Combines the copies in `from` into their originals in `to`, in the order of their ranks.
  template <class By, Sendable Value>
  [[gnu::noinline]] void fold(const Communicator& ranks, const Value* from, Value* to, std::size_t width = 1) const {
    pass(ranks, copies, originals, reinterpret_cast<const std::byte*>(from), width * sizeof(Value));
    const auto* next = reinterpret_cast<const Value*>(inbox_.data());
    for (const std::vector<std::uint32_t>& places : originals) {
      for (const std::size_t place : places) {
        for (std::size_t k = place * width; k < (place + 1) * width; ++k) to[k] = By::combine(to[k], *next++);
      }
    }
  }

  [[nodiscard]] std::size_t bytes() const { return bytes_of(outbox_, inbox_); }

 private:
  [[gnu::noinline]] void copy_bytes(const Communicator& ranks, const std::byte* from, std::byte* to,
                                    std::size_t each) const {
    pass(ranks, originals, copies, from, each);
    const std::byte* next = inbox_.data();
    for (const std::vector<std::uint32_t>& places : copies) {
      for (const std::size_t place : places) std::memcpy(to + place * each, std::exchange(next, next + each), each);
    }
  }

  /// Divides the start of `box` among the ranks.
  static void lay_out(const Parcels<std::uint32_t>& lists, std::size_t each, std::vector<std::byte>& box,
                      std::vector<Message>& messages) {
    std::size_t size = 0;
    for (const std::vector<std::uint32_t>& places : lists) size += places.size() * each;
    if (size > box.size()) box.resize(size);
    messages.clear();
    std::byte* next = box.data();
    for (int rank = 0; rank < std::ssize(lists); ++rank) {
      if (!lists[rank].empty()) messages.push_back({rank, {next, lists[rank].size() * each}});
      next += lists[rank].size() * each;
    }
  }

  /// Sends the `leaving` items, and leaves those that are `coming` in the inbox.
  [[gnu::noinline]] void pass(const Communicator& ranks, const Parcels<std::uint32_t>& leaving,
                              const Parcels<std::uint32_t>& coming, const std::byte* from, std::size_t each) const {
    lay_out(leaving, each, outbox_, sent_);
    lay_out(coming, each, inbox_, received_);
    std::byte* next = outbox_.data();
    for (const std::vector<std::uint32_t>& places : leaving) {
      for (const std::size_t place : places) std::memcpy(std::exchange(next, next + each), from + place * each, each);
    }
    transport_of(ranks)->agree(Call::route, each);
    transport_of(ranks)->trade(sent_, received_);
  }

  mutable std::vector<std::byte> outbox_;
  mutable std::vector<std::byte> inbox_;
  mutable std::vector<Message> sent_;
  mutable std::vector<Message> received_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
