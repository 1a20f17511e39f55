// The velocity fields of the water and of each body, on one grid: only nodes in contact hold more than one.
#pragma once

#include <seiche/coupling/contact.hpp>
#include <seiche/grid/loop.hpp>
#include <seiche/particles/only.hpp>
#include <seiche/transfer/sweep.hpp>

#include <algorithm>
#include <array>
#include <optional>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// Lives for one step. Without bodies, it only holds the water's fields.
template <int Dim, Precision Real>
class VelocityFields {
  using T = Batch<Real>;
  using Particles = ParticleBatch<Dim, Real>;

 public:
  using Vectors = Field<Dim, Real, Dim>;

  /// `presences` is working memory.
  template <ShapeFunction Shape>
  VelocityFields(Flow<Dim, Real>& flow, const Scene<Dim>& scene, const Shape& shape, Walls<Dim>& walls,
                 std::vector<Presence<Dim>>& presences)
      : flow_{&flow}, scene_{&scene}, walls_{&walls}, presences_{&presences}, wide_{Shape::width > 2} {
    presences.clear();
    if (scene.bodies().empty()) return;
    Owners& owners = owners_.emplace(make_field<2, lattice::Node, reduction::Max>(flow));
    sweep(flow, into(owners), [&](const Particles& p) {
      const T field = scene.field_of(p.material());
      p.stencil(shape).scatter(owners, join(field, -field));
    });
    for_each([&](int field) { find_presences(shape, owners, field); });
    std::ranges::sort(presences, {}, [](const Presence<Dim>& one) { return std::pair{one.node, one.field}; });
  }

  /// Calls `work(field)` for each, while sweeps see its particles alone.
  template <class Work>
  void for_each(const Work& work) const {
    for (int field = 0; field <= std::ssize(scene_->bodies()); ++field) {
      const Only<Dim> only{*flow_, [&](int material) { return scene_->field_of(material) == field; }};
      work(field);
    }
  }

  [[gnu::noinline]] void keep(Nodal kind, int field, Vectors own) {
    for (Presence<Dim>& presence : *presences_) {
      if (presence.field == field)
        presence[kind] = Point<Dim>::from([&](int axis) { return own[{presence.node}][axis]; });
    }
    std::optional<Vectors>& shared = shared_.at(static_cast<std::size_t>(kind));
    if (!shared || !owners_) return void(shared.emplace(std::move(own)));
    for_each_node(into(*shared), [&, &owners = *owners_, &all = *shared](const Node<Dim>& node) {
      if (owners[node][0] == field) all[node] = own[node];
    });
  }

  /// Comes when every field has been kept.
  void resolve_contact(Nodal kind, double duration) {
    Contact<Dim>{*scene_, *walls_, kind, duration, wide_}.resolve(*presences_);
  }

  /// What one field has, until another is asked for; null if it has none of this kind.
  [[gnu::noinline]] const Vectors* of(Nodal kind, int field) {
    std::optional<Vectors>& shared = shared_.at(static_cast<std::size_t>(kind));
    if (!shared) return nullptr;
    for (Presence<Dim>& presence : *presences_) {
      for (int axis = 0; presence.field == field && axis < Dim; ++axis)
        (*shared)[{presence.node}][axis] = static_cast<Real>(presence[kind][axis]);
    }
    return &*shared;
  }

 private:
  /// The greatest field at each node, and minus the least.
  using Owners = Field<Dim, Real, 2, lattice::Node, reduction::Max>;
  using Outline = Field<Dim, Real, Dim + 1>;
  using Reach = Field<Dim, Real, 1, lattice::Node, reduction::Max>;

  template <ShapeFunction Shape>
  void find_presences(const Shape& shape, const Owners& owners, int field) {
    Outline outline = make_field<Dim + 1>(*flow_, Parity::vector());
    sweep(*flow_, into(outline), [&](const Particles& p) {
      Vector<T, Dim + 1> mass = Vector<T, Dim + 1>::Zero();
      Matrix<T, Dim> volume = Matrix<T, Dim>::Zero();
      mass[Dim] = p.mass();
      for (int axis = 0; axis < Dim; ++axis) volume(axis, axis) = p.volume();
      p.stencil(shape).scatter_gradient(outline, mass, volume);
    });
    Reach reach = make_field<1, lattice::Node, reduction::Max>(*flow_);
    sweep(*flow_, into(reach), [&](const Particles& p) {
      p.stencil(shape).for_each_pair([&](const Pair<Dim, Real, lattice::Node>& pair) {
        const Vector<T, Dim + 1> area = pair.read(outline);
        T along = 0;
        T square = std::numeric_limits<Real>::min();
        for (int axis = 0; axis < Dim; ++axis) {
          along += pair.offset[axis] * area[axis];
          square += area[axis] * area[axis];
        }
        pair.scatter(reach, join(select(pair.weight > 0, along / sqrt(square), -2)));
      });
    });
    list(field, owners, outline, reach);
  }

  [[gnu::noinline]] void list(int field, const Owners& owners, const Outline& outline, const Reach& reach) {
    const BlockGrid<Dim>& grid = grid_of(owners);
    for (std::size_t block = 0; block < grid.blocks().count(); ++block) {
      const bool walled = field > 0 && !walls_->empty() && walls_->is_near(block);
      for (int local = 0; local < block_size<Dim>; ++local) {
        const Node<Dim> node{grid, block, local};
        if (!(inverse_weight(outline[node][Dim]) > 0)) continue;
        if (owners[node][0] == -owners[node][1] &&
            !(walled && walls_->nearest(node.position()).first.distance < grid.cell_size()))
          continue;
        double weight = is_image(outline, node.index()) ? 0 : 1;
        for_each_face<Dim>([&](int axis, End end) {
          if (grid.domain().side(axis, end).is_wall() &&
              node.index()[axis] == (end == End::low ? 0 : grid.cells()[axis]))
            weight /= 2;
        });
        presences_->push_back({node.value, field, node.position(), outline[node][Dim],
                               Point<Dim>::from([&](int axis) { return outline[node][axis]; }),
                               (reach[node][0] + 0.5 / scene_->per_axis) * grid.cell_size(), weight});
      }
    }
  }

  Flow<Dim, Real>* flow_;
  const Scene<Dim>* scene_;
  Walls<Dim>* walls_;
  std::vector<Presence<Dim>>* presences_;
  bool wide_;
  std::optional<Owners> owners_;
  std::array<std::optional<Vectors>, 3> shared_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
