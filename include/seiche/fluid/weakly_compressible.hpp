// The weakly compressible solver: explicit, with the pressure from an equation of state.
#pragma once

#include <seiche/core/scratch.hpp>
#include <seiche/fluid/explicit_step.hpp>
#include <seiche/fluid/survey.hpp>
#include <seiche/fluid/transfer.hpp>
#include <seiche/fluid/transport_points.hpp>

#include <concepts>
#include <functional>
#include <string_view>
#include <vector>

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

/// For B-splines, which need no remap.
struct SafeUsl : Safe {
  static constexpr UpdateOrder order = UpdateOrder::usl;
};

/// The least that keeps the transport point method from blowing up, with the tension of Song 2020.
struct Tpm : Safe {
  static constexpr double shifting = 0;
  static constexpr double sound_damping = 0.3;
  static constexpr double tension = 5000;
};

}  // namespace preset

template <class T>
concept Preset = requires {
  { T::order } -> std::convertible_to<UpdateOrder>;
  { T::pic_rate + T::shifting + T::sound_damping + T::tension } -> std::convertible_to<double>;
};

namespace fluid {

template <VelocityTransfer Transfer = transfer::Affine, Preset Defaults = preset::Safe,
          PointKind Points = points::Material>
struct WeaklyCompressible {
  static constexpr std::string_view family = "weakly-compressible";
  static constexpr bool transport = std::same_as<Points, points::Transport>;
  static constexpr std::string_view name =
      transport ? detail::hyphenated<family, Transfer::name, Points::name> : detail::hyphenated<family, Transfer::name>;
  static constexpr bool takes_walls = true;

  /// Even MUSL blows up beyond this CFL number.
  static constexpr double max_cfl = 1.2;

  struct Params {
    double cfl = 0.4;
    double dt = 0;
    UpdateOrder order = Defaults::order;
    double pic = Transfer::least_squares ? 1 : 0;
    /// Without the affine term, the same share of PIC would take half of a wave in each period.
    double pic_rate = Transfer::least_squares ? 0 : Defaults::pic_rate / (Transfer::affine ? 1 : 8);
    double shifting = Defaults::shifting;
    double sound_damping = Defaults::sound_damping;
    double tension = Defaults::tension;
    double bulk_quadratic = 0;
    double bulk_linear = 0;
    typename Points::Params points{};

    void describe(Settings& settings) {
      settings.bind("cfl", cfl, "the step, as a share of the time that a signal takes to cross a cell");
      settings.bind("dt", dt, "a fixed step in s; 0 follows cfl");
      settings.bind("order", order, {"musl", "usl", "usf"}, "when the stress is updated");
      if constexpr (!Transfer::least_squares) {
        settings.bind("pic", pic, "share of PIC in each step; 0 is FLIP, and 1 is PIC or APIC");
        settings.bind("pic_rate", pic_rate, "further share of PIC, for each cell that sound crosses in the step");
      }
      settings.bind("shifting", shifting, "diffusivity of particle shifting over c h; 0 is off");
      settings.bind("sound_damping", sound_damping, "bulk viscosity of both signs over rho c h, on nodal means");
      settings.bind("tension", tension, "the pressure never falls below minus this, in Pa");
      settings.bind("bulk_quadratic", bulk_quadratic, "c0 of the bulk viscosity in compression");
      settings.bind("bulk_linear", bulk_linear, "c1 of the bulk viscosity in compression");
      settings.include(points);
    }

    void check() const {
      if (!(cfl > 0 && cfl <= max_cfl))
        detail::fail("cfl is ", cfl, "; set it above 0 and to at most ", max_cfl, ": 0.4 is safe");
      detail::require_not_negative("dt", dt);
      detail::require_within("pic", pic, 0, 1);
      if (Transfer::least_squares && (pic != 1 || pic_rate != 0)) {
        detail::fail("pic is ", pic, " and pic_rate is ", pic_rate,
                     ", but transfer::Mls is pure APIC; leave them at 1 and 0, or blend with transfer::Affine");
      }
      detail::require_not_negative("pic_rate", pic_rate);
      detail::require_within("shifting", shifting, 0, 0.5);
      detail::require_within("sound_damping", sound_damping, 0, 1);
      detail::require_not_negative("tension", tension);
      detail::require_not_negative("bulk_quadratic", bulk_quadratic);
      detail::require_within("bulk_linear", bulk_linear, 0, 1);
      points.check();
    }
  };

  template <int Dim, Precision Real>
  class Solver {
   public:
    Solver(const Params& params, Flow<Dim, Real>& flow)
        : params_{params}, kinematics_{flow}, points_{params.points, flow} {
      params.check();
    }

    void start(Flow<Dim, Real>& flow, const Scene<Dim>& scene)
      requires transport
    {
      points_.start(flow, scene);
    }

    [[nodiscard]] StepLimits limits(const Flow<Dim, Real>& flow, const Scene<Dim>& scene) const {
      const detail::Survey survey = detail::survey(flow, scene);
      return {params_.dt > 0 ? params_.dt : params_.cfl / survey.rate, max_cfl / survey.rate, survey.mach};
    }

    template <ShapeFunction Shape, Quadrature Rule, Smoother Filter>
    void step(Flow<Dim, Real>& flow, const Scene<Dim>& scene, const Discretisation<Shape, Rule, Filter>& method,
              Participants<Dim, Real>& participants, const Step& step) {
      static_assert(Shape::width > 1, "a shape one node wide has no gradient, so it cannot carry a force");
      static_assert(
          Shape::width > 2 || !Transfer::least_squares,
          "the least-squares gradient of a linear shape is its own gradient; use transfer::Affine with pic = 1");
      if (!presences_) presences_.emplace();
      detail::ExplicitSettings settings{params_.order,          params_.pic,           params_.pic_rate,
                                        params_.shifting,       params_.sound_damping, params_.tension,
                                        params_.bulk_quadratic, params_.bulk_linear};
      settings.cuts_off_later = transport || !std::same_as<Filter, smoother::None>;
      if constexpr (transport && Shape::width == 2) settings.hourglass = params_.points.hourglass;
      const detail::ExplicitStep<Dim, Real, Transfer, Shape> explicit_step{
          flow, scene, method.shape, settings, kinematics_, participants, step, last_dt_, *presences_};
      explicit_step.take(
          method.quadrature, [&] {  // The smoothed pressure overwrites the strain too (Chen 2018, Eq. 30).
            if constexpr (transport) {
              points_.strain(flow, scene, kinematics_, params_.order == UpdateOrder::usf ? last_dt_ : step.dt);
              if (!params_.points.smoothing) return;
            }
            const auto smooth = [&] { method.smoother.smooth(flow, method.shape, flow.pressure); };
            if (!walls_of(participants).bodies.has_sheets()) return smooth();
            (sides_ ? *sides_ : sides_.emplace())
                .smooth(store_of(flow), walls_of(participants).bodies, std::cref(smooth));
          });
      if constexpr (transport) points_.rearrange(flow, scene, participants, step.dt);
      last_dt_ = step.dt;
    }

    void archive(Archive& archive) {
      archive("last_dt", last_dt_);
      detail::archive_if_able(archive, "points", points_);
      archive.require(last_dt_ >= 0, "its last step");
    }

   private:
    Params params_;
    detail::Kinematics<Dim, Real, Transfer> kinematics_;
    typename Points::template State<Dim, Real> points_;
    double last_dt_ = 0;
    detail::Scratch<std::vector<detail::Presence<Dim>>> presences_;
    detail::Scratch<detail::SidesOfSheets<Dim>> sides_;
  };
};

}  // namespace fluid
}  // namespace seiche::inline SEICHE_ABI
