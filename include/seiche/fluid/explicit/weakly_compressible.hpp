// The weakly compressible solver: explicit, with the pressure from an equation of state.
#pragma once

#include <seiche/fluid/concept.hpp>
#include <seiche/fluid/explicit/carry_air.hpp>
#include <seiche/fluid/explicit/eddy_viscosity.hpp>
#include <seiche/fluid/explicit/grid_to_particles.hpp>
#include <seiche/fluid/explicit/particles_to_grid.hpp>
#include <seiche/fluid/explicit/pressure_balance.hpp>
#include <seiche/fluid/explicit/sharpening.hpp>
#include <seiche/quadrature/particle.hpp>

#include <concepts>
#include <functional>
#include <string_view>

namespace seiche::inline SEICHE_ABI {

/// The defaults of a weakly compressible solver's settings. They are part of its type, so that a named scheme
/// keeps those of its paper when you set only some.
namespace preset {

/// Stable with every shape, and keeps the water's volume with every smoother.
struct Safe {
  static constexpr UpdateOrder order = UpdateOrder::musl;
  static constexpr double pic_rate = 0.2;
  static constexpr double shifting = 0.1;
  static constexpr double sound_damping = 0.1;
  static constexpr double tension = 0;
};

/// Pure FLIP with MUSL, as in Li 2014, Yang 2017 and Chen 2018, with the tension of Chen 2018.
struct Papers {
  static constexpr UpdateOrder order = UpdateOrder::musl;
  static constexpr double pic_rate = 0;
  static constexpr double shifting = 0;
  static constexpr double sound_damping = 0;
  static constexpr double tension = 6000;
};

/// As other MLS-MPM codes treat water.
struct Bare : Papers {
  static constexpr UpdateOrder order = UpdateOrder::usl;
  static constexpr double tension = 0;
};

/// For B-splines, which need no remap. It has air and a law of the wall, and shows the velocities at the time of the
/// positions.
struct SafeUsl : Safe {
  static constexpr UpdateOrder order = UpdateOrder::usl;
  static constexpr bool has_air = true;
  static constexpr bool synchronous = true;
  static constexpr bool sharpens = true;
  static constexpr bool turbulent = true;
  static constexpr double min_damping = 0.05;
  static constexpr bool strides = true;  ///< With `transfer::Affine`: longer steps, and shifting at only some of them.
};

/// The least that keeps the transport point method from blowing up, with the tension of Song 2020.
struct Tpm : Safe {
  static constexpr double shifting = 0;
  static constexpr double sound_damping = 0.3;
  static constexpr double tension = 5000;
};

/// F-bar relieves solids of their locking too.
struct FBar : SafeUsl {
  static constexpr bool strides = false;
  static constexpr SolidSmoothing smooth_solids = SolidSmoothing::pressure;
};

}  // namespace preset

template <class T>
concept Preset = requires {
  { T::order } -> std::convertible_to<UpdateOrder>;
  { T::pic_rate + T::shifting + T::sound_damping + T::tension } -> std::convertible_to<double>;
};

/// What the particles are. `extend(stages, shape, transfer, params, order)`, if it has one, adds stages to the
/// solver's.
template <class T>
concept PointKind = Policy<T> && requires(const typename T::Params& params) { params.check(); };

namespace points {

/// Each keeps its mass for life.
struct Material {
  static constexpr std::string_view name = "material";
  struct Params {
    void check() const {}
  };
};

}  // namespace points

namespace fluid {

template <VelocityTransfer Transfer = transfer::Affine, Preset Defaults = preset::Safe,
          PointKind Points = points::Material>
struct WeaklyCompressible {
  static constexpr std::string_view family = "weakly-compressible";
  static constexpr bool plain = std::same_as<Points, points::Material>;
  static constexpr std::string_view name =
      plain ? detail::hyphenated<family, Transfer::name> : detail::hyphenated<family, Transfer::name, Points::name>;
  static constexpr bool carries_solids = true;
  static constexpr bool has_air = detail::HasAir<Defaults>;
  static constexpr bool synchronous = detail::IsSynchronous<Defaults>;
  static constexpr bool turbulent = requires { requires Defaults::turbulent; };
  static constexpr bool shares_cells = requires { requires Points::share_cells; };
  static constexpr bool strides = requires { requires Defaults::strides; } && std::same_as<Transfer, transfer::Affine>;
  static constexpr double max_cfl = stage::AcousticLimit::max_cfl;

  struct Params {
    double cfl = strides ? 0 : 0.4;
    double dt = 0;
    UpdateOrder order = Defaults::order;
    double pic = Transfer::pic;
    /// Without the affine term, the same share of PIC would take half of a wave in each period.
    double pic_rate = Transfer::least_squares ? 0 : Defaults::pic_rate / (Transfer::affine ? 1 : 8);
    double shifting = Defaults::shifting;
    double sound_damping = Defaults::sound_damping;
    double tension = Defaults::tension;
    double bulk_quadratic = 0;
    double bulk_linear = 0;
    typename Points::Params points{};
    typename Transfer::Params transfer{};
    SolidSmoothing smooth_solids = [] {
      if constexpr (requires { Defaults::smooth_solids; }) return Defaults::smooth_solids;
      return SolidSmoothing::off;
    }();
    bool air = has_air;
    double min_damping = [] {
      if constexpr (requires { Defaults::min_damping; }) return Defaults::min_damping;
      return 1.0;
    }();

    void describe(Settings& settings) {
      settings.bind("cfl", cfl,
                    strides ? "the step, as a share of the time that a signal takes to cross a cell; 0 is 0.8 in a "
                              "plain tank, and else 0.4"
                            : "the step, as a share of the time that a signal takes to cross a cell");
      settings.bind("dt", dt, "a fixed step in s; 0 follows cfl");
      settings.bind("order", order, {"musl", "usl", "usf"}, "when the stress is updated");
      if constexpr (!Transfer::least_squares) {
        settings.bind("pic", pic, "share of PIC in each step; 0 is FLIP, and 1 is PIC or APIC");
        settings.bind("pic_rate", pic_rate, "further share of PIC, for each cell that sound crosses in the step");
      }
      settings.bind("shifting", shifting, "diffusivity of particle shifting over c h; 0 is off");
      settings.bind("min_damping", min_damping,
                    "the least share of pic_rate and shifting, which fall where sound is faster than the flow needs");
      settings.bind("sound_damping", sound_damping, "bulk viscosity of both signs over rho c h, on nodal means");
      settings.bind("tension", tension, "the suction that water bears where air can reach it, in Pa");
      settings.bind("bulk_quadratic", bulk_quadratic, "c0 of the bulk viscosity in compression");
      settings.bind("bulk_linear", bulk_linear, "c1 of the bulk viscosity in compression");
      settings.bind("smooth_solids", smooth_solids, {"off", "pressure", "stress"},
                    "what the smoother filters in solids");
      if (has_air)
        settings.bind("air", air, {"off", "on"}, "pockets of trapped air, and suction where no air can reach");
      settings.include(points);
      settings.include(transfer);
    }

    void check() const {
      if (!(cfl > 0 && cfl <= max_cfl) && !(strides && cfl == 0))
        detail::fail("cfl is ", cfl, "; set it above 0 and to at most ", max_cfl, ": 0.4 is safe");

      detail::require_not_negative("dt", dt);
      detail::require_within("pic", pic, 0, 1);
      if (Transfer::least_squares && (pic != 1 || pic_rate != 0)) {
        detail::fail("pic is ", pic, " and pic_rate is ", pic_rate,
                     ", but transfer::Mls is pure APIC; leave them at 1 and 0, or blend with transfer::Affine");
      }
      detail::require_not_negative("pic_rate", pic_rate);
      detail::require_within("min_damping", min_damping, 0, 1);
      detail::require_within("shifting", shifting, 0, 0.5);
      detail::require_within("sound_damping", sound_damping, 0, 1);
      detail::require_not_negative("tension", tension);
      detail::require_not_negative("bulk_quadratic", bulk_quadratic);
      detail::require_within("bulk_linear", bulk_linear, 0, 1);
      if (air && !has_air) detail::fail("air is on, and this preset has none; derive one that has `has_air = true`");
      points.check();
    }
  };

  template <int Dim, Precision Real, ShapeFunction Shape, Quadrature Rule, Smoother Filter>
  static void compose(Stages<Dim, Real>& stages, const Discretisation<Shape, Rule, Filter>& method,
                      const Params& params) {
    params.check();
    const Shape& shape = method.shape;
    const auto transfer = make_policy<Transfer>(params.transfer, 0);
    const bool smooths = !plain || !std::same_as<Filter, smoother::None>;
    const bool strains_first = params.order == UpdateOrder::usf;
    const rule::CompressibleStress stress{params.tension, params.sound_damping, params.bulk_quadratic,
                                          params.bulk_linear};
    const rule::Continuity volume{params.tension, !smooths};
    const auto add_smoothing = [&] {
      if (!smooths) return;
      stages.add("smoothing", stage::Smooth{shape, method.smoother, params.smooth_solids});
      stages.add("cut-off", stage::CutOff{params.tension, params.smooth_solids != SolidSmoothing::off});
    };

    if (strains_first) {
      stages.add("remap", stage::Remap{shape, transfer});
      stages.add("strain", stage::StrainFirst{shape, transfer, volume});
      add_smoothing();
    }
    if constexpr (has_air) {
      if (params.air) stages.add("air", stage::CarryAir<Dim>{});
    }
    if (params.shifting > 0)
      stages.add("shifting", stage::Crowding<Shape>{shape, params.shifting, params.min_damping, strides ? 0.25 : 0});
    if constexpr (turbulent) {
      if (!strains_first) stages.add("wall law", stage::WallLaw{});
    }
    stages.add("particles to grid", stage::ParticlesToGrid{shape, method.quadrature, transfer, stress, params.pic,
                                                           params.pic_rate, params.min_damping});
    if constexpr (requires { requires Defaults::sharpens; } && std::same_as<Transfer, transfer::Affine> &&
                  std::same_as<Shape, shape::BSpline<2>>) {
      stages.add("sharpening", stage::Sharpen{});
      stages.add("viscous balance", stage::BalanceNodalViscosity{});
    }
    if constexpr (has_air && std::same_as<Rule, quadrature::Particle>) {
      if (params.air) stages.add("pressure balance", stage::BalancePressure<Dim, Shape>{shape});
    }
    if constexpr (turbulent) stages.add("eddy viscosity", stage::MixNodes<Dim>{});
    stages.add("bodies", stage::AdvanceParticipants{});
    if (params.order == UpdateOrder::musl) stages.add("remap", stage::Remap{shape, transfer});
    stages.add("grid to particles", stage::GridToParticles{shape, transfer, volume});
    stages.add("sorting", stage::CorrectAndSort{});
    if (!strains_first) add_smoothing();
    const bool doubles = params.cfl == 0 && std::same_as<Shape, shape::BSpline<2>> &&
                         std::same_as<Rule, quadrature::Particle> && params.order == UpdateOrder::usl;
    stages.add("step limit", stage::AcousticLimit{params.cfl > 0 ? params.cfl : 0.4, params.dt, doubles});

    if constexpr (requires { transfer.extend(stages, shape); }) transfer.extend(stages, shape);
    if constexpr (requires { Points::extend(stages, shape, transfer, params.points, params.order); })
      Points::extend(stages, shape, transfer, params.points, params.order);
  }
};

}  // namespace fluid
}  // namespace seiche::inline SEICHE_ABI
