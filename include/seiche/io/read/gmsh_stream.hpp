// Hands out the numbers and words of a Gmsh file, text or binary, and says where a fault lies.
#pragma once

#include <seiche/io/read/numerals.hpp>
#include <seiche/io/read/plain_text.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

namespace seiche::inline SEICHE_ABI::detail {

class GmshStream {
 public:
  /// Reads up to the end of the section $MeshFormat.
  GmshStream(std::string bytes, std::string source) : bytes_{std::move(bytes)}, source_{std::move(source)} {
    // The second number of the second line is 1 in a binary file.
    const bool holds_binary =
        bytes_.starts_with("$MeshFormat") && bytes_.substr(0, 22).find(" 1 ") != std::string::npos;
    if (!holds_binary) bytes_ = plain_text(bytes_, source_);
    std::string section = next_section();
    for (; section == "comments"; section = next_section()) skip_section(section);
    if (section != "meshformat") refuse("it does not begin with $MeshFormat; save it from Gmsh as a .msh file");
    const double version = real();
    if (version != 4.1 && !(version >= 2 && version < 3))
      refuse("its format is version ", version, "; save it as 4.1 or 2.2, with Mesh.MshFileVersion");
    old_ = version < 3;
    const bool binary = integer() != 0;
    size_bytes_ = integer();
    if (binary && size_bytes_ != 8 && (old_ || size_bytes_ != 4))
      refuse("its numbers have ", size_bytes_, " bytes; save it with 8, or as text");
    is_binary_ = binary;
    begin_data();
    const std::int64_t one = binary ? integer() : 1;
    swapped_ = one == 1 << 24;
    if (one != 1 && !swapped_)
      refuse("its mark of the byte order is ", one, "; copy it again as binary, or save it as text");
    end_section("meshformat");
  }

  /// Whether it is of version 2.
  [[nodiscard]] bool is_old() const { return old_; }
  [[nodiscard]] bool is_binary() const { return is_binary_; }

  /// Its name in lower case, or nothing at the end of the file.
  std::string next_section() {
    const std::string_view found = word();
    if (!found.empty() && (found.size() < 2 || found[0] != '$'))
      refuse(shown(found), " stands where a section such as $Nodes should begin; save it from Gmsh as a .msh file");
    return lower_case(found.substr(found.empty() ? 0 : 1));
  }

  /// In a binary file, what follows this line is binary, up to the end of the section.
  void begin_data() {
    if (is_binary_) rest_of_line();
    raw_ = is_binary_;
  }

  void end_section(const std::string& name) {
    raw_ = false;
    if (const std::string_view found = word(); lower_case(found) != "$end" + name) {
      refuse(found.empty() ? "the file ends" : shown(found) + " stands", " where the section ", name,
             " should end; its counts do not match its content, so save it again");
    }
  }

  void skip_section(const std::string& name) {
    for (const std::string end = "$end" + name; lower_case(trimmed(rest_of_line(), blanks)) != end;) {
      if (at_ == bytes_.size())
        refuse("the section ", shown(name), " has no end; the file is truncated, so save it again");
    }
  }

  /// An `int` of a binary file.
  std::int64_t integer() { return raw_ ? take<std::int32_t>() : whole_word(); }
  /// A `size_t` of version 4.1, and an `int` before it.
  std::int64_t tag() { return raw_ && !old_ && size_bytes_ == 8 ? take<std::int64_t>() : integer(); }

  /// Refuses more items than there are bytes left.
  std::int64_t count(std::string_view items) {
    const std::int64_t found = tag();
    if (found < 0 || std::cmp_greater(found, bytes_.size() - at_)) {
      refuse("it announces ", found, " ", items, ", and has ", bytes_.size() - at_,
             " bytes left; it is truncated or damaged, so save it again");
    }
    return found;
  }

  /// A bound of an entity need not be finite.
  double any_real() {
    if (raw_) return take<double>();
    const std::string_view found = needed_word();
    const std::optional<Numeral> numeral = numeral_in(found);
    if (!numeral) refuse(shown(found), " is not a number; write one such as -1.5e-3");
    return numeral->value;
  }

  double real() {
    const double value = any_real();
    if (!std::isfinite(value)) refuse("a number is ", value, "; write a finite one");
    return value;
  }

  std::string_view rest_of_line() {
    const std::string_view line = rest().substr(0, rest().find('\n'));
    at_ = std::min(at_ + line.size() + 1, bytes_.size());
    return line;
  }

  template <class... Parts>
  [[noreturn]] void refuse(const Parts&... parts) const {
    const std::size_t line = 1 + std::count(bytes_.begin(), bytes_.begin() + static_cast<std::ptrdiff_t>(at_), '\n');
    fail("'", source_, is_binary_ ? "', byte " : "', line ", is_binary_ ? at_ : line, ": ", parts...);
  }

 private:
  static constexpr std::string_view blanks{" \t\r\n\x1a\0", 6};

  static std::string shown(std::string_view word) {
    std::string letters{word.substr(0, 40)};
    std::ranges::replace_if(letters, [](unsigned char letter) { return letter < ' ' || letter > '~'; }, '?');
    return "'" + letters + "'";
  }

  [[nodiscard]] std::string_view rest() const { return std::string_view{bytes_}.substr(at_); }

  std::string_view word() {
    at_ += std::min(rest().find_first_not_of(blanks), rest().size());
    const std::string_view found = rest().substr(0, rest().find_first_of(blanks));
    at_ += found.size();
    return found;
  }

  std::string_view needed_word() {
    const std::string_view found = word();
    if (found.empty()) refuse("the file ends within a section; it is truncated, so save it again");
    if (found[0] == '$') refuse(shown(found), " comes before the section has all that it announces; save it again");
    return found;
  }

  std::int64_t whole_word() {
    const std::string_view found = needed_word();
    std::int64_t value = 0;
    const auto [end, status] = std::from_chars(found.data(), found.data() + found.size(), value);
    if (status != std::errc{} || end != found.data() + found.size())
      refuse(shown(found), " stands where a whole number should; look for a line with too many or too few");
    return value;
  }

  template <class Number>
  Number take() {
    std::array<char, sizeof(Number)> parts{};
    if (rest().size() < parts.size()) refuse("the file ends within a section; it is truncated, so save it again");
    at_ += rest().copy(parts.data(), parts.size());
    if (swapped_) std::ranges::reverse(parts);
    return std::bit_cast<Number>(parts);
  }

  std::string bytes_;
  std::string source_;
  std::size_t at_ = 0;
  std::int64_t size_bytes_ = 8;
  bool old_ = false;
  bool is_binary_ = false;
  bool raw_ = false;
  bool swapped_ = false;
};

}  // namespace seiche::inline SEICHE_ABI::detail
