// The parts of VTU files that all writers share.
#pragma once

#include <seiche/archive/file.hpp>
#include <seiche/io/write/base64.hpp>
#include <seiche/io/write/escape.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <ostream>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

inline void begin_vtk(std::ostream& out, std::string_view type) {
  out << "<?xml version=\"1.0\"?>\n<VTKFile type=\"" << type << "\" version=\"1.0\" byte_order=\""
      << (std::endian::native == std::endian::little ? "LittleEndian" : "BigEndian") << "\" header_type=\"UInt64\">\n<"
      << type << ">\n";
}

inline void begin_vtu(std::ostream& out, std::size_t points, std::size_t cells) {
  begin_vtk(out, "UnstructuredGrid");
  out << "<Piece NumberOfPoints=\"" << points << "\" NumberOfCells=\"" << cells << "\">\n";
}

inline void end_vtu(std::ostream& out) { out << "</Piece>\n</UnstructuredGrid>\n</VTKFile>\n"; }

/// A tensor has 6 components if it is symmetric, and else 9, by rows. VTK fixes their order.
inline constexpr std::array<std::string_view, 6> symmetric_components{"XX", "YY", "ZZ", "XY", "YZ", "XZ"};
inline constexpr std::array<std::string_view, 9> tensor_components{"XX", "XY", "XZ", "YX", "YY",
                                                                   "YZ", "ZX", "ZY", "ZZ"};

struct VtkArray {
  std::string_view name;
  int width = 1;
  std::span<const std::string_view> components{};  ///< Their names, if they have any.
};

/// The attributes that an array has both in its file and in a list of pieces.
template <class Numeric>
void describe_vtk_array(std::ostream& stream, const VtkArray& array) {
  const std::string_view kind = std::floating_point<Numeric> ? "Float" : std::is_signed_v<Numeric> ? "Int" : "UInt";
  stream << " type=\"" << kind << 8 * sizeof(Numeric) << "\" Name=\"" << escape_markup(array.name) << '"';
  if (array.width > 1) stream << " NumberOfComponents=\"" << array.width << '"';
  for (std::size_t k = 0; k < array.components.size(); ++k)
    stream << " ComponentName" << k << "=\"" << array.components[k] << '"';
}

/// Streams `count` tuples: `produce(put)` calls `put(number)` for each of their numbers. Sizes are 64-bit, for frames
/// over 4 GiB.
template <class Numeric, class Produce>
void write_vtk_array(std::ostream& stream, const VtkArray& array, std::size_t count, const Produce& produce) {
  describe_vtk_array<Numeric>(stream << "<DataArray", array);
  stream << " format=\"binary\">";
  std::array<char, 3 * 4096> bytes{};
  std::size_t held = 0;
  const auto put = [&](auto number) {
    std::memcpy(&bytes[held], &number, sizeof number);
    held += sizeof number;
    if (held == bytes.size()) stream << base64({bytes.data(), std::exchange(held, 0)});
  };
  put(std::uint64_t{count * array.width * sizeof(Numeric)});
  produce([&](auto number) { put(static_cast<Numeric>(number)); });
  stream << base64({bytes.data(), held}) << "</DataArray>\n";
}

/// With three components, as ParaView's vectors have.
template <class Vectors>
void write_vtk_vectors(std::ostream& out, std::string_view name, const Vectors& all) {
  write_vtk_array<double>(out, {name, 3}, all.size(), [&](const auto& put) {
    for (const auto& vector : all) {
      for (int axis = 0; axis < 3; ++axis) put(axis < vector.size() ? vector[axis] : 0);
    }
  });
}

/// All are of this `type`, as VTK numbers them.
template <class Number, std::size_t Corners>
void write_vtk_cells(std::ostream& out, const std::vector<std::array<Number, Corners>>& cells, int type) {
  out << "<Cells>\n";
  write_vtk_array<std::int64_t>(out, {"connectivity"}, cells.size() * Corners, [&](const auto& put) {
    for (const auto& cell : cells) std::ranges::for_each(cell, put);
  });
  write_vtk_array<std::int64_t>(out, {"offsets"}, cells.size(), [&](const auto& put) {
    for (std::size_t k = 1; k <= cells.size(); ++k) put(k * Corners);
  });
  write_vtk_array<std::uint8_t>(out, {"types"}, cells.size(), [&](const auto& put) {
    for (std::size_t k = 0; k < cells.size(); ++k) put(type);
  });
  out << "</Cells>\n";
}

}  // namespace seiche::inline SEICHE_ABI::detail
