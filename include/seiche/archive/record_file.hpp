// The named arrays of a checkpoint, as bytes. docs/checkpoints.md describes them.
#pragma once

#include <seiche/core/error.hpp>
#include <seiche/parallel/communicator.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <istream>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// A sound checkpoint that is not of this method, scene or program.
class Mismatch : public Error {
 public:
  Mismatch(const std::string& source, const std::string& difference, std::string_view remedy)
      : Error{text("the checkpoint '", source, "' ", difference, "; ", remedy)}, difference_{difference} {}

  /// Goes on from "the checkpoint".
  [[nodiscard]] std::string difference() const { return difference_.what(); }

 private:
  std::runtime_error difference_;  ///< Unlike a string, it is copied without a throw.
};

[[noreturn]] inline void refuse_corrupt(std::string_view source, std::string_view sign) {
  fail("the checkpoint '", source, "' is corrupt: ", sign, "; restart from another copy, or from the beginning");
}

inline void read_exactly(std::istream& stream, std::span<char> target, std::string_view source) {
  if (stream.rdbuf()->sgetn(target.data(), std::ssize(target)) != std::ssize(target))
    fail("cannot read all of the checkpoint '", source, "'; check the device, and that nothing else writes to it");
}

inline std::uint64_t size_of(std::istream& stream) {
  return static_cast<std::uint64_t>(std::max<std::streamoff>(stream.seekg(0, std::ios::end).tellg(), 0));
}

/// The letter of each type that a record may hold; zero for the others.
template <class T>
inline constexpr char type_letter = std::same_as<T, double>         ? 'd'
                                    : std::same_as<T, float>        ? 'f'
                                    : std::same_as<T, std::int64_t> ? 'i'
                                    : std::same_as<T, char>         ? 't'
                                                                    : '\0';

template <class T>
using BitsOf =
    std::conditional_t<sizeof(T) == 8, std::uint64_t, std::conditional_t<sizeof(T) == 4, std::uint32_t, std::uint8_t>>;

template <class T>
void append_little_endian(std::string& bytes, T value) {
  std::array<char, sizeof(T)> laid_out{};
  for (std::size_t i = 0; i < sizeof(T); ++i)
    laid_out[i] = static_cast<char>(std::bit_cast<BitsOf<T>>(value) >> (8 * i));
  bytes.append(laid_out.data(), laid_out.size());
}

template <class T>
T from_little_endian(const char* bytes) {
  BitsOf<T> bits = 0;
  for (std::size_t i = 0; i < sizeof(T); ++i) bits |= BitsOf<T>{static_cast<unsigned char>(bytes[i])} << (8 * i);
  return std::bit_cast<T>(bits);
}

/// Streams the records, so that a checkpoint takes no memory beside the particles'. All ranks make the same calls, and
/// the root's sink gets the bytes.
class RecordWriter {
 public:
  RecordWriter(std::function<void(std::string_view)> sink, Communicator ranks)
      : sink_{std::move(sink)}, ranks_{std::move(ranks)} {}

  [[nodiscard]] const Communicator& ranks() const { return ranks_; }

  /// `count` calls of `put<T>` must follow.
  [[gnu::noinline]] void begin(const std::string& name, char type, std::uint64_t count) {
    if (!names_.emplace(name, type).second)
      fail("two values are saved as '", name, "'; give each its own name in archive()");
    put(static_cast<std::uint32_t>(name.size()));
    buffer_ += name + type;
    put(count);
  }

  template <class T>
  void put(T value) {
    append_little_endian(buffer_, value);
    if (buffer_.size() >= 1U << 16U && !holding_) flush();
  }

  /// What each rank puts from here to `end_parts` goes into the file, rank after rank.
  [[gnu::noinline]] void begin_parts() {
    flush();
    holding_ = !ranks_.is_root();
  }

  /// The root takes one part at a time.
  [[gnu::noinline]] void end_parts() {
    Transport* const transport = transport_of(ranks_);
    if (transport == nullptr) return;
    if (ranks_.is_root()) flush();
    const std::vector<std::size_t> firsts = firsts_of(ranks_, buffer_.size());
    const auto size_of = [&](int rank) { return firsts[rank + 1] - firsts[rank]; };
    for (int rank = 1; ranks_.is_root() && rank < ranks_.size(); ++rank) buffer_.reserve(size_of(rank));
    transport->agree(Call::trade);
    const auto held = [&](int rank) { return std::array{Message{rank, std::as_writable_bytes(std::span{buffer_})}}; };
    if (!ranks_.is_root()) transport->trade(held(0), {});
    for (int rank = 1; ranks_.is_root() && rank < ranks_.size(); ++rank) {
      buffer_.resize(size_of(rank));
      transport->trade({}, held(rank));
      flush();
    }
    if (std::exchange(holding_, false)) buffer_ = std::string{};
  }

  void flush() {
    sink_(buffer_);
    buffer_.clear();
  }

 private:
  std::function<void(std::string_view)> sink_;
  Communicator ranks_;
  bool holding_ = false;
  std::string buffer_;
  std::map<std::string, char> names_;
};

/// Believes no count that the stream is too short for.
class RecordReader {
 public:
  /// The records run from `first` to the end of the stream, which every rank reads. `source` names it in messages.
  SEICHE_LAZY [[gnu::noinline, gnu::cold]] RecordReader(std::istream& stream, std::uint64_t first, std::string source,
                                                        Communicator ranks)
      : stream_{&stream}, source_{std::move(source)}, ranks_{std::move(ranks)} {
    const std::uint64_t size = size_of(stream);
    stream.seekg(static_cast<std::streamoff>(first));
    std::uint64_t place = first;
    while (place < size) {
      const auto take = [&](std::uint64_t count, std::uint64_t each) {
        if (count > (size - place) / each) corrupt("a record runs past its end");
        place += count * each;
      };
      take(4 + 1 + 8, 1);
      const auto length = get<std::uint32_t>();
      take(length, 1);
      std::string name(length, '\0');
      read_exactly(stream, name, source_);
      const Record record{get<char>(), get<std::uint64_t>(), place};
      take(record.count, record.type == 't' ? 1 : record.type == 'f' ? 4 : 8);
      if (!records_.emplace(std::move(name), record).second) corrupt("two records have one name");
      stream.seekg(static_cast<std::streamoff>(place));
    }
  }

  [[nodiscard]] const Communicator& ranks() const { return ranks_; }
  [[nodiscard]] const std::string& source() const { return source_; }
  [[nodiscard]] std::size_t size() const { return records_.size(); }
  [[nodiscard]] bool has(const std::string& name) const {
    const auto below = records_.lower_bound(name + '/');
    return records_.contains(name) || (below != records_.end() && below->first.starts_with(name + '/'));
  }

  /// Returns the record's count; as many calls of `get<T>` may follow.
  [[gnu::noinline]] std::uint64_t open(const std::string& name, char type) {
    const auto found = records_.find(name);
    if (found == records_.end() || found->second.type != type) {
      throw Mismatch{source_, text("has no '", name, "' of the type asked for"),
                     "restart with the participants and observers of the program that wrote it, in their order"};
    }
    stream_->seekg(static_cast<std::streamoff>(found->second.place));
    return found->second.count;
  }

  template <class T>
  T get() {
    std::array<char, sizeof(T)> read{};
    read_exactly(*stream_, read, source_);
    return from_little_endian<T>(read.data());
  }

  void skip(std::uint64_t bytes) {
    if (bytes > 0) stream_->seekg(static_cast<std::streamoff>(bytes), std::ios::cur);
  }

  [[noreturn]] void corrupt(std::string_view sign) const { refuse_corrupt(source_, sign); }

 private:
  struct Record {
    char type;
    std::uint64_t count;
    std::uint64_t place;
  };

  std::istream* stream_;
  std::string source_;
  Communicator ranks_;
  std::map<std::string, Record> records_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
