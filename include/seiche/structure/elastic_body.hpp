// A body of explicit finite elements with lumped masses (Li 2022, section 3.2).
#pragma once

#include <seiche/structure/body.hpp>
#include <seiche/structure/element.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

template <int Dim>
  requires(Dim > 1)
class ElasticBody final : public Body<Dim> {
  using Tensor = detail::Tensor<Dim>;
  using Points = std::vector<Point<Dim>>;

 public:
  /// A function of a point as it is drawn, and of the time.
  using History = std::function<Point<Dim>(const Point<Dim>&, double)>;

  struct Params {
    std::string name{};
    Mesh<Dim> mesh{};
    SolidLaw law{};
    Point<Dim> velocity{};  ///< At the start.
    double drag = 0;        ///< On every node, in 1/s, to come to rest with.
    double hourglass = 1;   ///< The stiffness of the hourglass modes; at 1, rectangles bend exactly.
    Collision collision{};
    bool no_slip = false;
    bool separating = true;
  };

  explicit ElasticBody(Params params)
      : Body<Dim>{params.name, params.collision, params.no_slip, params.separating},
        drag_{params.drag},
        hourglass_{params.hourglass} {
    detail::require_not_negative("drag", drag_);
    detail::require_within("hourglass", hourglass_, 0, 2);
    detail::require_finite("the velocity of a body", params.velocity);
    try {
      drawing_ = draw(std::move(params.mesh));
    } catch (const Error& cause) {
      detail::fail("body '", this->name, "': ", cause.what());
    }
    laws_.assign(mesh().elements.size(), params.law);
    free_.assign(mesh().nodes.size(), Point<Dim>::Constant(1));
    now_ = {Points(free_.size()), Points(free_.size(), params.velocity), Points(free_.size())};
    now_.deformations.assign(laws_.size(), Tensor::identity());
    now_.stresses.resize(laws_.size());
    surface_.facets = drawing_->facets;
    weigh();
  }

  /// Gives some of the elements another law.
  void set_law(const MeshPart<Dim>& part, const SolidLaw& law) {
    const MeshSet chosen = select(part);
    if (chosen.elements.empty()) refuse(part, "element");
    for (const int element : chosen.elements) laws_.at(element) = law;
    weigh();
  }

  /// Holds nodes where they are drawn: along one axis, or along all.
  void fix(const MeshPart<Dim>& part, std::optional<int> axis = {}) { prescribe(part, nullptr, axis); }

  /// Gives nodes their `displacement(drawn, time)`, which should start from zero. A later call overrules an earlier.
  void prescribe(const MeshPart<Dim>& part, History displacement, std::optional<int> axis = {}) {
    if (axis) detail::require_within("the axis that is held", *axis, 0, Dim - 1);
    const Point<Dim> held = axis ? Point<Dim>::Unit(*axis) : Point<Dim>::Constant(1);
    const Support& added = supports_.emplace_back(Support{select(part).nodes, held, std::move(displacement)});
    for (const int node : added.nodes) {
      free_.at(node) = free_.at(node) - free_.at(node).cwiseProduct(held);
      now_.velocities[node] = now_.velocities[node].cwiseProduct(free_[node]);
    }
    show_surface();
  }

  /// Loads the outer faces whose nodes are all selected with `traction(drawn, time)`, in Pa on their area as drawn.
  void add_traction(const MeshPart<Dim>& part, History traction) {
    const std::vector<int> nodes = select(part).nodes;
    Traction added{{}, std::move(traction)};
    for (const detail::Face& face : drawing_->faces) {
      const std::span<const int> corners{face.begin(), std::ranges::find(face, -1)};
      if (!std::ranges::all_of(corners, [&](int node) { return std::ranges::binary_search(nodes, node); })) continue;
      double area = 0;
      for_each_facet(face, [&](const std::array<int, Dim>& facet) {
        detail::Facet<Dim> places;
        for (int k = 0; k < Dim; ++k) places[k] = mesh().nodes[facet[k]];
        area += detail::area_of<Dim>(places).norm();
      });
      for (const int node : corners) added.areas.emplace_back(node, area / corners.size());
    }
    if (added.areas.empty()) refuse(part, "whole outer face");
    tractions_.push_back(std::move(added));
  }

  void add_traction(const MeshPart<Dim>& part, const Point<Dim>& traction) {
    detail::require_finite("a traction", traction);
    add_traction(part, [traction](const Point<Dim>&, double) { return traction; });
  }

  /// As it is drawn.
  [[nodiscard]] const Mesh<Dim>& mesh() const { return drawing_->mesh; }
  [[nodiscard]] const Points& displacements() const { return now_.displacements; }
  /// Over the last step.
  [[nodiscard]] const Points& velocities() const { return now_.velocities; }
  [[nodiscard]] const std::vector<double>& masses() const { return masses_; }
  /// The node that each vertex of the surface is.
  [[nodiscard]] const std::vector<int>& surface_nodes() const { return drawing_->surface_nodes; }

  /// Cauchy's, in Pa; in 2D, the part within the plane.
  [[nodiscard]] Matrix<double, Dim> stress(std::size_t element) const {
    Matrix<double, Dim> found;
    for (int k = 0; k < Dim * Dim; ++k) found(k / Dim, k % Dim) = now_.stresses.at(element).rows[k / Dim][k % Dim];
    return found;
  }

  [[nodiscard]] const BodySurface<Dim>& surface() const override { return surface_; }

  void inverse_mass(InverseMass<Dim>& inverse) const override {
    inverse.own.clear();
    for (const int node : surface_nodes()) inverse.own.push_back(free_[node] / masses_[node]);
  }

  /// From the speed of compression waves, and not that of a bar as in Eq. 51, with a margin for contact.
  [[nodiscard]] double stable_step() const override { return 0.8 * 2 / std::sqrt(now_.frequency_squared); }

  void advance(const BodyStep<Dim>& step) override {
    Points& forces = now_.forces;
    for (std::size_t k = 0; k < step.forces.size(); ++k) forces[surface_nodes()[k]] += step.forces[k];
    for (const Traction& traction : tractions_) {
      for (const auto& [node, area] : traction.areas)
        forces[node] += traction.value(mesh().nodes[node], step.time) * area;
    }
    const double kept = 1 / (1 + drag_ * step.kick);
    for (std::size_t node = 0; node < forces.size(); ++node) {
      if (masses_[node] == 0) continue;
      Point<Dim>& velocity = now_.velocities[node];
      const Point<Dim> gravity = step.gravity.at(mesh().nodes[node] + now_.displacements[node], velocity);
      velocity = (velocity + (gravity + forces[node] / masses_[node]) * step.kick).cwiseProduct(free_[node]) * kept;
    }
    for (const Support& support : supports_) drive(support, step);
    for (std::size_t node = 0; node < forces.size(); ++node)
      now_.displacements[node] = now_.displacements[node] + now_.velocities[node] * step.dt;
    strain();
    show_surface();
  }

  void remember() override { remembered_ = now_; }
  void roll_back() override {
    now_ = remembered_;
    show_surface();
  }

  void archive(Archive& archive) override {
    detail::archive_points<Dim>(archive, "displacements", now_.displacements);
    detail::archive_points<Dim>(archive, "velocities", now_.velocities);
    detail::archive_points<Dim>(archive, "forces", now_.forces);
    for (const auto& [name, tensors] : {std::pair{"deformations", &now_.deformations}, {"stresses", &now_.stresses}}) {
      archive.stream<double>(name, tensors->size() * Dim * Dim, [&, all = tensors](const auto& pass) {
        for (Tensor& tensor : *all) {
          for (Point<Dim>& row : tensor.rows) std::for_each_n(row.data(), Dim, pass);
        }
      });
    }
    archive("frequency_squared", now_.frequency_squared);
    archive.require(now_.frequency_squared > 0, "the step of a body");
    show_surface();
  }

 private:
  /// Copies share it.
  struct Drawing {
    Mesh<Dim> mesh;
    std::vector<detail::DrawnElement<Dim>> elements{};
    std::vector<detail::Face> faces{};
    std::vector<int> surface_nodes{};
    std::vector<std::array<int, Dim>> facets{};
  };

  struct State {
    Points displacements{};
    Points velocities{};
    Points forces{};  ///< Of the elements.
    std::vector<Tensor> deformations{};
    std::vector<Tensor> stresses{};
    double frequency_squared = 0;  ///< A bound on the highest.
  };

  struct Support {
    std::vector<int> nodes;
    Point<Dim> held;  ///< 1 along the axes that it holds.
    History displacement;
  };

  struct Traction {
    std::vector<std::pair<int, double>> areas;
    History value;
  };

  template <class Visit>
  static void for_each_facet(const detail::Face& face, const Visit& visit) {
    if constexpr (Dim == 2) {
      visit({face[0], face[1]});
    } else {
      visit({face[0], face[1], face[2]});
      if (face[3] >= 0) visit({face[0], face[2], face[3]});
    }
  }

  [[gnu::cold]] static std::shared_ptr<const Drawing> draw(Mesh<Dim> mesh) {
    detail::require_within("the number of its elements", mesh.elements.size(), 1, detail::max_elements);
    Drawing made{std::move(mesh)};
    for (std::size_t k = 0; k < made.mesh.elements.size(); ++k) made.elements.emplace_back(made.mesh, k);
    made.faces = detail::outer_faces(made.mesh.elements);
    std::vector<int> vertices(made.mesh.nodes.size(), -1);
    for (const detail::Face& face : made.faces) {
      for_each_facet(face, [&](std::array<int, Dim> facet) {
        for (int& node : facet) {
          if (vertices[node] < 0) {
            vertices[node] = static_cast<int>(made.surface_nodes.size());
            made.surface_nodes.push_back(node);
          }
          node = vertices[node];
        }
        made.facets.push_back(facet);
      });
    }
    if (made.facets.empty()) detail::fail("each of its elements is there twice; remove the doubles");
    return std::make_shared<const Drawing>(std::move(made));
  }

  [[noreturn]] void refuse(const MeshPart<Dim>& part, const char* what) const {
    const Box<Dim> box = detail::box_around<Dim>(mesh().nodes);
    detail::fail(part.description(), " holds no ", what, " of body '", this->name, "', which lies from ", box.low,
                 " to ", box.high, "; choose another set or region");
  }

  [[nodiscard]] MeshSet select(const MeshPart<Dim>& part) const {
    const Box<Dim> box = detail::box_around<Dim>(mesh().nodes);
    MeshSet chosen = part.of(mesh(), 1e-7 * (box.high - box.low).norm());
    if (chosen.nodes.empty() && chosen.elements.empty()) refuse(part, "node");
    return chosen;
  }

  /// Times that of Young's modulus in plane strain.
  [[nodiscard]] double hourglass_modulus(const SolidLaw& law) const {
    const double shear = law.shear_modulus();
    return hourglass_ * 4 * shear * (law.lame_modulus() + shear) / (law.lame_modulus() + 2 * shear);
  }

  void weigh() {
    masses_.assign(free_.size(), 0);
    frequencies_.clear();
    viscosities_.clear();
    for (std::size_t k = 0; k < laws_.size(); ++k) {
      const detail::DrawnElement<Dim>& element = drawing_->elements[k];
      const std::span<const int> nodes = mesh().elements[k].corners();
      const double mass = laws_[k].density() * element.volume() / nodes.size();
      for (const int node : nodes) masses_[node] += mass;
      frequencies_.push_back(element.greatest_frequency_squared(laws_[k], hourglass_modulus(laws_[k])));
      constexpr double critical_share = 0.05;  // At the element's highest frequency.
      viscosities_.push_back(2 * critical_share * std::sqrt(frequencies_.back()) * mass / nodes.size());
    }
    strain();
    show_surface();
  }

  void drive(const Support& support, const BodyStep<Dim>& step) {
    for (const int node : support.nodes) {
      const Point<Dim> goal =
          support.displacement ? support.displacement(mesh().nodes[node], step.time + step.dt) : Point<Dim>{};
      const Point<Dim> lacking = (goal - now_.displacements[node]) / step.dt - now_.velocities[node];
      now_.velocities[node] = now_.velocities[node] + lacking.cwiseProduct(support.held);
    }
  }

  /// Brings the stresses, their forces and the highest frequency up to the displacements.
  [[gnu::flatten]] void strain() {
    std::ranges::fill(now_.forces, Point<Dim>{});
    now_.frequency_squared = 0;
    for (std::size_t k = 0; k < laws_.size(); ++k) {
      const detail::DrawnElement<Dim>& element = drawing_->elements[k];
      const std::span<const int> nodes = mesh().elements[k].corners();
      typename detail::DrawnElement<Dim>::Nodal moved;
      for (std::size_t a = 0; a < nodes.size(); ++a)
        moved[a] = now_.displacements[nodes[a]] - now_.displacements[nodes[0]];
      const Tensor deformation = Tensor::identity() + element.gradient(moved);
      const double volume = deformation.determinant();
      if (!(volume > least_volume)) refuse_crushed(k, volume);
      update_stress(laws_[k], now_.deformations[k], deformation, now_.stresses[k]);
      now_.deformations[k] = deformation;
      const auto forces = element.forces(moved, deformation, now_.stresses[k], hourglass_modulus(laws_[k]));
      for (std::size_t a = 0; a < nodes.size(); ++a) now_.forces[nodes[a]] = now_.forces[nodes[a]] + forces[a];
      damp_ringing(nodes, viscosities_[k]);

      // The laws stiffen with the square of the greatest stretch, or with that of the inverse of the least.
      const double longest = deformation.times(deformation).bound();
      const double shortest = volume * volume / (Dim == 2 ? longest : longest * longest);
      const double stiffening = std::max(1.5 * longest - 0.5, std::max(volume * volume, 1.0) / shortest);
      now_.frequency_squared = std::max(now_.frequency_squared, frequencies_[k] * stiffening);
    }
  }

  /// Steps of changing length pump the highest modes. Dampers between an element's nodes take those out; they keep both
  /// momenta, and what they do to a mode falls with its frequency.
  void damp_ringing(std::span<const int> nodes, double viscosity) {
    typename detail::DrawnElement<Dim>::Nodal places;
    for (std::size_t a = 0; a < nodes.size(); ++a) {
      places[a] = mesh().nodes[nodes[a]] + now_.displacements[nodes[a]];
      Point<Dim> sum;
      for (std::size_t b = 0; b < a; ++b) {
        const Point<Dim> line = places[b] - places[a];
        const double rate = line.dot(now_.velocities[nodes[b]] - now_.velocities[nodes[a]]);
        const Point<Dim> pull = line * (viscosity * rate / (line.dot(line) + std::numeric_limits<double>::min()));
        sum = sum + pull;
        now_.forces[nodes[b]] = now_.forces[nodes[b]] - pull;
      }
      now_.forces[nodes[a]] = now_.forces[nodes[a]] + sum;
    }
  }

  [[noreturn, gnu::noinline, gnu::cold]] void refuse_crushed(std::size_t element, double volume) const {
    detail::fail<Breakdown>("element ", detail::label_of(mesh().elements, element), " of body '", this->name,
                            "' is at ", volume, " of its volume, and the limit is ", least_volume,
                            "; make it stiffer, use the neo-Hookean law, or look for a load that is not finite");
  }

  void show_surface() {
    const std::vector<int>& nodes = surface_nodes();
    surface_.vertices.resize(nodes.size());
    surface_.velocities.resize(nodes.size());
    for (std::size_t k = 0; k < nodes.size(); ++k) {
      surface_.vertices[k] = mesh().nodes[nodes[k]] + now_.displacements[nodes[k]];
      surface_.velocities[k] = now_.velocities[nodes[k]];
    }
  }

  static constexpr double least_volume = 0.02;

  double drag_;
  double hourglass_;
  std::shared_ptr<const Drawing> drawing_;
  std::vector<SolidLaw> laws_;
  std::vector<double> frequencies_;  ///< Squared, of each element at rest.
  std::vector<double> viscosities_;
  std::vector<double> masses_;
  Points free_;  ///< 0 along the axes that a support holds.
  std::vector<Support> supports_;
  std::vector<Traction> tractions_;
  State now_;
  State remembered_;
  BodySurface<Dim> surface_;
};

}  // namespace seiche::inline SEICHE_ABI
