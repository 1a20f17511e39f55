// Encodes a picture as a PNG file with a palette. It needs zlib.
#pragma once

#include <seiche/io/picture.hpp>

#include <zlib.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace seiche::inline SEICHE_ABI {

namespace detail {

inline std::string big_endian(std::uint64_t value) {
  return {static_cast<char>(value >> 24U), static_cast<char>(value >> 16U), static_cast<char>(value >> 8U),
          static_cast<char>(value)};
}

inline std::string png_chunk(std::string_view type, const std::string& data) {
  const std::string body = std::string{type} + data;
  return big_endian(data.size()) + body +
         big_endian(crc32_z(0, reinterpret_cast<const Bytef*>(body.data()), body.size()));
}

}  // namespace detail

/// The bytes of the file.
inline std::string encode_png(const Picture& picture) {
  using detail::big_endian, detail::png_chunk;
  const auto width = static_cast<std::size_t>(picture.width);
  if (picture.width < 1 || picture.height < 1 || picture.pixels.size() != width * picture.height) {
    detail::fail("a picture of ", picture.width, " by ", picture.height, " has ", picture.pixels.size(),
                 " pixels; give it one for each place");
  }
  std::string palette = "\xf6\xf7\xf9";
  for (int shade = 0; shade < Picture::shades; ++shade) {
    for (const int part : detail::scale_colour(shade / (Picture::shades - 1.0))) palette += static_cast<char>(part);
  }

  palette += "\xb4\xb8\xbf\xc2\x5b\x3c";
  constexpr std::array<std::array<double, 3>, 5> brightest{
      {{170, 220, 255}, {215, 217, 222}, {150, 180, 210}, {255, 140, 90}, {190, 150, 160}}};
  for (const std::array<double, 3>& colour : brightest) {
    for (int k = 0; k < 3 * Picture::lights; ++k) {
      const int light = k / 3;
      palette += static_cast<char>(static_cast<int>(colour[k % 3] * (0.3 + 0.7 * light / (Picture::lights - 1))));
    }
  }
  std::string rows;
  for (std::size_t first = 0; first < picture.pixels.size(); first += width) {
    rows += '\0';  // The row has no filter.
    rows.append(reinterpret_cast<const char*>(&picture.pixels[first]), width);
  }
  uLongf size = compressBound(rows.size());
  std::string packed(size, '\0');
  if (compress(reinterpret_cast<Bytef*>(packed.data()), &size, reinterpret_cast<const Bytef*>(rows.data()),
               rows.size()) != Z_OK) {
    detail::fail("zlib could not compress a picture of ", rows.size(), " bytes; free some memory");
  }
  packed.resize(size);

  const std::string eight_bit_palette{8, 3, 0, 0, 0};
  return "\x89PNG\r\n\x1a\n" + png_chunk("IHDR", big_endian(width) + big_endian(picture.height) + eight_bit_palette) +
         png_chunk("PLTE", palette) + png_chunk("IDAT", packed) + png_chunk("IEND", "");
}

}  // namespace seiche::inline SEICHE_ABI
