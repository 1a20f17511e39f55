// The lattice of sites that a scene's fills put particles on.
#pragma once

#include <seiche/grid/blocks.hpp>
#include <seiche/scene/scene.hpp>

#include <cstdint>

namespace seiche::inline SEICHE_ABI::detail {

/// A site's id and jitter depend on its index alone, so they do not depend on the order of filling.
template <int Dim>
class SiteLattice {
 public:
  struct Range {
    Index<Dim> first;
    Index<Dim> last;

    [[nodiscard]] double count() const { return (last - first + 1).max(0).template cast<double>().prod(); }
  };

  explicit SiteLattice(const Scene<Dim>& scene)
      : scene_{&scene}, counts_{scene.domain.cells() * scene.per_axis}, spacing_{scene.particle_spacing()} {}

  [[nodiscard]] Range all() const { return {Index<Dim>::Zero(), counts_ - 1}; }
  [[nodiscard]] double site_volume() const { return spacing_.prod(); }

  /// The sites in `box`, and perhaps one more layer.
  [[nodiscard]] Range within(const Box<Dim>& box) const {
    const auto index = [&](const Point<Dim>& corner) -> Index<Dim> {
      const Eigen::Array<double, Dim, 1> sites = (corner - scene_->domain.origin).array() / spacing_.array();
      return sites.floor().max(-1.0).min(counts_.template cast<double>()).template cast<int>();
    };
    return {index(box.low).max(0), index(box.high).min(counts_ - 1)};
  }

  [[nodiscard]] Point<Dim> position(const Index<Dim>& site) const {
    return scene_->domain.origin.array() + (site.template cast<double>() + 0.5) * spacing_.array();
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
