// The state of a mesh's nodes, which all kinds of element read and load.
#pragma once

#include <seiche/structure/elements/mesh.hpp>

#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

template <int Dim>
struct Nodes {
  std::vector<Point<Dim>> displacements{};
  std::vector<Point<Dim>> velocities{};
  std::vector<Point<Dim>> forces{};  ///< Of the elements.
};

/// Steps of changing length pump the highest modes, so each element damps its own by this share of the critical
/// damping. What that does to a lower mode falls with its frequency.
inline constexpr double ringing_damping = 0.05;

/// Of its volume, below which an element counts as crushed.
inline constexpr double least_volume = 0.02;

[[noreturn, gnu::noinline, gnu::cold]] inline void refuse_crushed(std::int64_t element, std::string_view body,
                                                                  double volume) {
  fail<Breakdown>("element ", element, " of body '", body, "' is at ", volume, " of its volume, and the limit is ",
                  least_volume, "; make it stiffer, use the neo-Hookean law, or look for a load that is not finite");
}

}  // namespace seiche::inline SEICHE_ABI::detail
