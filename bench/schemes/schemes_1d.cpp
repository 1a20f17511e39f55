#include "compiled_schemes.hpp"

template std::vector<seiche::AnyScheme<1>> seiche::named_schemes<1>();
