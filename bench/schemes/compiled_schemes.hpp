// The named schemes, for programs that link seiche_schemes in place of compiling them again.
#pragma once

#include <seiche/study/named_schemes.hpp>

#include <vector>

extern template std::vector<seiche::AnyScheme<1>> seiche::named_schemes<1>();
extern template std::vector<seiche::AnyScheme<2>> seiche::named_schemes<2>();
extern template std::vector<seiche::AnyScheme<3>> seiche::named_schemes<3>();
