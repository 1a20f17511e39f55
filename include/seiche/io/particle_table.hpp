// Reads the particles that a run starts from.
#pragma once

#include <seiche/io/csv.hpp>
#include <seiche/particles/particle.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <filesystem>
#include <string>
#include <vector>

namespace seiche::inline SEICHE_ABI {

/// A particle for each row, for `add_particles`. The columns are `x`, `y` and `z` as far as the dimension goes, and
/// optionally `vx`, `vy` and `vz` (or `u`, `v` and `w`), `pressure`, `volume` and `material`. Others are passed over.
template <int Dim>
std::vector<Particle<Dim>> read_particles(const std::filesystem::path& path) {
  constexpr std::array<const char*, 3> axes{"x", "y", "z"};
  constexpr std::array<const char*, 3> speeds{"u", "v", "w"};
  constexpr std::array<const char*, 3> volume_units{"m", "m²", "m³"};
  const CsvTable table{path};
  const auto rows = static_cast<double>(table.rows());
  if (const double needed = rows * sizeof(Particle<Dim>), usable = detail::usable_memory(); needed > usable / 2)
    detail::fail("'", path.string(), "' has ", rows, " particles, too many for ", usable / 1e9, " GB; thin it out");
  std::vector<Particle<Dim>> particles(table.rows());
  const auto each = [&](const std::string& name, const char* unit, const auto& take) {
    const std::vector<double> values = table.finite_column(name, unit);
    for (std::size_t row = 0; row < values.size(); ++row) take(row, values[row]);
  };
  const auto refuse = [&](std::size_t row, const char* name, double value, const char* remedy) {
    detail::fail("'", path.string(), "', line ", table.line(row), " has the ", name, " ", value, "; give ", remedy);
  };
  for (int axis = 0; axis < Dim; ++axis) {
    each(axes[axis], "m", [&](std::size_t row, double value) { particles[row].position[axis] = value; });
    for (const std::string& name : {std::string{"v"} + axes[axis], std::string{speeds[axis]}}) {
      if (!table.has(name)) continue;
      each(name, "m/s", [&](std::size_t row, double value) { particles[row].velocity[axis] = value; });
      break;
    }
  }
  if (table.has("pressure"))
    each("pressure", "Pa", [&](std::size_t row, double value) { particles[row].pressure = value; });
  if (table.has("volume")) {
    each("volume", volume_units[Dim - 1], [&](std::size_t row, double value) {
      if (value <= 0) refuse(row, "volume", value, "one above 0");
      particles[row].volume = value;
    });
  }
  if (table.has("material")) {
    each("material", "", [&](std::size_t row, double value) {
      if (value < 0 || value > 1e9 || value != std::floor(value))
        refuse(row, "material", value, "a whole number from 0");
      particles[row].material = static_cast<int>(value);
    });
  }
  return particles;
}

}  // namespace seiche::inline SEICHE_ABI
