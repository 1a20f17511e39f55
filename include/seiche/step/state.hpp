// All that a stage sees of a step.
#pragma once

#include <seiche/shape/any.hpp>
#include <seiche/step/acceleration.hpp>
#include <seiche/step/participants.hpp>
#include <seiche/step/scratch_fields.hpp>

#include <concepts>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

template <int Dim, Precision Real>
class StepState {
 public:
  Flow<Dim, Real>& flow;
  const Scene<Dim>& scene;
  Participants<Dim, Real>& participants;
  const AnyShape<Real>& shape;
  const Step step;
  std::string_view stage;  ///< The name of the one that is running.
  double flip = 0;         ///< The share of their own velocity that the particles keep.
  bool affine = false;     ///< Whether the nodal momentum has had the slopes of their velocity too.
  bool strained = false;   ///< Whether the particles have had this step's strain.
  NodalFields<Dim, Real> nodal;
  /// Is called once, when the fields have ended and particles may be added and removed again.
  std::function<void()> after_fields;

  StepState(Flow<Dim, Real>& water, const Scene<Dim>& setting, Participants<Dim, Real>& others,
            const AnyShape<Real>& weights, const Step& lengths)
      : flow{water}, scene{setting}, participants{others}, shape{weights}, step{lengths}, scratch_{water.grid().pool} {}

  /// By gravity, the frame's motion and the body force.
  [[nodiscard, gnu::noinline]] const Acceleration<Dim>& acceleration() {
    return acceleration_ ? *acceleration_ : acceleration_.emplace(scene, step.time);
  }
  [[nodiscard]] bool has_accelerated() const { return acceleration_.has_value(); }

  /// The members of `nodal`, or an error that lists what there is.
  [[nodiscard]] const MomentumField<Dim, Real>& before() const { return needed(nodal.before, "before"); }
  [[nodiscard]] const VelocityField<Dim, Real>& velocity() const { return needed(nodal.velocity, "velocity"); }
  [[nodiscard]] const VelocityField<Dim, Real>& change() const { return needed(nodal.change, "change"); }
  [[nodiscard]] const VelocityField<Dim, Real>& remapped() const { return needed(nodal.remapped, "remapped"); }

  /// Calls `work(made)` for the water, and for each body of particles, while sweeps see its particles alone. It may
  /// read `nodal`, and the fields that it puts into `made` then take their places there.
  template <std::invocable<NodalFields<Dim, Real>&> Work>
  void for_each_velocity_field(const Work& work) {
    keep(participants.for_each_velocity_field(*this, std::cref(work)));
  }

  /// Hands anything on to later stages, up to the sort. There is one of each type.
  template <class T, class... Arguments>
  T& put(Arguments&&... arguments) {
    return scratch_.put<T>(std::forward<Arguments>(arguments)...);
  }

  template <class T>
  [[nodiscard]] T* find() const {
    return static_cast<T*>(scratch_.find(typeid(T)));
  }

  template <class T>
  [[nodiscard]] T& get() const {
    if (T* const found = find<T>()) return *found;
    refuse(detail::ScratchFields::name_of(typeid(T)));
  }

  template <class T>
  void drop() {
    scratch_.drop(typeid(T));
  }

  /// Must come before particles are sorted.
  [[gnu::noinline]] void end_fields() {
    nodal = {};
    scratch_.clear();
    if (after_fields) std::exchange(after_fields, nullptr)();
  }

 private:
  [[gnu::noinline]] void keep(NodalFields<Dim, Real> made) {
    if (made.before) nodal.before = std::move(made.before);
    if (made.velocity) nodal.velocity = std::move(made.velocity);
    if (made.change) nodal.change = std::move(made.change);
    if (made.remapped) nodal.remapped = std::move(made.remapped);
  }

  template <class Values>
  const Values& needed(const std::optional<Values>& field, const char* name) const {
    if (!field) refuse(name);
    return *field;
  }

  [[noreturn, gnu::noinline, gnu::cold]] void refuse(std::string_view input) const {
    std::vector<std::string> all = scratch_.names();
    if (nodal.before) all.emplace_back("before");
    if (nodal.velocity) all.emplace_back("velocity");
    if (nodal.change) all.emplace_back("change");
    if (nodal.remapped) all.emplace_back("remapped");
    if (all.empty()) all.emplace_back("nothing");
    detail::fail("stage '", stage, "' needs '", input, "', and the stages before it hand on: ", all,
                 "; put it after one that makes that, and before the sort");
  }

  std::optional<Acceleration<Dim>> acceleration_;
  detail::ScratchFields scratch_;
};

}  // namespace seiche::inline SEICHE_ABI
