// What the `seiche` command does once its flags are parsed. Each function returns the exit status.
#pragma once

#include <seiche/parallel/communicator.hpp>

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace tool {

struct Flags {
  std::vector<std::string> cases;
  std::string scheme;                ///< The case's own if empty.
  std::vector<std::string> schemes;  ///< All that suit the case if empty.
  std::vector<std::string> sweeps;   ///< As KEY=A,B,...
  std::vector<std::string> set;      ///< As KEY=VALUE.
  std::optional<double> until;
  std::optional<int> frames;
  std::optional<int> threads;
  std::filesystem::path out = "out";
  std::filesystem::path reference;
  std::optional<double> checkpoint_every;
  std::optional<double> wall_limit;
  std::filesystem::path restart;
  bool restart_if_present = false;
  bool overwrite = false;
  bool quick = false;
  std::string command = "seiche";  ///< As it was typed.
  seiche::Communicator ranks;
};

int list();
int run(const Flags& flags);
int compare(const Flags& flags);
int validate(const Flags& flags);

}  // namespace tool
