// Writes particles as VTU files, and a series of them as a PVD file, for ParaView.
#pragma once

#include <seiche/io/write/air_vtk.hpp>
#include <seiche/io/write/frame_list.hpp>
#include <seiche/io/write/structure_vtk.hpp>

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <ostream>
#include <string_view>
#include <utility>

namespace seiche::inline SEICHE_ABI {

namespace detail {

/// Calls `visit(array, value)` for the column of this number, in the form that ParaView takes for its shape.
template <int Dim, class Visit>
void visit_column(const Store<Dim>& store, std::size_t column, const Visit& visit) {
  const ColumnInfo<Dim>& info = store.columns[column];
  const int rows = info.rows;
  const int columns = info.components / rows;
  const bool deviator = column == store.shear_stress.number;
  VtkArray array{info.name, info.components};
  if (column == store.velocity.number || info.components == 2) array.width = 3;
  if (rows == columns && (rows == 2 || rows == 3)) array = {info.name, 9, tensor_components};
  if (deviator) array = {info.name, 6, symmetric_components};
  visit(array, [&](const Slot& slot, int k) -> double {
    const auto stored = [&](int number) {
      return number < info.components ? store.sets[slot.set].columns[column].get(slot.index, number) : 0;
    };
    if (array.components.empty()) return k < info.components ? stored(k % columns * rows + k / columns) : 0;
    const int i = array.components[k][0] - 'X';
    const int j = array.components[k][1] - 'X';
    if (!deviator) return i < rows && j < rows ? stored(j * rows + i) : 0;
    // The axes that the scene lacks share the normal stress that leaves the deviator no trace.
    if (i == j && i >= Dim) return (0 - stored(0) - stored(2)) / std::max(3 - Dim, 1);
    return stored(triangle(j) + i);
  });
}

/// Calls `visit(array, value)` for each array of point data, where `value(slot, component)` has the array's type.
template <int Dim, class Visit>
void for_each_particle_array(const Store<Dim>& store, const Visit& visit) {
  visit({"id"}, [&](const Slot& slot, int) -> std::uint64_t { return store.sets[slot.set].ids[slot.index]; });
  visit({"material"}, [&](const Slot& slot, int) -> std::int32_t { return store.sets[slot.set].material; });
  for (std::size_t column = store.velocity.number; column < store.columns.size(); ++column) {
    if (store.columns[column].shown) visit_column(store, column, visit);
  }
}

/// This rank's particles.
template <int Dim>
void write_piece(std::ostream& out, const Simulation<Dim>& simulation) {
  const Store<Dim>& store = store_of(simulation);
  const std::size_t count = simulation.particles().size();
  const auto write = [&](const VtkArray& array, const auto& value) {
    write_vtk_array<decltype(value(Slot{}, 0))>(out, array, count, [&](const auto& put) {
      store.for_each_slot([&](const Slot& slot) {
        for (int component = 0; component < array.width; ++component) put(value(slot, component));
      });
    });
  };
  begin_vtu(out, count, count);
  out << "<PointData Scalars=\"pressure\" Vectors=\"velocity\">\n";
  for_each_particle_array(store, write);
  out << "</PointData>\n<Points>\n";
  write({"position", 3}, [&](const Slot& slot, int axis) { return axis < Dim ? store.position(slot)[axis] : 0; });
  out << "</Points>\n<Cells>\n";
  for (const int first : {0, 1}) {
    std::int64_t next = first;
    write({first == 0 ? "connectivity" : "offsets"}, [&](const Slot&, int) { return next++; });
  }
  constexpr std::uint8_t vertex = 1;
  write({"types"}, [&](const Slot&, int) { return vertex; });
  out << "</Cells>\n";
  end_vtu(out);
}

/// From the folder of their list.
inline std::filesystem::path piece_of(const std::filesystem::path& list, int rank) {
  return list.stem() / text(rank, ".vtu");
}

template <int Dim>
void list_pieces(std::ostream& out, const std::filesystem::path& list, const Simulation<Dim>& simulation) {
  begin_vtk(out, "PUnstructuredGrid");
  out << "<PPointData Scalars=\"pressure\" Vectors=\"velocity\">\n";
  for_each_particle_array(store_of(simulation), [&](const VtkArray& array, const auto& value) {
    describe_vtk_array<decltype(value(Slot{}, 0))>(out << "<PDataArray", array);
    out << "/>\n";
  });
  describe_vtk_array<double>(out << "</PPointData>\n<PPoints>\n<PDataArray", {"position", 3});
  out << "/>\n</PPoints>\n";
  for (int rank = 0; rank < simulation.communicator().size(); ++rank)
    out << "<Piece Source=\"" << escape_markup(piece_of(list, rank).generic_string()) << "\"/>\n";
  out << "</PUnstructuredGrid>\n</VTKFile>\n";
}

}  // namespace detail

/// Point data are `id`, `material`, `velocity`, `pressure`, `volume`, `mass` and the columns that you added. On several
/// ranks, `NAME.vtu` becomes `NAME.pvtu`, which lists their pieces `NAME/RANK.vtu`.
template <int Dim>
void write_vtu(const std::filesystem::path& path, const Simulation<Dim>& simulation) {
  const Communicator& ranks = simulation.communicator();
  const auto write = [&](std::ostream& out) { detail::write_piece(out, simulation); };
  if (ranks.size() == 1) return detail::write_file(path, write);
  const std::filesystem::path list = std::filesystem::path{path}.replace_extension(".pvtu");
  ranks.together([&] { detail::write_file(list.parent_path() / detail::piece_of(list, ranks.rank()), write); });
  detail::write_on_root(ranks, list, [&](std::ostream& out) { detail::list_pieces(out, list, simulation); });
}

/// The observer that writes `particles_NNNNN.vtu` and `particles.pvd`, which is valid after every frame. If the scene
/// has rigid or elastic bodies, it writes `structure_NNNNN.vtu` and `structure.pvd` too; from the first pocket of air
/// on, likewise `air`.
class VtkSeries {
 public:
  static constexpr std::string_view archive_name = "frames";

  /// The first state, then the first step to reach each multiple of `interval`, in s. With an empty path, none.
  VtkSeries(std::filesystem::path folder, double interval)
      : frames_{folder, "particles", interval},
        bodies_{folder, "structure", interval},
        air_{std::move(folder), "air", interval} {}

  template <int Dim>
  void operator()(const Simulation<Dim>& simulation) {
    const bool in_pieces = simulation.communicator().size() > 1;
    bool due = false;
    frames_.offer(
        simulation,
        [&](const std::filesystem::path& path) {
          write_vtu(path, simulation);
          due = true;
        },
        in_pieces);
    if (air_.has_begun() || (due && !simulation.pockets().empty()))
      air_.offer(simulation, [&](const std::filesystem::path& path) { write_air_vtu(path, simulation); });
    if (simulation.scene().bodies().empty()) return;
    bodies_.offer(simulation, [&](const std::filesystem::path& path) { write_structure_vtu(path, simulation); });
  }

  /// After a restart, the series lists the frames before the checkpoint that are in its folder, and goes on from them.
  void archive(Archive& archive) {
    frames_.archive(archive);
    detail::archive_if_able(archive, "structure", bodies_);
    detail::archive_if_able(archive, "air", air_);
  }

 private:
  detail::FrameList frames_;
  detail::FrameList bodies_;
  detail::FrameList air_;
};

}  // namespace seiche::inline SEICHE_ABI
