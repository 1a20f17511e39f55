// A series of frames, and the PVD file that lists them.
#pragma once

#include <seiche/archive/file.hpp>
#include <seiche/stepper/checkpoint_header.hpp>
#include <seiche/stepper/simulation.hpp>

#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// The files `STEM_NNNNN.vtu` or `.pvtu`, and `STEM.pvd`, which is valid after every frame.
class FrameList {
 public:
  FrameList(std::filesystem::path folder, std::string stem, double interval)
      : folder_{std::move(folder)}, stem_{std::move(stem)}, schedule_{interval} {}

  /// Without a folder, it writes nothing.
  [[nodiscard]] bool is_off() const { return folder_.empty(); }
  [[nodiscard]] bool has_begun() const { return !times_.empty(); }

  /// Calls `write(path)` on all ranks if a frame is due.
  template <int Dim, class Write>
  void offer(const Simulation<Dim>& simulation, const Write& write, bool in_pieces = false) {
    if (is_off()) return;
    const bool first = !std::exchange(claimed_, true);
    if (first && times_.empty()) identity_ = identity_of(simulation);
    if (first) simulation.communicator().on_root([&] { claim(history_of(simulation)); });
    const bool due = schedule_.due(simulation.time());
    if (due) {
      const std::string file = file_of(times_.size(), in_pieces);
      write(folder_ / file);
      times_.push_back(simulation.time());
      list(times_.back(), file);
    }
    if (!due && !first) return;
    write_on_root(simulation.communicator(), folder_ / (stem_ + ".pvd"), [&](std::ostream& out) {
      out << "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n"
          << identity_ << "<Collection>\n"
          << entries_ << "</Collection>\n</VTKFile>\n";
    });
  }

  /// After a restart, it lists the frames before the checkpoint that are in its folder, and goes on from them.
  void archive(Archive& archive) {
    archive("frames", times_);
    archive("schedule", schedule_);
    if (archive.has("identity")) archive("identity", identity_);
    if (!archive.loading()) return;
    entries_.clear();
    claimed_ = false;
  }

 private:
  [[nodiscard]] std::string file_of(std::size_t frame, bool in_pieces) const {
    constexpr std::size_t digits = 5;
    const std::string counted = std::to_string(frame);
    return text(stem_, "_", std::string(digits - std::min(digits, counted.size()), '0'), counted,
                in_pieces ? ".pvtu" : ".vtu");
  }

  /// A comment for the list, which tells the frames of this scene and method from those of another.
  template <int Dim>
  [[gnu::cold]] static std::string identity_of(const Simulation<Dim>& simulation) {
    std::string input = simulation.method();
    for (const auto& record :
         {simulation.settings(), grid_record(simulation.scene()), scene_record(simulation.scene(), 0)}) {
      for (const Setting& setting : record) input += setting.text();
    }
    return text("<!-- run ", Tally{input}.checksum(), " -->\n");
  }

  /// Sets aside another run's frames, and after a restart those that came later than the checkpoint.
  SEICHE_LAZY [[gnu::cold]] void claim(History& history) {
    const std::filesystem::path list = folder_ / (stem_ + ".pvd");
    std::ostringstream listed;
    listed << std::ifstream{list}.rdbuf();
    const auto has = [&](const std::string& words) { return listed.view().find(words) != std::string_view::npos; };
    const bool own = !times_.empty() && has(identity_) && has(text("timestep=\"", number(times_.back()), "\""));
    const std::string next = std::filesystem::path{file_of(times_.size(), false)}.stem().string();
    Paths past;
    Paths others;
    for (const std::filesystem::path& name : names_in(folder_)) {
      if (series_of(name) != list.filename() || name == list.filename()) continue;
      const std::string stem = name.stem().string();
      (own && std::pair{stem.size(), stem} < std::pair{next.size(), next} ? past : others).push_back(name);
    }
    if (!own || !others.empty()) others.push_back(list.filename());
    history.claim(list, others, others.empty() ? Paths{} : past);
    list_earlier();
  }

  /// Runs on one rank and on several may both have written a frame, and the later counts.
  void list_earlier() {
    for (std::size_t frame = 0; frame < times_.size(); ++frame) {
      std::error_code missing;  // Such a file has the earliest time that there is.
      const auto written = [&](const std::string& file) {
        return std::filesystem::last_write_time(folder_ / file, missing);
      };
      const std::string file = std::ranges::max(file_of(frame, false), file_of(frame, true), {}, written);
      if (std::filesystem::exists(folder_ / file, missing)) list(times_[frame], file);
    }
  }

  void list(double time, const std::string& file) {
    entries_ += text("<DataSet timestep=\"", number(time), "\" file=\"", file, "\"/>\n");
  }

  std::filesystem::path folder_;
  std::string stem_;
  Schedule schedule_;
  std::vector<double> times_;
  std::string entries_;
  std::string identity_;
  bool claimed_ = false;
};

}  // namespace seiche::inline SEICHE_ABI::detail
