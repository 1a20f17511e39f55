#include "commands.hpp"

#include <seiche/study.hpp>

#include <cmath>
#include <iomanip>
#include <iostream>
#include <memory>
#include <sstream>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include <seiche/study/named_schemes.hpp>

namespace tool {
namespace {

using namespace seiche;

using detail::split_assignment;

Checkpointing checkpointing_of(const Flags& flags) {
  return {.every = flags.checkpoint_every,
          .restart = flags.restart,
          .restart_if_present = flags.restart_if_present,
          .stop_on_signal = true,
          .wall_limit = flags.wall_limit};
}

Overrides overrides_of(const Flags& flags) {
  Overrides all;
  for (const std::string& assignment : flags.set) all.push_back(split_assignment(assignment));
  return all;
}

SettingSweep sweep_of(const std::string& assignment) {
  auto [key, list] = split_assignment(assignment);
  SettingSweep sweep{key == "per-axis" ? "per_axis" : key};
  std::istringstream values{list};
  for (std::string value; std::getline(values, value, ',');) sweep.values.push_back(value);
  return sweep;
}

template <int Dim>
std::vector<AnyScheme<Dim>> schemes_of(const Flags& flags, const Case<Dim>& problem) {
  std::vector<AnyScheme<Dim>> chosen;
  if (flags.schemes.empty()) {
    chosen = named_schemes<Dim>();
    std::erase_if(chosen, [&](const AnyScheme<Dim>& scheme) { return problem.needs_sound() && !scheme.compressible; });
  }
  for (const std::string& name : flags.schemes) {
    const std::vector<std::string> five{"wcmpm", "cell", "node", "foal1", "vp-mpm"};
    for (const std::string& member : name == "smoothers" ? five : std::vector{name})
      chosen.push_back(named_scheme<Dim>(member));
  }
  return chosen;
}

std::vector<AnyCase> cases_of(const Flags& flags) {
  std::vector<AnyCase> chosen;
  for (const std::string& name : flags.cases) chosen.push_back(named_case(name));
  return chosen.empty() ? named_cases() : chosen;
}

/// Fails now, and not after the runs, if the results cannot be written.
void probe(const std::filesystem::path& folder) {
  detail::write_text(folder / ".probe", "");
  std::filesystem::remove(folder / ".probe");
}

void print_path(const std::filesystem::path& path) { std::cout << std::filesystem::absolute(path).string() << '\n'; }

void print_phases(const Outcome& outcome) {
  std::vector<std::string> parts;
  for (const PhaseTime& phase : outcome.phases) {
    if (const long percent = detail::percent_of(phase, outcome.phases); percent > 0)
      parts.push_back(detail::text(phase.name, " ", percent, " %"));
  }
  if (!parts.empty()) std::cout << "time in steps: " << detail::text(parts) << '\n';
}

void print_trial(const std::string& name, const Trial& trial) {
  std::cout << name << " with " << trial.scheme;
  for (const auto& [key, value] : trial.set) std::cout << ' ' << key << '=' << value;
  if (trial.until) std::cout << " until " << *trial.until << " s";
  if (!trial.cells.empty()) std::cout << " over cells " << detail::text(trial.cells);
  std::cout << '\n' << std::flush;
}

template <class Described>
void print_settings(const std::string& name, const std::string& summary, Described& described) {
  Settings settings;
  described.describe(settings);
  std::cout << "\n  " << name << ": " << summary << '\n';
  for (const Setting& setting : settings.values()) {
    std::cout << "    " << std::left << std::setw(26) << setting.key + '=' + setting.text() << ' ' << setting.meaning
              << '\n';
  }
}

}  // namespace

int list() {
  std::cout << "Cases, with the settings that --set changes:\n";
  for (const AnyCase& problem : named_cases()) {
    std::visit(
        [](const auto& typed) {
          print_settings(typed->name(), typed->summary() + "; runs with " + typed->default_scheme() + " by default",
                         *typed->clone());
          for (const auto& [key, value] : typed->scheme_settings())
            std::cout << "    " << std::setw(26) << key + '=' + value << " for a scheme that has it\n";
        },
        problem);
  }
  std::cout << "\nSchemes, with theirs:\n";
  for (AnyScheme<2>& scheme : named_schemes<2>()) print_settings(scheme.name, scheme.summary, scheme);
  return 0;
}

int run(const Flags& flags) {
  CaseOptions options{.set = overrides_of(flags),
                      .until = flags.until,
                      .out = flags.out,
                      .reference = flags.reference,
                      .threads = flags.threads,
                      .progress = true,
                      .checkpoint = checkpointing_of(flags),
                      .communicator = flags.ranks,
                      .overwrite = flags.overwrite};
  options.frames = flags.frames.value_or(options.frames);
  const Outcome outcome = std::visit(
      [&]<int Dim>(const std::shared_ptr<const Case<Dim>>& problem) {
        return run_case(*problem, named_scheme<Dim>(flags.scheme.empty() ? problem->default_scheme() : flags.scheme),
                        options);
      },
      named_case(flags.cases.at(0)));
  write_summary(flags.out / "summary.json", outcome);
  write_report(flags.out / "report.html", outcome);
  for (const Measure& measure : outcome.measures())
    std::cout << std::left << std::setw(24) << measure.name << ' ' << measure.value << (measure.unit.empty() ? "" : " ")
              << measure.unit << '\n';
  print_phases(outcome);
  print_path(flags.out / "report.html");
  if (!outcome.failure.empty()) throw Breakdown{outcome.failure};
  if (outcome.ending != Ending::finished) {
    std::cerr << "stopped at " << outcome.time << " s; to go on, repeat the command with --restart "
              << (flags.out / "checkpoint.seiche").string() << '\n';
  }
  return exit_status(outcome.ending);
}

int compare(const Flags& flags) {
  CompareOptions options{.set = overrides_of(flags),
                         .until = flags.until,
                         .reference = flags.reference,
                         .out = flags.out,
                         .frames = flags.frames.value_or(0),
                         .threads = flags.threads,
                         .checkpoint = checkpointing_of(flags),
                         .communicator = flags.ranks,
                         .overwrite = flags.overwrite};
  for (const std::string& sweep : flags.sweeps) options.sweeps.push_back(sweep_of(sweep));
  options.announce = [](const std::string& label, std::size_t number, std::size_t count) {
    std::cerr << "run " << number << " of " << count << ": " << label << '\n';
  };
  const std::vector<AnyCase> problems = cases_of(flags);
  for (const AnyCase& any : problems) {
    std::visit(
        [&]<int Dim>(const std::shared_ptr<const Case<Dim>>& problem) {
          check_comparison(*problem, schemes_of(flags, *problem), options);
        },
        any);
  }
  flags.ranks.on_root([&] { probe(flags.out); });

  std::vector<Comparison> comparisons;
  for (const AnyCase& any : problems) {
    comparisons.push_back(std::visit(
        [&]<int Dim>(const std::shared_ptr<const Case<Dim>>& problem) {
          return seiche::compare(*problem, schemes_of(flags, *problem), options);
        },
        any));
    comparisons.back().command = flags.command;
    std::cout << comparisons.back() << '\n';
    const std::string note = write_comparison(flags.out, comparisons, flags.overwrite || comparisons.size() > 1);
    if (!note.empty()) std::cerr << "warning: " << note << '\n';
    if (const Ending ending = comparisons.back().runs.back().outcome.ending; ending != Ending::finished) {
      std::cerr << "stopped early; with --checkpoint-every and --restart-if-present, a comparison can go on\n";
      return exit_status(ending);
    }
  }
  print_path(flags.out / "report.html");
  return 0;
}

int validate(const Flags& flags) {
  int met = 0;
  int missed = 0;
  int known = 0;
  const auto check = [&]<int Dim>(const std::shared_ptr<const Case<Dim>>& problem) {
    for (const Trial& trial : problem->trials(flags.quick)) {
      print_trial(problem->name(), trial);
      for (const Verdict& verdict :
           seiche::validate(*problem, trial, named_scheme<Dim>(trial.scheme), {flags.threads, flags.ranks})) {
        std::cout << "  " << verdict << '\n';
        ++(verdict.met() ? met : verdict.is_known_miss() ? known : missed);
      }
    }
  };
  for (const AnyCase& any : cases_of(flags)) std::visit(check, any);
  std::cout << "\nLimits met: " << met << ". Missed: " << missed << ". Known misses: " << known << ".\n";
  return missed == 0 ? 0 : 1;
}

}  // namespace tool
