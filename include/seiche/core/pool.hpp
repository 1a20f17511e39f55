// Lends scratch memory, and keeps it for the next step so that a warm step allocates nothing.
#pragma once

#include <seiche/core/batch.hpp>

#include <algorithm>
#include <cstddef>
#include <list>
#include <memory>
#include <new>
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

class Pool {
  struct Free {
    void operator()(std::byte* bytes) const { ::operator delete(bytes, std::align_val_t{cache_line}); }
  };
  struct Buffer {
    std::unique_ptr<std::byte, Free> bytes;
    std::size_t size = 0;
    bool lent = false;
  };
  struct GiveBack {
    void operator()(Buffer* buffer) const { buffer->lent = false; }
  };

 public:
  /// Uninitialised memory on a cache line, which goes back to the pool when the loan ends.
  class Loan {
   public:
    explicit Loan(Buffer& buffer) : buffer_{&buffer} { buffer.lent = true; }

    template <class T>
    [[nodiscard]] T* as() const {
      return reinterpret_cast<T*>(buffer_->bytes.get());
    }

   private:
    std::unique_ptr<Buffer, GiveBack> buffer_;
  };

  Pool() = default;
  ~Pool() = default;
  /// Scratch memory is no part of the state: a copy starts empty, and an assignment keeps its own.
  Pool(const Pool& /*other*/) {}
  Pool& operator=(const Pool& /*other*/) { return *this; }  // NOLINT(*-unhandled-self-assignment)
  Pool(Pool&&) noexcept = default;
  Pool& operator=(Pool&&) noexcept = default;

  [[gnu::noinline]] Loan borrow(std::size_t size) {
    Buffer& buffer = choose(size);
    if (buffer.size < size) {
      const std::size_t roomy = size + size / 8;
      buffer = {};
      buffer.bytes.reset(static_cast<std::byte*>(::operator new(roomy, std::align_val_t{cache_line})));
      buffer.size = roomy;
    }
    return Loan{buffer};
  }

  [[nodiscard]] bool in_use() const { return std::ranges::any_of(buffers_, &Buffer::lent); }

  [[nodiscard]] std::size_t bytes() const {
    std::size_t total = 0;
    for (const Buffer& buffer : buffers_) total += buffer.size;
    return total;
  }

 private:
  /// The idle buffer that is nearest in size, by ratio. Passing over one that is a little too small for a far larger
  /// one would in time blow all of them up to the largest size.
  Buffer& choose(std::size_t size) {
    const auto misfit = [&](const Buffer& buffer) {
      return static_cast<double>(std::max(buffer.size, size)) / static_cast<double>(std::min(buffer.size, size) + 1);
    };
    Buffer* best = nullptr;
    for (Buffer& buffer : buffers_) {
      if (!buffer.lent && (best == nullptr || misfit(buffer) < misfit(*best))) best = &buffer;
    }
    return best != nullptr ? *best : buffers_.emplace_back();
  }

  std::list<Buffer> buffers_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
