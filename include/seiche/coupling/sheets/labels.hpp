// On which side of the nearest sheet each particle lies.
#pragma once

#include <seiche/coupling/bodies/bodies.hpp>
#include <seiche/kernel/sweep.hpp>

#include <cstddef>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// Beyond its rim, a sheet goes on in its plane. This lives from step to step only so that a warm step allocates
/// nothing.
template <int Dim, Precision Real>
class SheetLabels {
  using T = Batch<Real>;

 public:
  static constexpr double reach = 3;  ///< In cells: a node's support, for a node that both sides share.

  struct Label {
    T side = 0;     ///< 1 in front, -1 behind, and 0 out of reach.
    T height = 0;   ///< Over the sheet, along its `facing`.
    T beyond = 0;   ///< 1 beyond a rim.
    T between = 0;  ///< 1 midway between two sheets that face each other.
    T unsure = 0;   ///< 1 where the side may change in open water: at either, or in a nook.
    Vector<T, Dim> facing = Vector<T, Dim>::Zero();
    Vector<T, Dim> acceleration = Vector<T, Dim>::Zero();  ///< Under an explicit solver, less what surfaces bear.
    Matrix<T, Dim> stress = Matrix<T, Dim>::Zero();        ///< Likewise.

    /// `value` on side 0, which is the back, or on side 1.
    [[nodiscard]] T on(int number, const T& value) const { return select(side == T(2 * number - 1), value, T(0)); }
  };

  /// They hold until the particles are sorted.
  [[gnu::noinline]] void find(Flow<Dim, Real>& flow, const Bodies<Dim>& bodies) {
    const double far = reach * flow.grid().cell_size();
    firsts_.resize(flow.materials().size());
    for (std::vector<int>& firsts : firsts_) firsts.clear();
    int count = 0;
    flow.for_each_bin([&](const auto& bin) {
      const bool near = bodies.come_near(bin.bounds(), far, sheet_facets);
      firsts_[bin.id().group].push_back(near ? count : -1);
      if (near) count += (bin.size() + lanes<Real> - 1) / lanes<Real>;
    });
    resize_with_room(labels_, count);
    sweep(flow, [&](const ParticleBatch<Dim, Real>& p) {
      Label* const label = (*this)[p];
      if (label == nullptr) return;
      *label = {};
      const Vector<T, Dim> places = p.position_in_domain();
      for (int lane = 0; lane < p.count(); ++lane) {
        const Point<Dim> place =
            p.grid().domain().origin + Point<Dim>::from([&](int axis) { return places[axis][lane]; });
        const auto foot = bodies.nearest(place, far, sheet_facets, anywhere);
        if (!foot) continue;
        const Point<Dim> area = area_of<Dim>(bodies.of(foot->owner).surface().corners(foot->point.facet));
        label->side[lane] = bodies.is_in_front(*foot) ? 1 : -1;
        bool unsure = bodies.is_beyond(*foot);
        label->height[lane] = static_cast<Real>(foot->distance * foot->normal.dot(area) / area.norm());
        label->beyond[lane] = unsure ? 1 : 0;
        bodies.for_each_foot(place, foot->distance + flow.grid().cell_size(), sheet_facets,
                             [&](const Foot<Dim>& other) {
                               unsure = unsure || other.normal.dot(foot->normal) < 0.5;
                               if (other.normal.dot(foot->normal) < -0.5) label->between[lane] = 1;
                             });
        label->unsure[lane] = unsure ? 1 : 0;
        for (int axis = 0; axis < Dim; ++axis) label->facing[axis][lane] = static_cast<Real>(area[axis] / area.norm());
      }
    });
  }

  /// Null if no sheet is near the batch's bin.
  [[nodiscard]] Label* operator[](const ParticleBatch<Dim, Real>& p) {
    const auto [group, number] = p.bin();
    const int first = group < firsts_.size() ? firsts_[group][number] : -1;
    return first < 0 ? nullptr : &labels_[first + p.number_in_bin()];
  }

  [[nodiscard]] std::size_t bytes() const { return bytes_of(labels_); }

 private:
  std::vector<std::vector<int>> firsts_;  ///< For each set and bin, the number of its first label, or -1.
  std::vector<Label> labels_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
