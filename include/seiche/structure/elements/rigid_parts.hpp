// The rigid bodies that are joined to a mesh. Each carries its nodes, with their masses and all their loads.
#pragma once

#include <seiche/structure/elements/thin_elements.hpp>
#include <seiche/structure/rigid/rigid_body.hpp>

#include <algorithm>
#include <cstddef>
#include <limits>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// Their vertices follow the mesh's on the surface of the whole, part by part.
template <int Dim>
class RigidParts {
  using Turns = ThinElements<Dim>::State;

 public:
  struct Part {
    RigidBody<Dim> drawn;
    std::vector<int> nodes;
    RigidBody<Dim> body = drawn;         ///< With the nodes as further vertices.
    mutable InverseMass<Dim> inverse{};  ///< Lasts only so that a warm step allocates nothing.

    [[nodiscard]] std::size_t own_vertices() const { return drawn.surface().vertices.size(); }
  };

  std::vector<Part> all;

  /// It starts with the `velocity` of the whole on top of its own.
  [[gnu::cold]] void add(RigidBody<Dim> body, std::vector<int> nodes, const Point<Dim>& velocity) {
    body.now_.velocity += resized<3>(velocity);
    all.push_back({std::move(body), std::move(nodes)});
  }

  [[gnu::cold]] void weigh(const Mesh<Dim>& mesh, const std::vector<double>& masses, const ThinElements<Dim>& thin,
                           Nodes<Dim>& nodes) {
    for (Part& part : all) {
      part.body = part.drawn;
      for (const int node : part.nodes) part.body.carry(mesh.nodes[node], masses[node], thin.rotary_inertia(node));
      for (std::size_t k = 0; k < part.nodes.size(); ++k)
        nodes.velocities[part.nodes[k]] = part.body.surface().velocities[part.own_vertices() + k];
    }
  }

  [[nodiscard]] const RigidBody<Dim>& named(std::string_view name, std::string_view whole) const {
    for (const Part& part : all) {
      if (part.body.name == name) return part.body;
    }
    std::vector<std::string> names;
    for (const Part& part : all) names.push_back(part.body.name);
    fail("body '", whole, "' has no rigid part '", name, "'; attach it, or use one of: ", names);
  }

  [[nodiscard]] double stable_step() const {
    double least = std::numeric_limits<double>::infinity();
    for (const Part& part : all) least = std::min(least, part.body.stable_step());
    return least;
  }

  /// `step.forces` are on their own vertices. It overwrites the state of their nodes.
  [[gnu::noinline]] void advance(const Mesh<Dim>& mesh, BodyStep<Dim> step, Nodes<Dim>& nodes, Turns& turns) {
    std::span<const Point<Dim>> left = step.forces;
    for (Part& part : all) {
      const std::size_t first = part.own_vertices();
      forces_.assign(first, {});
      if (!left.empty()) std::ranges::copy(std::exchange(left, left.subspan(first)).first(first), forces_.begin());
      Point<3> torque;
      for (const int node : part.nodes) {
        forces_.push_back(nodes.forces[node]);
        if (!turns.torques.empty()) torque = torque + turns.torques[node];
      }
      step.forces = forces_;
      part.body.advance(step, torque);
      for (std::size_t k = 0; k < part.nodes.size(); ++k) {
        const int node = part.nodes[k];
        nodes.displacements[node] = part.body.surface().vertices[first + k] - mesh.nodes[node];
        nodes.velocities[node] = part.body.surface().velocities[first + k];
        if (turns.torques.empty()) continue;
        turns.rotations[node] = part.body.now_.rotation;
        turns.spins[node] = part.body.now_.spin;
      }
    }
  }

  /// `vertices` gives each node's, or -1; theirs begin at `first`.
  [[gnu::noinline]] void find_modes(const std::vector<int>& vertices, std::size_t first,
                                    InverseMass<Dim>& whole) const {
    std::size_t count = 0;
    for (const Part& part : all) {
      part.body.inverse_mass(part.inverse);
      for (const std::vector<Point<Dim>>& own : part.inverse.modes) {
        whole.modes.resize(std::max(whole.modes.size(), ++count));
        std::vector<Point<Dim>>& mode = whole.modes[count - 1];
        mode.assign(whole.own.size(), {});
        std::copy_n(own.begin(), part.own_vertices(), &mode[first]);
        for (std::size_t k = 0; k < part.nodes.size(); ++k) {
          if (const int vertex = vertices[part.nodes[k]]; vertex >= 0) mode[vertex] = own[part.own_vertices() + k];
        }
      }
      first += part.own_vertices();
    }
  }

  /// Writes their vertices from `first` on.
  void show(BodySurface<Dim>& surface, std::size_t first) const {
    for (const Part& part : all) {
      std::copy_n(part.body.surface().vertices.begin(), part.own_vertices(), &surface.vertices[first]);
      std::copy_n(part.body.surface().velocities.begin(), part.own_vertices(), &surface.velocities[first]);
      first += part.own_vertices();
    }
  }

 private:
  std::vector<Point<Dim>> forces_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
