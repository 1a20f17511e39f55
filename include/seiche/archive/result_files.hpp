// Moves an earlier run's files out of the way of a new one.
#pragma once

#include <seiche/archive/file.hpp>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <filesystem>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

using Paths = std::vector<std::filesystem::path>;

/// `STEM.pvd` for the frame `STEM_00012.vtu`, its `.pvtu` and the folder of its pieces; for any other file, its name.
inline std::string series_of(const std::filesystem::path& file) {
  const std::string stem = file.stem().string();
  const std::size_t bar = stem.find_last_not_of("0123456789");
  const bool numbered = bar != std::string::npos && stem[bar] == '_' && stem.size() - bar > 5;
  const bool of_frame = file.extension() == ".vtu" || file.extension() == ".pvtu" || !file.has_extension();
  return numbered && of_frame ? stem.substr(0, bar) + ".pvd" : file.filename().string();
}

/// The names of what is in a folder, if there is one.
inline Paths names_in(const std::filesystem::path& folder) {
  Paths names;
  std::error_code missing;
  for (const auto& entry : std::filesystem::directory_iterator{folder.empty() ? "." : folder, missing})
    names.push_back(entry.path().filename());
  return names;
}

/// Lives as long as a simulation, and is used on its root. All that it moves from a folder goes to one `earlier/N` in
/// that folder.
class ResultFiles {
 public:
  bool overwrite = false;  ///< Removes files in place of moving them.
  bool restarted = false;  ///< The other files of a folder may then be this run's.

  /// Makes room for the file or the series `target`. `moved` and `copied` are named from its folder. An earlier run's
  /// other files go with them. Returns what to tell the user, if anything.
  SEICHE_LAZY [[gnu::cold]] std::string claim(const std::filesystem::path& target, Paths moved,
                                              const Paths& copied = {}) {
    const std::filesystem::path folder = target.parent_path();
    Folder& known = folders_[std::filesystem::absolute(folder / "x").lexically_normal().parent_path()];
    known.own.insert(target.filename().string());
    std::erase_if(moved, [&](const std::filesystem::path& name) { return !holds_results(folder / name); });
    if (moved.empty() && copied.empty()) return "";
    if (is_usual(target.filename().string())) add_companions(folder, known, moved);
    if (overwrite) {
      for (const std::filesystem::path& name : moved) {
        std::error_code status;
        std::filesystem::remove_all(folder / name, status);
        if (status) fail_to_write(folder / name, status);
      }
      return "";
    }
    const auto is_taken = [&](const std::filesystem::path& name) {
      return std::filesystem::exists(known.aside / name);
    };
    const bool is_new =
        known.aside.empty() || std::ranges::any_of(moved, is_taken) || std::ranges::any_of(copied, is_taken);
    if (is_new) known.aside = new_folder(folder / "earlier");
    for (const std::filesystem::path& name : copied) share(folder / name, known.aside / name);
    for (const std::filesystem::path& name : moved) {
      std::error_code status;
      std::filesystem::create_directories((known.aside / name).parent_path(), status);
      if (!status) std::filesystem::rename(folder / name, known.aside / name, status);
      if (status) fail_to_write(known.aside / name, status);
    }
    return is_new ? text("the results of an earlier run are now in '", known.aside.string(), "'") : "";
  }

 private:
  struct Folder {
    std::set<std::string> own;
    std::filesystem::path aside;
  };

  static bool is_usual(std::string_view series) {
    constexpr std::array<std::string_view, 9> names{"checkpoint.seiche", "gauges.csv",    "report.html",
                                                    "summary.json",      "particles.pvd", "structure.pvd",
                                                    "surface.pvd",       "walls.pvd",     "air.pvd"};
    return std::ranges::find(names, series) != names.end();
  }

  /// A device, a pipe, an empty file and the program's own output do not, nor does a folder but that of a `.pvtu`.
  static bool holds_results(const std::filesystem::path& path) {
    std::error_code ignored;
    if (!path.has_extension() && series_of(path) != path.filename())
      return std::filesystem::exists(path.string() + ".pvtu", ignored);
    return std::filesystem::is_regular_file(path, ignored) && !std::filesystem::is_empty(path, ignored) &&
           !std::filesystem::equivalent(path, "/dev/stdout", ignored) &&
           !std::filesystem::equivalent(path, "/dev/stderr", ignored);
  }

  /// A report always goes with its run. The rest stays if a restart has taken it up, or still may.
  SEICHE_LAZY void add_companions(const std::filesystem::path& folder, const Folder& known, Paths& moved) const {
    const bool stay =
        restarted || (!known.own.contains("checkpoint.seiche") && holds_results(folder / "checkpoint.seiche"));
    const std::set<std::filesystem::path> listed(moved.begin(), moved.end());
    for (const std::filesystem::path& name : names_in(folder)) {
      const std::string series = series_of(name);
      const bool goes = series == "report.html" || series == "summary.json" || (!stay && !known.own.contains(series));
      if (goes && is_usual(series) && !listed.contains(name) && holds_results(folder / name)) moved.push_back(name);
    }
  }

  /// Its number follows the highest, and two programs never get the same.
  static std::filesystem::path new_folder(const std::filesystem::path& parent) {
    std::error_code status;
    std::filesystem::create_directories(parent, status);
    long number = 0;
    for (const std::filesystem::path& name : names_in(parent)) {
      if (name.string().size() < 10) number = std::max(number, std::strtol(name.c_str(), nullptr, 10));
    }
    while (!status && !std::filesystem::create_directory(parent / text(++number), status)) {
    }
    if (status) fail_to_write(parent, status);
    return parent / text(number);
  }

  /// By hard links where the file system has them, which is safe since no such file is changed in place.
  static void share(const std::filesystem::path& from, const std::filesystem::path& to) {
    using enum std::filesystem::copy_options;
    std::error_code status;
    std::filesystem::copy(from, to, recursive | create_hard_links, status);
    if (status) std::filesystem::copy(from, to, recursive | skip_existing, status);
    if (status) fail_to_write(to, status);
  }

  std::map<std::filesystem::path, Folder> folders_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
