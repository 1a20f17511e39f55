// What a simulation remembers of its runs, beside its state.
#pragma once

#include <seiche/archive/result_files.hpp>
#include <seiche/stepper/fingerprint.hpp>

#include <filesystem>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

struct History {
  std::vector<std::string> warnings;
  /// From the first run with checkpoints. Later runs go on from where that ended, and do not restart.
  std::optional<Fingerprint> fingerprint;
  ResultFiles files;

  /// `ResultFiles::claim`, with a warning that says where the files went. For the root alone.
  SEICHE_LAZY void claim(const std::filesystem::path& target, Paths moved, const Paths& copied = {}) {
    if (std::string note = files.claim(target, std::move(moved), copied); !note.empty())
      warnings.push_back(std::move(note));
  }
};

}  // namespace seiche::inline SEICHE_ABI::detail
