// Tells how much memory this process may use.
#pragma once

#include <seiche/core/abi.hpp>

#include <algorithm>
#include <fstream>
#include <limits>

#if __has_include(<unistd.h>) && __has_include(<sys/resource.h>)
#include <sys/resource.h>
#include <unistd.h>
#endif

namespace seiche::inline SEICHE_ABI::detail {

/// The least of the machine's memory, the container's limit and the process's limit, in bytes. So many `processes`
/// share the first two.
inline double usable_memory(int processes = 1) {
  double bytes = std::numeric_limits<double>::infinity();
#if defined(_SC_PHYS_PAGES) && defined(RLIMIT_AS)
  bytes = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE)) / processes;
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0) {
    bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
  }
#endif
  for (const char* path : {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"}) {
    if (double limit = 0; std::ifstream{path} >> limit) bytes = std::min(bytes, limit / processes);
  }
  return bytes;
}

}  // namespace seiche::inline SEICHE_ABI::detail
