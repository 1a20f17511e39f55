// Writes the water's surface as a mesh, for ParaView.
#pragma once

#include <seiche/io/write/frame_list.hpp>
#include <seiche/io/write/vtk_format.hpp>
#include <seiche/measure/water_surface.hpp>

#include <algorithm>
#include <filesystem>
#include <ostream>
#include <string_view>
#include <utility>

namespace seiche::inline SEICHE_ABI {

/// Point data are `velocity` and `pressure`. Of several ranks, only one calls it.
template <int Dim>
[[gnu::cold]] void write_vtu(const std::filesystem::path& path, const WaterSurface<Dim>& surface) {
  detail::write_file(path, [&](std::ostream& out) {
    detail::begin_vtu(out, surface.vertices.size(), surface.facets.size());
    out << "<PointData Scalars=\"pressure\" Vectors=\"velocity\">\n";
    detail::write_vtk_vectors(out, "velocity", surface.velocities);
    detail::write_vtk_array<double>(out, {"pressure"}, surface.pressures.size(),
                                    [&](const auto& put) { std::ranges::for_each(surface.pressures, put); });
    out << "</PointData>\n<Points>\n";
    detail::write_vtk_vectors(out, "position", surface.vertices);
    out << "</Points>\n";
    detail::write_vtk_cells(out, surface.facets, Dim == 3 ? 5 : 3);
    detail::end_vtu(out);
  });
}

/// The observer that writes the `water_surface` as `surface_NNNNN.vtu` and `surface.pvd`. In 1D there is none.
class WaterSurfaceSeries {
 public:
  static constexpr std::string_view archive_name = "surfaces";

  /// The first state, then the first step to reach each multiple of `interval`, in s. With an empty path, none.
  WaterSurfaceSeries(std::filesystem::path folder, double interval) : frames_{std::move(folder), "surface", interval} {}

  template <int Dim>
  void operator()([[maybe_unused]] const Simulation<Dim>& simulation) {
    if constexpr (Dim > 1) {
      frames_.offer(simulation, [&](const std::filesystem::path& path) {
        const WaterSurface<Dim> surface = water_surface(simulation);
        simulation.communicator().on_root([&] { write_vtu(path, surface); });
      });
    }
  }

  void archive(Archive& archive) { frames_.archive(archive); }

 private:
  detail::FrameList frames_;
};

}  // namespace seiche::inline SEICHE_ABI
