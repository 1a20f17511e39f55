// A body of explicit finite elements with lumped masses (Li 2022, section 3.2), and the rigid parts joined to them.
#pragma once

#include <seiche/structure/elements/loading.hpp>
#include <seiche/structure/elements/skin.hpp>
#include <seiche/structure/elements/solid_elements.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <functional>
#include <memory>
#include <new>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

template <int Dim>
  requires(Dim > 1)
class ElasticBody final : public Body<Dim> {
  using Points = std::vector<Point<Dim>>;

 public:
  /// A function of a point as it is drawn, and of the time.
  using History = std::function<Point<Dim>(const Point<Dim>&, double)>;

  struct Params {
    std::string name{};
    Mesh<Dim> mesh{};
    SolidLaw law{};         ///< Of its solid elements.
    Point<Dim> velocity{};  ///< At the start.
    double drag = 0;        ///< On all but rigid parts, in 1/s, to come to rest with.
    double hourglass = 1;   ///< The stiffness of the hourglass modes; at 1, rectangles bend exactly.
    Collision collision{};
    bool no_slip = false;
    bool separating = true;
    double roughness = 0;
  };

  explicit ElasticBody(Params params) try : Body
    <Dim>{params.name, params.collision, params.no_slip, params.separating, params.roughness}, drag_{params.drag},
        velocity_{params.velocity}, mesh_{std::make_shared<const Mesh<Dim>>(std::move(params.mesh))}, thin_{mesh()},
        loading_{mesh()} {
      detail::require_not_negative("drag", drag_);
      detail::require_within("hourglass", params.hourglass, 0, 2);
      detail::require_finite("the velocity of a body", params.velocity);
      const std::size_t count = mesh().nodes.size();
      change([&] {
        detail::require_within("the number of its elements", mesh().elements.size() + mesh().thin_elements.size(), 1,
                               detail::max_elements);
        constexpr double each = sizeof(Element) + sizeof(detail::DrawnElement<Dim>) + 4 * sizeof(detail::Tensor<Dim>);
        detail::require_memory("its mesh", each * mesh().elements.size(), detail::fewer_elements);
        detail::check_elements(mesh());
        solids_ = {mesh(), params.law, params.hourglass};
        faces_ = detail::outer_faces(mesh().elements);
        if (faces_.empty() && !mesh().elements.empty())
          detail::fail("each of its elements is there twice; remove the doubles");
        now_ = {{Points(count), Points(count, params.velocity), Points(count)}};
      });
    }
  catch (const std::bad_alloc&) {
    detail::fail_to_fit("body '" + params.name + "'", detail::fewer_elements);
  }

  /// Gives some of the solid elements another law.
  void set_law(const MeshPart<Dim>& part, const SolidLaw& law) {
    const MeshSet chosen = select(part);
    if (chosen.elements.empty()) refuse(part, "solid element");
    change([&] {
      for (const int element : chosen.elements) solids_.laws.at(element) = law;
    });
  }

  /// Makes the part's thin elements members of the body: its triangles and quadrilaterals (2D: lines) for a sheet, and
  /// its lines for the others. A later call overrules an earlier.
  void set_section(const MeshPart<Dim>& part, const Shell& shell) {
    give(part, {shell.law, shell.thickness, true, false});
  }
  void set_section(const MeshPart<Dim>& part, const Membrane& membrane) {
    give(part, {membrane.law, membrane.thickness, true, true});
  }
  void set_section(const MeshPart<Dim>& part, const Truss& truss) { give(part, {truss.law, truss.area, false, false}); }
  void set_section(const MeshPart<Dim>& part, const Rope& rope) { give(part, {rope.law, rope.area, false, true}); }

  /// Makes a chamber of each closed piece of the part's shells and membranes. Fills leave it out.
  void inflate(const MeshPart<Dim>& part, const Inflation& gas = {}) {
    std::vector<std::array<int, Dim>> facets;
    for (const int k : sheets_of(select(part))) detail::add_facets<Dim>(mesh().thin_elements[k].corners(), facets);
    if (facets.empty()) refuse(part, "shell or membrane");
    change([&] { chambers_.add(mesh(), std::move(facets), gas, part.description()); });
  }

  /// Joins a rigid body to the part's nodes, which then move and turn with it. Its first velocity adds to this body's.
  /// It keeps its locks and its springs, and meets the water and other things as this body does.
  void attach(const MeshPart<Dim>& part, const RigidBody<Dim>& body) {
    const std::vector<int> nodes = select(part).nodes;
    change([&] {
      if (std::ranges::any_of(parts_.all, [&](const auto& known) { return known.body.name == body.name; }))
        detail::fail("it has a rigid part '", body.name, "' already; give each a name of its own");
      for (const int node : nodes) {
        if (thin_.free_turns.at(node).minCoeff() == 0) loading_.refuse_both(mesh().nodes[node]);
      }
      loading_.carry(mesh(), nodes);
      parts_.add(body, nodes, velocity_);
    });
  }

  /// Holds nodes where they are drawn: along one axis, or along all. Those of a shell may still turn.
  void fix(const MeshPart<Dim>& part, std::optional<int> axis = {}) { prescribe(part, nullptr, axis); }

  /// Keeps the nodes of a shell from turning: about one axis, or about all. In 2D they turn about axis 2.
  void fix_rotation(const MeshPart<Dim>& part, std::optional<int> axis = {}) {
    if (axis) detail::require_within("the axis that is held", *axis, Dim == 2 ? 2 : 0, 2);
    const std::vector<int> nodes = select(part).nodes;
    loading_.refuse_carried(mesh(), nodes);
    for (const int node : nodes) {
      Point<3>& free = thin_.free_turns.at(node);
      axis ? void(free[*axis] = 0) : void(free = {});
    }
  }

  /// Both of those.
  void clamp(const MeshPart<Dim>& part) {
    fix(part);
    fix_rotation(part);
  }

  /// Gives nodes their `displacement(drawn, time)`, which should start from zero. A later call overrules an earlier.
  void prescribe(const MeshPart<Dim>& part, History displacement, std::optional<int> axis = {}) {
    loading_.hold(mesh(), select(part).nodes, std::move(displacement), axis, now_.nodes);
    show_surface();
  }

  /// Loads the outer faces whose nodes are all selected, and the part's sheets, with `traction(drawn, time)`, in Pa on
  /// their area as drawn.
  void add_traction(const MeshPart<Dim>& part, History traction) {
    const MeshSet chosen = select(part);
    if (!loading_.add_traction(mesh(), faces_, chosen.nodes, sheets_of(chosen), std::move(traction)))
      refuse(part, "whole outer face");
  }

  void add_traction(const MeshPart<Dim>& part, const Point<Dim>& traction) {
    detail::require_finite("a traction", traction);
    add_traction(part, [traction](const Point<Dim>&, double) { return traction; });
  }

  /// As it is drawn.
  [[nodiscard]] const Mesh<Dim>& mesh() const { return *mesh_; }
  [[nodiscard]] const Points& displacements() const { return now_.nodes.displacements; }
  /// Over the last step.
  [[nodiscard]] const Points& velocities() const { return now_.nodes.velocities; }
  [[nodiscard]] const std::vector<double>& masses() const { return masses_; }
  /// The node that each vertex of the surface is. Any further vertices are those of the rigid parts.
  [[nodiscard]] const std::vector<int>& surface_nodes() const { return skin_.nodes; }

  /// Cauchy's, in Pa; in 2D, the part within the plane.
  [[nodiscard]] Matrix<double, Dim> stress(std::size_t element) const {
    return detail::matrix_of<Dim>(now_.solids.stresses.at(element));
  }

  /// The mean through a thin element, over its section as drawn; empty if it has no section.
  [[nodiscard]] std::optional<Matrix<double, Dim>> thin_stress(std::size_t thin_element) const {
    if (!thin_.sections.at(thin_element)) return std::nullopt;
    return detail::matrix_of<Dim>(thin_.stress(thin_element, now_.nodes));
  }

  /// In the order in which they were inflated.
  [[nodiscard]] std::size_t chamber_count() const { return chambers_.all.size(); }
  [[nodiscard]] Chamber chamber(std::size_t number) const {
    if (number >= chamber_count()) {
      detail::fail("body '", this->name, "' has ", chamber_count(), " chambers, and number ", number,
                   " is asked for; count them from 0");
    }
    return chambers_.state_of(chambers_.all[number], mesh(), now_.nodes);
  }

  /// The rigid part of this name, with the masses of the nodes that it carries.
  [[nodiscard]] const RigidBody<Dim>& attached(std::string_view part) const { return parts_.named(part, this->name); }

  [[nodiscard]] const BodySurface<Dim>& surface() const override { return skin_.surface; }

  void inverse_mass(InverseMass<Dim>& inverse) const override {
    inverse.own.clear();
    for (const int node : skin_.nodes) inverse.own.push_back(loading_.free(node) / masses_[node]);
    inverse.own.resize(surface().vertices.size());
    parts_.find_modes(skin_.vertices, skin_.nodes.size(), inverse);
  }

  /// From the speed of compression waves, and not that of a bar as in Eq. 51, with a margin for contact.
  [[nodiscard]] double stable_step() const override {
    return std::min(0.8 * 2 / std::sqrt(now_.frequency_squared), parts_.stable_step());
  }

  void advance(const BodyStep<Dim>& step) override {
    auto& [displacements, velocities, forces] = now_.nodes;
    const std::size_t loaded = std::min(step.forces.size(), skin_.nodes.size());
    for (std::size_t k = 0; k < loaded; ++k) forces[skin_.nodes[k]] += step.forces[k];
    loading_.pull(mesh(), step.time, now_.nodes);
    const double kept = 1 / (1 + drag_ * step.kick);
    for (std::size_t node = 0; node < forces.size(); ++node) {
      if (masses_[node] == 0) continue;
      Point<Dim>& velocity = velocities[node];
      const Point<Dim> gravity = step.gravity.at(mesh().nodes[node] + displacements[node], velocity);
      velocity =
          (velocity + (gravity + forces[node] / masses_[node]) * step.kick).cwiseProduct(loading_.free(node)) * kept;
    }
    loading_.drive(mesh(), step, now_.nodes);
    for (std::size_t node = 0; node < forces.size(); ++node)
      displacements[node] = displacements[node] + velocities[node] * step.dt;
    thin_.turn(now_.turns, step, kept);
    parts_.advance(mesh(), {step.time, step.dt, step.kick, step.gravity, step.forces.subspan(loaded)}, now_.nodes,
                   now_.turns);
    strain();
  }

  void remember() override {
    remembered_ = now_;
    for (auto& part : parts_.all) part.body.remember();
  }
  void roll_back() override {
    now_ = remembered_;
    for (auto& part : parts_.all) part.body.roll_back();
    show_surface();
  }

  void archive(Archive& archive) override {
    detail::archive_points<Dim>(archive, "displacements", now_.nodes.displacements);
    detail::archive_points<Dim>(archive, "velocities", now_.nodes.velocities);
    detail::archive_points<Dim>(archive, "forces", now_.nodes.forces);
    solids_.archive(archive, now_.solids);
    if (!now_.turns.spins.empty()) now_.turns.archive(archive);
    for (std::size_t k = 0; k < parts_.all.size(); ++k) archive(detail::text("part/", k), parts_.all[k].body);
    archive("frequency_squared", now_.frequency_squared);
    archive.require(now_.frequency_squared > 0, "the step of a body");
    show_surface();
  }

  [[gnu::cold]] void digest(Digest& digest) const override {
    digest.parameters(drag_, solids_.hourglass());
    digest.add(mesh().nodes);
    digest.add(thin_.free_turns);
    for (const SolidLaw& law : solids_.laws) law.digest(digest);
    for (const std::optional<detail::Section>& section : thin_.sections) {
      digest.add(section.has_value());
      if (!section) continue;
      section->law.digest(digest);
      digest.parameters(section->size, section->is_sheet, section->slackens);
    }
    for (const auto& sealed : chambers_.all)
      digest.parameters(sealed.gas.pressure, sealed.gas.gamma, sealed.gas.ambient);
    for (const auto& part : parts_.all) part.body.digest(digest);
    loading_.digest(mesh(), digest);
  }

 private:
  struct State {
    detail::Nodes<Dim> nodes{};
    detail::SolidElements<Dim>::State solids{};
    detail::ThinElements<Dim>::State turns{};
    double frequency_squared = 0;  ///< A bound on the highest.
  };

  [[noreturn]] void refuse(const MeshPart<Dim>& part, const char* what) const {
    const Box<Dim> box = detail::box_around<Dim>(mesh().nodes);
    detail::fail(part.description(), " holds no ", what, " of body '", this->name, "', which lies from ", box.low,
                 " to ", box.high, "; choose another set or region");
  }

  [[nodiscard]] MeshSet select(const MeshPart<Dim>& part) const {
    const Box<Dim> box = detail::box_around<Dim>(mesh().nodes);
    MeshSet chosen = part.of(mesh(), 1e-7 * (box.high - box.low).norm());
    if (chosen.nodes.empty() && chosen.elements.empty() && chosen.thin_elements.empty()) refuse(part, "node");
    return chosen;
  }

  [[nodiscard]] std::vector<int> sheets_of(const MeshSet& set) const {
    std::vector<int> found = set.thin_elements;
    std::erase_if(found, [&](int k) {
      const std::optional<detail::Section>& section = thin_.sections.at(k);
      return !section || !section->is_sheet;
    });
    return found;
  }

  [[gnu::cold]] void give(const MeshPart<Dim>& part, const detail::Section& section) {
    detail::require_positive(section.is_sheet ? "the thickness of a section" : "the area of a section", section.size);
    const int dimension = section.is_sheet ? Dim - 1 : 1;
    std::vector<int> chosen = select(part).thin_elements;
    std::erase_if(chosen, [&](int k) { return mesh().thin_elements.at(k).dimension() != dimension; });
    if (chosen.empty()) refuse(part, dimension == 1 ? "line" : "triangle or quadrilateral");
    change([&] {
      for (const int element : chosen) thin_.sections[element] = section;
    });
  }

  /// Makes an edit, and works out all that follows from it.
  [[gnu::cold]] void change(const std::function<void()>& edit) try {
    if (std::ranges::any_of(displacements(), [](const Point<Dim>& moved) { return moved.norm() != 0; }))
      detail::fail("body '", this->name,
                   "' has moved; give it its laws, sections, gases and parts before its first step");
    auto before = std::pair{thin_, masses_};
    try {
      edit();
      masses_.assign(mesh().nodes.size(), 0);
      solids_.weigh(mesh(), masses_);
      now_.solids = solids_.at_rest();
      now_.turns = thin_.weigh(mesh(), masses_);
    } catch (const Error& cause) {
      std::tie(thin_, masses_) = std::move(before);
      detail::fail("body '", this->name, "': ", cause.what());
    }
    chambers_.weigh(mesh(), masses_);
    parts_.weigh(mesh(), masses_, thin_, now_.nodes);
    skin_ = {mesh(), faces_, thin_.sections, chambers_, parts_};
    strain();
  } catch (const std::bad_alloc&) {
    detail::fail_to_fit("body '" + this->name + "'", detail::fewer_elements);
  }

  /// Brings the forces, the highest frequency and the surface up to the displacements.
  void strain() {
    std::ranges::fill(now_.nodes.forces, Point<Dim>{});
    const double solid = solids_.strain(mesh(), now_.nodes, now_.solids, this->name);
    const double thin = thin_.strain(mesh(), now_.nodes, now_.turns, this->name);
    now_.frequency_squared = std::max(solid, thin) + chambers_.press(mesh(), now_.nodes, this->name);
    show_surface();
  }

  void show_surface() {
    for (std::size_t k = 0; k < skin_.nodes.size(); ++k) {
      skin_.surface.vertices[k] = mesh().nodes[skin_.nodes[k]] + displacements()[skin_.nodes[k]];
      skin_.surface.velocities[k] = velocities()[skin_.nodes[k]];
    }
    parts_.show(skin_.surface, skin_.nodes.size());
  }

  double drag_;
  Point<Dim> velocity_;                    ///< At the start.
  std::shared_ptr<const Mesh<Dim>> mesh_;  ///< Copies share it.
  std::vector<detail::Face> faces_;        ///< The outer ones of the solid elements.
  detail::SolidElements<Dim> solids_;
  detail::ThinElements<Dim> thin_;
  detail::Chambers<Dim> chambers_;
  detail::RigidParts<Dim> parts_;
  detail::Loading<Dim> loading_;
  detail::Skin<Dim> skin_;
  std::vector<double> masses_;
  State now_;
  State remembered_;
};

}  // namespace seiche::inline SEICHE_ABI
