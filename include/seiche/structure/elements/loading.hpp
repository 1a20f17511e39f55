// The supports of a mesh's nodes, and the tractions on its faces.
#pragma once

#include <seiche/scene/body.hpp>
#include <seiche/structure/elements/nodes.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <set>
#include <span>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// Each call takes the mesh that it was made from.
template <int Dim>
class Loading {
  using History = std::function<Point<Dim>(const Point<Dim>&, double)>;

 public:
  explicit Loading(const Mesh<Dim>& mesh)
      : free_(mesh.nodes.size(), Point<Dim>::Constant(1)), carried_(mesh.nodes.size()) {}

  /// 0 along the axes on which the node does not move by itself.
  [[nodiscard]] const Point<Dim>& free(std::size_t node) const { return free_[node]; }

  /// An empty `displacement` is none.
  [[gnu::cold]] void hold(const Mesh<Dim>& mesh, std::vector<int> chosen, History displacement, std::optional<int> axis,
                          Nodes<Dim>& nodes) {
    if (axis) require_within("the axis that is held", *axis, 0, Dim - 1);
    const Point<Dim> held = axis ? Point<Dim>::Unit(*axis) : Point<Dim>::Constant(1);
    refuse_carried(mesh, chosen);
    for (const int node : chosen) {
      free_[node] = free_[node] - free_[node].cwiseProduct(held);
      nodes.velocities[node] = nodes.velocities[node].cwiseProduct(free_[node]);
    }
    supports_.push_back({std::move(chosen), held, std::move(displacement)});
  }

  [[noreturn]] static void refuse_both(const Point<Dim>& node) {
    fail("the node at ", node, " is to move with a rigid part, and also with a support or another part; choose one");
  }

  void refuse_carried(const Mesh<Dim>& mesh, const std::vector<int>& chosen) const {
    for (const int node : chosen) {
      if (carried_.at(node)) refuse_both(mesh.nodes[node]);
    }
  }

  /// Leaves these nodes to a rigid part.
  [[gnu::cold]] void carry(const Mesh<Dim>& mesh, const std::vector<int>& chosen) {
    for (const int node : chosen) {
      if (free_.at(node).minCoeff() == 0) refuse_both(mesh.nodes[node]);
    }
    for (const int node : chosen) {
      free_[node] = {};
      carried_[node] = true;
    }
  }

  /// On these thin elements, and on the other `faces` whose nodes are all `chosen`. Returns whether there are any.
  [[gnu::cold]] bool add_traction(const Mesh<Dim>& mesh, const std::vector<Face>& faces, const std::vector<int>& chosen,
                                  const std::vector<int>& sheets, History value) {
    Traction added{{}, std::move(value)};
    std::set<std::set<int>> loaded;
    const auto load = [&](std::span<const int> corners) {
      if (!loaded.emplace(corners.begin(), corners.end()).second) return;
      BodySurface<Dim> face;
      for (const int node : corners) face.vertices.push_back(mesh.nodes[node]);
      constexpr std::array own{0, 1, 2, 3};
      add_facets<Dim>(std::span{own}.first(corners.size()), face.facets);
      double area = 0;
      for (std::size_t k = 0; k < face.facets.size(); ++k) area += area_of<Dim>(face.corners(k)).norm();
      for (const int node : corners) added.areas.emplace_back(node, area / corners.size());
    };
    for (const Face& face : faces) {
      if (std::ranges::all_of(corners_of(face), [&](int node) { return std::ranges::binary_search(chosen, node); }))
        load(corners_of(face));
    }
    for (const int sheet : sheets) load(mesh.thin_elements[sheet].corners());
    if (added.areas.empty()) return false;
    tractions_.push_back(std::move(added));
    return true;
  }

  /// Adds the forces of the tractions.
  void pull(const Mesh<Dim>& mesh, double time, Nodes<Dim>& nodes) const {
    for (const Traction& traction : tractions_) {
      for (const auto& [node, area] : traction.areas)
        nodes.forces[node] += traction.value(mesh.nodes[node], time) * area;
    }
  }

  /// Gives the held nodes the velocities that take them to their goals.
  void drive(const Mesh<Dim>& mesh, const BodyStep<Dim>& step, Nodes<Dim>& nodes) const {
    for (const auto& [chosen, held, displacement] : supports_) {
      for (const int node : chosen) {
        const Point<Dim> goal = displacement ? displacement(mesh.nodes[node], step.time + step.dt) : Point<Dim>{};
        const Point<Dim> lacking = (goal - nodes.displacements[node]) / step.dt - nodes.velocities[node];
        nodes.velocities[node] = nodes.velocities[node] + lacking.cwiseProduct(held);
      }
    }
  }

  [[gnu::cold]] void digest(const Mesh<Dim>& mesh, Digest& digest) const {
    digest.add(free_);
    for (const Support& support : supports_) {
      digest.parameters(support.nodes.size(), static_cast<bool>(support.displacement));
      if (!support.displacement || support.nodes.empty()) continue;
      digest.over_time([&](std::int64_t k, double time) {
        digest.add(support.displacement(mesh.nodes[support.nodes[k % support.nodes.size()]], time));
      });
    }
    for (const Traction& traction : tractions_) {
      digest.over_time([&](std::int64_t k, double time) {
        const auto& [node, area] = traction.areas[k % traction.areas.size()];
        const Point<Dim> force = traction.value(mesh.nodes[node], time) * area;
        digest.add(Point<Dim>::from([&](int axis) { return std::asinh(force[axis]) * (1 + node % 7); }));
      });
    }
  }

 private:
  struct Support {
    std::vector<int> nodes;
    Point<Dim> held;  ///< 1 along the axes that it holds.
    History displacement;
  };

  struct Traction {
    std::vector<std::pair<int, double>> areas;
    History value;
  };

  std::vector<Point<Dim>> free_;
  std::vector<bool> carried_;
  std::vector<Support> supports_;
  std::vector<Traction> tractions_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
