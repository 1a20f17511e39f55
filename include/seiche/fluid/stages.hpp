// The stages that any solver may use.
#pragma once

#include <seiche/particles/only_materials.hpp>
#include <seiche/smoother/concept.hpp>
#include <seiche/smoother/none.hpp>
#include <seiche/step/state.hpp>

#include <concepts>
#include <cstdint>
#include <functional>
#include <string_view>

namespace seiche::inline SEICHE_ABI {

/// What a smoother filters in the elastic solids made of particles.
enum class SolidSmoothing : std::uint8_t { off, pressure, stress };

namespace detail {

/// A smoother takes a scalar column, so each component of the deviator takes its turn in that of the pressure.
template <int Dim, Precision Real>
void filter_solids(Flow<Dim, Real>& flow, SolidSmoothing what, const std::function<void()>& filter) {
  for (int number = 0; number < std::ssize(flow.materials()); ++number) {
    if (!flow.materials()[number].is_solid()) continue;
    const OnlyMaterials only{flow, [=](int other) { return other == number; }};
    filter();
    for (int k = 0; what == SolidSmoothing::stress && k < triangle(Dim); ++k) {
      const auto swap = [&](const ParticleBatch<Dim, Real>& p) { std::swap(p.pressure(), p[flow.shear_stress()][k]); };
      sweep(flow, swap);
      filter();
      sweep(flow, swap);
    }
  }
}

}  // namespace detail

namespace stage {

/// They take the loads that the particles have put on them, and move.
struct AdvanceParticipants {
  template <int Dim, Precision Real>
  void operator()(StepState<Dim, Real>& state) const {
    state.participants.advance(state);
  }
};

/// Comes when the particles have moved. All fields end here.
struct CorrectAndSort {
  template <int Dim, Precision Real>
  void operator()(StepState<Dim, Real>& state) const {
    state.end_fields();
    state.participants.correct(state.flow, state.step);
    state.flow.arrange();
  }
};

/// Filters the pressure of the liquids together, and then each solid by itself.
template <ShapeFunction Shape, Smoother Filter>
struct Smooth {
  static constexpr const char* archive_name = "smoother";
  Shape shape;
  Filter smoother;
  SolidSmoothing solids = SolidSmoothing::off;
  bool two_sided = true;  ///< Whether thin surfaces keep it from reaching through them.

  static constexpr std::string_view name = Filter::name;

  /// Under an incompressible solver, it filters only what the particles report.
  void add_columns(auto& flow) const {
    if (!std::same_as<Filter, smoother::None> && !flow.materials()[0].is_compressible()) flow.keep_driving_pressure();
  }

  template <int Dim, Precision Real>
  void operator()(StepState<Dim, Real>& state) const {
    Flow<Dim, Real>& flow = state.flow;
    const auto smooth = [&] { smoother.smooth(flow, shape, flow.pressure); };
    const auto filter = [&] { two_sided ? state.participants.for_each_side(flow, std::cref(smooth)) : smooth(); };
    {
      const auto liquids = only_liquids(flow);
      filter();
    }
    if (solids != SolidSmoothing::off) detail::filter_solids(flow, solids, std::cref(filter));
  }

  void archive(Archive& archive)
    requires Archivable<Filter>
  {
    smoother.archive(archive);
  }
};

template <class Shape, class Filter, class... Rest>
Smooth(Shape, Filter, Rest...) -> Smooth<Shape, Filter>;

}  // namespace stage

}  // namespace seiche::inline SEICHE_ABI
