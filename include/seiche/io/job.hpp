// Gives a user's own program the tool's flags, and all that a long run needs.
#pragma once

#include <seiche/core/settings.hpp>
#include <seiche/io/write/vtk.hpp>
#include <seiche/stepper/run.hpp>

#include <getopt.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

/// The options of a run that stops in order on a signal or at its wall-clock limit, keeps `checkpoint.seiche` in
/// `out`, and continues from that if it is there and nothing was edited.
class Job : public RunOptions {
 public:
  static constexpr std::string_view usage =
      "[--until T] [--frames N] [--threads N] [--out DIR] [--checkpoint-every T] [--wall-limit SECONDS] "
      "[--restart FILE | --fresh] [--overwrite] [--set KEY=VALUE]... [--cell H] [--per-axis N]";

  std::filesystem::path out = "out";
  int frames = 30;

  /// The flags override `defaults`. `--set` goes to `settings`; so do `--cell` and `--per-axis`, as `cell` and
  /// `per_axis`. Any other flag, `--help` too, is an `Error` that lists them all.
  SEICHE_LAZY Job(int argc, const char* const* argv, RunOptions defaults, Settings settings = {})
      : RunOptions{std::move(defaults)} {
    checkpoint.stop_on_signal = checkpoint.restart_if_present = true;
    bool resume_asked = false;
    for (const auto& [flag, value] : flags_of(argc, argv, settings)) {
      if (flag == "--fresh" || flag == "--restart") checkpoint.restart_if_present = false;
      resume_asked = resume_asked || flag == "--restart-if-present";
      apply(flag, value, settings);
    }
    checkpoint.restart_if_present = checkpoint.restart_if_present || resume_asked;
    checkpoint.settings = settings.values();
    if (checkpoint.file.empty()) checkpoint.file = out / "checkpoint.seiche";
    detail::require_positive("until", until);
    detail::require_not_negative("frames", frames);
  }

  /// The observer that writes the frames that `--frames` asks for.
  [[nodiscard]] VtkSeries vtk_series() const { return {frames > 0 ? out : "", until / std::max(frames, 1)}; }

 private:
  /// Each flag in full, with its value.
  SEICHE_LAZY static std::vector<std::pair<std::string, std::string>> flags_of(int argc, const char* const* argv,
                                                                               const Settings& settings) {
    std::vector<option> known;
    for (const char* name :
         {"until", "frames", "threads", "out", "checkpoint-every", "wall-limit", "restart", "cell", "per-axis", "set"})
      known.push_back({name, required_argument, nullptr, 0});
    for (const char* name : {"fresh", "restart-if-present", "overwrite"})
      known.push_back({name, no_argument, nullptr, 0});
    known.push_back({});
    std::vector<std::pair<std::string, std::string>> flags;
    optind = 0;  // Begins anew.
    for (int index = 0, next = 1; next < argc; next = optind) {
      const int found = getopt_long(argc, const_cast<char* const*>(argv), "+:", known.data(), &index);
      if (found == ':') detail::fail(argv[next], " has no value; the flags are ", usage);
      if (found != 0) refuse(argv[next], settings);
      flags.emplace_back(detail::text("--", known[index].name), optarg != nullptr ? optarg : "");
    }
    return flags;
  }

  SEICHE_LAZY [[noreturn]] static void refuse(std::string_view flag, const Settings& settings) {
    std::string listed;
    for (const Setting& setting : settings.values())
      listed += detail::text("\n  ", setting.key, "=", setting.text(), "  ", setting.meaning);
    detail::fail(flag == "--help" ? "" : detail::text("there is no flag '", flag, "'; "), "the flags are ", usage,
                 listed);
  }

  void apply(std::string_view flag, const std::string& value, Settings& settings) {
    if (flag == "--until") {
      until = detail::parse_number<double>(flag, value);
    } else if (flag == "--frames") {
      frames = detail::parse_number<int>(flag, value);
    } else if (flag == "--threads") {
      threads = detail::parse_number<int>(flag, value);
    } else if (flag == "--out") {
      out = value;
    } else if (flag == "--checkpoint-every") {
      checkpoint.every = detail::parse_number<double>(flag, value);
    } else if (flag == "--wall-limit") {
      checkpoint.wall_limit = detail::parse_number<double>(flag, value);
    } else if (flag == "--restart") {
      checkpoint.restart = value;
    } else if (flag == "--cell" || flag == "--per-axis") {
      settings.set(flag == "--cell" ? "cell" : "per_axis", value);
    } else if (flag == "--set") {
      const auto [key, text] = detail::split_assignment(value);
      settings.set(key, text);
    } else if (flag == "--overwrite") {
      overwrite = true;
    }
  }
};

}  // namespace seiche::inline SEICHE_ABI
