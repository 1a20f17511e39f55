// Keeps users' names as plain text inside markup and tables.
#pragma once

#include <seiche/io/read/plain_text.hpp>

#include <string>
#include <string_view>

namespace seiche::inline SEICHE_ABI::detail {

/// For HTML and XML, in text and in attributes. In a name that is not UTF-8, each byte stands for the character of
/// its number, as in Latin-1.
inline std::string escape_markup(std::string_view text) {
  const bool bytewise = !is_utf8(text);
  std::string escaped;
  for (const char letter : text) {
    const auto code = static_cast<unsigned char>(letter);
    if (bytewise && code >= 0x80) {
      escaped += detail::text("&#", code, ";");
      continue;
    }
    switch (letter) {
      case '&': escaped += "&amp;"; break;
      case '<': escaped += "&lt;"; break;
      case '>': escaped += "&gt;"; break;
      case '"': escaped += "&quot;"; break;
      case '\'': escaped += "&#39;"; break;
      default: escaped += code < ' ' ? ' ' : letter;  // XML has no control characters.
    }
  }
  return escaped;
}

/// One field of a CSV file. A leading apostrophe stops a spreadsheet from running it as a formula.
inline std::string escape_csv(std::string_view text) {
  const bool formula = text.find_first_of("=+-@\t\r") == 0;
  if (!formula && text.find_first_of(",;\"\n\r\t") == std::string_view::npos) return std::string{text};
  std::string quoted = formula ? "\"'" : "\"";
  for (const char letter : text) quoted.append(letter == '"' ? 2 : 1, letter);
  return quoted + '"';
}

}  // namespace seiche::inline SEICHE_ABI::detail
