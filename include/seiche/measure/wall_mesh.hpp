// The surfaces of a scene's walls and of its domain's sides as one mesh, with the pressure at its vertices.
#pragma once

#include <seiche/geometry/region/samples.hpp>
#include <seiche/measure/wall_gauges.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <unordered_map>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// A vertex stands for a node of the grid, in the wall's drawing, and lies on the surface next to it.
template <int Dim>
class WallMesh {
 public:
  static constexpr int corners = 1 << (Dim - 1);

  struct Vertex {
    Point<Dim> drawn;
    int wall = 0;     ///< As the scene numbers it; the sides are -1, -2 and so on: low[0], high[0], low[1].
    double area = 0;  ///< On a side, that it stands for.
  };

  std::vector<Vertex> vertices;
  std::vector<std::array<std::size_t, corners>> faces;

  [[gnu::noinline]] explicit WallMesh(const Scene<Dim>& scene)
      : grid_{scene.domain}, numbers_(scene.walls().size() + 2 * Dim) {
    for (int k = 0; k < std::ssize(scene.walls()); ++k)
      add_wall(k, measured(scene.walls()[k].region, scene.domain.cell));
    const PlacedWalls<Dim> walls{scene};
    for_each_face<Dim>([&](int axis, End end) {
      if (scene.domain.side(axis, end).is_wall()) add_side(axis, end, walls);
    });
  }

  /// Of the last step, at each vertex.
  [[gnu::noinline]] const std::vector<double>& pressures(const Simulation<Dim>& simulation) {
    forces_.assign(vertices.size(), 0);
    areas_.assign(vertices.size(), 0);
    poses_.clear();
    for (int k = 0; k < std::ssize(simulation.scene().walls()); ++k) poses_.push_back(loaded_pose(simulation, k));
    for (const SurfaceLoad<Dim>& load : simulation.loads().on_surfaces) {
      if (load.owner < std::ssize(poses_) && !(load.of_solid && load.area == 0)) take(load);
    }
    for (const NodalLoad<Dim>& load : simulation.loads().on_sides) take(load);
    simulation.communicator().reduce_in_place(forces_);
    simulation.communicator().reduce_in_place(areas_);
    const double least = 0.05 * grid_.cell_volume() / grid_.cell_size();  // A lone drop is no pressure on a whole face.
    for (std::size_t k = 0; k < vertices.size(); ++k)
      forces_[k] /= vertices[k].wall < 0 ? vertices[k].area : std::max(areas_[k], least);
    return forces_;
  }

 private:
  static constexpr std::size_t most_vertices = 20'000'000;

  static int side_number(int axis, End end) { return -1 - 2 * axis - (end == End::high ? 1 : 0); }
  static std::uint64_t key(const Index<Dim>& node) { return key_of<Dim>(max(node + 2, 0)); }

  template <class Place>
  std::size_t vertex(int wall, const Index<Dim>& node, const Place& place) {
    const auto [found, fresh] = numbers_[wall + 2 * Dim].try_emplace(key(node), vertices.size());
    if (fresh) vertices.push_back({place(grid_.to_world(Point<Dim>(node))), wall});
    if (vertices.size() > most_vertices)
      fail("the walls have over ", most_vertices,
           " vertices, the limit of a map; use a larger cell or a smaller domain");
    return found->second;
  }

  /// The face across `axis` whose low corner is `node`, with its corners in the order of a quadrilateral.
  template <class Place>
  const auto& add_face(int wall, const Index<Dim>& node, int axis, const Place& place) {
    std::array<std::size_t, corners> face{};
    int count = 0;
    for_each_face_corner<Dim>(axis,
                              [&](const Index<Dim>& corner) { face.at(count++) = vertex(wall, node + corner, place); });
    if constexpr (Dim == 3) std::swap(face[2], face[3]);
    return faces.emplace_back(face);
  }

  /// Surface nets: a face stands between each cell whose centre is in the wall and each neighbour whose centre is not.
  void add_wall(int wall, const Region<Dim>& region) {
    const auto distance = [&](const Point<Dim>& point) { return region.distance(point); };
    const auto inside = [&](const Index<Dim>& cell) {
      return distance(grid_.to_world(Point<Dim>(cell * 2 + 1) / 2)) < 0;
    };
    const auto onto_surface = [&](Point<Dim> point) {
      for (int round = 0; round < Dim; ++round)
        point = point - normal_of(distance, point, grid_.cell_size() / 100) * distance(point);
      return point;
    };
    for_each_surface_cell<Dim>(
        region, grid_.domain().origin, grid_.spacing(), -1, grid_.cells(), [&](const Index<Dim>& cell) {
          for_each_face<Dim>([&](int axis, End end) {
            Index<Dim> other = cell;
            other[axis] += sign_of(end);
            if (inside(cell) == inside(other) || !(holds_cell(grid_, cell) || holds_cell(grid_, other))) return;
            if (done_.try_emplace(key(max(cell, other)) * Dim + axis).second)
              add_face(wall, max(cell, other), axis, onto_surface);
          });
          return true;
        });
    done_ = {};
  }

  void add_side(int axis, End end, const PlacedWalls<Dim>& walls) {
    Index<Dim> first = 0;
    Index<Dim> last = grid_.cells() - 1;
    first[axis] = last[axis] = end == End::low ? 0 : grid_.cells()[axis];
    for_each_index<Dim>(first, last, [&](const Index<Dim>& node) {
      Point<Dim> middle = Point<Dim>(node * 2 + 1) / 2;
      middle[axis] = node[axis];
      if (walls(grid_.to_world(middle)) < 1e-3 * grid_.cell_size()) return;
      for (const std::size_t k : add_face(side_number(axis, end), node, axis, std::identity{}))
        vertices[k].area += grid_.cell_volume() / grid_.spacing()[axis] / corners;
    });
  }

  void add(int wall, const Index<Dim>& node, double force, double area) {
    const auto& numbers = numbers_[wall + 2 * Dim];
    if (const auto found = numbers.find(key(node)); found != numbers.end()) {
      forces_[found->second] += force;
      areas_[found->second] += area;
    }
  }

  void take(const SurfaceLoad<Dim>& load) {
    const Point<Dim> place = grid_.to_cells(poses_[load.owner].to_drawn(load.place));
    const auto low = Index<Dim>::from([&](int axis) { return std::floor(std::clamp(place[axis], -9.0, 1e7)); });
    for_each_index<Dim>(Index<Dim>(0), Index<Dim>(1), [&](const Index<Dim>& corner) {
      const double weight = corner_weight<Dim>(corner, place - Point<Dim>(low));
      add(load.owner, low + corner, -weight * load.force.dot(load.normal), weight * load.area);
    });
  }

  void take(const NodalLoad<Dim>& load) {
    for (int axis = 0; axis < Dim; ++axis) {
      const std::optional<End> end = holding_wall(grid_, load, axis);
      if (!end) continue;
      Index<Dim> node = min(max(load.node, 0 - load.node), grid_.cells() * 2 - load.node);  // A ghost's image.
      node[axis] = *end == End::low ? 0 : grid_.cells()[axis];
      add(side_number(axis, *end), node, sign_of(*end) * load.force[axis], 0);
    }
  }

  Grid<Dim> grid_;
  std::vector<std::unordered_map<std::uint64_t, std::size_t>> numbers_;  ///< Of each side's vertices, then each wall's.
  std::unordered_map<std::uint64_t, std::size_t> done_;
  std::vector<Pose<Dim>> poses_;
  std::vector<double> forces_;
  std::vector<double> areas_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
