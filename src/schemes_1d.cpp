#include <seiche/compiled.hpp>
#include <seiche/study/named_schemes.hpp>

namespace seiche::inline SEICHE_ABI {

SEICHE_RECOMMENDED(template, 1)
template std::vector<AnyScheme<1>> named_schemes<1>();

}  // namespace seiche::inline SEICHE_ABI
