// The files that an earlier report or comparison has left in a folder.
#pragma once

#include <seiche/archive/result_files.hpp>

#include <nlohmann/json.hpp>

#include <filesystem>
#include <fstream>
#include <string>

namespace seiche::inline SEICHE_ABI::detail {

/// Named from the folder; they need not exist. The plots are those that its summary lists, and no file of the user's.
inline Paths report_files(const std::filesystem::path& folder) {
  Paths files{"report.html", "summary.json"};
  const auto summary = nlohmann::ordered_json::parse(std::ifstream{folder / "summary.json"}, nullptr, false);
  if (!summary.contains("comparisons") || !summary.contains("plots")) return files;
  files.emplace_back("measures.csv");
  for (const auto& name : summary["plots"]) {
    if (name.is_string()) files.push_back("plots" / std::filesystem::path{name.get<std::string>()}.filename());
  }
  return files;
}

}  // namespace seiche::inline SEICHE_ABI::detail
