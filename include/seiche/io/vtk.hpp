// Writes particles as VTU files, and a series of them as a PVD file, for ParaView.
#pragma once

#include <seiche/core/file.hpp>
#include <seiche/io/base64.hpp>
#include <seiche/io/escape.hpp>
#include <seiche/stepper/run.hpp>

#include <algorithm>
#include <bit>
#include <cstdint>
#include <filesystem>
#include <ostream>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

namespace detail {

inline constexpr std::string_view vtk_byte_order =
    std::endian::native == std::endian::little ? "LittleEndian" : "BigEndian";

/// Streams one array, with `value(slot, component)` for each particle. Sizes are 64-bit, for frames over 4 GiB.
template <class Numeric, int Dim, class Value>
void write_vtk_array(std::ostream& stream, const Simulation<Dim>& simulation, std::string_view name, int width,
                     const Value& value) {
  const std::string_view kind = std::floating_point<Numeric> ? "Float" : std::is_signed_v<Numeric> ? "Int" : "UInt";
  stream << "<DataArray type=\"" << kind << 8 * sizeof(Numeric) << "\" Name=\"" << escape_markup(name) << '"';
  if (width > 1) stream << " NumberOfComponents=\"" << width << '"';
  stream << " format=\"binary\">";
  Base64 encoder{stream};
  encoder.write_number<std::uint64_t>(simulation.particles().size() * width * sizeof(Numeric));
  store_of(simulation).for_each_slot([&](const Slot& slot) {
    for (int component = 0; component < width; ++component)
      encoder.write_number(static_cast<Numeric>(value(slot, component)));
  });
  encoder.finish();
  stream << "</DataArray>\n";
}

}  // namespace detail

/// Point data are `id`, `material`, `velocity`, `pressure`, `volume`, `mass` and the columns that you added.
template <int Dim>
void write_vtu(const std::filesystem::path& path, const Simulation<Dim>& simulation) {
  using detail::Slot, detail::write_vtk_array;
  const detail::Store<Dim>& store = store_of(simulation);
  const std::size_t count = simulation.particles().size();
  detail::write_file(path, [&](std::ostream& out) {
    out << "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\""
        << detail::vtk_byte_order << "\" header_type=\"UInt64\">\n<UnstructuredGrid>\n<Piece NumberOfPoints=\"" << count
        << "\" NumberOfCells=\"" << count << "\">\n<PointData Scalars=\"pressure\" Vectors=\"velocity\">\n";
    write_vtk_array<std::uint64_t>(out, simulation, "id", 1,
                                   [&](const Slot& slot, int) { return store.sets[slot.set].ids[slot.index]; });
    write_vtk_array<std::int32_t>(out, simulation, "material", 1,
                                  [&](const Slot& slot, int) { return store.sets[slot.set].material; });
    for (std::size_t column = store.velocity.number; column < store.columns.size(); ++column) {
      const detail::ColumnInfo<Dim>& info = store.columns[column];
      if (!info.shown) continue;
      const int width = column == store.velocity.number || info.components == 2
                            ? 3
                            : info.components;  // ParaView's vectors have three.
      write_vtk_array<double>(out, simulation, info.name, width, [&](const Slot& slot, int component) {
        return component < info.components ? store.sets[slot.set].columns[column].get(slot.index, component) : 0;
      });
    }
    out << "</PointData>\n<Points>\n";
    write_vtk_array<double>(out, simulation, "position", 3,
                            [&](const Slot& slot, int axis) { return axis < Dim ? store.position(slot)[axis] : 0; });
    out << "</Points>\n<Cells>\n";
    for (const int first : {0, 1}) {
      std::int64_t next = first;
      write_vtk_array<std::int64_t>(out, simulation, first == 0 ? "connectivity" : "offsets", 1,
                                    [&](const Slot&, int) { return next++; });
    }
    constexpr int vertex = 1;
    write_vtk_array<std::uint8_t>(out, simulation, "types", 1, [&](const Slot&, int) { return vertex; });
    out << "</Cells>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
  });
}

/// The observer that writes `particles_NNNNN.vtu` and `particles.pvd`, which is valid after every frame.
class VtkSeries {
 public:
  static constexpr std::string_view archive_name = "frames";

  /// The first state, then the first step to reach each multiple of `interval`, in s. With an empty path, none.
  VtkSeries(std::filesystem::path folder, double interval) : folder_{std::move(folder)}, schedule_{interval} {}

  template <int Dim>
  void operator()(const Simulation<Dim>& simulation) {
    if (folder_.empty()) return;
    const bool restarted = std::exchange(restarted_, false);
    for (std::size_t frame = 0; restarted && frame < times_.size(); ++frame) {
      if (std::error_code ignored; std::filesystem::exists(folder_ / file_of(frame), ignored)) list(frame);
    }
    const bool due = schedule_.due(simulation.time());
    if (due) {
      write_vtu(folder_ / file_of(times_.size()), simulation);
      times_.push_back(simulation.time());
      list(times_.size() - 1);
    }
    if (!due && !restarted) return;
    detail::write_text(
        folder_ / "particles.pvd",
        detail::text("<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n", entries_,
                     "</Collection>\n</VTKFile>\n"));
  }

  /// After a restart, the series lists the frames before the checkpoint that are in its folder, and goes on from them.
  void archive(Archive& archive) {
    archive("frames", times_);
    archive("schedule", schedule_);
    if (!archive.loading()) return;
    entries_.clear();
    restarted_ = true;
  }

 private:
  static std::string file_of(std::size_t frame) {
    constexpr std::size_t digits = 5;
    const std::string number = std::to_string(frame);
    return "particles_" + std::string(digits - std::min(digits, number.size()), '0') + number + ".vtu";
  }

  void list(std::size_t frame) {
    entries_ +=
        detail::text("<DataSet timestep=\"", detail::number(times_[frame]), "\" file=\"", file_of(frame), "\"/>\n");
  }

  std::filesystem::path folder_;
  Schedule schedule_;
  std::vector<double> times_;
  std::string entries_;
  bool restarted_ = false;
};

}  // namespace seiche::inline SEICHE_ABI
