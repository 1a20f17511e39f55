// The velocity fields of the water and of each body, on one grid: only nodes in contact hold more than one.
#pragma once

#include <seiche/coupling/contact.hpp>
#include <seiche/grid/loop.hpp>
#include <seiche/particles/only.hpp>
#include <seiche/transfer/sweep.hpp>

#include <algorithm>
#include <array>
#include <limits>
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
    if (scene.particle_bodies().empty()) return;
    Owners& owners = owners_.emplace(make_field<2, lattice::Node, reduction::Max>(flow));
    sweep(flow, into(owners), [&](const Particles& p) {
      const T field = scene.field_of(p.material());
      p.stencil(shape).scatter(owners, join(field, -field));
    });
    for_each([&](int field) { find_presences(shape, owners, field); });
    std::ranges::sort(presences, {}, [](const Presence<Dim>& one) { return std::pair{one.node, one.field}; });
    for_each([&](int field) { find_reach(shape, field); });
  }

  /// Calls `work(field)` for each, while sweeps see its particles alone.
  template <class Work>
  void for_each(const Work& work) const {
    for (int field = 0; field <= std::ssize(scene_->particle_bodies()); ++field) {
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
  using Ways = Field<Dim, Real, 2 * Dim>;  ///< Towards the other field, and towards the wall.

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
    list(field, owners, outline);
  }

  template <ShapeFunction Shape>
  void find_reach(const Shape& shape, int field) {
    if (!flow_->communicator().any(std::ranges::count(*presences_, field, &Presence<Dim>::field) > 0)) return;
    const Ways ways = ways_of(field);
    auto reach = make_field<2, lattice::Node, reduction::Max>(*flow_);
    sweep(*flow_, into(reach), [&](const Particles& p) {
      p.stencil(shape).for_each_pair([&](const Pair<Dim, Real, lattice::Node>& pair) {
        const Vector<T, 2 * Dim> way = pair.read(ways);
        Vector<T, 2> along = join(T(0), T(0));
        for (int channel = 0; channel < 2 * Dim; ++channel)
          along[channel / Dim] += pair.offset[channel % Dim] * way[channel];
        pair.scatter(reach, along);
      });
    });
    for (Presence<Dim>& presence : *presences_) {
      if (presence.field != field) continue;
      const auto metres = [&](int way) {
        return (reach[{presence.node}][way] + 0.5 / scene_->per_axis) * flow_->grid().cell_size();
      };
      presence.to_other = metres(0);
      presence.to_wall = metres(1);
    }
  }

  [[nodiscard, gnu::noinline]] Ways ways_of(int field) const {
    Ways ways = make_field<2 * Dim>(*flow_, Parity::none());
    for (const Presence<Dim>& own : *presences_) {
      if (own.field != field) continue;
      const Presence<Dim>* other = nullptr;
      for (const Presence<Dim>& each : std::ranges::equal_range(*presences_, own.node, {}, &Presence<Dim>::node)) {
        if (each.field != field && (other == nullptr || each.rank > other->rank)) other = &each;
      }
      const Point<Dim> to_other = other == nullptr ? Point<Dim>{} : normal_between(own, *other);
      const Point<Dim> to_wall = walls_->empty() ? Point<Dim>{} : -walls_->nearest(own.place).first.normal;
      for (int axis = 0; axis < Dim; ++axis) {
        ways[{own.node}][axis] = static_cast<Real>(to_other[axis]);
        ways[{own.node}][Dim + axis] = static_cast<Real>(to_wall[axis]);
      }
    }
    return ways;
  }

  [[gnu::noinline]] void list(int field, const Owners& owners, const Outline& outline) {
    const BlockGrid<Dim>& grid = grid_of(owners);
    std::pair<double, std::size_t> rank;
    double sound_speed = std::numeric_limits<double>::infinity();
    for (const ParticleSet<Dim>& set : store_of(*flow_).sets) {
      if (set.lent || set.resting) continue;
      if (field > 0) rank = {scene_->particle_bodies()[field - 1].law.young, grid.ranks().reduce(set.count())};
      sound_speed = std::min(sound_speed, scene_->materials()[set.material].sound_speed_at(0));
    }
    for (std::size_t block = 0; block < grid.blocks().count(); ++block) {
      const bool walled = field > 0 && !walls_->empty() && walls_->is_near(block);
      for (int local = 0; local < block_size<Dim>; ++local) {
        const Node<Dim> node{grid, block, local};
        if (!(inverse_weight(outline[node][Dim]) > 0)) continue;
        if (owners[node][0] == -owners[node][1] &&
            !(walled && walls_->nearest(node.position()).first.distance < grid.cell_size()))
          continue;
        double weight = is_image(outline, node.index()) || !grid.owns(block) ? 0 : 1;
        for_each_face<Dim>([&](int axis, End end) {
          if (grid.domain().side(axis, end).is_wall() &&
              node.index()[axis] == (end == End::low ? 0 : grid.cells()[axis]))
            weight /= 2;
        });
        presences_->push_back({node.value, field, node.position(), outline[node][Dim],
                               Point<Dim>::from([&](int axis) { return outline[node][axis]; }), weight, rank,
                               sound_speed});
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
