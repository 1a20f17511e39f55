// The standard cases, chosen at run time.
#pragma once

#include <seiche/cases/dam_break.hpp>

#include <memory>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace seiche::inline SEICHE_ABI {

/// A case of any dimension.
using AnyCase =
    std::variant<std::shared_ptr<const Case<1>>, std::shared_ptr<const Case<2>>, std::shared_ptr<const Case<3>>>;

/// The one list of them. It is a template only so that it is compiled only where it is used.
template <class List = std::vector<AnyCase>>
List named_cases() {
  return {std::make_shared<cases::DamBreak<2>>(), std::make_shared<cases::DamBreak<3>>()};
}

template <class List = std::vector<AnyCase>>
AnyCase named_case(std::string_view name) {
  std::vector<std::string> names;
  for (const AnyCase& problem : named_cases<List>()) {
    names.push_back(std::visit([](const auto& typed) { return typed->name(); }, problem));
    if (names.back() == name) return problem;
  }
  detail::fail("there is no case '", name, "'; use one of: ", names);
}

}  // namespace seiche::inline SEICHE_ABI
