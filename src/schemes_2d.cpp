#include <seiche/compiled.hpp>
#include <seiche/study/named_schemes.hpp>

namespace seiche::inline SEICHE_ABI {

SEICHE_RECOMMENDED(template, 2)
template std::vector<AnyScheme<2>> named_schemes<2>();

}  // namespace seiche::inline SEICHE_ABI
