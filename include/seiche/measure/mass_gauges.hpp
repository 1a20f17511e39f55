// The mass in a scene, and that which passes its inlets and outlets.
#pragma once

#include <seiche/measure/gauge.hpp>

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

namespace seiche::inline SEICHE_ABI {

namespace detail {

template <int Dim>
const Passage& passage_named(const Simulation<Dim>& simulation, std::string_view name) {
  const Scene<Dim>& scene = simulation.scene();
  const Passage* passage = store_of(simulation).passages.data();
  std::vector<std::string> names;
  const auto among = [&](const auto& openings) {
    const auto found = std::ranges::find_if(openings, [&](const auto& opening) { return opening.name == name; });
    passage += found - openings.begin();
    return found != openings.end();
  };
  if (among(scene.inlets()) || among(scene.outlets())) return *passage;
  for (const Inlet<Dim>& inlet : scene.inlets()) names.push_back(inlet.name);
  for (const Outlet<Dim>& outlet : scene.outlets()) names.push_back(outlet.name);
  if (names.empty()) fail("there is no inlet or outlet '", name, "', nor any other; add it to the scene");
  fail("there is no inlet or outlet '", name, "'; use one of: ", names);
}

}  // namespace detail

/// All that has passed the inlet or the outlet of this name, in kg.
template <int Dim>
double mass_through(const Simulation<Dim>& simulation, std::string_view name) {
  return detail::passage_named(simulation, name).total;
}

/// Of all particles.
template <int Dim>
struct Mass {
  static constexpr int dimension = Dim;
  static constexpr std::string_view unit = Dim == 3 ? "kg" : Dim == 2 ? "kg/m" : "kg/m^2";

  std::string name{};

  double operator()(const Simulation<Dim>& simulation) const { return simulation.totals().mass; }
};

/// The mass that passes an inlet or an outlet in a second. An outlet takes whole particles, so record it over intervals
/// in which many leave.
template <int Dim>
struct Discharge {
  static constexpr int dimension = Dim;
  static constexpr std::string_view unit = Dim == 3 ? "kg/s" : Dim == 2 ? "kg/(m s)" : "kg/(m^2 s)";

  std::string name{};
  std::string through{};

  double operator()(const Simulation<Dim>& simulation) const {
    const double mass = detail::passage_named(simulation, through).last;
    return simulation.steps() > 0 ? mass / simulation.last_step() : 0;
  }
};

}  // namespace seiche::inline SEICHE_ABI
