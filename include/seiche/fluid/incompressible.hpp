// The incompressible solver: a projection onto flows without divergence, with one pressure in each cell.
#pragma once

#include <seiche/core/scratch.hpp>
#include <seiche/fluid/projection_step.hpp>
#include <seiche/fluid/survey.hpp>
#include <seiche/poisson/cholesky.hpp>
#include <seiche/poisson/multigrid.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string_view>
#include <type_traits>

namespace seiche::inline SEICHE_ABI {

/// How the incompressible solver finds the surface and keeps the particles spread.
template <class T>
concept FreeSurface = std::same_as<T, surface::VolumeFraction> || std::same_as<T, surface::CellTags>;

namespace poisson {

/// The solvers that a setting can name.
enum class Method : std::uint8_t { multigrid, cholesky };

}  // namespace poisson

namespace fluid {

template <VelocityTransfer Transfer = transfer::Affine, FreeSurface Surface = surface::VolumeFraction>
struct Incompressible {
  static_assert(!Transfer::least_squares,
                "transfer::Mls carries a stress in its one scatter, and this pressure is on the grid; use "
                "transfer::Affine, which is APIC by default");

  static constexpr std::string_view family = "incompressible";
  static constexpr std::string_view name = detail::hyphenated<family, Transfer::name, Surface::name>;
  static constexpr bool compressible = false;
  static constexpr bool takes_walls = true;
  /// The advection looks one cell ahead, which is the midpoint of such a step.
  static constexpr double max_cfl = 2;

  struct Params {
    double cfl = 0.5;
    double dt = 0;
    double pic = Transfer::affine ? 1 : 0.1;
    double pic_time = 0;
    Advection advection = Surface::advection;
    typename Surface::Params surface{};
    poisson::Method poisson_solver = poisson::Method::multigrid;
    double poisson_tolerance = 1e-5;
    int poisson_iterations = 200;
    /// Makes a solver of your own, which takes the place of `poisson_solver`.
    std::function<std::unique_ptr<poisson::Solver>()> own_poisson{};
    BodyCoupling coupling{};

    void describe(Settings& settings) {
      settings.bind("cfl", cfl, "the step, as a share of the time that the fastest particle takes to cross a cell");
      settings.bind("dt", dt, "a fixed step in s; 0 follows cfl");
      settings.bind("pic", pic, "share of PIC in each step; 0 is FLIP, and 1 is PIC or APIC");
      settings.bind("pic_time", pic_time,
                    "if not 0, the share of PIC is the step over this time in s, in place of pic");
      settings.bind("advection", advection, {"midpoint", "rk3"}, "the rule that moves the particles");
      settings.include(surface);
      if (!own_poisson)
        settings.bind("poisson_solver", poisson_solver, {"multigrid", "cholesky"}, "the solver of the pressure");
      settings.bind("poisson_tolerance", poisson_tolerance, "the residual to reach, over the right-hand side");
      settings.bind("poisson_iterations", poisson_iterations, "the most for one solve");
      settings.include(coupling);
    }

    void check() const {
      if (!(cfl > 0 && cfl <= max_cfl))
        detail::fail("cfl is ", cfl, "; set it above 0 and to at most ", max_cfl, ": 0.5 is safe");
      detail::require_not_negative("dt", dt);
      detail::require_within("pic", pic, 0, 1);
      detail::require_not_negative("pic_time", pic_time);
      surface.check();
      coupling.check();
      detail::require_within("poisson_tolerance", poisson_tolerance, 1e-13, 0.01);
      detail::require_within("poisson_iterations", poisson_iterations, 1, 1e6);
    }
  };

  template <int Dim, Precision Real>
  class Solver {
   public:
    Solver(const Params& params, Flow<Dim, Real>& flow) : params_{params}, kinematics_{flow} { params.check(); }

    [[nodiscard]] StepLimits limits(const Flow<Dim, Real>& flow, const Scene<Dim>& scene) const {
      const double cell = flow.grid().cell_size();
      double speed = detail::extremes_of(flow, ": lower cfl, and look for a force or a law that is not finite").speed;
      detail::for_each_face<Dim>(
          [&](int axis, End end) { speed = std::max(speed, scene.domain.side(axis, end).velocity.norm()); });
      // Li 2022, Eq. 50, and the speed of the shortest surface waves, which bounds the step at rest too.
      const auto crossing = [&](double acceleration) {
        return cell / std::max(speed, 2 * std::sqrt(acceleration * cell));
      };
      const double acceleration =
          state_.last_dt > 0 ? state_.acceleration : detail::Acceleration<Dim>{scene, 0}.greatest(flow);
      double diffusivity = 0;
      for (const Material& material : scene.materials())
        diffusivity = std::max(diffusivity, material.liquid().viscosity / material.liquid().density);
      const double diffusion = detail::max_diffusion_number<Transfer> * cell * cell / diffusivity;

      // Without this floor, weightless water at rest would step over a force that is still to come.
      const double least_acceleration = scene.body_force || scene.frame || acceleration == 0 ? 9.8 : 0;
      const double automatic = std::min(params_.cfl * crossing(std::max(acceleration, least_acceleration)),
                                        std::min(params_.cfl / 0.5, 1.0) * diffusion / 1.2);
      return {params_.dt > 0 ? params_.dt : automatic, std::min(max_cfl * crossing(acceleration), diffusion)};
    }

    template <ShapeFunction Shape, Quadrature Rule, Smoother Filter>
    void step(Flow<Dim, Real>& flow, const Scene<Dim>& scene, const Discretisation<Shape, Rule, Filter>& method,
              Participants<Dim, Real>& participants, const Step& step) {
      static_assert(Shape::width > 1, "a shape one node wide has no gradient, so it cannot carry a force");
      if (!scratch_) scratch_.emplace(detail::Equation{make_poisson()});
      using Projected =
          detail::ProjectionStep<Dim, Real, Transfer, Surface, Discretisation<Shape, Rule, Filter>, Params>;
      Projected{flow, scene, method, params_, kinematics_, participants, step, state_, *scratch_}.take();
    }

    void archive(Archive& archive) {
      archive("last_dt", state_.last_dt);
      archive("acceleration", state_.acceleration);
      archive("pressure", state_.pressure);
      archive.require(state_.last_dt >= 0, "its last step");
    }

    [[nodiscard]] std::size_t bytes() const {
      return state_.pressure.bytes() + (scratch_ ? scratch_->equation.bytes() : 0);
    }

   private:
    [[nodiscard]] std::unique_ptr<poisson::Solver> make_poisson() const {
      if (params_.own_poisson) return params_.own_poisson();
      if (params_.poisson_solver == poisson::Method::multigrid) return std::make_unique<poisson::Multigrid>();
      // Naming Dim spares programs that never step this solver the compilation of the factorisation.
      return std::make_unique<std::enable_if_t<Dim != 0, poisson::Cholesky<>>>();
    }

    Params params_;
    detail::ProjectionKinematics<Dim, Real, Transfer> kinematics_;
    detail::ProjectionState<Dim> state_;
    detail::Scratch<detail::ProjectionScratch<Dim, Real>> scratch_;
  };
};

}  // namespace fluid
}  // namespace seiche::inline SEICHE_ABI
