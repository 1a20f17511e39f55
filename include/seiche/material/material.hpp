// Any liquid's law, or a solid's, behind one type, so that a scene can hold several and a method need know none.
#pragma once

#include <seiche/material/elastic.hpp>
#include <seiche/material/liquid.hpp>

#include <cmath>
#include <concepts>
#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <utility>

namespace seiche::inline SEICHE_ABI {

/// Each function takes a batch or a `double`. A law of the user's costs one virtual call for each batch.
class Material {
 public:
  template <LiquidLaw Law>
  explicit Material(const Law& law)
      : liquid_{static_cast<const Liquid&>(law)},
        law_{std::make_shared<const Erased<Law>>(law)},
        built_in_{std::same_as<Law, Liquid>},
        linear_{built_in_ && law.equation == EquationOfState::linear},
        stiffness_{law.bulk_modulus()},
        compliance_{1 / stiffness_},
        rest_volume_{1 / law.density} {
    liquid_.check();
    if constexpr (!std::same_as<Law, Liquid>) {
      law.check();
      check_own_law();
    }
    most_tension_ = -pressure(most_stretch);
  }

  template <ElasticLaw Law>
  explicit Material(const Law& law) : Material{in_compression(law)} {
    law.check();
    elastic_ = static_cast<const Elastic&>(law);
    shear_modulus_ = law.shear_modulus();
    most_tension_ = std::numeric_limits<double>::infinity();
    if constexpr (!std::same_as<Law, Elastic>) {
      const auto own = [law](const auto&... arguments) { return law.deviator(arguments...); };
      own_deviator_ = {own, own};
    }
  }

  /// Of a solid, the liquid with its density and bulk modulus.
  [[nodiscard]] const Liquid& liquid() const { return liquid_; }

  [[nodiscard]] bool is_solid() const { return shear_modulus_ > 0; }
  [[nodiscard]] double shear_modulus() const { return shear_modulus_; }
  /// Whether the law is `Liquid` itself, and so Newtonian.
  [[nodiscard]] bool is_built_in() const { return built_in_; }

  template <class T>
  [[nodiscard]] T pressure(const T& strain) const {
    return linear_ ? T(-stiffness_) * strain : call(Function::pressure, strain);
  }

  template <class T>
  [[nodiscard]] T strain(const T& pressure) const {
    return linear_ ? T(-compliance_) * pressure : call(Function::strain, pressure);
  }

  template <class T>
  [[nodiscard]] T viscosity_at(const T& shear_rate) const {
    return call(Function::viscosity, shear_rate);
  }

  /// `Elastic::deviator`, or that of a solid's own law.
  template <Precision Real, int Dim>
  [[nodiscard, gnu::noinline]] Matrix<Batch<Real>, Dim> deviator(const Matrix<Batch<Real>, Dim>& old,
                                                                 const Matrix<Batch<Real>, Dim>& gradient,
                                                                 double dt) const {
    const auto& own = std::get<Deviator<Real>>(own_deviator_);
    if (!own) return elastic_.deviator(old, gradient, dt);
    Matrix<Batch<Real>, 3> whole_old;
    Matrix<Batch<Real>, 3> whole_gradient;
    for (int k = 0; k < 9; ++k) {  // The axes that the scene lacks share the normal stress that leaves no trace.
      const int i = k % 3;
      const int j = k / 3;
      whole_old(i, j) = i < Dim && j < Dim ? old(i, j) : old.trace() * (i == j ? -1.0 / std::max(3 - Dim, 1) : 0);
      whole_gradient(i, j) = i < Dim && j < Dim ? gradient(i, j) : 0;
    }
    return own(whole_old, whole_gradient, dt).template topLeftCorner<Dim, Dim>();
  }

  /// The tension that stretches it by a tenth; beyond that, an explicit step blows up.
  [[nodiscard]] double most_tension() const { return most_tension_; }

  /// The volume of one kilogram at zero pressure.
  [[nodiscard]] double rest_volume() const { return rest_volume_; }

  /// The volume of one kilogram at this pressure.
  template <class T>
  [[nodiscard]] T specific_volume(const T& pressure) const {
    return compressible_ ? (T(1) + strain(pressure)) * T(rest_volume_) : T(rest_volume_);
  }

  [[nodiscard]] bool is_compressible() const { return compressible_; }

  /// For a stepper: under an incompressible solver, pressure changes no volume.
  friend void set_compressible(Material& material, bool compressible) { material.compressible_ = compressible; }

  /// Whether its sound speed is the scene's to choose, or was.
  [[nodiscard]] bool follows_scene() const { return follows_scene_; }

  /// For a stepper: the same liquid, with the sound speed that it has chosen.
  [[nodiscard]] Material with_sound_speed(double speed) const {
    Material chosen = law_->with_sound_speed(speed);
    chosen.follows_scene_ = true;
    chosen.compressible_ = compressible_;
    return chosen;
  }

  /// The speed of sound at this pressure, or the nominal one if that is more.
  [[nodiscard]] double sound_speed_at(double pressure) const {
    if (is_solid()) return std::sqrt((stiffness_ + 4 * shear_modulus_ / 3) * rest_volume_);
    if (linear_) return liquid_.sound_speed;
    constexpr double probe = 1e-7;
    const double at = strain(pressure);
    const double modulus = (this->pressure(at - probe) - this->pressure(at)) / probe;
    return std::max(liquid_.sound_speed, (1 + at) * std::sqrt(std::abs(modulus) / liquid_.density));
  }

 private:
  static constexpr double most_stretch = 0.1;

  enum class Function : std::uint8_t { pressure, strain, viscosity };

  template <Precision Real, class Tensor = Matrix<Batch<Real>, 3>>
  using Deviator = std::function<Tensor(const Tensor&, const Tensor&, double)>;

  struct Law {
    virtual ~Law() = default;
    [[nodiscard]] virtual Material with_sound_speed(double speed) const = 0;
    virtual void apply(Function function, Batch<double>& value) const = 0;
    virtual void apply(Function function, Batch<float>& value) const = 0;
  };

  template <class Typed>
  struct Erased final : Law {
    Typed law;

    explicit Erased(Typed typed) : law{std::move(typed)} {}
    [[nodiscard]] Material with_sound_speed(double speed) const override {
      Typed copy = law;
      copy.sound_speed = speed;
      return Material{copy};
    }
    void apply(Function function, Batch<double>& value) const override { value = evaluate(function, value); }
    void apply(Function function, Batch<float>& value) const override { value = evaluate(function, value); }

    template <class T>
    [[nodiscard]] T evaluate(Function function, const T& value) const {
      if (function == Function::pressure) return law.pressure(value);
      if (function == Function::strain) return law.strain(value);
      return law.viscosity_at(value);
    }
  };

  static Liquid in_compression(const Elastic& law) {
    law.check();
    return {.density = law.density, .sound_speed = std::sqrt(law.bulk_modulus() / law.density), .viscosity = 0};
  }

  void check_own_law() const {
    for (const double wanted : {-1e-3, 1e-3}) {
      if (const double back = strain(pressure(wanted)); !(std::abs(back / wanted - 1) < 1e-6)) {
        detail::fail("a liquid's strain(pressure(", wanted, ")) is ", back,
                     "; hide both, and make one the inverse of the other");
      }
    }
    for (const double rate : {0.0, 1e-6, 1e-3, 1.0, 1e3}) {
      if (const double apparent = viscosity_at(rate); !(apparent >= 0 && apparent <= liquid_.viscosity * (1 + 1e-9))) {
        detail::fail("a liquid's viscosity_at(", rate, ") is ", apparent,
                     " Pa s; it must lie from 0 to the member viscosity, ", liquid_.viscosity,
                     ", which limits the step: raise that, and cap the law at it");
      }
    }
  }

  template <class T>
  [[nodiscard]] T call(Function function, T value) const {
    if constexpr (std::same_as<T, double>) {
      return call(function, Batch<double>(value))[0];
    } else {
      law_->apply(function, value);
      return value;
    }
  }

  Liquid liquid_;
  std::shared_ptr<const Law> law_;
  Elastic elastic_;
  std::pair<Deviator<double>, Deviator<float>> own_deviator_;
  bool built_in_;
  bool linear_;
  bool compressible_ = true;
  bool follows_scene_ = liquid_.sound_speed == Liquid::automatic;
  double stiffness_;
  double compliance_;
  double rest_volume_;
  double most_tension_ = 0;
  double shear_modulus_ = 0;
};

/// What a scene can be filled with.
template <class T>
concept MaterialLaw = LiquidLaw<T> || ElasticLaw<T>;

}  // namespace seiche::inline SEICHE_ABI
