// The observer that reads gauges after each step, and keeps their means or maxima over intervals.
#pragma once

#include <seiche/measure/gauge.hpp>
#include <seiche/measure/series.hpp>
#include <seiche/stepper/run.hpp>

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

/// The first row is the state that the run starts from; each other stands at the end of its interval.
template <int Dim>
class Recorder {
 public:
  static constexpr std::string_view archive_name = "recorder";

  /// An interval of zero keeps every step.
  explicit Recorder(std::vector<Gauge<Dim>> gauges, double interval = 0)
      : gauges_{std::move(gauges)}, pending_(gauges_.size()), schedule_{interval} {
    for (const Gauge<Dim>& gauge : gauges_) {
      if (gauge.name.empty() || gauge.name == "time" || find(gauge.name) != series_.end()) {
        detail::fail("the gauge name '", gauge.name, "' is empty or taken; give each gauge its own, other than 'time'");
      }
      series_.push_back({gauge.name, gauge.unit});
    }
  }

  /// Reads each gauge once, so that one that is out of place is refused before anything is written.
  void start(const Simulation<Dim>& simulation, const RunOptions& /*options*/) const {
    for (const Gauge<Dim>& gauge : gauges_) gauge.read(simulation);
  }

  void operator()(const Simulation<Dim>& simulation) {
    const double time = simulation.time();
    if (!times_.empty() && time == time_) return;
    if (time < time_)
      detail::fail("the gauges are at ", time_, " s and the simulation at ", time, " s; use new gauges");
    const double weight = times_.empty() ? 1 : time - time_;
    for (std::size_t i = 0; i < gauges_.size(); ++i) {
      const double value = gauges_[i].read(simulation);
      if (detail::differs(simulation.communicator(), value)) {
        detail::fail("the ranks read different values of gauge '", gauges_[i].name,
                     "'; each has only its own particles, so combine them with communicator().reduce");
      }
      if (weight_ == 0) {
        pending_[i] = value;
      } else if (gauges_[i].statistic == Statistic::maximum) {
        pending_[i] = std::max(pending_[i], value);
      } else {
        pending_[i] += (value - pending_[i]) * weight / (weight_ + weight);
      }
    }
    time_ = time;
    weight_ += weight;
    if (schedule_.due(time)) finish(simulation);
  }

  /// Closes the interval that is open.
  void finish(const Simulation<Dim>& /*simulation*/) {
    if (weight_ == 0) return;
    times_.push_back(time_);
    for (std::size_t i = 0; i < gauges_.size(); ++i) series_[i].add(time_, pending_[i]);
    weight_ = 0;
  }

  /// Holds all rows, and the interval that is open.
  void archive(Archive& archive) {
    std::vector<std::string> names;
    for (const Gauge<Dim>& gauge : gauges_) names.push_back(gauge.name);
    if (const auto saved = detail::exchanged(archive, "gauges", names); saved != names)
      archive.refuse("has the gauges ", saved, ", and this run has ", names, "; restart with the same ones");
    for (const Gauge<Dim>& gauge : gauges_) {
      const std::string key = detail::text("placement/", &gauge - gauges_.data());
      const std::string now = gauge.placement + (gauge.statistic == Statistic::maximum ? "maximum" : "mean");
      if (const std::string saved = archive.has(key) ? detail::exchanged(archive, key, now) : now; saved != now)
        archive.refuse("has gauge '", gauge.name, "' as (", saved, "), and this run as (", now, "); put it back");
    }
    archive("times", times_);
    for (std::size_t i = 0; i < series_.size(); ++i) {
      archive(std::to_string(i), series_[i].values);
      archive.require(series_[i].values.size() == times_.size(), "a gauge's rows");
      if (archive.loading()) series_[i].times = times_;
    }
    archive("pending", pending_);
    archive("schedule", schedule_);
    archive("time", time_);
    archive("weight", weight_);
    archive.require(pending_.size() == gauges_.size() && std::ranges::is_sorted(times_), "the gauges' rows");
  }

  [[nodiscard]] const std::vector<double>& times() const { return times_; }
  [[nodiscard]] const std::vector<Series>& series() const { return series_; }

  [[nodiscard]] const Series& operator[](std::string_view name) const {
    const auto found = find(name);
    if (found == series_.end()) detail::fail("there is no gauge '", name, "'; use the name that a gauge was given");
    return *found;
  }

 private:
  [[nodiscard]] auto find(std::string_view name) const { return std::ranges::find(series_, name, &Series::name); }

  std::vector<Gauge<Dim>> gauges_;
  std::vector<Series> series_;
  std::vector<double> times_;
  std::vector<double> pending_;
  Schedule schedule_;
  double time_ = 0;
  double weight_ = 0;
};

}  // namespace seiche::inline SEICHE_ABI
