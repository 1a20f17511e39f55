// Reads a text file in any of the encodings and with any of the line ends that platforms save.
#pragma once

#include <seiche/core/file.hpp>
#include <seiche/core/memory.hpp>

#include <algorithm>
#include <array>
#include <cctype>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <utility>

namespace seiche::inline SEICHE_ABI::detail {

inline std::string lower_case(std::string_view text) {
  std::string lowered{text};
  for (char& letter : lowered) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return lowered;
}

inline std::string_view trimmed(std::string_view text, std::string_view blanks = " \t") {
  text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
  return text.substr(0, text.find_last_not_of(blanks) + 1);
}

/// A file that is too large is refused before it is read; a pipe, when it has grown so.
inline std::string read_bytes(const std::filesystem::path& path, double limit) {
  constexpr double copies = 6;  // The bytes, their text, its index and the numbers.
  const double most = std::min(limit, usable_memory() / copies);
  const auto admit = [&](std::uintmax_t size) {
    if (static_cast<double>(size) > most)
      fail("'", path.string(), "' has ", size, " bytes, and the limit is ", most, "; thin it out or split it");
  };
  std::ifstream stream = open_for_reading(path);
  std::string bytes;
  std::error_code unsized;
  if (const std::uintmax_t size = std::filesystem::file_size(path, unsized); !unsized) {
    admit(size);
    bytes.reserve(size);
  }
  for (std::array<char, 1U << 16U> part{}; stream.read(part.data(), part.size()).gcount() > 0;) {
    admit(bytes.size() + stream.gcount());
    bytes.append(part.data(), stream.gcount());
  }
  if (stream.bad()) fail("cannot read all of '", path.string(), "'; check the device");
  return bytes;
}

inline std::string utf8_from_utf16(std::string_view bytes, bool little) {
  std::string text;
  for (; bytes.size() >= 2; bytes.remove_prefix(2)) {
    const unsigned code =
        static_cast<unsigned char>(bytes[little ? 0 : 1]) + 256U * static_cast<unsigned char>(bytes[little ? 1 : 0]);
    const int further = code < 0x80 ? 0 : code < 0x800 ? 1 : 2;
    text += static_cast<char>((further == 0 ? 0 : further == 1 ? 0xc0U : 0xe0U) | (code >> (6 * further)));
    for (int k = further - 1; k >= 0; --k) text += static_cast<char>(0x80U | ((code >> (6 * k)) & 63U));
  }
  return text;
}

/// Without byte order marks, with \n for every kind of line end, and with ASCII for typeset minuses and spaces.
inline std::string plain_text(std::string bytes) {
  if (bytes.size() >= 2) {
    const bool little = bytes.starts_with("\xff\xfe") || bytes[1] == '\0';
    if (little || bytes.starts_with("\xfe\xff") || bytes[0] == '\0') bytes = utf8_from_utf16(bytes, little);
  }
  constexpr std::array<std::pair<std::string_view, std::string_view>, 10> replacements{{{"\r\r\n", "\n"},
                                                                                        {"\r\n", "\n"},
                                                                                        {"\r", "\n"},
                                                                                        {"\xef\xbb\xbf", ""},
                                                                                        {"\xe2\x80\x8b", ""},
                                                                                        {"\xe2\x88\x92", "-"},
                                                                                        {"\xe2\x80\x93", "-"},
                                                                                        {"\xe2\x80\x99", "'"},
                                                                                        {"\xe2\x80\xaf", " "},
                                                                                        {"\xc2\xa0", " "}}};
  std::size_t kept = 0;  // No replacement is longer than what it replaces.
  for (std::string_view rest = bytes; !rest.empty();) {
    const auto* const match =
        rest[0] != '\r' && static_cast<unsigned char>(rest[0]) < 0x80
            ? replacements.end()
            : std::ranges::find_if(replacements, [&](const auto& pair) { return rest.starts_with(pair.first); });
    for (const char letter : match == replacements.end() ? rest.substr(0, 1) : match->second) bytes[kept++] = letter;
    rest.remove_prefix(match == replacements.end() ? 1 : match->first.size());
  }
  bytes.resize(kept);
  return bytes;
}

}  // namespace seiche::inline SEICHE_ABI::detail
