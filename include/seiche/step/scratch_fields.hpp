// What the stages of one step hand on to each other, by its type.
#pragma once

#include <seiche/parallel/pool.hpp>

#include <cxxabi.h>
#include <algorithm>
#include <array>
#include <cstdlib>
#include <memory>
#include <optional>
#include <string>
#include <typeinfo>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// The objects lie in the grid's pool, so a warm step allocates nothing.
class ScratchFields {
 public:
  explicit ScratchFields(Pool& pool) : pool_{&pool} {}
  ~ScratchFields() { clear(); }
  ScratchFields(const ScratchFields&) = delete;
  ScratchFields& operator=(const ScratchFields&) = delete;

  /// In place of any that there is.
  template <class T, class... Arguments>
  T& put(Arguments&&... arguments) {
    Pool::Loan memory = pool_->borrow(sizeof(T));
    T* const object = new (memory.as<void>()) T{std::forward<Arguments>(arguments)...};
    keep(typeid(T), std::move(memory), [](void* held) { std::destroy_at(static_cast<T*>(held)); });
    return *object;
  }

  [[nodiscard, gnu::noinline]] void* find(const std::type_info& type) const {
    for (const Entry& entry : entries_) {
      if (entry.memory && *entry.type == type) return entry.memory->as<void>();
    }
    return nullptr;
  }

  [[gnu::noinline]] void drop(const std::type_info& type) {
    for (Entry& entry : entries_) {
      if (entry.memory && *entry.type == type) end(entry);
    }
  }

  [[gnu::noinline]] void clear() { std::for_each(entries_.rbegin(), entries_.rend(), end); }

  [[nodiscard, gnu::cold]] std::vector<std::string> names() const {
    std::vector<std::string> all;
    for (const Entry& entry : entries_) {
      if (entry.memory) all.push_back(name_of(*entry.type));
    }
    return all;
  }

  [[gnu::cold]] static std::string name_of(const std::type_info& type) {
    const std::unique_ptr<char, void (*)(void*)> name{abi::__cxa_demangle(type.name(), nullptr, nullptr, nullptr),
                                                      std::free};
    return name ? name.get() : type.name();
  }

 private:
  struct Entry {
    const std::type_info* type = nullptr;
    std::optional<Pool::Loan> memory{};
    void (*destroy)(void*) = nullptr;
  };

  static void end(Entry& entry) {
    if (entry.memory) entry.destroy(entry.memory->as<void>());
    entry.memory.reset();
  }

  [[gnu::noinline]] void keep(const std::type_info& type, Pool::Loan memory, void (*destroy)(void*)) {
    drop(type);
    for (Entry& entry : entries_) {
      if (!entry.memory) return void(entry = {&type, std::move(memory), destroy});
    }
    destroy(memory.as<void>());
    fail("the stages hand on more than ", entries_.size(), " things at once; drop some, or join them in a struct");
  }

  Pool* pool_;
  std::array<Entry, 32> entries_{};
};

}  // namespace seiche::inline SEICHE_ABI::detail
