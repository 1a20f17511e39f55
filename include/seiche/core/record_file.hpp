// The bytes of a checkpoint: a header, then named arrays. docs/checkpoints.md describes them.
#pragma once

#include <seiche/core/checksum.hpp>
#include <seiche/core/communicator.hpp>
#include <seiche/core/error.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <istream>
#include <map>
#include <ostream>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

inline constexpr std::string_view checkpoint_magic = "SEICHE\r\n";
inline constexpr std::uint32_t checkpoint_version = 1;
inline constexpr std::size_t checkpoint_header_size = 28;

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

/// For records of this size and checksum.
inline std::string checkpoint_header(std::uint64_t size, std::uint32_t sum) {
  std::string header{checkpoint_magic};
  append_little_endian(header, checkpoint_version);
  append_little_endian(header, size);
  append_little_endian(header, sum);
  append_little_endian(header, checksum(header));
  return header;
}

/// Streams the records, so that a checkpoint takes no memory beside the particles'. All ranks make the same calls, and
/// only the root's stream is written to.
class RecordWriter {
 public:
  explicit RecordWriter(std::ostream& stream, Communicator ranks = {}) : stream_{&stream}, ranks_{std::move(ranks)} {
    stream << checkpoint_header(0, 0);
  }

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

  void finish() {
    flush();
    stream_->seekp(0) << checkpoint_header(size_, sum_);
  }

 private:
  void flush() {
    sum_ = checksum(buffer_, sum_);
    size_ += buffer_.size();
    *stream_ << buffer_;
    buffer_.clear();
  }

  std::ostream* stream_;
  Communicator ranks_;
  bool holding_ = false;
  std::string buffer_;
  std::map<std::string, char> names_;
  std::uint64_t size_ = 0;
  std::uint32_t sum_ = 0;
};

/// Checks the whole file before it hands out anything, and believes no count that the file is too short for.
class RecordReader {
 public:
  /// `source` names the file in messages. Every rank reads the file, and the root checks its sums for all.
  [[gnu::noinline, gnu::cold]] RecordReader(std::istream& stream, std::string source, Communicator ranks = {})
      : stream_{&stream}, source_{std::move(source)}, ranks_{std::move(ranks)} {
    const std::uint64_t size =
        static_cast<std::uint64_t>(std::max<std::streamoff>(stream.seekg(0, std::ios::end).tellg(), 0));
    ranks_.on_root([&] { check_sums(size); });
    stream.seekg(checkpoint_header_size);
    for (std::uint64_t place = checkpoint_header_size; place < size;) {
      const auto take = [&](std::uint64_t count, std::uint64_t each) {
        if (count > (size - place) / each) corrupt("a record runs past its end");
        place += count * each;
      };
      take(4 + 1 + 8, 1);
      const auto length = get<std::uint32_t>();
      take(length, 1);
      std::string name = bytes(length);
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
      fail("the checkpoint '", source_, "' has no '", name,
           "' of the type asked for; restart with the participants and observers of the program that wrote it, in "
           "their order");
    }
    stream_->seekg(static_cast<std::streamoff>(found->second.place));
    return found->second.count;
  }

  template <class T>
  T get() {
    std::array<char, sizeof(T)> read{};
    fill(read.data(), read.size());
    return from_little_endian<T>(read.data());
  }

  void skip(std::uint64_t bytes) {
    if (bytes > 0) stream_->seekg(static_cast<std::streamoff>(bytes), std::ios::cur);
  }

  [[noreturn]] void corrupt(std::string_view sign) const {
    fail("the checkpoint '", source_, "' is corrupt: ", sign, "; restart from another copy, or from the beginning");
  }

 private:
  struct Record {
    char type;
    std::uint64_t count;
    std::uint64_t place;
  };

  void fill(char* target, std::size_t count) {
    if (stream_->rdbuf()->sgetn(target, static_cast<std::streamsize>(count)) != static_cast<std::streamsize>(count))
      fail("cannot read all of the checkpoint '", source_,
           "'; check the device, and that nothing else writes to the file");
  }

  std::string bytes(std::size_t count) {
    std::string read(count, '\0');
    fill(read.data(), count);
    return read;
  }

  void check_sums(std::uint64_t size) {
    stream_->seekg(0);
    const std::string header = bytes(std::min<std::uint64_t>(size, checkpoint_header_size));
    if (!checkpoint_magic.starts_with(header.substr(0, checkpoint_magic.size())))
      fail("'", source_,
           "' is not a checkpoint of seiche, or its start is corrupt; give a file such as checkpoint.seiche");
    const auto truncated = [&](std::string_view whole) {
      fail("the checkpoint '", source_, "' is truncated: it has ", size, " bytes of ", whole,
           "; copy it again in full");
    };
    if (size < checkpoint_header_size) truncated("its header");
    if (checksum(header.substr(0, 24)) != from_little_endian<std::uint32_t>(&header[24]))
      corrupt("its header fails its checksum");
    if (const auto version = from_little_endian<std::uint32_t>(&header[8]); version != checkpoint_version) {
      fail("the checkpoint '", source_, "' has format version ", version, ", and this release reads up to ",
           checkpoint_version, "; use a later release");
    }
    std::uint64_t left = size - checkpoint_header_size;
    const auto promised = from_little_endian<std::uint64_t>(&header[12]);
    if (left < promised) truncated(text(promised + checkpoint_header_size));
    if (left > promised) corrupt("bytes follow its end");
    std::uint32_t sum = 0;
    for (std::uint64_t part = 0; left > 0; left -= part)
      sum = checksum(bytes(part = std::min<std::uint64_t>(left, 1U << 20U)), sum);
    if (sum != from_little_endian<std::uint32_t>(&header[20])) corrupt("its content fails its checksum");
  }

  std::istream* stream_;
  std::string source_;
  Communicator ranks_;
  std::map<std::string, Record> records_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
