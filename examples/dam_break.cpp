// Runs the standard dam break with the recommended weakly compressible scheme, and writes a page to look at.
#include <seiche/cases/dam_break.hpp>
#include <seiche/stepper/schemes.hpp>
#include <seiche/study/report.hpp>
#include <seiche/study/run_case.hpp>

#include <exception>
#include <filesystem>
#include <iostream>

using namespace seiche;

int main(int argc, char** argv) try {
  const std::filesystem::path out = std::filesystem::absolute(argc > 1 ? argv[1] : "out");
  const Outcome outcome =
      run_case(cases::DamBreak<2>{}, make_scheme<scheme::VpAffine<2>>("vp-affine"), {.out = out, .progress = true});
  write_report(out / "report.html", outcome);
  std::cout << (out / "report.html").string() << '\n';
  return outcome.failure.empty() ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << "error: " << error.what() << '\n';
  return 1;
}
