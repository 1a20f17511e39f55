// On a machine that is busy or short of memory.
#include <sys/resource.h>

#include "support.hpp"

using namespace support;

namespace machine_test {

/// The time that `Pace` takes for loops of 0.1 ms, over one thread's. In this model of a machine, a loop on more
/// threads than there are `idle` cores waits for a time slice.
inline double paced_time(int cores, const std::function<int(double)>& idle) {
  constexpr double work = 1e-4;
  constexpr double slice = 4e-3;
  constexpr int loops = 50'000;
  detail::Pace pace;
  double now = 0;
  for (int loop = 0; loop < loops; ++loop) {
    const int threads = pace.threads(cores, now);
    const double took = work / threads + (threads > idle(now) ? slice : 0);
    if (threads > 1) pace.book(threads, now, now + took, work);
    now += took;
  }
  return now / (loops * work);
}

TEST_CASE("the default number of threads follows the cores that are idle") {
  CHECK(paced_time(16, [](double) { return 16; }) < 1.05 / 16);
  CHECK(paced_time(16, [](double) { return 1; }) < 1.1);
  CHECK(paced_time(16, [](double) { return 4; }) < 1.2 / 4);
  CHECK(paced_time(16, [](double now) { return now < 0.5 ? 1 : 16; }) < 0.3);
}

#if !defined(__SANITIZE_ADDRESS__) && defined(__linux__)
TEST_CASE("a mesh that does not fit in memory is refused with the remedy") {
  rlimit before{};
  getrlimit(RLIMIT_AS, &before);
  const auto leave = [&](rlim_t room) {
    rlim_t pages = 0;
    std::ifstream{"/proc/self/statm"} >> pages;
    const rlimit lowered{pages * sysconf(_SC_PAGESIZE) + room, before.rlim_max};
    setrlimit(RLIMIT_AS, &lowered);
  };
  const Mesh<3> block = block_mesh<3>({{0, 0, 0}, {1, 1, 1}}, {60, 60, 60});
  leave(40'000'000);
  check_refused([] { block_mesh<3>({{0, 0, 0}, {1, 1, 1}}, {270, 270, 270}); }, {"mesh", "GB", "fewer elements"});
  check_refused([] { line_mesh<2>({0, 0}, {1, 0}, 10'000'000); }, {"mesh", "GB", "fewer elements"});
  check_refused([&] { ElasticBody<3>{{.name = "dam", .mesh = block}}; }, {"body 'dam'", "GB", "fewer elements"});
  setrlimit(RLIMIT_AS, &before);
}
#endif

}  // namespace machine_test
