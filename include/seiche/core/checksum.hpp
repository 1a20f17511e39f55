// The CRC-32 of zlib and PNG, which the core computes itself since zlib is optional.
#pragma once

#include <seiche/core/abi.hpp>

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

namespace seiche::inline SEICHE_ABI::detail {

/// Table k holds the remainder of each byte that has k more bytes after it.
inline constexpr auto crc_tables = [] {
  std::array<std::array<std::uint32_t, 256>, 8> tables{};
  for (std::uint32_t byte = 0; byte < 256; ++byte) {
    std::uint32_t remainder = byte;
    for (auto& table : tables) {
      for (int bit = 0; bit < 8; ++bit) remainder = (remainder >> 1U) ^ ((remainder & 1U) * 0xedb88320U);
      table[byte] = remainder;
    }
  }
  return tables;
}();

/// Continues the checksum `so_far` over `bytes`.
inline std::uint32_t checksum(std::string_view bytes, std::uint32_t so_far = 0) {
  std::uint32_t state = ~so_far;
  const auto byte = [&](std::size_t i) { return static_cast<unsigned char>(bytes[i]); };
  for (; bytes.size() >= 8; bytes.remove_prefix(8)) {
    std::uint32_t next = 0;
    for (std::size_t i = 0; i < 8; ++i) next ^= crc_tables[7 - i][(byte(i) ^ (i < 4 ? state >> (8 * i) : 0)) & 255U];
    state = next;
  }
  for (std::size_t i = 0; i < bytes.size(); ++i) state = (state >> 8U) ^ crc_tables[0][(state ^ byte(i)) & 255U];
  return ~state;
}

}  // namespace seiche::inline SEICHE_ABI::detail
