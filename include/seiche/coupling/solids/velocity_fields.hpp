// The velocity fields of the water and of each body, on one grid: only nodes in contact hold more than one.
#pragma once

#include <seiche/coupling/solids/contact.hpp>
#include <seiche/kernel/loop.hpp>
#include <seiche/kernel/sweep.hpp>
#include <seiche/particles/only_materials.hpp>

#include <algorithm>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// Lives while the particles rest.
template <int Dim, Precision Real>
class VelocityFields {
  using T = Batch<Real>;
  using Particles = ParticleBatch<Dim, Real>;

 public:
  /// `contacts` is working memory.
  template <ShapeFunction Shape>
  VelocityFields(Flow<Dim, Real>& flow, const Scene<Dim>& scene, const Shape& shape, Walls<Dim>& walls,
                 std::vector<ContactNode<Dim>>& contacts)
      : flow_{&flow}, scene_{&scene}, walls_{&walls}, contacts_{&contacts}, wide_{Shape::width > 2} {
    contacts.clear();
    Owners& owners = owners_.emplace(make_field<2, lattice::Node, reduction::Max>(flow));
    sweep(flow, into(owners), [&](const Particles& p) {
      const T field = scene.field_of(p.material());
      p.stencil(shape).scatter(owners, join(field, -field));
    });
    for_each([&](int field) { find_contacts(shape, owners, field); });
    std::ranges::sort(contacts, {}, [](const ContactNode<Dim>& one) { return std::pair{one.node, one.field}; });
    for_each([&](int field) { find_reach(shape, field); });
  }

  /// Calls `work(field)` for each, while sweeps see its particles alone.
  template <class Work>
  void for_each(const Work& work) const {
    for (int field = 0; field <= std::ssize(scene_->particle_bodies()); ++field) {
      const OnlyMaterials only{*flow_, [&](int material) { return scene_->field_of(material) == field; }};
      work(field);
    }
  }

  /// Gives the shared fields the values that one velocity field has.
  void show(int field, NodalFields<Dim, Real>& shared) {
    for_each_kind([&](auto kind, auto kept) {
      for (const ContactNode<Dim>& contact : *contacts_) {
        if (shared.*kind && contact.field == field)
          (*(shared.*kind))[{contact.node}] = (contact.*kept).template cast<Real>();
      }
    });
  }

  /// Takes what one velocity field has `made` into the `shared` fields.
  void keep(int field, NodalFields<Dim, Real>& made, NodalFields<Dim, Real>& shared) {
    for_each_kind([&](auto kind, auto kept) {
      auto& own = made.*kind;
      auto& all = shared.*kind;
      if (!own) return;
      for (ContactNode<Dim>& contact : *contacts_) {
        if (contact.field == field) contact.*kept = (*own)[{contact.node}].template cast<double>();
      }
      if (!all) return void(all = std::move(own));
      for_each_node(into(*all), [&](const Node<Dim>& node) {
        if ((*owners_)[node][0] == field) (*all)[node] = (*own)[node];
      });
    });
  }

  void resolve_contact(Point<Dim> ContactNode<Dim>::* kind, double duration) {
    Contact<Dim>{*scene_, *walls_, kind, duration, wide_}.resolve(*contacts_);
  }

 private:
  /// The greatest field at each node, and minus the least.
  using Owners = Field<Dim, Real, 2, lattice::Node, reduction::Max>;
  using Outline = Field<Dim, Real, Dim + 1>;
  using Ways = Field<Dim, Real, 2 * Dim>;  ///< Towards the other field, and towards the wall.

  template <class Visit>
  static void for_each_kind(const Visit& visit) {
    using Fields = NodalFields<Dim, Real>;
    visit(&Fields::before, &ContactNode<Dim>::before);
    visit(&Fields::velocity, &ContactNode<Dim>::velocity);
    visit(&Fields::change, &ContactNode<Dim>::change);
    visit(&Fields::remapped, &ContactNode<Dim>::remapped);
  }

  template <ShapeFunction Shape>
  void find_contacts(const Shape& shape, const Owners& owners, int field) {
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
    if (!flow_->communicator().any(std::ranges::count(*contacts_, field, &ContactNode<Dim>::field) > 0)) return;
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
    for (ContactNode<Dim>& contact : *contacts_) {
      if (contact.field != field) continue;
      const auto metres = [&](int way) {
        return (reach[{contact.node}][way] + 0.5 / scene_->per_axis) * flow_->grid().cell_size();
      };
      contact.to_other = metres(0);
      contact.to_wall = metres(1);
    }
  }

  [[nodiscard, gnu::noinline]] Ways ways_of(int field) const {
    Ways ways = make_field<2 * Dim>(*flow_, Parity::none());
    for (const ContactNode<Dim>& own : *contacts_) {
      if (own.field != field) continue;
      const ContactNode<Dim>* other = nullptr;
      for (const ContactNode<Dim>& each : std::ranges::equal_range(*contacts_, own.node, {}, &ContactNode<Dim>::node)) {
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
    const BlockGrid<Dim>& grid = owners.grid();
    std::pair<double, std::size_t> rank;
    double sound_speed = std::numeric_limits<double>::infinity();
    for (int material = 0; material < std::ssize(scene_->materials()); ++material) {
      if (scene_->field_of(material) == field)
        sound_speed = std::min(sound_speed, scene_->materials()[material].sound_speed_at(0));
    }
    if (field > 0) {
      flow_->for_each_bin([&](const auto& bin) { rank.second += bin.size(); });
      rank = {scene_->particle_bodies()[field - 1].law.young, grid.ranks().reduce(rank.second)};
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
        contacts_->push_back({node.value, field, node.position(), outline[node][Dim],
                              Point<Dim>::from([&](int axis) { return outline[node][axis]; }), weight, rank,
                              sound_speed});
      }
    }
  }

  Flow<Dim, Real>* flow_;
  const Scene<Dim>* scene_;
  Walls<Dim>* walls_;
  std::vector<ContactNode<Dim>>* contacts_;
  bool wide_;
  std::optional<Owners> owners_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
