// Reads the particles that a run starts from.
#pragma once

#include <seiche/io/read/csv.hpp>
#include <seiche/particles/particle.hpp>

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>
#include <cstddef>
#include <filesystem>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

namespace seiche::inline SEICHE_ABI {

namespace detail {

/// The optional columns of particles, among the names of one line.
class ParticleColumns {
 public:
  explicit ParticleColumns(const CsvTable& table) : table_{&table}, header_{table.header("x")} {}

  /// The one of `names` that the table has, or nothing. It must not then have a column that `looks_like` it.
  template <class Test>
  [[nodiscard]] std::string find(const std::vector<std::string>& names, const Test& looks_like) const {
    std::vector<std::string> found = names;
    std::erase_if(found, [&](const std::string& name) { return std::ranges::count(header_.names, name) == 0; });
    const std::string where = text("'", table_->source(), "', line ", header_.line);
    if (found.size() > 1) fail(where, " has both of the columns ", found, "; keep the one that is meant");
    for (const std::string& name : header_.names) {
      if (!found.empty() || !looks_like(name)) continue;
      fail(where, " has a column '", name, "' and no '", names[0], "'; name it '", names[0],
           "', with any unit in brackets, or if it is something else, give it a name unlike that");
    }
    return found.empty() ? "" : found[0];
  }

  /// A name looks like it if it is its `symbol`, or begins with as many of its letters as `shortest`.
  SEICHE_LAZY [[nodiscard]] bool has(const std::string& quantity, std::string_view symbol, std::size_t shortest) const {
    const auto looks_like = [&](std::string_view name) {
      return name.substr(0, name.find('_')) == symbol || resembles(name, quantity) ||
             name.starts_with(quantity.substr(0, shortest));
    };
    return !find({quantity}, looks_like).empty();
  }

 private:
  const CsvTable* table_;
  CsvTable::Header header_;
};

/// As `Ux`, `U:0`, `v_x`, `u_m_s`, `xvel` and `velocity:0` do.
inline bool resembles_velocity(std::string_view name, int axis) {
  const std::string_view own = std::array{"x0", "y1", "z2"}[axis];
  if (name.substr(0, name.find_first_of("_ /")) == std::array{"u", "v", "w"}[axis]) return true;
  std::string letters{name};
  std::erase_if(letters, [](unsigned char letter) { return std::isalnum(letter) == 0; });
  if (letters.find("vel") != std::string::npos) return letters.find("level") == std::string::npos;
  if (letters.find("speed") != std::string::npos || letters.ends_with("dot"))
    return letters.find("sound") == std::string::npos;
  return letters.size() >= 2 && (letters[0] == 'u' || letters[0] == 'v') && own.find(letters[1]) != std::string::npos;
}

}  // namespace detail

/// A particle for each row, for `add_particles`. The columns are `x`, `y` and `z` as far as the dimension goes, and
/// optionally `vx`, `vy` and `vz` (or `u`, `v` and `w`), `pressure`, `volume` and `material`. Others are passed over,
/// unless they look like one of these that is missing.
template <int Dim>
std::vector<Particle<Dim>> read_particles(const std::filesystem::path& path) {
  constexpr std::array<const char*, 3> axes{"x", "y", "z"};
  constexpr std::array<const char*, 3> speeds{"u", "v", "w"};
  constexpr std::array<const char*, 3> volume_units{"m", "m²", "m³"};
  const CsvTable table{path};
  const detail::ParticleColumns columns{table};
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
    const std::string name = columns.find({std::string{"v"} + axes[axis], speeds[axis]}, [&](std::string_view other) {
      return detail::resembles_velocity(other, axis);
    });
    if (!name.empty()) each(name, "m/s", [&](std::size_t row, double value) { particles[row].velocity[axis] = value; });
  }
  if (columns.has("pressure", "p", 4))
    each("pressure", "Pa", [&](std::size_t row, double value) { particles[row].pressure = value; });
  if (columns.has("volume", "vol", 3)) {
    each("volume", volume_units[Dim - 1], [&](std::size_t row, double value) {
      if (value <= 0) refuse(row, "volume", value, "one above 0");
      particles[row].volume = value;
    });
  }
  if (columns.has("material", "mat", 5)) {
    each("material", "", [&](std::size_t row, double value) {
      if (value < 0 || value > 1e9 || value != std::floor(value))
        refuse(row, "material", value, "a whole number from 0");
      particles[row].material = static_cast<int>(value);
    });
  }
  return particles;
}

}  // namespace seiche::inline SEICHE_ABI
