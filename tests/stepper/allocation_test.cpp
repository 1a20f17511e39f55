#include <atomic>
#include <cstdlib>
#include <new>

#include "support.hpp"

using namespace support;

namespace {

std::atomic<std::size_t> allocations = 0;

void* allocate(std::size_t size, std::size_t alignment) {
  ++allocations;
  void* const memory = std::aligned_alloc(alignment, (size / alignment + 1) * alignment);
  if (memory == nullptr) throw std::bad_alloc{};
  return memory;
}

}  // namespace

// All of the library's memory comes through these. They are kept out of line so that the compiler does not
// mistake their pairing.
[[gnu::noinline]] void* operator new(std::size_t size) { return allocate(size, alignof(std::max_align_t)); }
[[gnu::noinline]] void* operator new(std::size_t size, std::align_val_t alignment) {
  return allocate(size, static_cast<std::size_t>(alignment));
}
[[gnu::noinline]] void operator delete(void* memory) noexcept { std::free(memory); }
[[gnu::noinline]] void operator delete(void* memory, std::size_t /*size*/) noexcept { std::free(memory); }
[[gnu::noinline]] void operator delete(void* memory, std::align_val_t /*alignment*/) noexcept { std::free(memory); }
[[gnu::noinline]] void operator delete(void* memory, std::size_t /*size*/, std::align_val_t /*alignment*/) noexcept {
  std::free(memory);
}

TEST_CASE("a warm step allocates nothing, even one that sorts") {
  Scene<2> scene{{.size = {0.8, 0.5}, .cell = 0.025}};
  scene.domain.low[0] = scene.domain.high[0] = {Boundary::periodic};
  scene.domain.low[1] = {Boundary::separating};
  scene.body_force = [](const Point<2>&, const Point<2>& v, double) { return v * -1e-3; };
  scene.fill(Box<2>{{0, 0}, {0.8, 0.15}}, {}, {.velocity = [](const Point<2>&) { return Point<2>{4, 0}; }});
  for (const auto& scheme : named_schemes<2>()) {
    CAPTURE(scheme.name);
    const std::size_t at_first = allocations;
    const auto simulation = scheme.make(scene);
    simulation->set_threads(2);
    take_steps(*simulation, 100);

    const std::size_t warm = allocations;
    take_steps(*simulation, 100);  // The water moves by three cells, and is sorted after each.
    const std::size_t later = allocations;
    CHECK(later == warm);
    CHECK(warm > at_first);
  }
}

TEST_CASE("nor does one with bodies in the water and in contact") {
  Scene<2> scene{{.size = {0.8, 0.5}, .cell = 0.025}};
  scene.fill(Box<2>{{0, 0}, {0.8, 0.25}});
  scene.add_body(RigidBody<2>{{.name = "stone", .shape = Box<2>{{0.11, 0}, {0.22, 0.11}}, .density = 2000}});
  scene.add_body(
      ElasticBody<2>{{.name = "raft", .mesh = block_mesh<2>({{0.41, 0.16}, {0.62, 0.34}}, 3), .law = NeoHookean{500}}});
  for (const char* scheme : {"vp-affine", "impm-affine"}) {
    const auto simulation = make(scheme, scene);
    take_steps(*simulation, 50);
    const std::size_t warm = allocations;
    take_steps(*simulation, 30);
    const std::size_t later = allocations;
    CHECK(later == warm);
  }
}
