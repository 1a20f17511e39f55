// Turns the content of an STL or OBJ file into triangles.
#pragma once

#include <seiche/archive/record_file.hpp>
#include <seiche/geometry/surface/polygon.hpp>
#include <seiche/io/read/numerals.hpp>
#include <seiche/io/read/plain_text.hpp>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// The words of a text, line by line, without comments. In OBJ, a backslash at the end continues a line.
class WordLines {
 public:
  WordLines(std::string_view text, std::string_view source) : rest_{text}, source_{source} {}

  /// Goes to the next line that has a word, and returns that in lower case; at the end, nothing.
  std::string next_keyword() {
    for (line_ = {}; line_.empty() && !rest_.empty();) take_line();
    return lower_case(next_word());
  }

  /// Empty at the end of the line.
  std::string_view next_word() {
    while (line_ == "\\") take_line();
    std::size_t size = std::min(line_.find_first_of(blanks), line_.size());
    if (size == line_.size() && line_.ends_with('\\')) --size;
    const std::string_view word = line_.substr(0, size);
    keep(line_.substr(size));
    return word;
  }

  /// These formats never group thousands, so a comma can only mark decimals.
  Point<3> next_point() {
    return Point<3>::from([&](int) {
      const std::string_view word = next_word();
      if (word.empty()) refuse("a vertex has fewer than 3 coordinates; if the file is truncated, export it again");
      const std::optional<Numeral> numeral = numeral_in(word);
      if (!numeral || !std::isfinite(numeral->value))
        refuse(shown(word), " is not a finite number; write one such as -1.5e-3");
      return numeral->value;
    });
  }

  template <class... Parts>
  [[noreturn]] void refuse(const Parts&... parts) const {
    fail("'", source_, "', line ", number_, ": ", parts...);
  }

  static std::string shown(std::string_view word) { return text("'", word.substr(0, 40), "'"); }

 private:
  static constexpr std::string_view blanks{" \t\x1a\0", 4};

  /// A # within a word, as in 1.#INF, starts no comment.
  void keep(std::string_view words) {
    line_ = trimmed(words, blanks);
    if (line_.starts_with('#')) line_ = {};
  }

  void take_line() {
    const std::string_view line = rest_.substr(0, rest_.find('\n'));
    rest_.remove_prefix(std::min(line.size() + 1, rest_.size()));
    keep(line);
    ++number_;
  }

  std::string_view rest_;
  std::string_view source_;
  std::string_view line_;
  std::size_t number_ = 0;
};

/// A face of the last three vertices.
inline void add_loose_face(Triangles& surface) {
  const int count = static_cast<int>(surface.vertices.size());
  surface.faces.push_back({count - 3, count - 2, count - 1});
}

inline Triangles parse_binary_stl(std::string_view bytes, std::string_view source) {
  constexpr std::size_t header = 84;
  constexpr std::size_t record = 50;  // A normal and three corners in single precision, and two spare bytes.
  if (bytes.size() < header) {
    fail("'", source, "' has ", bytes.size(), " bytes, and the header of a binary STL alone has ", header,
         "; it is truncated, so export it again");
  }
  const std::size_t count = from_little_endian<std::uint32_t>(&bytes[header - 4]);
  const std::size_t room = (bytes.size() - header) / record;
  if (count != room) {
    fail("'", source, "' announces ", count, " triangles, and its ", bytes.size(), " bytes hold ", room, "; it is ",
         count > room ? "truncated" : "damaged", " or no binary STL, so export it again as STL or OBJ");
  }
  Triangles surface;
  for (std::size_t face = 0; face < count; ++face) {
    for (std::size_t corner = 1; corner <= 3; ++corner) {
      const std::size_t at = header + face * record + corner * 12;
      const Point<3>& vertex = surface.vertices.emplace_back(
          Point<3>::from([&](int axis) { return from_little_endian<float>(&bytes[at + 4 * axis]); }));
      if (!vertex.allFinite())
        fail("'", source, "', triangle ", face + 1, ": the corner ", vertex, " is not finite; export the file again");
    }
    add_loose_face(surface);
  }
  return surface;
}

inline Triangles parse_text_stl(WordLines lines) {
  constexpr std::array<std::string_view, 5> idle{"solid", "outer", "endloop", "end", "color"};
  Triangles surface;
  bool ended = false;
  for (std::string keyword = lines.next_keyword(); !keyword.empty(); keyword = lines.next_keyword()) {
    if (keyword == "end") keyword += lower_case(lines.next_word());
    ended = keyword == "endsolid";
    const std::size_t corners = surface.vertices.size() - 3 * surface.faces.size();
    if (keyword == "vertex") {
      surface.vertices.push_back(lines.next_point());
      if (const std::string_view more = lines.next_word(); !more.empty())
        lines.refuse(WordLines::shown(more), " follows the 3 coordinates of a vertex; remove it");
    } else if (keyword == "endfacet") {
      if (corners != 3) lines.refuse("a facet has ", corners, " vertices; give it 3");
      add_loose_face(surface);
    } else if (keyword == "facet" || ended) {
      if (corners != 0) lines.refuse("the facet above has no end; close it with 'endfacet'");
    } else if (std::ranges::count(idle, keyword) == 0) {
      lines.refuse(WordLines::shown(keyword), " is no keyword of STL; if the file is truncated, export it again");
    }
  }
  if (!ended) lines.refuse("the file ends without 'endsolid'; it is truncated, so export it again");
  return surface;
}

/// From a corner such as 7, 7/2, 7//3 or -1/2/3, when `count` vertices are known.
inline int obj_vertex(std::string_view corner, int count, const WordLines& lines) {
  const std::string_view digits = corner.substr(0, corner.find('/'));
  int index = 0;
  const char* const end = std::from_chars(digits.data(), digits.data() + digits.size(), index).ptr;
  if (end != digits.data() + digits.size() || index == 0 || index > count || index < -count) {
    lines.refuse(WordLines::shown(corner), " names none of the ", count,
                 " vertices above it; count them from 1, or backwards from -1");
  }
  return index > 0 ? index - 1 : count + index;
}

inline Triangles parse_obj(WordLines lines) {
  constexpr std::size_t most_corners = 4096;  // The time to find ears grows with their square, at best.
  Triangles surface;
  for (std::string keyword = lines.next_keyword(); !keyword.empty(); keyword = lines.next_keyword()) {
    if (keyword == "v") {
      surface.vertices.push_back(lines.next_point());
    } else if (keyword == "f") {
      std::vector<int> ring;
      for (std::string_view corner = lines.next_word(); !corner.empty(); corner = lines.next_word())
        ring.push_back(obj_vertex(corner, static_cast<int>(surface.vertices.size()), lines));
      if (ring.size() < 3 || ring.size() > most_corners)
        lines.refuse("a face has ", ring.size(), " corners; give it from 3 to ", most_corners);
      add_polygon(surface, std::move(ring));
    } else if (keyword == "surf") {
      lines.refuse("free-form surfaces cannot be read; export them as polygons");
    }
  }
  return surface;
}

/// A binary STL may start with "solid" too. Its count, its normals and its spare bytes give it two zero bytes in a row,
/// which text does not have.
inline bool is_binary_stl(std::string_view bytes) {
  constexpr std::size_t first_triangle_end = 134;
  const bool fits_count =
      bytes.size() >= 84 && bytes.size() == 84 + 50 * std::size_t{from_little_endian<std::uint32_t>(&bytes[80])};
  return fits_count || bytes.substr(0, first_triangle_end).find(std::string_view{"\0\0", 2}) != std::string_view::npos;
}

/// The content decides the format. `source` names the file in messages.
inline Triangles parse_triangles(std::string_view bytes, std::string_view source) {
  Triangles surface;
  if (is_binary_stl(bytes)) {
    surface = parse_binary_stl(bytes, source);
  } else {
    const std::string text = plain_text(bytes, source);
    const WordLines lines{text, source};
    const std::string first = WordLines{lines}.next_keyword();
    surface = first == "solid" || first == "facet" ? parse_text_stl(lines) : parse_obj(lines);
  }
  if (surface.faces.empty()) fail("'", source, "' holds no faces; export the surface as STL or OBJ");
  return surface;
}

}  // namespace seiche::inline SEICHE_ABI::detail
