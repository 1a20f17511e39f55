// A stepper type with its settings, as a value that is chosen at run time.
#pragma once

#include <seiche/stepper/staged.hpp>

#include <concepts>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

template <class T>
concept StepperType = std::derived_from<T, Simulation<T::dimension>> &&
                      std::constructible_from<T, const Scene<T::dimension>&, const typename T::Params&>;

template <int Dim>
class AnyScheme {
 public:
  std::string name;
  std::string summary;
  bool compressible;  ///< Whether it has sound.

  template <StepperType Method>
    requires(Method::dimension == Dim)
  AnyScheme(std::type_identity<Method> /*type*/, std::string label, typename Method::Params params)
      : name{std::move(label)}, compressible{Method::compressible}, maker_{TypedMaker<Method>{std::move(params)}} {}

  void describe(Settings& settings) {
    maker_->describe(settings);
    for (Edit& edit : edits_) {
      if (edit.stage) (*edit.stage)->describe(settings);
    }
  }

  [[nodiscard]] std::unique_ptr<Simulation<Dim>> make(const Scene<Dim>& scene) const {
    std::unique_ptr<Simulation<Dim>> made = maker_->make(scene);
    for (const Edit& edit : edits_) edit.apply(made->stages(), edit);
    return made;
  }

  /// Each gives a variant whose list of `Stages` is edited so. Its name says how, and it has the new stage's settings
  /// too.
  [[nodiscard]] AnyScheme insert_before(std::string next, const std::string& label, AnyStage<Dim, double> stage) const {
    return with("+" + label, {std::move(next), label, std::move(stage),
                              [](auto& stages, const Edit& e) { stages.insert_before(e.place, e.name, *e.stage); }});
  }
  [[nodiscard]] AnyScheme insert_after(std::string last, const std::string& label, AnyStage<Dim, double> stage) const {
    return with("+" + label, {std::move(last), label, std::move(stage),
                              [](auto& stages, const Edit& e) { stages.insert_after(e.place, e.name, *e.stage); }});
  }
  [[nodiscard]] AnyScheme replace(const std::string& label, AnyStage<Dim, double> stage) const {
    return with("+own " + label,
                {label, "", std::move(stage), [](auto& stages, const Edit& e) { stages.replace(e.place, *e.stage); }});
  }
  [[nodiscard]] AnyScheme remove(const std::string& label) const {
    return with("-" + label, {label, "", {}, [](auto& stages, const Edit& e) { stages.remove(e.place); }});
  }

 private:
  struct Maker {
    virtual ~Maker() = default;
    virtual void describe(Settings& settings) = 0;
    [[nodiscard]] virtual std::unique_ptr<Simulation<Dim>> make(const Scene<Dim>& scene) const = 0;
  };

  template <class Method>
  struct TypedMaker final : Maker {
    typename Method::Params params;

    explicit TypedMaker(typename Method::Params given) : params{std::move(given)} {}
    void describe(Settings& settings) override { settings.include(params); }
    [[nodiscard]] std::unique_ptr<Simulation<Dim>> make(const Scene<Dim>& scene) const override {
      return std::make_unique<Method>(scene, params);
    }
  };

  struct Edit {
    std::string place;
    std::string name;
    std::optional<AnyStage<Dim, double>> stage;
    void (*apply)(Stages<Dim, double>&, const Edit&);
  };

  [[nodiscard]] AnyScheme with(const std::string& suffix, Edit edit) const {
    AnyScheme variant = *this;
    variant.name += suffix;
    variant.edits_.push_back(std::move(edit));
    return variant;
  }

  detail::Polymorphic<Maker> maker_;
  std::vector<Edit> edits_;
};

/// Gives a stepper type a name for reports.
template <StepperType Method>
AnyScheme<Method::dimension> make_scheme(std::string name, typename Method::Params params = {}) {
  return {std::type_identity<Method>{}, std::move(name), std::move(params)};
}

}  // namespace seiche::inline SEICHE_ABI
