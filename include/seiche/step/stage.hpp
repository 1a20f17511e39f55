// One part of a step, and what else it may declare.
#pragma once

#include <seiche/step/state.hpp>

#include <concepts>
#include <cstddef>
#include <string_view>
#include <utility>

namespace seiche::inline SEICHE_ABI {

template <class T, int Dim, class Real>
concept LimitsStep = requires(const T& stage, const Flow<Dim, Real>& flow, const Scene<Dim>& scene) {
  { stage.limits(flow, scene) } -> std::same_as<StepLimits>;
};

/// A callable of the step's state, or something that only `limits` the step, or both. It may also have
/// `add_columns(flow)`, `start(flow, scene)` for the filled scene, `describe(settings)`, `archive(archive)`,
/// `bytes()`, and a `name` that tells it from other replacements.
template <class T, int Dim, class Real>
concept Stage = std::copy_constructible<T> && (std::invocable<T&, StepState<Dim, Real>&> || LimitsStep<T, Dim, Real>);

namespace detail {

template <int Dim, Precision Real>
class ErasedStage {
 public:
  virtual ~ErasedStage() = default;
  virtual void add_columns(Flow<Dim, Real>& flow) = 0;
  virtual void start(Flow<Dim, Real>& flow, const Scene<Dim>& scene) = 0;
  virtual void run(StepState<Dim, Real>& state) = 0;
  virtual bool limit(const Flow<Dim, Real>& flow, const Scene<Dim>& scene, StepLimits& limits) const = 0;
  virtual void describe(Settings& settings) = 0;
  virtual void archive(Archive& archive) = 0;
  /// Its place in a checkpoint if it is a solver's own, or null for that of its name.
  [[nodiscard]] virtual const char* archive_name() const = 0;
  [[nodiscard]] virtual std::string_view name() const = 0;
  [[nodiscard]] virtual std::size_t bytes() const = 0;
};

template <int Dim, Precision Real, class Typed>
class TypedStage final : public ErasedStage<Dim, Real> {
 public:
  static_assert(
      LimitsStep<Typed, Dim, Real> || !requires { &Typed::limits; }, "make `limits` const, and return StepLimits");

  explicit TypedStage(Typed stage) : stage_{std::move(stage)} {}

  void add_columns(Flow<Dim, Real>& flow) override {
    if constexpr (requires { stage_.add_columns(flow); }) stage_.add_columns(flow);
  }
  void start(Flow<Dim, Real>& flow, const Scene<Dim>& scene) override {
    if constexpr (requires { stage_.start(flow, scene); }) stage_.start(flow, scene);
  }
  void run(StepState<Dim, Real>& state) override {
    if constexpr (std::invocable<Typed&, StepState<Dim, Real>&>) stage_(state);
  }
  bool limit(const Flow<Dim, Real>& flow, const Scene<Dim>& scene, StepLimits& limits) const override {
    if constexpr (LimitsStep<Typed, Dim, Real>) limits = stage_.limits(flow, scene);
    return LimitsStep<Typed, Dim, Real>;
  }
  void describe(Settings& settings) override { settings.include(stage_); }
  void archive(Archive& archive) override {
    if constexpr (Archivable<Typed>) stage_.archive(archive);
  }
  [[nodiscard]] const char* archive_name() const override {
    if constexpr (requires { Typed::archive_name; }) return Typed::archive_name;
    return nullptr;
  }
  [[nodiscard]] std::string_view name() const override {
    if constexpr (requires { std::string_view{stage_.name}; }) return stage_.name;
    return {};
  }
  [[nodiscard]] std::size_t bytes() const override {
    if constexpr (requires { stage_.bytes(); }) return stage_.bytes();
    return 0;
  }

 private:
  Typed stage_;
};

}  // namespace detail

/// A stage of any type, as a value.
template <int Dim, Precision Real>
class AnyStage : public detail::Polymorphic<detail::ErasedStage<Dim, Real>> {
 public:
  template <class Typed>
    requires(!std::same_as<Typed, AnyStage>) && Stage<Typed, Dim, Real>
  AnyStage(Typed stage)
      : detail::Polymorphic<detail::ErasedStage<Dim, Real>>{detail::TypedStage<Dim, Real, Typed>{std::move(stage)}} {}
};

}  // namespace seiche::inline SEICHE_ABI
