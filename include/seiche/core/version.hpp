// The version of the library; CMake reads it from here.
#pragma once

#include <seiche/core/abi.hpp>

#include <string_view>

namespace seiche::inline SEICHE_ABI {

inline constexpr std::string_view version = "0.2.0";

}  // namespace seiche::inline SEICHE_ABI
