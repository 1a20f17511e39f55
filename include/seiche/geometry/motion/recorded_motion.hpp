// A motion that follows a record of its freedoms.
#pragma once

#include <seiche/geometry/motion/motion.hpp>
#include <seiche/geometry/motion/record_noise.hpp>
#include <seiche/geometry/motion/spline.hpp>

#include <cmath>
#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

template <int Dim>
struct RecordOptions {
  Point<Dim> centre{};             ///< The point whose motion was recorded, as drawn.
  std::optional<double> cutoff{};  ///< Hz, of a low-pass filter; 0 for none. If empty, the noise of the record decides.
  double ramp = 0;                 ///< The seconds in which the freedoms grow from 0 to the record's.
};

namespace detail {

/// `place` says where a sample came from, at the start of a message.
inline void check_record(int dimension, const std::vector<double>& times, const std::vector<Freedoms>& freedoms,
                         const std::function<std::string(std::size_t)>& place) {
  if (times.size() != freedoms.size() || times.size() < Spline::least) {
    fail("a motion's record has ", times.size(), " times and ", freedoms.size(),
         " sets of freedoms; give as many of each, and at least ", Spline::least);
  }
  for (std::size_t i = 0; i < times.size(); ++i) {
    const std::string where = place(i) + ": the ";
    require_finite(where + "time", times[i]);
    if (i > 0 && times[i] <= times[i - 1]) {
      fail(where, "time is ", number(times[i]), " s after ", number(times[i - 1]),
           " s; sort the times, and give each once, with enough digits");
    }
    for (int k = 0; k < 6; ++k) {
      const double value = freedoms[i].*freedom_members[k];
      if (!std::isfinite(value)) require_finite(where + freedom_names[k], value);
      require_freedom(dimension, k, value, where);
      if (const double before = i > 0 ? freedoms[i - 1].*freedom_members[k] : value;
          k >= 3 && std::abs(value - before) > 180) {
        fail(where, freedom_names[k], " jumps from ", before, " to ", value,
             " degrees, by more than 180; let it run on past a full turn, or sample it more often");
      }
    }
  }
}

/// A spline for each freedom that is not 0 throughout, with its index. Their time starts at 0. `smoothed`
/// gets a phrase for each freedom whose cutoff was chosen here.
SEICHE_LAZY std::vector<std::pair<int, Spline>> splines_of(std::vector<double> times,
                                                           const std::vector<Freedoms>& freedoms,
                                                           std::optional<double> given,
                                                           std::vector<std::string>& smoothed,
                                                           const std::function<std::string(std::size_t)>& place) {
  const double start = times.front();
  for (double& time : times) time -= start;
  std::vector<std::pair<int, Spline>> splines;
  for (int k = 0; k < 6; ++k) {
    std::vector<double> values(times.size());
    bool moves = false;
    for (std::size_t i = 0; i < values.size(); ++i) {
      values[i] = freedoms[i].*freedom_members[k];
      moves = moves || values[i] != 0;
    }
    if (!moves) continue;
    const double noise = given ? 0 : noise_of(times, values);
    if (const auto jump = noise > 0 ? first_jump(times, values, noise) : std::nullopt) {
      fail(place(*jump), ": the ", freedom_names[k], " jumps from ", values[*jump - 1], " to ", values[*jump],
           ", like a logger's glitch; mend or delete the row, or if it is true, give a cutoff, or 0 for none");
    }
    const double cutoff = noise > 0 ? cutoff_for(times, values, noise) : given.value_or(0);
    const std::vector<double> smooth = cutoff > 0 ? low_passed(times, values, cutoff) : values;
    if (noise > 0 && cutoff > 0) {
      double most = 0;
      for (std::size_t i = 0; i < values.size(); ++i) most = std::max(most, std::abs(smooth[i] - values[i]));
      smoothed.push_back(text(freedom_names[k], " at ", number(cutoff, 3), " Hz (noise ", number(noise, 2),
                              ", moved by up to ", number(most, 2), k < 3 ? " m)" : " degrees)"));
    }
    splines.emplace_back(k, Spline{times, smooth});
  }
  return splines;
}

template <int Dim>
Motion<Dim> follow_record(const std::vector<double>& times, const std::vector<Freedoms>& freedoms,
                          const RecordOptions<Dim>& options, const std::function<std::string(std::size_t)>& place) {
  require_finite("the centre of a motion", options.centre);
  require_not_negative("the cutoff of a motion", options.cutoff.value_or(0));
  require_not_negative("the ramp of a motion", options.ramp);
  check_record(Dim, times, freedoms, place);
  std::vector<std::string> smoothed;
  // Shared, so that a copy of a scene does not copy a long record.
  const auto splines = std::make_shared<const std::vector<std::pair<int, Spline>>>(
      splines_of(times, freedoms, options.cutoff, smoothed, place));
  const auto poses = [splines, options](double time) {
    FreedomJets jets{};
    for (const auto& [k, spline] : *splines) jets[k] = ramp(time, options.ramp) * spline.at(time);
    return pose_of(jets, options.centre);
  };
  Motion<Dim> motion{poses, times.back() - times.front()};
  if (!smoothed.empty())
    motion.note =
        text("its record is noisy, so it was smoothed: ", smoothed, "; give a cutoff to choose, or 0 for none");
  return motion;
}

}  // namespace detail

/// Interpolates with a continuous acceleration. The first time becomes 0, and the motion ends at the last.
template <int Dim>
Motion<Dim> recorded_motion(const std::vector<double>& times, const std::vector<Freedoms>& freedoms,
                            const RecordOptions<Dim>& options = {}) {
  return detail::follow_record(times, freedoms, options,
                               [](std::size_t i) { return detail::text("a motion's record, sample ", i); });
}

}  // namespace seiche::inline SEICHE_ABI
