// The `seiche` command: its flags.
#include <seiche/core/version.hpp>

#include <CLI/CLI.hpp>

#include <algorithm>
#include <exception>
#include <iostream>
#include <string>
#include <string_view>

#include "commands.hpp"
#include "launch.hpp"

namespace {

void add_run_flags(CLI::App& command, tool::Flags& flags) {
  const auto add_shorthand = [&](const char* flag, const std::string& key, const char* type, const char* help) {
    const auto set = [&flags, key](const std::string& value) { flags.set.push_back(key + '=' + value); };
    command.add_option_function<std::string>(flag, set, help)->type_name(type);
  };
  add_shorthand("--cell", "cell", "H", "Size of a cell, in m");
  add_shorthand("--per-axis", "per_axis", "N", "Particles in a cell along each axis");
  command.add_option("--until", flags.until, "Time to run to, in s")->type_name("T");
  command.add_option("--frames", flags.frames, "VTK frames after the first; 0 writes none")->type_name("N");
  command.add_option("--threads", flags.threads, "Threads to use; all by default")->type_name("N");
  const auto set = [&flags](const std::vector<std::string>& all) {
    flags.set.insert(flags.set.end(), all.begin(), all.end());
  };
  command
      .add_option_function<std::vector<std::string>>("--set", set,
                                                     "A setting of the case or the scheme; see `seiche list`")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false);
  command.add_option("--reference", flags.reference, "Folder of published curves to lay over the plots")
      ->type_name("DIR");
  command.add_option("--out", flags.out, "Folder for the results; out by default")->type_name("DIR");
  command.add_flag("--overwrite", flags.overwrite, "Remove earlier results from --out; else they move to earlier/N");
  command.add_option("--checkpoint-every", flags.checkpoint_every, "Simulated time between checkpoints, in s")
      ->type_name("T");
  command.add_option("--restart", flags.restart, "Checkpoint to continue from; repeat the other flags")
      ->type_name("FILE");
  command.add_flag("--restart-if-present", flags.restart_if_present,
                   "Continue from the checkpoint in --out, if there is one and its input is the same");
  command.add_option("--wall-limit", flags.wall_limit, "Stop with a checkpoint within this wall-clock time")
      ->type_name("SECONDS");
}

int parse_and_run(int argc, char** argv, const seiche::Communicator& ranks) {
  CLI::App app{"The material point method for free-surface water", "seiche"};
  app.set_version_flag("--version", std::string{seiche::version});
  app.require_subcommand(1);
  tool::Flags flags;
  flags.ranks = ranks;
  for (int i = 1; i < argc; ++i) flags.command += std::string{" "} + argv[i];

  const CLI::App* const list = app.add_subcommand("list", "Print the cases and the schemes, with their settings");

  CLI::App* const run = app.add_subcommand("run", "Run one case with one scheme, and write its report");
  run->add_option("case", flags.cases, "The case")->required()->expected(1);
  run->add_option("--scheme", flags.scheme, "The scheme; by default, the one that `seiche list` names for the case")
      ->type_name("S");
  add_run_flags(*run, flags);

  CLI::App* const compare = app.add_subcommand("compare", "Run cases with several schemes, and write one page");
  compare->add_option("cases", flags.cases, "The cases")->required();
  compare->add_option("--schemes", flags.schemes, "All by default; `smoothers` is the five smoothers on linear shapes")
      ->type_name("A,B,...")
      ->delimiter(',')
      ->allow_extra_args(false);
  compare->add_option("--sweep", flags.sweeps, "Run with each value of a setting")
      ->type_name("KEY=A,B,...")
      ->allow_extra_args(false);
  add_run_flags(*compare, flags);

  CLI::App* const validate =
      app.add_subcommand("validate", "Check every limit of the cases; the status is 1 if one is missed");
  validate->add_option("cases", flags.cases, "The cases; all by default");
  validate->add_flag("--quick", flags.quick, "Use coarser grids, with limits of their own");
  validate->add_option("--threads", flags.threads, "Threads to use; all by default")->type_name("N");

  for (CLI::App* const command : {run, compare, validate})
    command->add_flag("--alone")->description("Do not join the other tasks of mpirun or srun");

  CLI11_PARSE(app, argc, argv);
  if (list->parsed()) return tool::list();
  if (compare->parsed()) return tool::compare(flags);
  if (validate->parsed()) return tool::validate(flags);
  return tool::run(flags);
}

}  // namespace

int main(int argc, char** argv) {
  tool::Launch launch;
  int status = 1;
  try {
    if (std::count(argv, argv + argc, std::string_view{"--alone"}) == 0) launch.join();
    launch.ranks.together([&] { status = parse_and_run(argc, argv, launch.ranks); });
  } catch (const std::exception& error) {
    std::cerr << "error: " << error.what() << '\n';
    status = 1;
  }
  std::cout.flush();  // A launcher ends all ranks as soon as one returns a failure.
  return status;
}
