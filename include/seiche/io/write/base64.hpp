// Bytes as base64 text (RFC 4648).
#pragma once

#include <seiche/core/abi.hpp>

#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>

#include <algorithm>
#include <memory>
#include <string>
#include <string_view>

namespace seiche::inline SEICHE_ABI::detail {

/// The texts of several pieces may be joined if all but the last have a multiple of three bytes.
SEICHE_LAZY [[gnu::noinline]] std::string base64(std::string_view bytes) {
  namespace iterators = boost::archive::iterators;
  using Letters = iterators::base64_from_binary<iterators::transform_width<const char*, 6, 8>>;
  std::string text((bytes.size() + 2) / 3 * 4, '=');
  std::copy(Letters{std::to_address(bytes.begin())}, Letters{std::to_address(bytes.end())}, text.data());
  return text;
}

}  // namespace seiche::inline SEICHE_ABI::detail
