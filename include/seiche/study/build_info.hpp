// Describes the program and the machine that made a result.
#pragma once

#include <seiche/numerics/batch.hpp>

#include <fstream>
#include <string>

namespace seiche::inline SEICHE_ABI::detail {

inline std::string compiler_name() {
#ifdef __clang__
  return "Clang " __clang_version__;
#else
  return "GCC " __VERSION__;
#endif
}

/// A build passes its flags in SEICHE_BUILD_FLAGS; without them, what the compiler reveals has to do.
inline std::string compiler_flags() {
#ifdef SEICHE_BUILD_FLAGS
  return SEICHE_BUILD_FLAGS;
#elif defined(__OPTIMIZE__)
  return text("optimised, ", register_lanes<double> * 64, "-bit SIMD");
#else
  return text("not optimised, ", register_lanes<double> * 64, "-bit SIMD");
#endif
}

inline std::string cpu_name() {
  std::ifstream info{"/proc/cpuinfo"};
  for (std::string line; std::getline(info, line);) {
    if (const auto colon = line.find(": "); line.starts_with("model name") && colon != std::string::npos)
      return line.substr(colon + 2);
  }
  return "unknown";
}

}  // namespace seiche::inline SEICHE_ABI::detail
