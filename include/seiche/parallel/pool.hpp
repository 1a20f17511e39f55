// Lends scratch memory, and keeps it for the next step so that a warm step allocates nothing.
#pragma once

#include <seiche/numerics/batch.hpp>

#include <algorithm>
#include <cstddef>
#include <memory>
#include <new>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// Resizes with room to spare, so that a size that wavers does not allocate each time it rises.
template <class T>
void resize_with_room(std::vector<T>& values, std::size_t size) {
  if (size > values.capacity()) values.reserve(size + size / 4);
  values.resize(size);
}

template <class... T>
std::size_t bytes_of(const std::vector<T>&... vectors) {
  return ((vectors.capacity() * sizeof(T)) + ...);
}

/// Each loan takes the first gap that fits in one stretch of memory, so the stretch is about as long as the loans
/// that are ever out together. One that would pass its end is allocated apart, and the stretch grows once it is idle.
class Pool {
  struct Free {
    void operator()(std::byte* bytes) const { ::operator delete(bytes, std::align_val_t{cache_line}); }
  };
  using Memory = std::unique_ptr<std::byte, Free>;

  struct Span {
    std::size_t first;
    std::size_t end;
  };

  struct GiveBack {
    std::size_t first;
    void operator()(Pool* pool) const { pool->lent_.erase(std::ranges::find(pool->lent_, first, &Span::first)); }
  };

 public:
  /// Uninitialised memory on a cache line, which goes back to the pool when the loan ends.
  class Loan {
   public:
    Loan(Pool& pool, Span span, Memory apart)
        : pool_{&pool, GiveBack{span.first}},
          bytes_{apart ? apart.get() : pool.memory_.get() + span.first},
          apart_{std::move(apart)} {}

    template <class T>
    [[nodiscard]] T* as() const {
      return reinterpret_cast<T*>(bytes_);
    }

   private:
    std::unique_ptr<Pool, GiveBack> pool_;
    std::byte* bytes_;
    Memory apart_;
  };

  Pool() = default;
  ~Pool() = default;
  /// Scratch memory is no part of the state: a copy starts empty, and an assignment keeps its own.
  Pool(const Pool& /*other*/) {}
  Pool& operator=(const Pool& /*other*/) { return *this; }  // NOLINT(*-unhandled-self-assignment)

  [[gnu::noinline]] Loan borrow(std::size_t bytes) {
    if (lent_.empty() && needed_ > size_) grow();
    const std::size_t size = (bytes / cache_line + 1) * cache_line;
    std::size_t first = 0;
    auto next = lent_.begin();
    for (; next != lent_.end() && next->first < first + size; ++next) first = next->end;
    const Span span{first, first + size};
    Memory apart = span.end > size_ ? allocate(size) : nullptr;
    lent_.insert(next, span);
    needed_ = std::max(needed_, span.end);
    return {*this, span, std::move(apart)};
  }

  [[nodiscard]] bool in_use() const { return !lent_.empty(); }
  [[nodiscard]] std::size_t bytes() const { return std::max(size_, needed_); }

 private:
  static Memory allocate(std::size_t size) {
    return Memory{static_cast<std::byte*>(::operator new(size, std::align_val_t{cache_line}))};
  }

  void grow() {
    const std::size_t roomy = needed_ + needed_ / 8;
    memory_.reset();
    size_ = 0;
    memory_ = allocate(roomy);
    size_ = roomy;
  }

  Memory memory_;
  std::size_t size_ = 0;
  std::size_t needed_ = 0;
  std::vector<Span> lent_;  ///< In order.
};

}  // namespace seiche::inline SEICHE_ABI::detail
