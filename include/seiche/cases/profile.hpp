// A plot of one quantity of the particles along an axis, against its exact values.
#pragma once

#include <seiche/cases/case.hpp>

#include <algorithm>
#include <array>
#include <functional>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// Adds the two curves to `plot`; the particles' is empty if the run broke down.
template <int Dim>
Plot with_profile(Plot plot, const Simulation<Dim>* simulation, int axis, double length,
                  const std::function<double(ParticleView<Dim>)>& computed,
                  const std::function<double(double)>& exact) {
  std::vector<std::array<double, 2>> points;
  if (simulation != nullptr) {
    for (const ParticleView<Dim> particle : simulation->particles())
      points.push_back({particle.position()[axis], computed(particle)});
    points = simulation->communicator().all_gather(std::move(points));
  }
  std::ranges::sort(points);
  plot.curves = {{"particles"}, {.label = "exact", .stroke = Stroke::reference}};
  for (const auto& [place, value] : points) {
    plot.curves[0].x.push_back(place);
    plot.curves[0].y.push_back(value);
  }
  constexpr int pieces = 1000;
  for (int i = 0; simulation != nullptr && i <= pieces; ++i) {
    plot.curves[1].x.push_back(length * i / pieces);
    plot.curves[1].y.push_back(exact(length * i / pieces));
  }
  return plot;
}

}  // namespace seiche::inline SEICHE_ABI::detail
