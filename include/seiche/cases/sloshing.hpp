// Water in a tank that sways or rolls (Li 2014, section 4.2; Faltinsen 2000).
#pragma once

#include <seiche/cases/case.hpp>
#include <seiche/cases/sloshing_theory.hpp>
#include <seiche/io/read/motion_table.hpp>
#include <seiche/measure/flow_gauges.hpp>
#include <seiche/measure/impacts.hpp>
#include <seiche/measure/low_pass.hpp>
#include <seiche/measure/spectrum.hpp>
#include <seiche/measure/wall_gauges.hpp>

#include <algorithm>
#include <cmath>
#include <functional>
#include <memory>
#include <numeric>
#include <string>
#include <vector>

namespace seiche::inline SEICHE_ABI::cases {

class Sloshing final : public Case<2> {
 public:
  double tank_length = 1.8;
  double tank_height = 1.7;
  double water_height = 0.255;
  double frequency = 0.4255;
  double sway = 0;
  double roll = 1.5;
  double pivot_height = 0.85;
  double phase = 0;
  std::string motion;
  bool moving_walls = false;
  double probe_x = 0.05;
  double gauge_height = 0.255;
  double settle_after = 0;

  [[nodiscard]] std::unique_ptr<Case<2>> clone() const override { return std::make_unique<Sloshing>(*this); }
  [[nodiscard]] std::string name() const override { return "sloshing"; }
  [[nodiscard]] std::string summary() const override { return "water in a tank that sways or rolls (Li 2014)"; }
  [[nodiscard]] std::string default_scheme() const override { return "impm-affine"; }

  void describe(Settings& settings) override {
    common.describe(settings);
    settings.bind("tank_length", tank_length, "in m");
    settings.bind("tank_height", tank_height, "in m");
    settings.bind("water_height", water_height, "in m");
    settings.bind("frequency", frequency, "of the motion, in Hz");
    settings.bind("sway", sway, "amplitude in m; if not 0, it takes the place of roll");
    settings.bind("roll", roll, "amplitude in degrees, counter-clockwise");
    settings.bind("pivot_height", pivot_height, "of the roll, above the middle of the floor, in m");
    settings.bind("phase", phase, "of the sine at the start, in degrees");
    settings.bind("motion", motion, "a CSV file of sway, heave and roll, which takes the place of the sine");
    settings.bind("tank", moving_walls, {"frame", "walls"}, "simulated in its own frame, or as walls that move");
    settings.bind("probe_x", probe_x, "of the elevation, from the left wall, in m");
    settings.bind("gauge_height", gauge_height, "of the pressure on the left wall, in m");
    settings.bind("settle_after", settle_after,
                  "time from which the tank stops and a drag stills the water; 0 is never");
  }

  [[nodiscard]] Scene<2> scene() const override {
    check();
    const Motion<2> moved = tank_motion();
    const Box<2> inside{{}, {tank_length, tank_height}};
    Scene<2> scene = common.tank<2>(inside.high);
    if (moving_walls) {
      const Box<2> room = swept(inside, moved);
      scene.domain.origin = room.low;
      scene.domain.size = room.high - room.low;
      scene.add_wall({.name = "tank",
                      .region = outside(inside),
                      .motion = moved,
                      .no_slip = common.walls == Boundary::no_slip,
                      .separating = common.walls == Boundary::separating,
                      .roughness = common.roughness});
    } else {
      scene.frame = moved;
    }
    const Pose<2> pose = moving_walls ? moved.at(0) : Pose<2>{};
    scene.fill(HalfSpace<2>{pose.to_world({0, water_height}), pose.turned({0, 1})}, common.liquid,
               {.velocity = [pose](const Point<2>& x) { return pose.velocity_at(x); }});
    if (settle_after > 0) {
      scene.body_force = [from = settle_after + stopping](const Point<2>&, const Point<2>& velocity, double time) {
        return time > from ? velocity * -3 : Point<2>{};
      };
    }
    return scene;
  }

  [[nodiscard]] double duration() const override {
    if (settle_after > 0) return settle_after + stopping + 4;
    return motion.empty() ? 10 / frequency : tank_motion().end();
  }
  [[nodiscard]] double gauge_interval() const override { return 0.005; }
  [[nodiscard]] PressureRange pressure_range() const override { return {0, 1.5 * head()}; }
  [[nodiscard]] std::string lead_measure() const override { return "peak_pressure"; }

  /// Li 2014 has three gauges. Their heights are an inference from its plots: 0.085 m below and above the middle one.
  [[nodiscard]] std::vector<Gauge<2>> gauges() const override {
    const SurfaceHeight<2> height{"elevation", {probe_x, 0}, moving_walls ? "tank" : ""};
    const auto at = [&](std::string label, double rise) {
      return WallPressure<2>{std::move(label), {0, std::clamp(gauge_height + rise, 0.0, tank_height)}};
    };
    return {{"elevation", [height, still = water_height](const Simulation<2>& state) { return height(state) - still; },
             "m"},
            at("pressure", 0),
            at("pressure_below", -0.085),
            at("pressure_above", 0.085)};
  }

  [[nodiscard]] Findings conclude(const Simulation<2>* simulation, const Recorder<2>& gauges) const override {
    Findings found;
    conclude_elevation(gauges["elevation"], found);
    conclude_pressure(gauges, found);
    found.measures.push_back({"natural_frequency", natural_frequency(tank_length, water_height, 1, common.gravity),
                              "Hz", "of the first mode, by linear theory"});
    if (simulation != nullptr && settle_after > 0 && detail::reached(simulation->time(), duration())) {
      const Totals<2> totals = simulation->totals();
      found.measures.push_back({"settled_volume",
                                2 * totals.centre_of_mass[1] * common.liquid.density * tank_length / totals.mass, "",
                                "twice the mean height at the end, over the exact depth"});
    }
    return found;
  }

  /// The 45 s of the spectrum resolve its peak to 5 %.
  [[nodiscard]] std::vector<Trial> trials(bool quick) const override {
    const Overrides tank{{"tank_length", "1.73"}, {"tank_height", "1.2"}, {"water_height", "0.6"}, {"phase", "90"}};
    const auto with = [&](Overrides own) {
      own.insert(own.begin(), tank.begin(), tank.end());
      if (quick) own.emplace_back("cell", "0.04");
      return own;
    };
    const std::vector<Limit> crests{{"crest_1_time", 1.04, 1.28}, {"crest_1", 0.9 * 0.075, 1.45 * 0.075},
                                    {"crest_2_time", 2.45, 2.69}, {"crest_2", 0.9 * 0.142, 1.45 * 0.142},
                                    {"crest_3_time", 3.92, 4.16}, {"crest_3", 0.9 * 0.109, 1.45 * 0.109}};
    std::vector<Trial> all;
    for (const char* const scheme : {"impm-affine", "vp-affine"}) {
      for (const char* const way : {"frame", "walls"})
        all.push_back({scheme, with({{"sway", "0.032"}, {"frequency", "0.7692"}, {"tank", way}}), crests, 4.6});
      if (quick) break;
      Limit linear{"linear_error", 0, 0.05};
      if (scheme == std::string_view{"impm-affine"}) {
        linear.known_miss = "the error is of first order in the cell, and 2.5 % at cell=0.01";
        linear.recorded = 0.0523;
      }
      all.push_back({scheme, {{"sway", "0.01"}, {"frequency", "0.3"}}, {linear}, 6.7});
      all.push_back({scheme,
                     {{"settle_after", "90"}},
                     {{"peaks_in_period", 2, 2},
                      {"spectrum_peak", 0.95 * frequency, 1.05 * frequency},
                      {"peak_fall", 0, 1},
                      {"settled_volume", 0.99, 1.01}}});
    }
    return all;
  }

  [[nodiscard]] std::vector<ReferenceRule> reference_rules() const override {
    const auto is = [](double value, double published) { return std::abs(value / published - 1) < 0.01; };
    const bool same = is(tank_length, 1.73) && is(water_height, 0.6) && is(sway, 0.032) && is(frequency, 1 / 1.3);
    return {{"sloshing_elevation_faltinsen", same ? "elevation" : "", "t_s", "eta_m"}};
  }

 private:
  static constexpr double stopping = 1;  ///< The seconds in which the tank comes to rest.

  [[nodiscard]] double head() const { return common.liquid.density * common.gravity * water_height; }

  void check() const {
    detail::require_positive("gravity", common.gravity);
    detail::require_positive("tank_length", tank_length);
    detail::require_positive("tank_height", tank_height);
    detail::require_positive("frequency", frequency);
    detail::require_positive("water_height", water_height);
    detail::require_within("water_height", water_height, 0, tank_height);
    detail::require_within("probe_x", probe_x, 0, tank_length);
    detail::require_within("gauge_height", gauge_height, 0, tank_height);
    detail::require_not_negative("settle_after", settle_after);
  }

  [[nodiscard]] Motion<2> tank_motion() const {
    const Point<2> pivot{tank_length / 2, pivot_height};
    const Motion<2> forced = motion.empty()
                                 ? Harmonic<2>{{.sway = sway, .roll = sway == 0 ? roll : 0}, frequency, phase, pivot}
                                 : read_motion<2>(motion, {.centre = pivot});
    return settle_after > 0 ? stopped(forced, settle_after, stopping) : forced;
  }

  /// A box that holds the tank at all times, and some whole cells more.
  [[nodiscard]] Box<2> swept(const Box<2>& inside, const Motion<2>& moved) const {
    constexpr int samples = 2000;
    const double until = motion.empty() ? 1 / frequency : duration();
    double most = 0;
    for (int k = 0; k <= samples; ++k) {
      const Pose<2> pose = moved.at(until * k / samples);
      for (const Point<2>& corner : {inside.low, inside.high, Point<2>{tank_length, 0}, Point<2>{0, tank_height}})
        most = std::max(most, inside.distance(pose.to_world(corner)));
    }
    const Point<2> margin = common.tank<2>(inside.high).domain.spacing() * std::ceil(most / common.cell + 3);
    return {inside.low - margin, inside.high + margin};
  }

  void conclude_elevation(const Series& elevation, Findings& found) const {
    Plot& plot = found.plots.emplace_back(Plot{
        "elevation", "Elevation at the probe", "time (s)", "elevation (m)", {detail::curve_of(elevation, "gauge")}});
    if (elevation.times.size() < 4) return;
    const Series smooth = low_pass(elevation, 10 * frequency);
    const std::vector<Impact> crests = impacts(smooth, std::max(std::ranges::max(smooth.values) / 5, 1e-9));
    for (std::size_t k = 0; k < std::min<std::size_t>(crests.size(), 3); ++k) {
      found.measures.push_back({detail::text("crest_", k + 1), crests[k].peak, "m", "height of a crest at the probe"});
      found.measures.push_back({detail::text("crest_", k + 1, "_time"), crests[k].time, "s", "its time"});
    }
    if (sway == 0 || !motion.empty() || settle_after > 0) return;
    const detail::SwayingTank theory{tank_length, water_height, common.gravity,
                                     sway,        frequency,    phase * detail::degree};
    Series exact = elevation;
    double square = 0;
    double most = 0;
    for (std::size_t k = 0; k < exact.times.size(); ++k) {
      exact.values[k] = theory.elevation(probe_x, exact.times[k]);
      square += std::pow(elevation.values[k] - exact.values[k], 2) / static_cast<double>(exact.times.size());
      most = std::max(most, std::abs(exact.values[k]));
    }
    plot.curves.push_back(detail::curve_of(exact, "linear theory", Stroke::reference));
    found.measures.push_back({"linear_error", std::sqrt(square) / most, "",
                              "RMS of the elevation less that of linear theory, over the greatest of that"});
  }

  void conclude_pressure(const Recorder<2>& gauges, Findings& found) const {
    constexpr double cutoff = 5;
    const Series& raw = gauges["pressure"];
    if (raw.times.size() < 4) return;
    const double end = settle_after > 0 ? std::min(settle_after, raw.times.back()) : raw.times.back();
    const double periods = std::floor(end * frequency / 2);  // The later half has left the start behind.
    const auto steady = [&](const std::string& gauge) {
      return low_pass(gauges[gauge], cutoff).between(periods > 0 ? end - periods / frequency : 0, end);
    };
    const Series smooth = steady("pressure");
    const Spectrum lines = spectrum(smooth);
    Curve shown{"filtered pressure"};
    for (std::size_t k = 0; k < lines.frequencies.size() && lines.frequencies[k] <= cutoff; ++k) {
      shown.x.push_back(lines.frequencies[k]);
      shown.y.push_back(lines.amplitudes[k]);
    }
    found.plots.push_back(
        {"pressure",
         "Pressure on the left wall",
         "time (s)",
         "pressure (Pa)",
         {detail::curve_of(raw, "gauge", Stroke::faint), detail::curve_of(low_pass(raw, cutoff), "filtered at 5 Hz")}});
    found.plots.push_back({"spectrum", "Spectrum of the pressure", "frequency (Hz)", "amplitude (Pa)", {shown}});
    const double peak = std::ranges::max(smooth.values);
    found.measures.push_back({"peak_pressure", peak, "Pa", "filtered at 5 Hz, in the later half of the forcing"});
    if (periods == 0 || !(peak > 0)) return;
    conclude_impacts(raw.between(0, end), found);
    const double top = smooth.time_of_peak().value_or(end);
    const double below = std::ranges::max(steady("pressure_below").values);
    const double above = std::ranges::max(steady("pressure_above").values);
    found.measures.insert(
        found.measures.end(),
        {{"peaks_in_period",
          count_peaks(low_pass(raw, cutoff).between(top - 0.5 / frequency, top + 0.5 / frequency), peak / 20), "",
          "of that pressure about its greatest, which stand out by a twentieth of it"},
         {"spectrum_peak", lines.peak(), "Hz", "of that pressure"},
         {"peak_fall", std::max(peak / below, above / peak), "",
          "greatest ratio of a gauge's peak to that of the one below; their heights are an inference"}});
  }

  void conclude_impacts(const Series& pressure, Findings& found) const {
    std::vector<double> peaks;
    for (int k = 0; pressure.covers(0, (k + 1) / frequency); ++k)
      peaks.push_back(std::ranges::max(pressure.between(k / frequency, (k + 1) / frequency).values));
    if (peaks.size() < 20) return;
    std::ranges::sort(peaks, std::greater{});
    peaks.resize(peaks.size() / 10);
    found.measures.push_back({"highest_tenth",
                              std::reduce(peaks.begin(), peaks.end()) / static_cast<double>(peaks.size()), "Pa",
                              "mean of that share of the periods' peaks, over a cell and 5 ms"});
  }

  /// Those that the series falls from, and has risen to, by `prominence`.
  static double count_peaks(const Series& series, double prominence) {
    double count = 0;
    double sign = -1;  // It waits for a trough first.
    double extreme = series.values.front();
    for (const double value : series.values) {
      if (sign * (extreme - value) > prominence) {
        count += sign > 0 ? 1 : 0;
        sign = -sign;
      }
      if (sign * (value - extreme) > 0) extreme = value;
    }
    return count;
  }
};

}  // namespace seiche::inline SEICHE_ABI::cases
