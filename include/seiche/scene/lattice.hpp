// The lattice of sites that a scene's fills put particles on.
#pragma once

#include <seiche/grid/blocks.hpp>
#include <seiche/scene/scene.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace seiche::inline SEICHE_ABI::detail {

/// A site's id and jitter depend on its index alone, so they do not depend on the order of filling.
template <int Dim>
class SiteLattice {
 public:
  struct Range {
    Index<Dim> first;
    Index<Dim> last;

    [[nodiscard]] double count() const { return Point<Dim>(max(last - first + 1, 0)).prod(); }
  };

  explicit SiteLattice(const Scene<Dim>& scene)
      : scene_{&scene}, counts_{scene.domain.cells() * scene.per_axis}, spacing_{scene.particle_spacing()} {}

  [[nodiscard]] Range all() const { return {Index<Dim>(0), counts_ - 1}; }
  [[nodiscard]] double site_volume() const { return spacing_.prod(); }

  /// The sites in `box`, and perhaps one more layer.
  [[nodiscard]] Range within(const Box<Dim>& box) const {
    const auto index = [&](const Point<Dim>& corner) -> Index<Dim> {
      const Point<Dim> sites = (corner - scene_->domain.origin).cwiseQuotient(spacing_);
      return Index<Dim>::from([&](int axis) { return std::clamp<double>(std::floor(sites[axis]), -1, counts_[axis]); });
    };
    return {max(index(box.low), 0), min(index(box.high), counts_ - 1)};
  }

  [[nodiscard]] Point<Dim> position(const Index<Dim>& site) const {
    return Point<Dim>::from(
        [&](int axis) { return scene_->domain.origin[axis] + (site[axis] + 0.5) * spacing_[axis]; });
  }

  [[nodiscard]] std::uint64_t id(const Index<Dim>& site) const {
    std::uint64_t flat = 0;
    for (int axis = Dim - 1; axis >= 0; --axis) flat = flat * counts_[axis] + site[axis];
    return flat;
  }

  [[nodiscard]] Point<Dim> jitter(const Index<Dim>& site) const {
    Point<Dim> shift;
    for (int axis = 0; scene_->jitter > 0 && axis < Dim; ++axis) {
      const double uniform = static_cast<double>(mix(mix(scene_->seed) + id(site) * Dim + axis) >> 11U) * 0x1p-53;
      shift[axis] = (2 * uniform - 1) * scene_->jitter * spacing_[axis];
    }
    return shift;
  }

 private:
  /// The SplitMix64 hash of Steele, Lea and Flood (2014).
  static std::uint64_t mix(std::uint64_t bits) {
    bits += 0x9e3779b97f4a7c15U;
    bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebU;
    return bits ^ (bits >> 31U);
  }

  const Scene<Dim>* scene_;
  Index<Dim> counts_;
  Point<Dim> spacing_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
