// The incompressible solver: a projection onto flows without divergence, with one pressure in each cell.
#pragma once

#include <seiche/fluid/concept.hpp>
#include <seiche/fluid/projection/advect.hpp>
#include <seiche/fluid/projection/rearranging.hpp>
#include <seiche/fluid/projection/volume_fraction.hpp>
#include <seiche/fluid/stages.hpp>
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
/// Its `Cells` are made from the step's state and the cut cells, and say which are `wet`, their filled `fraction`, and
/// the `crossing` of the surface between two. `extend(stages, params)` adds stages to the solver's.
template <class T>
concept FreeSurface = Policy<T> && requires(const typename T::template Cells<2, double>& cells, const Node<2, 1>& cell,
                                            const typename T::Params& params) {
  { T::advection } -> std::convertible_to<fluid::Advection>;
  { cells.wet(cell) } -> std::same_as<bool>;
  { cells.fraction(cell) + cells.crossing(cell, cell, 0, End::low) } -> std::convertible_to<double>;
  params.check();
};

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

  static_assert(
      !requires(const Transfer& transfer, Stages<2, double>& stages) { transfer.extend(stages, shape::Linear{}); },
      "this transfer adds stages to the explicit step; use fluid::WeaklyCompressible");

  static constexpr std::string_view family = "incompressible";
  static constexpr std::string_view name = detail::hyphenated<family, Transfer::name, Surface::name>;
  static constexpr bool compressible = false;
  static constexpr bool has_air = detail::HasAir<Surface>;
  /// With such a surface, the results do not depend on the step either. The other keeps to its paper.
  static constexpr bool synchronous = detail::IsSynchronous<Surface>;
  static constexpr double max_cfl = stage::AdvectiveLimit::max_cfl;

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
    typename Transfer::Params transfer{};

    void describe(Settings& settings) {
      settings.bind("cfl", cfl, "the step, as a share of the time that the fastest particle takes to cross a cell");
      settings.bind("dt", dt, "a fixed step in s; 0 follows cfl");
      settings.bind("pic", pic, "share of PIC in a step; 0 is FLIP, and 1 is PIC or APIC");
      settings.bind("pic_time", pic_time,
                    "if not 0, the share of PIC is the step over this time in s, in place of pic");
      settings.bind("advection", advection, {"midpoint", "rk3", "straight"}, "the rule that moves the particles");
      settings.include(surface);
      if (!own_poisson)
        settings.bind("poisson_solver", poisson_solver, {"multigrid", "cholesky"}, "the solver of the pressure");
      settings.bind("poisson_tolerance", poisson_tolerance, "the residual to reach, over the right-hand side");
      settings.bind("poisson_iterations", poisson_iterations, "the most for one solve");
      settings.include(coupling);
      settings.include(transfer);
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

  template <int Dim, Precision Real, ShapeFunction Shape, Quadrature Rule, Smoother Filter>
  static void compose(Stages<Dim, Real>& stages, const Discretisation<Shape, Rule, Filter>& method,
                      const Params& params) {
    params.check();
    const Shape& shape = method.shape;
    const auto transfer = make_policy<Transfer>(params.transfer, 0);
    const auto make_solver = [own = params.own_poisson,
                              named = params.poisson_solver]() -> std::unique_ptr<poisson::Solver> {
      if (own) return own();
      // Naming Dim spares programs that never step this solver the compilation of both.
      if (named == poisson::Method::multigrid)
        return std::make_unique<std::enable_if_t<Dim != 0, poisson::Multigrid>>();
      return std::make_unique<std::enable_if_t<Dim != 0, poisson::Cholesky<>>>();
    };

    stages.add("surface", stage::FindSurface<Surface>{});
    if constexpr (synchronous) stages.add("wall law", stage::WallLaw{});
    stages.add("particles to grid",
               stage::Predict<Shape, Rule, Transfer>{shape, method.quadrature, transfer, params.pic, params.pic_time});
    if constexpr (synchronous && Shape::width > 2)
      stages.add("viscous balance", stage::BalanceViscosity<Shape, Transfer>{shape, transfer});
    if constexpr (synchronous) stages.add("eddy viscosity", stage::MixPrediction<Dim>{});
    stages.add("projection", stage::Project<Dim, Shape, Surface>{shape, make_solver, params.poisson_tolerance,
                                                                 params.poisson_iterations, params.coupling,
                                                                 params.advection == Advection::straight});
    stages.add("step limit",
               stage::AdvectiveLimit{params.cfl, params.dt, detail::max_diffusion_number<Transfer>, synchronous});
    stages.add("extrapolation", stage::Extrapolate{params.advection == Advection::straight});
    stages.add("grid to particles", stage::Advect<Shape, Transfer>{shape, transfer, params.advection});
    stages.add("sorting", stage::CorrectAndSort{});
    stages.add("smoothing", stage::Smooth{shape, method.smoother, SolidSmoothing::off, false});

    Surface::extend(stages, params);
  }
};

}  // namespace fluid
}  // namespace seiche::inline SEICHE_ABI
