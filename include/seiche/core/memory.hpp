// Tells how much memory this process may use, and refuses work that needs more.
#pragma once

#include <seiche/core/error.hpp>

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <new>
#include <string_view>

namespace seiche::inline SEICHE_ABI::detail {

/// The least of the machine's memory, the container's limit and the process's limit, in bytes. So many `processes`
/// share the first two.
inline double usable_memory(int processes = 1) {
  double bytes = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE)) / processes;
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0) bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
  for (const char* path : {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"}) {
    if (double limit = 0; std::ifstream{path} >> limit) bytes = std::min(bytes, limit / processes);
  }
  return bytes;
}

/// For a handler of `std::bad_alloc`.
[[noreturn]] inline void fail_to_fit(std::string_view what, std::string_view remedy) {
  fail(what, " does not fit in what is left of ", number(usable_memory() / 1e9, 3), " GB of memory; ", remedy);
}

/// Comes before the work, since a system that promises more memory than it has kills the process in place of a throw.
inline void require_memory(std::string_view what, double bytes, std::string_view remedy) {
  constexpr double trifle = 1e6;  // Is not worth asking the system about.
  if (bytes > trifle && bytes > usable_memory()) {
    fail(what, " needs about ", number(bytes / 1e9, 3), " GB, but there are ", number(usable_memory() / 1e9, 3),
         " GB; ", remedy);
  }
}

/// Returns `make()`, which needs about `bytes`, or 0 if that is not known.
template <class Make>
decltype(auto) within_memory(std::string_view what, double bytes, std::string_view remedy, const Make& make) {
  require_memory(what, bytes, remedy);
  try {
    return make();
  } catch (const std::bad_alloc&) {
    fail_to_fit(what, remedy);
  }
}

}  // namespace seiche::inline SEICHE_ABI::detail
