#include "compiled_schemes.hpp"

template std::vector<seiche::AnyScheme<2>> seiche::named_schemes<2>();
