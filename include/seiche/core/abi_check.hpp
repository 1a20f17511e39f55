// Finds an object that has come from a file with other compiler flags in a way that the linker cannot see.
#pragma once

#include <seiche/core/error.hpp>

#include <array>

#define SEICHE_ABI_QUOTE(name) #name
#define SEICHE_ABI_TEXT(name) SEICHE_ABI_QUOTE(name)

namespace seiche::inline SEICHE_ABI::detail {

/// As the first member of a type, it refuses to be copied by code that lays the type out in another way. That happens
/// when the object is a member of a user's struct, whose name says nothing of the instruction set.
class AbiCheck {
 public:
  AbiCheck() = default;
  AbiCheck(const AbiCheck& other) { *this = other; }

  AbiCheck& operator=(const AbiCheck& other) {  // NOLINT(*-self-assignment): it changes nothing.
    if (other.name_ == name_) return *this;
    fail("a scene comes from a file that was compiled for another instruction set or threading than ", name_.data(),
         "; compile all files with the same -march and OpenMP flags");
  }

 private:
  std::array<char, 16> name_{SEICHE_ABI_TEXT(SEICHE_ABI)};
};

}  // namespace seiche::inline SEICHE_ABI::detail
