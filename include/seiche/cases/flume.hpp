// A piston drives a solitary wave along a flume and into a damping zone.
#pragma once

#include <seiche/cases/case.hpp>
#include <seiche/measure/flow_gauges.hpp>
#include <seiche/scene/wavemaker.hpp>

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace seiche::inline SEICHE_ABI::cases {

/// Lengths along it are in depths. The wave travels from where its crest leaves the piston.
class Flume final : public Case<2> {
 public:
  double depth = 1;
  double wave_height = 0.2;
  double zone_length = 40;
  double zone_strength = 12;

  Flume() { common.cell = 0.1; }

  [[nodiscard]] std::unique_ptr<Case<2>> clone() const override { return std::make_unique<Flume>(*this); }
  [[nodiscard]] std::string name() const override { return "flume"; }
  [[nodiscard]] std::string summary() const override { return "a piston drives a solitary wave to a damping zone"; }
  [[nodiscard]] std::string default_scheme() const override { return "impm-affine"; }

  void describe(Settings& settings) override {
    common.describe(settings);
    settings.bind("depth", depth, "of the still water, in m");
    settings.bind("wave_height", wave_height, "in depths");
    settings.bind("zone_length", zone_length, "of the damping zone, in depths");
    settings.bind("zone_strength", zone_strength,
                  "its greatest rate, times the time that a long wave takes to cross it");
  }

  [[nodiscard]] Scene<2> scene() const override {
    detail::require_positive("depth", depth);
    detail::require_within("wave_height", wave_height, 0.01, 0.7);
    detail::require_positive("zone_length", zone_length);
    detail::require_not_negative("zone_strength", zone_strength);
    detail::require_positive("cell", common.cell);
    const Motion<2> stroke = wave();
    const auto whole_cells = [&](double length) { return std::ceil(length / common.cell - 1e-9) * common.cell; };
    Scene<2> scene =
        common.tank<2>({whole_cells(at(zone_start + zone_length)), whole_cells(depth * (1.2 + 2 * wave_height))});
    scene.add_wall(piston("piston", face(), stroke));
    scene.fill(HalfSpace<2>{{0, depth}, {0, 1}}, common.liquid);
    if (zone_strength > 0) {
      scene.add_damping_zone(
          {{at(zone_start), 0}, {at(zone_start + zone_length), 0}, zone_strength / (zone_length * crossing())});
    }
    return scene;
  }

  /// Until what the far end reflects has passed the second gauge.
  [[nodiscard]] double duration() const override {
    return wave().crest_time() + (2 * (zone_start + zone_length) - far) * crossing() + passage();
  }
  [[nodiscard]] PressureRange pressure_range() const override {
    return {0, common.liquid.density * common.gravity * depth * (1 + wave_height)};
  }
  [[nodiscard]] std::string lead_measure() const override { return "reflection"; }

  [[nodiscard]] std::vector<Gauge<2>> gauges() const override {
    const auto elevation = [&](const char* name, double place) {
      return Gauge<2>{name,
                      [probe = SurfaceHeight<2>{name, {at(place), 0}}, still = depth](const Simulation<2>& simulation) {
                        return probe(simulation) - still;
                      },
                      "m"};
    };
    return {elevation("elevation_5", near),
            elevation("elevation_20", far),
            {"velocity_20",
             [place = Point<2>{at(far), depth / 2}](const Simulation<2>& simulation) {
               return simulation.sample(place).velocity[0];
             },
             "m/s"}};
  }

  [[nodiscard]] Findings conclude(const Simulation<2>* /*simulation*/, const Recorder<2>& gauges) const override {
    const Series& first = gauges["elevation_5"];
    const Series& second = gauges["elevation_20"];
    Plot plot{"elevation", "Elevation", "time (s)", "elevation (m)", {}};
    plot.curves = {detail::curve_of(first, "after 5 depths"), detail::curve_of(second, "after 20 depths"),
                   detail::curve_of(theory(second), "Rayleigh's wave after 20 depths", Stroke::reference)};
    Findings found{{}, {plot}};
    const std::optional<Crest> early = crest_of(first, near);
    const std::optional<Crest> late = crest_of(second, far);
    if (!early || !late) return found;
    const double speed = (far - near) * depth / (late->time - early->time);
    found.measures = {{"height", early->height / (wave_height * depth), "", "after 5 depths, over that asked for"},
                      {"height_kept", late->height / early->height, "", "after 20 depths, over that after 5"},
                      {"speed", speed / wave().speed(), "", "between the two, over √(g (depth + height))"}};
    if (detail::reached(second.times.back(), duration())) {
      // By the theory of long waves. The elevation alone would also count what the piston has reflected once more.
      Series back = second;
      for (std::size_t k = 0; k < back.values.size(); ++k)
        back.values[k] = (back.values[k] - gauges["velocity_20"].values[k] * crossing()) / 2;
      found.plots[0].curves.push_back(detail::curve_of(back, "the part of it that runs back", Stroke::faint));
      double most = 0;
      for (const double value : back.running_mean(window()).between(late->time + passage(), INFINITY).values)
        most = std::max(most, std::abs(value));
      found.measures.push_back({"reflection", most / late->height, "",
                                "greatest elevation that runs back past the gauge at 20 depths, over the wave's height",
                                true});
    }
    return found;
  }

  [[nodiscard]] std::vector<Trial> trials(bool quick) const override {
    const std::vector<Limit> limits{{"height_kept", 0.95, 1.05}, {"speed", 0.98, 1.02}, {"reflection", 0, 0.1}};
    if (quick) return {{"impm-affine", {{"zone_length", "4"}}, {limits[0], limits[1]}}};
    return {{"vp-affine", {}, limits}, {"impm-affine", {}, limits}};
  }

 private:
  static constexpr double near = 5;
  static constexpr double far = 20;
  static constexpr double zone_start = 24;

  struct Crest {
    double time;
    double height;
  };

  [[nodiscard]] SolitaryWave<2> wave() const { return {depth, wave_height * depth, common.gravity}; }
  [[nodiscard]] double face() const { return 3 * common.cell; }
  [[nodiscard]] double at(double depths) const { return face() + wave().stroke() / 2 + depths * depth; }
  /// The time in which a long wave travels one depth.
  [[nodiscard]] double crossing() const { return std::sqrt(depth / common.gravity); }
  /// The time in which the wave falls from its crest to a hundredth of it.
  [[nodiscard]] double passage() const { return 3 / (wave().wave_number() * wave().speed()); }
  /// A mean over this time hides the particles, and takes 0.5 % off the crest.
  [[nodiscard]] double window() const { return passage() / 12; }
  [[nodiscard]] double arrival(double depths) const { return wave().crest_time() + depths * depth / wave().speed(); }

  [[nodiscard]] Series theory(Series series) const {
    std::ranges::transform(series.times, series.values.begin(), [&](double time) {
      return wave_height * depth / std::pow(std::cosh(3 * (time - arrival(far)) / passage()), 2);
    });
    return series;
  }

  /// Its time is that of the centroid of the wave's upper half, which noise at the top does not move.
  [[nodiscard]] std::optional<Crest> crest_of(const Series& series, double depths) const {
    const double from = arrival(depths) - passage();
    const double to = arrival(depths) + passage();
    if (!series.covers(from, to)) return std::nullopt;
    const Series wave = series.running_mean(window()).between(from, to);
    if (wave.values.empty()) return std::nullopt;
    const double height = std::ranges::max(wave.values);
    double area = 0;
    double moment = 0;
    for (std::size_t k = 1; k < wave.times.size(); ++k) {
      const double part = std::max(wave.values[k] - height / 2, 0.0) * (wave.times[k] - wave.times[k - 1]);
      area += part;
      moment += part * wave.times[k];
    }
    return area > 0 ? std::optional{Crest{moment / area, height}} : std::nullopt;
  }
};

}  // namespace seiche::inline SEICHE_ABI::cases
