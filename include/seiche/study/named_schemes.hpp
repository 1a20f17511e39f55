// The named schemes, chosen at run time. Using one dimension of them compiles all their steppers.
#pragma once

#include <seiche/stepper/schemes.hpp>
#include <seiche/study/any_scheme.hpp>

#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace seiche::inline SEICHE_ABI {

template <int Dim>
std::vector<AnyScheme<Dim>> named_schemes() {
  std::vector<AnyScheme<Dim>> all;
  scheme::for_each<Dim>([&]<class Method>(std::type_identity<Method>, const char* name, const char* summary) {
    all.push_back(make_scheme<Method>(name));
    all.back().summary = summary;
  });
  return all;
}

#ifdef SEICHE_COMPILED
extern template std::vector<AnyScheme<1>> named_schemes<1>();
extern template std::vector<AnyScheme<2>> named_schemes<2>();
extern template std::vector<AnyScheme<3>> named_schemes<3>();
#endif

template <int Dim>
AnyScheme<Dim> named_scheme(std::string_view name) {
  std::vector<std::string> names;
  for (const AnyScheme<Dim>& scheme : named_schemes<Dim>()) {
    if (scheme.name == name) return scheme;
    names.push_back(scheme.name);
  }
  detail::fail("there is no scheme '", name, "'; use one of: ", names);
}

}  // namespace seiche::inline SEICHE_ABI
