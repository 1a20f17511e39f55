// The scratch memory of a step.
#include <seiche/parallel/pool.hpp>

#include <algorithm>
#include <optional>
#include <random>
#include <span>

#include "support.hpp"

using namespace support;

TEST_CASE("loans never overlap, whatever the order in which they end") {
  struct Held {
    detail::Pool::Loan loan;
    std::size_t size;
    [[nodiscard]] std::span<int> numbers() const { return {loan.as<int>(), size}; }
  };
  detail::Pool pool;
  std::mt19937 random{3};
  for (int round = 0; round < 20; ++round) {
    std::array<std::optional<Held>, 6> held;
    for (int turn = 0; turn < 50; ++turn) {
      const int which = static_cast<int>(random() % held.size());
      std::optional<Held>& place = held[which];
      if (place) CHECK(std::ranges::count(place->numbers(), which) == static_cast<std::ptrdiff_t>(place->size));
      const std::size_t size = random() % 200;
      place = Held{pool.borrow(size * sizeof(int)), size};
      std::ranges::fill(place->numbers(), which);
    }
    CHECK(pool.in_use());
  }
  CHECK(!pool.in_use());
}

TEST_CASE("a pool holds about as much as is ever out at once") {
  detail::Pool pool;
  for (int step = 0; step < 3; ++step) {
    {
      const auto large = pool.borrow(16000);
    }
    const std::array small{pool.borrow(4000), pool.borrow(4000), pool.borrow(1000), pool.borrow(6000)};
  }
  CHECK(pool.bytes() >= 16000);
  CHECK(pool.bytes() < 19000);
}
