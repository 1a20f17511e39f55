// The loads that participants report for the gauges.
#pragma once

#include <seiche/archive/archive.hpp>
#include <seiche/geometry/surface/body_surface.hpp>
#include <seiche/step/pocket.hpp>

#include <cstddef>
#include <span>
#include <vector>

namespace seiche::inline SEICHE_ABI {

namespace detail {
template <int Dim>
class Structure;
}  // namespace detail

/// The force of the water on the domain's sides at one node, which may be a ghost. A node may have several.
template <int Dim>
struct NodalLoad {
  Index<Dim> node;
  Point<Dim> force;
};

/// What the water, or a body, does to one small part of a wall or a body, in the world at the beginning of the step.
template <int Dim>
struct SurfaceLoad {
  int owner = 0;  ///< The scene's walls count first, then its bodies of particles, and then its other bodies.
  Point<Dim> place;
  Point<Dim> normal;               ///< Out of the owner; zero for a load that pressure sensors are to leave out.
  Point<Dim> force;                ///< On the owner.
  double area = 0;                 ///< That it stands for; zero for friction, which comes on top of other loads.
  bool of_solid = false;           ///< Whether it comes from a wall or a body, and not from the water.
  detail::SurfacePoint<Dim> on{};  ///< Of a body that has a surface, within the step.
};

/// This rank's part of those of the last step.
template <int Dim>
struct Loads {
  std::span<const NodalLoad<Dim>> on_sides{};
  std::span<const SurfaceLoad<Dim>> on_surfaces{};
  const detail::Structure<Dim>* structure = nullptr;  ///< The rigid and elastic bodies, if there are any.
  std::span<const Pocket<Dim>> pockets{};             ///< Of all ranks.
  std::span<const detail::CellPiece<Dim>> air{};      ///< Where they lie.
  bool synchronous = false;                           ///< Whether velocities are shown at the time of the positions.
};

namespace detail {

/// Gauges read the loads between steps, so checkpoints hold them. They sum over the ranks, so the root loads all.
template <int Dim>
[[gnu::cold]] void archive_loads(Archive& archive, std::vector<SurfaceLoad<Dim>>& loads, std::size_t owners) {
  constexpr std::size_t width = 3 * Dim + 2;
  std::vector<double> numbers;
  std::vector<std::size_t> of_solids;
  for (const SurfaceLoad<Dim>& load : archive.communicator().all_gather(loads)) {
    if (load.of_solid) of_solids.push_back(numbers.size() / width);
    numbers.insert(numbers.end(), {static_cast<double>(load.owner), load.area});
    for (const Point<Dim>& part : {load.place, load.normal, load.force})
      numbers.insert(numbers.end(), part.data(), part.data() + Dim);
  }
  archive("loads", numbers);
  if (archive.has("of_solids")) archive("of_solids", of_solids);
  if (!archive.loading()) return;
  loads.clear();
  if (!archive.communicator().is_root()) return;
  for (std::size_t first = 0; first + width <= numbers.size(); first += width) {
    const auto part = [&](int k) {
      return Point<Dim>::from([&](int axis) { return numbers[first + 2 + k * Dim + axis]; });
    };
    archive.require(numbers[first] >= 0 && numbers[first] < static_cast<double>(owners) && part(0).allFinite(),
                    "a load on a wall or a body");
    loads.push_back({static_cast<int>(numbers[first]), part(0), part(1), part(2), numbers[first + 1]});
  }
  for (const std::size_t k : of_solids) {
    archive.require(k < loads.size(), "a load on a wall or a body");
    loads[k].of_solid = true;
  }
}

}  // namespace detail
}  // namespace seiche::inline SEICHE_ABI
