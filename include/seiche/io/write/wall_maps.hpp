// Writes the pressure on the walls, and its greatest value so far, for ParaView.
#pragma once

#include <seiche/io/write/frame_list.hpp>
#include <seiche/io/write/vtk_format.hpp>
#include <seiche/measure/wall_mesh.hpp>

#include <algorithm>
#include <filesystem>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

/// The observer that writes `walls_NNNNN.vtu` and `walls.pvd`: the scene's walls where they are, and the sides of the
/// domain that no wall hides. Point data are `pressure`, `max_pressure` over all steps, and `wall`.
template <int Dim>
class WallMaps {
 public:
  static constexpr std::string_view archive_name = "wall_maps";

  /// The first state, then the first step to reach each multiple of `interval`, in s. With an empty path, none.
  WallMaps(std::filesystem::path folder, double interval) : frames_{std::move(folder), "walls", interval} {}

  void operator()(const Simulation<Dim>& simulation) {
    if (frames_.is_off()) return;
    detail::WallMesh<Dim>& mesh = mesh_ ? *mesh_ : mesh_.emplace(simulation.scene());
    const std::vector<double>& now = mesh.pressures(simulation);
    if (most_.size() != now.size()) most_ = now;
    for (std::size_t k = 0; k < now.size(); ++k) most_[k] = std::max(most_[k], now[k]);
    frames_.offer(simulation, [&](const std::filesystem::path& path) {
      detail::write_on_root(simulation.communicator(), path,
                            [&](std::ostream& out) { write(out, simulation, mesh, now); });
    });
  }

  void archive(Archive& archive) {
    frames_.archive(archive);
    archive("max_pressure", most_);
  }

 private:
  void write(std::ostream& out, const Simulation<Dim>& simulation, const detail::WallMesh<Dim>& mesh,
             const std::vector<double>& now) const {
    using detail::write_vtk_array;
    constexpr int type = Dim == 3 ? 9 : Dim == 2 ? 3 : 1;  // VTK's quadrilateral, line and vertex.
    std::vector<Pose<Dim>> poses;
    for (int k = 0; k < std::ssize(simulation.scene().walls()); ++k)
      poses.push_back(detail::pose_of_owner(simulation.scene(), k, simulation.time()));
    const std::size_t count = now.size();
    detail::begin_vtu(out, count, mesh.faces.size());
    out << "<PointData Scalars=\"pressure\">\n";
    write_vtk_array<double>(out, {"pressure"}, count, [&](const auto& put) { std::ranges::for_each(now, put); });
    write_vtk_array<double>(out, {"max_pressure"}, count, [&](const auto& put) { std::ranges::for_each(most_, put); });
    write_vtk_array<std::int32_t>(out, {"wall"}, count, [&](const auto& put) {
      for (const auto& vertex : mesh.vertices) put(vertex.wall);
    });
    out << "</PointData>\n<Points>\n";
    write_vtk_array<double>(out, {"position", 3}, count, [&](const auto& put) {
      for (const auto& vertex : mesh.vertices) {
        const Point<Dim> place = vertex.wall < 0 ? vertex.drawn : poses[vertex.wall].to_world(vertex.drawn);
        for (int axis = 0; axis < 3; ++axis) put(axis < Dim ? place[axis] : 0);
      }
    });
    out << "</Points>\n";
    detail::write_vtk_cells(out, mesh.faces, type);
    detail::end_vtu(out);
  }

  detail::FrameList frames_;
  std::optional<detail::WallMesh<Dim>> mesh_;
  std::vector<double> most_;
};

}  // namespace seiche::inline SEICHE_ABI
