// A stepper type with its settings, as a value that is chosen at run time.
#pragma once

#include <seiche/stepper/simulation.hpp>

#include <any>
#include <concepts>
#include <memory>
#include <string>
#include <type_traits>
#include <utility>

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
      : name{std::move(label)},
        compressible{Method::compressible},
        params_{std::move(params)},
        describe_{[](std::any& held, Settings& settings) {
          settings.include(std::any_cast<typename Method::Params&>(held));
        }},
        make_{[](const std::any& held, const Scene<Dim>& scene) -> std::unique_ptr<Simulation<Dim>> {
          return std::make_unique<Method>(scene, std::any_cast<const typename Method::Params&>(held));
        }} {}

  void describe(Settings& settings) { describe_(params_, settings); }

  [[nodiscard]] std::unique_ptr<Simulation<Dim>> make(const Scene<Dim>& scene) const { return make_(params_, scene); }

 private:
  std::any params_;
  void (*describe_)(std::any&, Settings&);
  std::unique_ptr<Simulation<Dim>> (*make_)(const std::any&, const Scene<Dim>&);
};

/// Gives a stepper type a name for reports.
template <StepperType Method>
AnyScheme<Method::dimension> make_scheme(std::string name, typename Method::Params params = {}) {
  return {std::type_identity<Method>{}, std::move(name), std::move(params)};
}

}  // namespace seiche::inline SEICHE_ABI
