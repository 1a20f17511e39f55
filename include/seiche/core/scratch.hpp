// Holds working memory that is no part of its owner's state.
#pragma once

#include <seiche/core/abi.hpp>

#include <optional>

namespace seiche::inline SEICHE_ABI::detail {

/// A copy starts empty, and so does the target of an assignment.
template <class T>
class Scratch : public std::optional<T> {
 public:
  Scratch() = default;
  ~Scratch() = default;
  Scratch(const Scratch& /*other*/) : std::optional<T>{} {}
  Scratch& operator=(const Scratch& /*other*/) {  // NOLINT(*-unhandled-self-assignment)
    this->reset();
    return *this;
  }
  Scratch(Scratch&&) noexcept = default;
  Scratch& operator=(Scratch&&) noexcept = default;
};

}  // namespace seiche::inline SEICHE_ABI::detail
