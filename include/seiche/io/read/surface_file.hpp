// Reads surfaces from STL and OBJ files, and writes them as STL.
#pragma once

#include <seiche/geometry/surface/closed_surface.hpp>
#include <seiche/io/read/surface_formats.hpp>

#include <array>
#include <filesystem>
#include <ostream>
#include <string>
#include <utility>

namespace seiche::inline SEICHE_ABI {

struct SurfaceOptions {
  double scale = 1;                                     ///< Metres in the file's unit: 0.001 for millimetres.
  Point<3> offset{};                                    ///< In metres, added after scaling.
  double tolerance = ClosedSurface::default_tolerance;  ///< The widest crack to close, as a share of the diagonal.
};

/// The faces as the file has them, with no repair: those of an STL file share no vertices.
inline Triangles read_triangles(const std::filesystem::path& path, const SurfaceOptions& options = {}) {
  constexpr double max_bytes = 1e9;
  detail::require_positive("the scale of a surface", options.scale);
  detail::require_finite("the offset of a surface", options.offset);
  Triangles surface = detail::within_memory(
      "the surface '" + path.string() + "'", 0, "export it with fewer triangles",
      [&] { return detail::parse_triangles(detail::read_bytes(path, max_bytes), path.string()); });
  for (Point<3>& vertex : surface.vertices) vertex = vertex * options.scale + options.offset;
  return surface;
}

SEICHE_LAZY ClosedSurface read_surface(const std::filesystem::path& path, const SurfaceOptions& options = {}) {
  Triangles triangles = read_triangles(path, options);
  try {
    return ClosedSurface{std::move(triangles), options.tolerance};
  } catch (const Error& error) {
    detail::fail("'", path.string(), "': ", error.what());
  }
}

/// As text, which reads back exactly.
inline void write_stl(const std::filesystem::path& path, const Triangles& surface) {
  surface.check();
  const auto words = [](const Point<3>& point) {
    return detail::text(detail::number(point[0]), " ", detail::number(point[1]), " ", detail::number(point[2]), "\n");
  };
  detail::write_file(path, [&](std::ostream& stream) {
    stream << "solid surface\n";
    for (const std::array<int, 3>& face : surface.faces) {
      const Point<3> normal = detail::area_normal(surface.corners(face));
      stream << "facet normal " << words(normal.norm() > 0 ? normal / normal.norm() : normal) << " outer loop\n";
      for (const Point<3>& corner : surface.corners(face)) stream << "  vertex " << words(corner);
      stream << " endloop\nendfacet\n";
    }
    stream << "endsolid surface\n";
  });
}

}  // namespace seiche::inline SEICHE_ABI
