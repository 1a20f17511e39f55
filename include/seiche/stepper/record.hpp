// The record of a method and a scene that a checkpoint holds, and how a stepper differs from it.
#pragma once

#include <seiche/archive/archive.hpp>
#include <seiche/core/settings.hpp>
#include <seiche/scene/scene.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

inline std::string roughness_text(double roughness) { return roughness > 0 ? ", roughness " + number(roughness) : ""; }

/// Saves the settings as text, or lists those whose saved values differ. One that was not saved is new, and passes.
inline std::vector<std::string> changed_settings(const Archive& archive, const std::vector<Setting>& settings) {
  std::vector<std::string> changes;
  for (const Setting& setting : settings) {
    if (!archive.has(setting.key)) continue;
    const std::string saved = exchanged(archive, setting.key, setting.text());
    // Release 0.1 knew no air, and had other defaults for `advection` and for the `cfl` of vp-affine.
    const bool new_default = !archive.has("air") && ((saved == "midpoint" && setting.text() == "straight") ||
                                                     (setting.key == "cfl" && saved == "0.4" && setting.text() == "0"));
    if (saved != setting.text() && !new_default)
      changes.push_back(text(setting.key, " was ", saved, " and is now ", setting.text()));
  }
  return changes;
}

template <int Dim>
std::string exact_text(const Point<Dim>& point) {
  std::string all;
  for (int axis = 0; axis < Dim; ++axis) all += text(axis == 0 ? "" : " ", number(point[axis] + 0.0));  // No -0.
  return all;
}

/// What the saved positions and sets mean nothing without.
template <int Dim>
[[gnu::cold]] std::vector<Setting> grid_record(const Scene<Dim>& scene) {
  const Domain<Dim>& domain = scene.domain;
  const auto names_of = [](const auto& openings) {
    std::string names = openings.empty() ? "none" : "";
    for (const auto& opening : openings) names += text(names.empty() ? "'" : ", '", opening.name, "'");
    return names;
  };
  std::string bodies;
  for (const AnyBody<Dim>& body : scene.bodies())
    bodies += text(bodies.empty() ? "'" : ", '", body->name, "' of ", body->surface().facets.size(), " facets");
  return {{"dimension", text(Dim)},
          {"cells", exact_text(Point<Dim>(domain.cells()))},
          {"size", exact_text(domain.size)},
          {"origin", exact_text(domain.origin)},
          {"materials", text(scene.materials().size())},
          {"walls", text(scene.walls().size())},
          {"bodies", text(scene.particle_bodies().size())},
          {"structure", bodies.empty() ? "none" : bodies},
          {"inlets", names_of(scene.inlets())},
          {"outlets", names_of(scene.outlets())}};
}

/// Its masses, locks, laws and springs show in its inverse mass and its step.
template <int Dim>
[[gnu::cold]] std::string description_of(const Body<Dim>& body) {
  InverseMass<Dim> inverse;
  body.inverse_mass(inverse);
  double trace = 0;
  for (const Point<Dim>& own : inverse.own) trace += own.dot(Point<Dim>::Constant(1));
  for (const std::vector<Point<Dim>>& mode : inverse.modes) {
    for (const Point<Dim>& entry : mode) trace += entry.dot(entry);
  }
  const auto [stiffness, damping, friction, enabled] = body.collision;
  const Box<Dim> box = body.surface().bounds();
  return text("drawn from ", box.low, " to ", box.high, ", inverse mass ", number(trace, 4), ", step ",
              number(body.stable_step(), 4),
              enabled ? text(", stiffness ", stiffness ? text(*stiffness) : "automatic", ", damping ", damping,
                             ", friction ", friction)
                      : "",
              body.no_slip ? ", no-slip" : "", body.separating ? ", separating" : "", roughness_text(body.roughness));
}

/// A run keeps the sound speed that its scene was first given, which release 0.1 set to 50 m/s everywhere.
template <int Dim>
[[gnu::cold]] SharedScene<Dim> with_saved_sound_speed(const Archive& archive, const SharedScene<Dim>& scene) {
  const auto chosen = std::ranges::find_if(scene->materials(), &Material::follows_scene);
  if (!archive.loading() || chosen == scene->materials().end()) return scene;
  const std::string key = text("material[", chosen - scene->materials().begin(), "].sound_speed");
  if (archive.has(key + "_from") && exchanged(archive, key + "_from", std::string{}) != "scene") return scene;
  const auto saved = parse_number<double>(key, exchanged(archive, key, std::string{}));
  return saved == chosen->liquid().sound_speed ? scene
                                               : std::make_shared<const Scene<Dim>>(with_sound_speed(*scene, saved));
}

/// What a restart may change on purpose. The `Fingerprint` has what text cannot hold.
template <int Dim>
[[gnu::cold]] std::vector<Setting> scene_record(const Scene<Dim>& scene, std::size_t filled) {
  std::vector<Setting> all{{"gravity", exact_text(scene.gravity)},
                           {"per_axis", text(scene.per_axis)},
                           {"jitter", scene.jitter},
                           {"seed", text(scene.seed)},
                           {"particles", text(filled)},
                           {"air.pressure", scene.air.pressure},
                           {"air.exponent", scene.air.exponent},
                           {"air.vapour_pressure", scene.air.vapour_pressure},
                           {"air.sealed", scene.air.sealed ? "yes" : "no"}};
  for_each_face<Dim>([&](int axis, End end) {
    constexpr std::array<const char*, 5> kinds{"slip", "no_slip", "separating", "open", "periodic"};
    const Side<Dim>& side = scene.domain.side(axis, end);
    all.push_back(
        {side_name(axis, end), kinds.at(static_cast<std::size_t>(side.boundary)) + roughness_text(side.roughness)});
    all.push_back({side_name(axis, end) + ".velocity", exact_text(side.velocity)});
    all.push_back({side_name(axis, end) + ".escape", side.escape == Escape::stop ? "stop" : "remove"});
  });
  for (std::size_t k = 0; k < scene.materials().size(); ++k) {
    const Liquid& liquid = scene.materials()[k].liquid();
    const std::string name = text("material[", k, "].");
    all.insert(all.end(), {{name + "density", liquid.density},
                           {name + "sound_speed", liquid.sound_speed},
                           {name + "sound_speed_from", scene.materials()[k].follows_scene() ? "scene" : "user"},
                           {name + "viscosity", liquid.viscosity},
                           {name + "equation", liquid.equation == EquationOfState::linear ? "linear" : "tait"},
                           {name + "exponent", liquid.exponent},
                           {name + "shear_modulus", scene.materials()[k].shear_modulus()}});
  }
  for (const Wall<Dim>& wall : scene.walls()) {
    all.push_back(
        {text("wall[", &wall - scene.walls().data(), "]"),
         text("'", wall.name, "', ", wall.no_slip ? "no-slip" : "friction ", wall.no_slip ? "" : number(wall.friction),
              wall.separating ? ", separating" : "", wall.motion ? ", moving" : "", roughness_text(wall.roughness))});
  }
  for (std::size_t k = 0; k < scene.particle_bodies().size(); ++k)
    all.push_back({text("body[", k, "].friction"), scene.particle_bodies()[k].friction});
  for (const AnyBody<Dim>& body : scene.bodies()) {
    all.push_back({text("structure[", &body - scene.bodies().data(), "]"), description_of(*body)});
  }
  for (const Inlet<Dim>& inlet : scene.inlets()) {
    all.push_back({text("inlet[", &inlet - scene.inlets().data(), "]"),
                   text("'", inlet.name, "' on ", side_name(inlet.axis, inlet.end), " from ", inlet.start, " to ",
                        inlet.stop, " s")});
  }
  std::string zones = "none";
  for (const DampingZone<Dim>& zone : scene.damping_zones())
    zones = text(zones == "none" ? "" : zones + "; ", zone.rate, " 1/s from ", zone.from, " to ", zone.to);
  all.push_back({"damping", zones});
  all.push_back({"frame", scene.frame ? "moving" : "at rest"});
  return all;
}

}  // namespace seiche::inline SEICHE_ABI::detail
