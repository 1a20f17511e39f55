// Writes particles as VTU files, and a series of them as a PVD file, for ParaView.
#pragma once

#include <seiche/io/structure_vtk.hpp>

#include <cstdint>
#include <filesystem>
#include <ostream>
#include <string_view>
#include <utility>

namespace seiche::inline SEICHE_ABI {

namespace detail {

/// Streams one array, with `value(slot, component)` for each particle.
template <class Numeric, int Dim, class Value>
void write_particle_array(std::ostream& stream, const Simulation<Dim>& simulation, std::string_view name, int width,
                          const Value& value) {
  write_vtk_array<Numeric>(stream, name, simulation.particles().size(), width, [&](const auto& put) {
    store_of(simulation).for_each_slot([&](const Slot& slot) {
      for (int component = 0; component < width; ++component) put(value(slot, component));
    });
  });
}

}  // namespace detail

/// Point data are `id`, `material`, `velocity`, `pressure`, `volume`, `mass` and the columns that you added.
template <int Dim>
void write_vtu(const std::filesystem::path& path, const Simulation<Dim>& simulation) {
  using detail::Slot, detail::write_particle_array;
  const detail::Store<Dim>& store = store_of(simulation);
  const std::size_t count = simulation.particles().size();
  detail::write_file(path, [&](std::ostream& out) {
    detail::begin_vtu(out, count, count);
    out << "<PointData Scalars=\"pressure\" Vectors=\"velocity\">\n";
    write_particle_array<std::uint64_t>(out, simulation, "id", 1,
                                        [&](const Slot& slot, int) { return store.sets[slot.set].ids[slot.index]; });
    write_particle_array<std::int32_t>(out, simulation, "material", 1,
                                       [&](const Slot& slot, int) { return store.sets[slot.set].material; });
    for (std::size_t column = store.velocity.number; column < store.columns.size(); ++column) {
      const detail::ColumnInfo<Dim>& info = store.columns[column];
      if (!info.shown) continue;
      const int width = column == store.velocity.number || info.components == 2
                            ? 3
                            : info.components;  // ParaView's vectors have three.
      write_particle_array<double>(out, simulation, info.name, width, [&](const Slot& slot, int component) {
        return component < info.components ? store.sets[slot.set].columns[column].get(slot.index, component) : 0;
      });
    }
    out << "</PointData>\n<Points>\n";
    write_particle_array<double>(out, simulation, "position", 3, [&](const Slot& slot, int axis) {
      return axis < Dim ? store.position(slot)[axis] : 0;
    });
    out << "</Points>\n<Cells>\n";
    for (const int first : {0, 1}) {
      std::int64_t next = first;
      write_particle_array<std::int64_t>(out, simulation, first == 0 ? "connectivity" : "offsets", 1,
                                         [&](const Slot&, int) { return next++; });
    }
    constexpr int vertex = 1;
    write_particle_array<std::uint8_t>(out, simulation, "types", 1, [&](const Slot&, int) { return vertex; });
    out << "</Cells>\n";
    detail::end_vtu(out);
  });
}

/// The observer that writes `particles_NNNNN.vtu` and `particles.pvd`, which is valid after every frame. If the scene
/// has rigid or elastic bodies, it writes `structure_NNNNN.vtu` and `structure.pvd` too.
class VtkSeries {
 public:
  static constexpr std::string_view archive_name = "frames";

  /// The first state, then the first step to reach each multiple of `interval`, in s. With an empty path, none.
  VtkSeries(std::filesystem::path folder, double interval)
      : frames_{folder, "particles", interval}, bodies_{std::move(folder), "structure", interval} {}

  template <int Dim>
  void operator()(const Simulation<Dim>& simulation) {
    frames_.offer(simulation.time(), [&](const std::filesystem::path& path) { write_vtu(path, simulation); });
    if (simulation.scene().bodies().empty()) return;
    bodies_.offer(simulation.time(), [&](const std::filesystem::path& path) { write_structure_vtu(path, simulation); });
  }

  /// After a restart, the series lists the frames before the checkpoint that are in its folder, and goes on from them.
  void archive(Archive& archive) {
    frames_.archive(archive);
    detail::archive_if_able(archive, "structure", bodies_);
  }

 private:
  detail::FrameList frames_;
  detail::FrameList bodies_;
};

}  // namespace seiche::inline SEICHE_ABI
