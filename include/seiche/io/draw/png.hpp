// Encodes a picture as a PNG file with a palette. It needs libpng.
#pragma once

#include <seiche/io/draw/picture.hpp>

#include <png.h>

#include <array>
#include <cstddef>
#include <string>

namespace seiche::inline SEICHE_ABI {

/// The bytes of the file.
inline std::string encode_png(const Picture& picture) {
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
  palette += "\xf4\xc7\xd8";
  png_image image{};
  image.version = PNG_IMAGE_VERSION;
  image.width = picture.width;
  image.height = picture.height;
  image.format = PNG_FORMAT_RGB_COLORMAP;
  image.colormap_entries = palette.size() / 3;
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
  std::string file(size, '\0');
  if (png_image_write_to_memory(&image, file.data(), &size, 0, picture.pixels.data(), 0, palette.data()) == 0)
    detail::fail("libpng could not encode a picture of ", picture.width, " by ", picture.height, ": ", image.message);
  return file.substr(0, size);
}

}  // namespace seiche::inline SEICHE_ABI
