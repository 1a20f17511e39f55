// Reads a file, and turns its bytes into text.
#pragma once

#include <seiche/archive/file.hpp>
#include <seiche/core/memory.hpp>

#include <rapidjson/encodedstream.h>
#include <rapidjson/memorystream.h>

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

inline bool is_utf8(std::string_view bytes) {
  rapidjson::MemoryStream input{bytes.data(), bytes.size()};
  for (unsigned code = 0; input.Tell() < bytes.size();) {
    if (!rapidjson::UTF8<>::Decode(input, &code)) return false;
  }
  return true;
}

/// What a typeset minus, apostrophe or space stands for, and 0 for a character that has no width.
constexpr unsigned as_typed(unsigned code) {
  switch (code) {
    case U'\r': return '\n';
    case U'\u2212':
    case U'\u2013': return '-';
    case U'\u2019': return '\'';
    case U'\u00a0':
    case U'\u202f': return ' ';
    case U'\u200b':
    case U'\ufeff': return 0;
    default: return code;
  }
}

/// UTF-8 with \n at the ends of lines, from any form of Unicode. `source` names the file in the message.
inline std::string plain_text(std::string_view bytes, std::string_view source) {
  rapidjson::MemoryStream memory{bytes.data(), bytes.size()};
  rapidjson::AutoUTFInputStream<unsigned, rapidjson::MemoryStream> input{memory};
  struct {
    using Ch [[maybe_unused]] = char;
    std::string text;
    void Put(char byte) { text += byte; }  // NOLINT(*-identifier-naming): RapidJSON's name.
  } output;
  bool decoded = true;
  for (unsigned code = 0; decoded && input.Peek() != 0;) {
    decoded = rapidjson::AutoUTF<unsigned>::Decode(input, &code);
    if (decoded && as_typed(code) != 0 && (code != '\r' || input.Peek() != '\n'))
      rapidjson::UTF8<>::Encode(output, as_typed(code));
  }
  if (!decoded || bytes.find_first_not_of('\0', memory.Tell()) != std::string_view::npos) {
    fail("'", source, "', line ", 1 + std::ranges::count(output.text, '\n'),
         " is not text in UTF-8 or UTF-16; save the file as UTF-8, which a spreadsheet calls 'CSV UTF-8'");
  }
  return std::move(output.text);
}

}  // namespace seiche::inline SEICHE_ABI::detail
