// A standard problem: its settings, its scene, its gauges, and the measures that it is judged by.
#pragma once

#include <seiche/io/draw/picture.hpp>
#include <seiche/io/draw/plot.hpp>
#include <seiche/measure/recorder.hpp>

#include <algorithm>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

/// One number that a run is judged by.
struct Measure {
  std::string name{};
  double value = 0;
  std::string unit{};  ///< Empty for a pure number.
  std::string meaning{};
  bool is_error = false;  ///< Whether it is a distance from the exact answer, which should fall to zero.

  [[nodiscard]] std::string label() const { return name + " (" + (unit.empty() ? "-" : unit) + ")"; }
};

/// What a case concludes from a run. A measure whose time the run did not reach is left out.
struct Findings {
  std::vector<Measure> measures{};
  std::vector<Plot> plots{};  ///< The run's curves, with the exact or published ones.
};

/// Settings of a case or a scheme by name, as `--set` gives them.
using Overrides = std::vector<std::pair<std::string, std::string>>;

struct Limit {
  std::string measure{};
  double low = -std::numeric_limits<double>::infinity();
  double high = std::numeric_limits<double>::infinity();
  std::string known_miss{};  ///< Why the limit is not met, if it is known not to be.
  /// What such a miss was measured as. A run counts as that miss only within a quarter of its distance from the limit.
  std::optional<double> recorded{};
};

/// A run whose measures must lie within limits.
struct Trial {
  std::string scheme{};
  Overrides set{};
  std::vector<Limit> limits{};
  std::optional<double> until{};
  /// With several cell sizes, the limits are on the rates at which the measures fall with the cell.
  std::vector<double> cells{};
  bool of_changes = false;  ///< Puts them on the measures' relative changes between the last two sizes instead.
};

/// How to put published data on one of a case's plots.
struct ReferenceRule {
  std::string file_prefix{};
  std::string plot{};  ///< Its name; if it is empty, the files are known and not shown.
  std::string x_column{};
  std::string y_column{};
  double x_scale = 1;
  double y_scale = 1;
  double y_offset = 0;
};

/// The settings that every case has.
struct CaseSettings {
  double cell = 0.02;
  int per_axis = 2;
  double gravity = 9.8;
  Liquid liquid{.sound_speed = 50};
  Boundary walls = Boundary::slip;
  double jitter = 0;
  std::uint32_t seed = 0;
  Atmosphere air{};
  double roughness = 0;

  void describe(Settings& settings) {
    settings.bind("cell", cell, "size of a cell, in m");
    settings.bind("per_axis", per_axis, "particles in a cell along each axis");
    settings.bind("gravity", gravity, "downward, in m/s^2");
    settings.bind("density", liquid.density, "in kg/m^3");
    settings.bind("viscosity", liquid.viscosity, "dynamic, in Pa s");
    settings.bind("sound_speed", liquid.sound_speed, "in m/s");
    settings.bind("equation", liquid.equation, {"linear", "tait"}, "of state");
    settings.bind("walls", walls, {"slip", "no-slip", "separating"}, "the kind of the tank's walls");
    settings.bind("roughness", roughness, "of no-slip walls, as the equivalent height of sand in m");
    settings.bind("jitter", jitter, "seeded shift of each particle, as a share of the spacing");
    settings.bind("seed", seed, "of the jitter");
    settings.bind("air_pressure", air.pressure, "of the atmosphere, in Pa");
    settings.bind("air_exponent", air.exponent, "polytropic; 1 is isothermal");
    settings.bind("vapour_pressure", air.vapour_pressure, "absolute, in Pa");
  }

  /// A tank of this size with these settings, and no water yet.
  template <int Dim>
  [[nodiscard]] Scene<Dim> tank(const Point<Dim>& size) const {
    detail::require_not_negative("gravity", gravity);
    Scene<Dim> scene{{.size = size, .cell = cell}};
    scene.domain.set_sides(walls, roughness);
    scene.gravity = -gravity * Point<Dim>::Unit(Dim - 1);
    scene.per_axis = per_axis;
    scene.jitter = jitter;
    scene.seed = seed;
    scene.air = air;
    return scene;
  }
};

/// A run works on a clone, so a case may gather what it needs in `observe`.
template <int Dim>
class Case {
 public:
  static constexpr int dimension = Dim;

  CaseSettings common;

  virtual ~Case() = default;
  [[nodiscard]] virtual std::unique_ptr<Case> clone() const = 0;

  [[nodiscard]] virtual std::string name() const = 0;
  [[nodiscard]] virtual std::string summary() const = 0;
  /// Binds the common settings and the case's own.
  virtual void describe(Settings& settings) { common.describe(settings); }

  /// The named scheme that suits it best, which the tool takes unless it is given another.
  [[nodiscard]] virtual std::string default_scheme() const { return "vp-affine"; }
  /// Whether it is about sound, which an incompressible scheme does not have.
  [[nodiscard]] virtual bool needs_sound() const { return false; }

  /// Whether its water is under suction. A scheme without air then gets a `tension` without limit.
  [[nodiscard]] virtual bool needs_suction() const { return false; }

  /// What the case asks of each scheme that has these settings, unless the user says otherwise.
  [[nodiscard]] virtual Overrides scheme_settings() const { return {}; }

  /// Checks the settings too.
  [[nodiscard]] virtual Scene<Dim> scene() const = 0;
  /// How long to run, unless the user says otherwise.
  [[nodiscard]] virtual double duration() const = 0;
  [[nodiscard]] virtual std::vector<Gauge<Dim>> gauges() const = 0;
  [[nodiscard]] virtual double gauge_interval() const { return duration() / 1000; }
  /// The colour scale of the pictures.
  [[nodiscard]] virtual PressureRange pressure_range() const = 0;

  /// In 3D, the y of the slice that the pictures show, if it is not the middle.
  [[nodiscard]] virtual std::optional<double> slice() const { return std::nullopt; }

  /// Sees the first state, and that after each step.
  virtual void observe(const Simulation<Dim>& /*simulation*/) {}
  /// Saves what `observe` has gathered to a checkpoint, or loads it.
  virtual void archive(Archive& /*archive*/) {}
  /// `simulation` is the final state, or null if the run broke down.
  [[nodiscard]] virtual Findings conclude(const Simulation<Dim>* simulation, const Recorder<Dim>& gauges) const = 0;
  /// The condition of the exact solution that these settings break, as in "without gravity", or nothing. A run that
  /// breaks one has no measures.
  [[nodiscard]] virtual std::string departure() const { return ""; }
  /// The measure that comparisons weigh against cost; the smaller the better.
  [[nodiscard]] virtual std::string lead_measure() const = 0;

  /// The limits that `seiche validate` checks; the quick ones are on coarser grids or over shorter times.
  [[nodiscard]] virtual std::vector<Trial> trials(bool /*quick*/) const { return {}; }
  [[nodiscard]] virtual std::vector<ReferenceRule> reference_rules() const { return {}; }
};

namespace detail {

inline Curve curve_of(const Series& series, std::string label, Stroke stroke = Stroke::line) {
  return {std::move(label), series.times, series.values, stroke};
}

}  // namespace detail
}  // namespace seiche::inline SEICHE_ABI
