#include "compiled_schemes.hpp"

template std::vector<seiche::AnyScheme<3>> seiche::named_schemes<3>();
