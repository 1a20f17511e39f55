#include "commands.hpp"

#include <seiche/study.hpp>

#include <iomanip>
#include <iostream>
#include <memory>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "compiled_schemes.hpp"

namespace tool {
namespace {

using namespace seiche;

std::pair<std::string, std::string> split_assignment(const std::string& assignment) {
  const std::size_t equals = assignment.find('=');
  if (equals == std::string::npos) throw Error{"'" + assignment + "' has no value; write it as KEY=VALUE"};
  return {assignment.substr(0, equals), assignment.substr(equals + 1)};
}

CaseOptions options_of(const Flags& flags) {
  CaseOptions options{.until = flags.until, .out = flags.out, .threads = flags.threads, .progress = true};
  if (flags.frames) options.frames = *flags.frames;
  for (const std::string& assignment : flags.set) options.set.push_back(split_assignment(assignment));
  return options;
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
    std::visit([](const auto& typed) { print_settings(typed->name(), typed->summary(), *typed->clone()); }, problem);
  }
  std::cout << "\nSchemes, with theirs:\n";
  for (AnyScheme<2>& scheme : named_schemes<2>()) print_settings(scheme.name, scheme.summary, scheme);
  return 0;
}

int run(const Flags& flags) {
  const Outcome outcome = std::visit(
      [&]<int Dim>(const std::shared_ptr<const Case<Dim>>& problem) {
        return run_case(*problem, named_scheme<Dim>(flags.scheme), options_of(flags));
      },
      named_case(flags.cases.at(0)));
  write_summary(flags.out / "summary.json", outcome);
  write_report(flags.out / "report.html", outcome);
  for (const Measure& measure : outcome.findings.measures) {
    std::cout << std::left << std::setw(24) << measure.name << ' ' << measure.value << '\n';
  }
  std::cout << std::filesystem::absolute(flags.out / "report.html").string() << '\n';
  if (!outcome.failure.empty()) throw Breakdown{outcome.failure};
  return 0;
}

}  // namespace tool
