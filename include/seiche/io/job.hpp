// Gives a user's own program the tool's flags, and all that a long run needs.
#pragma once

#include <seiche/core/settings.hpp>
#include <seiche/io/vtk.hpp>
#include <seiche/stepper/run.hpp>

#include <algorithm>
#include <filesystem>
#include <string>
#include <string_view>
#include <utility>

namespace seiche::inline SEICHE_ABI {

/// The options of a run that stops in order on a signal or at its wall-clock limit, keeps `checkpoint.seiche` in
/// `out`, and continues from that if it is there.
class Job : public RunOptions {
 public:
  static constexpr std::string_view usage =
      "[--until T] [--frames N] [--threads N] [--out DIR] [--checkpoint-every T] [--wall-limit SECONDS] "
      "[--restart FILE | --fresh] [--set KEY=VALUE]... [--cell H] [--per-axis N]";

  std::filesystem::path out = "out";
  int frames = 30;

  /// The flags override `defaults`. `--set` goes to `settings`; so do `--cell` and `--per-axis`, as `cell` and
  /// `per_axis`. Any other flag, `--help` too, is an `Error` that lists them all.
  Job(int argc, const char* const* argv, RunOptions defaults, Settings settings = {})
      : RunOptions{std::move(defaults)} {
    checkpoint.stop_on_signal = checkpoint.restart_if_present = true;
    bool resume_asked = false;
    for (int i = 1; i < argc; ++i) {
      const std::string_view word = argv[i];
      const std::string_view flag = word.substr(0, word.find('='));
      if (flag == "--fresh" || flag == "--restart") checkpoint.restart_if_present = false;
      resume_asked = resume_asked || word == "--restart-if-present";
      if (word == "--fresh" || word == "--restart-if-present") continue;
      apply(flag, settings, [&]() -> std::string_view {
        if (flag != word) return word.substr(flag.size() + 1);
        if (++i == argc) detail::fail(flag, " has no value; the flags are ", usage);
        return argv[i];
      });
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
  template <class Value>
  void apply(std::string_view flag, Settings& settings, const Value& value) {
    if (flag == "--until") {
      until = detail::parse_number<double>(flag, value());
    } else if (flag == "--frames") {
      frames = detail::parse_number<int>(flag, value());
    } else if (flag == "--threads") {
      threads = detail::parse_number<int>(flag, value());
    } else if (flag == "--out") {
      out = value();
    } else if (flag == "--checkpoint-every") {
      checkpoint.every = detail::parse_number<double>(flag, value());
    } else if (flag == "--wall-limit") {
      checkpoint.wall_limit = detail::parse_number<double>(flag, value());
    } else if (flag == "--restart") {
      checkpoint.restart = value();
    } else if (flag == "--cell" || flag == "--per-axis") {
      settings.set(flag == "--cell" ? "cell" : "per_axis", value());
    } else if (flag == "--set") {
      const auto [key, text] = detail::split_assignment(value());
      settings.set(key, text);
    } else {
      std::string listed;
      for (const Setting& setting : settings.values())
        listed += detail::text("\n  ", setting.key, "=", setting.text(), "  ", setting.meaning);
      detail::fail(flag == "--help" ? "" : detail::text("there is no flag '", flag, "'; "), "the flags are ", usage,
                   listed);
    }
  }
};

}  // namespace seiche::inline SEICHE_ABI
