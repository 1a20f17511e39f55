// The named schemes: steppers with the policies and the settings of their papers.
#pragma once

#include <seiche/fluid/explicit/weakly_compressible.hpp>
#include <seiche/fluid/points/transport_points.hpp>
#include <seiche/fluid/projection/incompressible.hpp>
#include <seiche/quadrature/gauss.hpp>
#include <seiche/quadrature/mixed.hpp>
#include <seiche/quadrature/particle.hpp>
#include <seiche/shape/bspline.hpp>
#include <seiche/shape/gimp.hpp>
#include <seiche/shape/linear.hpp>
#include <seiche/smoother/cell.hpp>
#include <seiche/smoother/f_bar.hpp>
#include <seiche/smoother/foal1.hpp>
#include <seiche/smoother/node.hpp>
#include <seiche/smoother/none.hpp>
#include <seiche/smoother/velocity_pressure.hpp>
#include <seiche/stepper/stepper.hpp>
#include <seiche/transfer/fmpm.hpp>
#include <seiche/transfer/xpic.hpp>

#include <type_traits>

namespace seiche::inline SEICHE_ABI {

namespace detail {

template <int Dim, ShapeFunction Shape, Smoother Filter, Precision Real>
using PaperScheme =
    Stepper<Dim, Shape, quadrature::Particle, Filter, fluid::WeaklyCompressible<transfer::Flip, preset::Papers>, Real>;

template <int Dim, Quadrature Rule, Precision Real>
using TransportScheme = Stepper<Dim, shape::Linear, Rule, smoother::VelocityPressure<limiter::None>,
                                fluid::WeaklyCompressible<transfer::Flip, preset::Tpm, points::Transport>, Real>;

}  // namespace detail

namespace scheme {

template <int Dim, Precision Real = double>
using Wcmpm = detail::PaperScheme<Dim, shape::Linear, smoother::None, Real>;

template <int Dim, Precision Real = double>
using Wcgimp = detail::PaperScheme<Dim, shape::Gimp, smoother::None, Real>;

template <int Dim, Precision Real = double>
using Cell = detail::PaperScheme<Dim, shape::Linear, smoother::Cell, Real>;

template <int Dim, Precision Real = double>
using Node = detail::PaperScheme<Dim, shape::Linear, smoother::Node, Real>;

template <int Dim, Precision Real = double>
using Foal1 = detail::PaperScheme<Dim, shape::Linear, smoother::Foal1, Real>;

template <int Dim, Precision Real = double>
using VpMpm = detail::PaperScheme<Dim, shape::Linear, smoother::VelocityPressure<>, Real>;

template <int Dim, Precision Real = double>
using VpGimp = detail::PaperScheme<Dim, shape::Gimp, smoother::VelocityPressure<>, Real>;

template <int Dim, Precision Real = double>
using Tpm = detail::TransportScheme<Dim, quadrature::Mixed, Real>;

template <int Dim, Precision Real = double>
using Gauss = detail::TransportScheme<Dim, quadrature::Gauss, Real>;

template <int Dim, Precision Real = double>
using MlsMpm = Stepper<Dim, shape::BSpline<2>, quadrature::Particle, smoother::None,
                       fluid::WeaklyCompressible<transfer::Mls, preset::Bare>, Real>;

template <int Dim, Precision Real = double>
using VpAffine = Stepper<Dim, shape::BSpline<2>, quadrature::Particle, smoother::VelocityPressure<>,
                         fluid::WeaklyCompressible<transfer::Affine, preset::SafeUsl>, Real>;

template <int Dim, Precision Real = double>
using Impm = Stepper<Dim, shape::Linear, quadrature::Particle, smoother::None,
                     fluid::Incompressible<transfer::Flip, surface::CellTags>, Real>;

template <int Dim, Precision Real = double>
using ImpmAffine = Stepper<Dim, shape::BSpline<2>, quadrature::Particle, smoother::None, fluid::Incompressible<>, Real>;

template <int Dim, Precision Real = double>
using Xpic = Stepper<Dim, shape::BSpline<2>, quadrature::Particle, smoother::VelocityPressure<>,
                     fluid::WeaklyCompressible<transfer::Xpic, preset::SafeUsl>, Real>;

template <int Dim, Precision Real = double>
using Fmpm = Stepper<Dim, shape::BSpline<2>, quadrature::Particle, smoother::VelocityPressure<>,
                     fluid::WeaklyCompressible<transfer::Fmpm, preset::SafeUsl>, Real>;

template <int Dim, Precision Real = double>
using FBar = Stepper<Dim, shape::BSpline<2>, quadrature::Particle, smoother::FBar,
                     fluid::WeaklyCompressible<transfer::Affine, preset::FBar>, Real>;

/// The one list of them: calls `visit(std::type_identity<Scheme>{}, name, summary)` for each.
template <int Dim, Precision Real = double, class Visit>
void for_each(const Visit& visit) {
  using std::type_identity;
  visit(type_identity<Wcmpm<Dim, Real>>{}, "wcmpm", "linear shapes, no smoothing (Li 2014)");
  visit(type_identity<Wcgimp<Dim, Real>>{}, "wcgimp", "GIMP, no smoothing (Chen 2018)");
  visit(type_identity<Cell<Dim, Real>>{}, "cell", "linear shapes, cell means (Yang 2017)");
  visit(type_identity<Node<Dim, Real>>{}, "node", "linear shapes, nodal means (Yang 2017)");
  visit(type_identity<Foal1<Dim, Real>>{}, "foal1", "linear shapes, cell means with limited fluxes (Yang 2017)");
  visit(type_identity<VpMpm<Dim, Real>>{}, "vp-mpm", "linear shapes, limited nodal planes (Chen 2018)");
  visit(type_identity<VpGimp<Dim, Real>>{}, "vp-gimp", "GIMP, limited nodal planes (Chen 2018)");
  visit(type_identity<Tpm<Dim, Real>>{}, "tpm", "transport points, mixed quadrature, rearranging (Song 2020)");
  visit(type_identity<Gauss<Dim, Real>>{}, "gauss", "transport points, Gauss quadrature; for full domains (Song 2020)");
  visit(type_identity<MlsMpm<Dim, Real>>{}, "mls-mpm",
        "quadratic MLS-MPM, no smoothing; for timing against other codes");
  visit(type_identity<VpAffine<Dim, Real>>{}, "vp-affine",
        "quadratic, limited nodal planes, affine blend, shifting; recommended");
  visit(type_identity<Xpic<Dim, Real>>{}, "xpic",
        "vp-affine with XPIC(4) as its transfer (Hammerquist and Nairn 2017)");
  visit(type_identity<Fmpm<Dim, Real>>{}, "fmpm",
        "vp-affine with FMPM(4) as its transfer (Nairn and Hammerquist 2021)");
  visit(type_identity<FBar<Dim, Real>>{}, "f-bar", "vp-affine with F-bar as its smoother (Zhao, Jiang and Choo 2023)");
  visit(type_identity<Impm<Dim, Real>>{}, "impm", "incompressible: linear shapes, cell tags, rearranging (Li 2022)");
  visit(type_identity<ImpmAffine<Dim, Real>>{}, "impm-affine",
        "incompressible: quadratic, APIC, density projection; recommended");
}

}  // namespace scheme
}  // namespace seiche::inline SEICHE_ABI
