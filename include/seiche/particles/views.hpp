// Reads and edits particles one by one, in world units, whatever their storage.
#pragma once

#include <seiche/material/material.hpp>
#include <seiche/particles/store.hpp>

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <type_traits>

namespace seiche::inline SEICHE_ABI {

/// Valid until the next step, or until particles are added or removed.
template <int Dim, bool Writable = false>
class ParticleView {
 public:
  using Store = std::conditional_t<Writable, detail::Store<Dim>, const detail::Store<Dim>>;

  ParticleView(Store& store, const Material* materials, const detail::Slot& slot)
      : store_{&store}, materials_{materials}, slot_{slot} {}

  operator ParticleView<Dim>() const
    requires Writable
  {
    return {*store_, materials_, slot_};
  }

  [[nodiscard]] std::uint64_t id() const { return store_->sets[slot_.set].ids[slot_.index]; }
  [[nodiscard]] int material() const { return store_->sets[slot_.set].material; }
  [[nodiscard]] Point<Dim> position() const { return store_->position(slot_); }
  /// At the present time or, with a scheme that is not `synchronous`, in the middle of the last step.
  [[nodiscard]] Point<Dim> velocity() const { return get(Store::velocity); }
  [[nodiscard]] double pressure() const { return get(Store::pressure); }
  [[nodiscard]] double volume() const { return get(Store::volume); }
  [[nodiscard]] double mass() const { return get(Store::mass); }

  template <ColumnValue Value>
  [[nodiscard]] Value get(Column<Value> column) const {
    return store_->get(slot_, column);
  }

  template <ColumnValue Value>
    requires Writable
  void set(Column<Value> column, const std::type_identity_t<Value>& value) const {
    store_->set(slot_, column, value);
  }

  /// Anywhere in the domain or on its sides.
  void set_position(const Point<Dim>& position) const
    requires Writable
  {
    store_->place(slot_, position);
  }

  void set_velocity(const Point<Dim>& velocity) const
    requires Writable
  {
    detail::require_finite("a particle's new velocity", velocity);
    set(Store::velocity, velocity);
  }

  /// The mass stays, and the volume follows from the liquid's law.
  void set_pressure(double pressure) const
    requires Writable
  {
    const double volume = mass() * materials_[material()].specific_volume(pressure);
    if (!std::isfinite(volume) || volume <= 0) {
      detail::fail("a particle's new pressure is ", pressure,
                   " Pa; it must be finite, and small against the bulk modulus of ",
                   materials_[material()].liquid().bulk_modulus(), " Pa");
    }
    set(Store::pressure, pressure);
    set(Store::volume, volume);
  }

 private:
  Store* store_;
  const Material* materials_;
  detail::Slot slot_;
};

/// Names a bin until the particles are sorted again. Ghosts have groups of their own, after those of the materials.
struct BinId {
  std::size_t group;
  std::size_t number;
};

/// The particles of one material that were sorted into one cube of 8 cells. It is valid as long as their views are.
template <int Dim, bool Writable = false>
class BinView {
  using View = ParticleView<Dim, Writable>;

 public:
  BinView(View::Store& store, const Material* materials, BinId id) : store_{&store}, materials_{materials}, id_{id} {}

  [[nodiscard]] BinId id() const { return id_; }
  [[nodiscard]] int material() const { return static_cast<int>(id_.group); }
  [[nodiscard]] int size() const { return bin().count; }
  [[nodiscard]] View operator[](int k) const { return {*store_, materials_, {id_.group, id_.number, bin().first + k}}; }

  /// Those of its particles, which may lie up to a cell beyond a periodic side.
  [[nodiscard]] Box<Dim> bounds() const {
    return {store_->grid.to_world(bin().corner() + bin().low), store_->grid.to_world(bin().corner() + bin().high)};
  }

 private:
  [[nodiscard]] const detail::Bin<Dim>& bin() const { return store_->sets[id_.group].bins[id_.number]; }

  View::Store* store_;
  const Material* materials_;
  BinId id_;
};

/// All particles of this rank, in the order of their storage, which changes when they are sorted.
template <int Dim, bool Writable = false>
class ParticleRange {
  using View = ParticleView<Dim, Writable>;
  using Store = typename View::Store;

 public:
  class Iterator {
   public:
    using value_type = View;
    using difference_type = std::ptrdiff_t;

    Iterator() = default;
    Iterator(Store& store, const Material* materials, std::size_t set)
        : store_{&store}, materials_{materials}, slot_{set} {
      enter_bin();
    }

    View operator*() const { return {*store_, materials_, slot_}; }

    Iterator& operator++() {
      if (++slot_.index == end_of_bin_) {
        ++slot_.bin;
        enter_bin();
      }
      return *this;
    }

    Iterator operator++(int) {
      const Iterator before = *this;
      ++*this;
      return before;
    }

    bool operator==(const Iterator& other) const {
      return slot_.set == other.slot_.set && slot_.index == other.slot_.index;
    }

   private:
    void enter_bin() {
      while (slot_.set < store_->materials() && slot_.bin == store_->sets[slot_.set].bins.size())
        slot_ = {slot_.set + 1};
      if (slot_.set == store_->materials()) return;
      const detail::Bin<Dim>& bin = store_->sets[slot_.set].bins[slot_.bin];
      slot_.index = bin.first;
      end_of_bin_ = bin.first + bin.count;
    }

    Store* store_ = nullptr;
    const Material* materials_ = nullptr;
    detail::Slot slot_;
    std::size_t end_of_bin_ = 0;
  };

  ParticleRange(Store& store, const Material* materials) : store_{&store}, materials_{materials} {}

  [[nodiscard]] Iterator begin() const { return {*store_, materials_, 0}; }
  [[nodiscard]] Iterator end() const { return {*store_, materials_, store_->materials()}; }
  [[nodiscard]] bool empty() const { return begin() == end(); }

  [[nodiscard]] std::size_t size() const {
    std::size_t total = 0;
    for (std::size_t set = 0; set < store_->materials(); ++set) total += store_->sets[set].count();
    return total;
  }

 private:
  Store* store_;
  const Material* materials_;
};

}  // namespace seiche::inline SEICHE_ABI
