#include <seiche/compiled.hpp>

namespace seiche::inline SEICHE_ABI {

SEICHE_PARTICIPANTS(template, 2)
SEICHE_RUNTIME(template, 2)
SEICHE_BODIES(template, 2)

}  // namespace seiche::inline SEICHE_ABI
