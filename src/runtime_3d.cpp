#include <seiche/compiled.hpp>

namespace seiche::inline SEICHE_ABI {

SEICHE_PARTICIPANTS(template, 3)
SEICHE_RUNTIME(template, 3)
SEICHE_BODIES(template, 3)

}  // namespace seiche::inline SEICHE_ABI
