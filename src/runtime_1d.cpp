#include <seiche/compiled.hpp>

namespace seiche::inline SEICHE_ABI {

SEICHE_PARTICIPANTS(template, 1)
SEICHE_RUNTIME(template, 1)

}  // namespace seiche::inline SEICHE_ABI
