#include <seiche/compiled.hpp>
#include <seiche/study/named_schemes.hpp>

namespace seiche::inline SEICHE_ABI {

SEICHE_RECOMMENDED(template, 3)
template std::vector<AnyScheme<3>> named_schemes<3>();

}  // namespace seiche::inline SEICHE_ABI
