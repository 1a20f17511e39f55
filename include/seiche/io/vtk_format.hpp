// The parts of VTU and PVD files that all writers share.
#pragma once

#include <seiche/core/archive.hpp>
#include <seiche/core/file.hpp>
#include <seiche/io/base64.hpp>
#include <seiche/io/escape.hpp>
#include <seiche/stepper/schedule.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <ostream>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

inline void begin_vtu(std::ostream& out, std::size_t points, std::size_t cells) {
  out << "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\""
      << (std::endian::native == std::endian::little ? "LittleEndian" : "BigEndian")
      << "\" header_type=\"UInt64\">\n<UnstructuredGrid>\n<Piece NumberOfPoints=\"" << points << "\" NumberOfCells=\""
      << cells << "\">\n";
}

inline void end_vtu(std::ostream& out) { out << "</Piece>\n</UnstructuredGrid>\n</VTKFile>\n"; }

/// Streams `count` tuples: `produce(put)` calls `put(number)` for each of their numbers. Sizes are 64-bit, for frames
/// over 4 GiB.
template <class Numeric, class Produce>
void write_vtk_array(std::ostream& stream, std::string_view name, std::size_t count, int width,
                     const Produce& produce) {
  const std::string_view kind = std::floating_point<Numeric> ? "Float" : std::is_signed_v<Numeric> ? "Int" : "UInt";
  stream << "<DataArray type=\"" << kind << 8 * sizeof(Numeric) << "\" Name=\"" << escape_markup(name) << '"';
  if (width > 1) stream << " NumberOfComponents=\"" << width << '"';
  stream << " format=\"binary\">";
  Base64 encoder{stream};
  encoder.write_number<std::uint64_t>(count * width * sizeof(Numeric));
  produce([&](auto number) { encoder.write_number(static_cast<Numeric>(number)); });
  encoder.finish();
  stream << "</DataArray>\n";
}

/// With three components, as ParaView's vectors have.
template <class Vectors>
void write_vtk_vectors(std::ostream& out, std::string_view name, const Vectors& all) {
  write_vtk_array<double>(out, name, all.size(), 3, [&](const auto& put) {
    for (const auto& vector : all) {
      for (int axis = 0; axis < 3; ++axis) put(axis < vector.size() ? vector[axis] : 0);
    }
  });
}

/// All are of this `type`, as VTK numbers them.
template <class Number, std::size_t Corners>
void write_vtk_cells(std::ostream& out, const std::vector<std::array<Number, Corners>>& cells, int type) {
  out << "<Cells>\n";
  write_vtk_array<std::int64_t>(out, "connectivity", cells.size() * Corners, 1, [&](const auto& put) {
    for (const auto& cell : cells) std::ranges::for_each(cell, put);
  });
  write_vtk_array<std::int64_t>(out, "offsets", cells.size(), 1, [&](const auto& put) {
    for (std::size_t k = 1; k <= cells.size(); ++k) put(k * Corners);
  });
  write_vtk_array<std::uint8_t>(out, "types", cells.size(), 1, [&](const auto& put) {
    for (std::size_t k = 0; k < cells.size(); ++k) put(type);
  });
  out << "</Cells>\n";
}

/// The files `STEM_NNNNN.vtu`, and `STEM.pvd`, which is valid after every frame.
class FrameList {
 public:
  FrameList(std::filesystem::path folder, std::string stem, double interval)
      : folder_{std::move(folder)}, stem_{std::move(stem)}, schedule_{interval} {}

  /// Without a folder, it writes nothing.
  [[nodiscard]] bool is_off() const { return folder_.empty(); }

  /// Calls `write(path)` if a frame is due.
  template <class Write>
  void offer(double time, const Write& write) {
    if (is_off()) return;
    const bool restarted = std::exchange(restarted_, false);
    for (std::size_t frame = 0; restarted && frame < times_.size(); ++frame) {
      if (std::error_code ignored; std::filesystem::exists(folder_ / file_of(frame), ignored)) list(frame);
    }
    const bool due = schedule_.due(time);
    if (due) {
      write(folder_ / file_of(times_.size()));
      times_.push_back(time);
      list(times_.size() - 1);
    }
    if (!due && !restarted) return;
    write_text(folder_ / (stem_ + ".pvd"),
               text("<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n", entries_,
                    "</Collection>\n</VTKFile>\n"));
  }

  /// After a restart, it lists the frames before the checkpoint that are in its folder, and goes on from them.
  void archive(Archive& archive) {
    archive("frames", times_);
    archive("schedule", schedule_);
    if (!archive.loading()) return;
    entries_.clear();
    restarted_ = true;
  }

 private:
  [[nodiscard]] std::string file_of(std::size_t frame) const {
    constexpr std::size_t digits = 5;
    const std::string counted = std::to_string(frame);
    return text(stem_, "_", std::string(digits - std::min(digits, counted.size()), '0'), counted, ".vtu");
  }

  void list(std::size_t frame) {
    entries_ += text("<DataSet timestep=\"", number(times_[frame]), "\" file=\"", file_of(frame), "\"/>\n");
  }

  std::filesystem::path folder_;
  std::string stem_;
  Schedule schedule_;
  std::vector<double> times_;
  std::string entries_;
  bool restarted_ = false;
};

}  // namespace seiche::inline SEICHE_ABI::detail
