// Streams bytes as base64 text (RFC 4648).
#pragma once

#include <seiche/core/abi.hpp>

#include <cstddef>
#include <cstdint>
#include <ostream>
#include <span>
#include <string>
#include <string_view>

namespace seiche::inline SEICHE_ABI::detail {

class Base64 {
 public:
  explicit Base64(std::ostream& stream) : stream_{&stream} {}

  [[gnu::noinline]] void write(std::span<const std::byte> bytes) {
    for (const std::byte byte : bytes) {
      bits_ = (bits_ << 8U) | std::to_integer<std::uint32_t>(byte);
      if (++held_ == 3) emit();
    }
    if (text_.size() >= buffer_size) flush();
  }

  template <class Numeric>
  void write_number(Numeric number) {
    write(std::as_bytes(std::span{&number, 1}));
  }

  /// Pads the end, and writes out what is held.
  void finish() {
    if (held_ > 0) emit();
    flush();
  }

 private:
  static constexpr std::size_t buffer_size = 1 << 16;
  static constexpr std::string_view alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

  void emit() {
    bits_ <<= 8 * (3 - held_);
    for (unsigned i = 0; i < 4; ++i) text_ += i <= held_ ? alphabet[(bits_ >> (18 - 6 * i)) & 63U] : '=';
    bits_ = held_ = 0;
  }

  void flush() {
    *stream_ << text_;
    text_.clear();
  }

  std::ostream* stream_;
  std::string text_;
  std::uint32_t bits_ = 0;
  unsigned held_ = 0;
};

}  // namespace seiche::inline SEICHE_ABI::detail
