// The scene's walls and bodies during a step: where they are, which particles are near them, and the loads that they
// take.
#pragma once

#include <seiche/coupling/sheets/sheet_cells.hpp>
#include <seiche/coupling/walls/wall_group.hpp>
#include <seiche/coupling/walls/wall_shares.hpp>
#include <seiche/scene/placed_walls.hpp>
#include <seiche/step/participant.hpp>

#include <algorithm>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

template <int Dim>
class Walls {
 public:
  using SurfaceLoads = std::vector<SurfaceLoad<Dim>>;

  /// What a wall or a body does to the water beside it.
  struct Manner {
    bool separating = true;
    bool no_slip = false;
    double friction = 0;
    double roughness = 0;
  };

  Bodies<Dim> bodies;
  SheetCells<Dim> sheets;                      ///< Within a step of a solver that has cut cells.
  std::optional<Column<double>> air_pressure;  ///< The flow's.

  Walls() = default;

  [[gnu::cold]] explicit Walls(const Scene<Dim>& scene)
      : bodies{scene}, walls_{scene.wetted_walls()}, cell_{scene.domain.cell} {
    for (const Wall<Dim>& wall : walls_)
      manners_.push_back({wall.separating, wall.no_slip, wall.friction, wall.roughness});
    manners_.resize(bodies.first_owner());
    for (const AnyBody<Dim>& body : scene.bodies())
      manners_.push_back({body->separating, body->no_slip, 0, body->roughness});
    for (int k = 0; k < std::ssize(scene.materials()); ++k) in_water_.push_back(scene.field_of(k) == 0);
    std::vector<int> resting;
    for (int k = 0; k < std::ssize(walls_); ++k) {
      if (walls_[k].motion) {
        groups_.push_back(
            {{NearestWall<Dim>{scene, {k}}, scene.domain, false}, walls_[k].motion, walls_[k].region.bounds()});
      } else {
        resting.push_back(k);
      }
    }
    if (!resting.empty()) groups_.push_back({{NearestWall<Dim>{scene, resting}, scene.domain, true}});
  }

  [[nodiscard]] bool empty() const { return walls_.empty(); }
  /// Whether there are walls or bodies.
  [[nodiscard]] bool any() const { return !empty() || !bodies.empty(); }
  /// For each owner of loads.
  [[nodiscard]] const std::vector<Manner>& manners() const { return manners_; }
  /// A body of particles meets the walls at the nodes, and not in their layer.
  [[nodiscard]] bool guides(int material) const { return in_water_[material]; }
  [[nodiscard]] bool any_moves() const { return !groups_.empty() && groups_[0].motion; }
  [[nodiscard]] const std::vector<Wall<Dim>>& all() const { return walls_; }
  [[nodiscard]] const WallGroup<Dim>& group(int number) const { return groups_[number]; }
  /// The numbers of the groups that may come within a few cells of a bin or a block about this place.
  [[nodiscard]] std::span<const int> groups_near(const Point<Dim>& place) const { return directory_.near(place, 0); }

  /// The time in which a moving wall crosses half a cell, anywhere in the domain.
  [[nodiscard]] double limit_step(const BlockGrid<Dim>& grid, double time) const {
    const Box<Dim> tank = grid.domain().box();
    double speed = 0;
    for (const WallGroup<Dim>& group : groups_) {
      const Pose<Dim> pose = group.motion.at(std::min(time, group.motion.end()));
      if (!group.motion) continue;
      const Box<Dim> own = placed(group.bounds, pose);
      for (int corner = 0; corner < (1 << Dim); ++corner) {
        const Point<Dim> place = tank.low + Point<Dim>(unflatten<Dim>(corner, 2)).cwiseProduct(tank.high - tank.low);
        speed = std::max(speed, pose.velocity_at(place.cwiseMax(own.low).cwiseMin(own.high)).norm());
      }
    }
    return speed > 0 ? grid.cell_size() / (2 * speed) : std::numeric_limits<double>::infinity();
  }

  /// Comes when the particles are sorted for the step.
  template <Precision Real>
  [[gnu::noinline]] void begin(Flow<Dim, Real>& flow, const Step& step) {
    loads_.clear();
    has_cells_ = false;
    if (!any()) return;
    if (!bodies.empty()) bodies.begin(step.time, step.dt);
    for (WallGroup<Dim>& group : groups_) {
      group.start = group.motion.at(step.time);
      group.middle = group.motion.at(std::min(step.time + step.dt / 2, group.motion.end()));
      group.last = group.motion.at(std::max(step.time - step.last_dt / 2, 0.0));
      group.end = group.motion.at(std::min(step.time + step.dt, group.motion.end()));
    }
    directory_.assign(flow.grid().domain().box(), (block_side + 4) * cell_, groups_.size(),
                      [&](std::size_t k) { return placed(groups_[k].bounds, groups_[k].start); });
    air_pressure = flow.air_pressure();
    cover_blocks(flow.grid());
    find_near_bins(flow);
  }

  /// Whether a wall is within three cells of a block's nodes.
  [[nodiscard]] bool is_near(std::size_t block) const { return near_blocks_[block]; }

  /// Null if no wall is near the bin's particles.
  [[nodiscard]] NearBin<Dim>* near_bin(const BinId& bin) {
    const auto [group, number] = bin;
    return group < near_bins_.size() && near_bins_[group][number] >= 0 ? &bins_[near_bins_[group][number]] : nullptr;
  }

  /// For this step. With `cells`, it has those of the cells and faces too.
  const WallShares<Dim>& measure_shares(const BlockGrid<Dim>& grid, bool cells) {
    if (!has_cells_) shares_.update(grid, *this, cells);
    has_cells_ = has_cells_ || cells;
    return shares_;
  }

  /// The walls' share of a quadratic spline about a point. Groups that only abut add up; those that overlap share a
  /// part.
  [[nodiscard]] double solid_share(const Point<Dim>& place) const {
    double total = 0;
    const WallGroup<Dim>* last = nullptr;
    for (const int k : groups_near(place)) {
      const WallGroup<Dim>& group = groups_[k];
      const double own = group.table.solid_share(group.drawn(place, group.start));
      if (own == 0) continue;
      total += own * (last != nullptr && overlap(*last, group, place) ? 1 - total : 1);
      last = &group;
    }
    return std::min(total, 1.0);
  }

  /// The nearest wall at the start of the step, with its group.
  [[nodiscard]] std::pair<WallPlane<Dim>, const WallGroup<Dim>*> nearest(const Point<Dim>& place) const {
    std::pair found{groups_[0].plane(place, groups_[0].start), groups_.data()};
    for (const int k : groups_near(place)) {
      if (k == 0) continue;
      const WallGroup<Dim>& group = groups_[k];
      if (const WallPlane<Dim> plane = group.plane(place, group.start); plane.distance < found.first.distance)
        found = {plane, &group};
    }
    return found;
  }

  /// Whether a surface at `place` has room for water before it: it lies neither in a wall nor on a side.
  [[nodiscard]] bool faces_water(const Grid<Dim>& grid, const Point<Dim>& place, const Point<Dim>& normal) const {
    const Point<Dim> before = place + normal * (0.1 * grid.cell_size());
    return grid.domain().box().distance(before) < 0 && (empty() || nearest(before).first.distance > 0);
  }

  /// Whether a tracing point lies in a wall, or on it.
  [[nodiscard]] bool buries(const Grid<Dim>& grid, const TracingPoint<Dim>& point) const {
    const Point<Dim> before = point.place + point.area * (0.01 * grid.cell_size() / point.area.norm());
    return !empty() && nearest(before).first.distance < 0;
  }

  /// No real surfaces seal, so the water meets a loose body a hair above the floor that it lies on, and gets under it.
  [[nodiscard]] Point<Dim> lift_off_floors(const Grid<Dim>& grid, const Point<Dim>& place) const {
    const double hair = 0.1 * cell_;
    Point<Dim> lift;
    const auto clear = [&](const Point<Dim>& normal, double distance) {
      if (is_floor(normal) && distance > -2 * hair) lift += normal * std::max(hair - distance - lift.dot(normal), 0.0);
    };
    for_each_face<Dim>([&](int axis, End end) {
      const double side = (end == End::low ? grid.domain().origin : grid.domain().box().high)[axis];
      if (grid.domain().side(axis, end).is_wall())
        clear(Point<Dim>::Unit(axis) * -sign_of(end), (side - place[axis]) * sign_of(end));
    });
    if (const WallPlane<Dim> plane = empty() ? WallPlane<Dim>{} : nearest(place).first; !empty())
      clear(plane.normal, plane.distance);
    return lift;
  }

  /// Whether a body covers a point of a wall, near the water.
  [[nodiscard]] bool is_under_body(const Point<Dim>& place, const Point<Dim>& normal) const {
    if (bodies.empty()) return false;
    const auto foot = bodies.nearest(place + normal * (0.01 * cell_), 0.5 * cell_, closed_facets, anywhere);
    return foot && foot->distance < 0 && !(bodies.of(foot->owner).is_loose && is_floor(normal));
  }

  /// The nearest point of a body's closed facets that water can reach, if there is one within `reach`.
  [[nodiscard, gnu::noinline]] std::optional<BodyFoot<Dim>> nearest_body(const Grid<Dim>& grid, const Point<Dim>& place,
                                                                         double reach) const {
    return bodies.nearest(place, reach, closed_facets, [&](const Point<Dim>& at, const Point<Dim>& normal) {
      return faces_water(grid, at, normal);
    });
  }

  /// The nearest wall or body, as a plane; one that is over two cells away may be missed.
  [[nodiscard]] WallPlane<Dim> nearest_solid(const Grid<Dim>& grid, const Point<Dim>& place) const {
    WallPlane<Dim> found = empty() ? WallPlane<Dim>{2.5 * grid.cell_size()} : nearest(place).first;
    const auto foot = bodies.empty() ? std::nullopt : nearest_body(grid, place, 2.5 * grid.cell_size());
    return foot && foot->distance < found.distance ? WallPlane<Dim>{foot->distance, foot->owner, foot->normal} : found;
  }

  /// See `AirHooks`. A body is half a cell thicker, so that no path between the centres of cells passes a sheet.
  [[nodiscard]] double clearance(const Point<Dim>& place, double reach, double cell) const {
    if (const auto foot = bodies.empty() ? std::nullopt : bodies.nearest(place, reach + cell, {}, anywhere))
      reach = std::min(reach, std::abs(foot->distance) - 0.51 * cell);
    for (const int k : directory_.near(place, reach))
      reach = std::min(reach, groups_[k].table.distance(groups_[k].drawn(place, groups_[k].start)));
    return reach;
  }

  /// Not from several threads.
  void add_load(const SurfaceLoad<Dim>& load) { loads_.push_back(load); }

  /// Adds the load of a cut cell, whose walls have the vector `area` together. Its pressure is continued from its
  /// `centre` to each of them, under the acceleration `weight`. A separating wall takes the `least` pressure at the
  /// least.
  [[gnu::noinline]] void press(const Point<Dim>& centre, const Point<Dim>& area, double pressure,
                               const Point<Dim>& weight, double density, double least) {
    divide(centre, area, [&](const WallGroup<Dim>& group, const WallPlane<Dim>& plane, const Point<Dim>& part) {
      double there = pressure - density * plane.distance * plane.normal.dot(weight - group.acceleration(centre));
      if (walls_[plane.wall].separating) there = std::max(there, least);
      add_load(
          {plane.wall, centre - plane.normal * plane.distance, plane.normal, part * -there, part.dot(plane.normal)});
    });
  }

  /// Calls `take(group, plane, part)` with each wall's part of that area.
  template <class Take>
  void divide(const Point<Dim>& centre, const Point<Dim>& area, const Take& take) const {
    const auto [nearest_plane, group] = nearest(centre);
    const auto add = [&](const WallGroup<Dim>* owner, const WallPlane<Dim>& plane, const Point<Dim>& part) {
      if (part.norm() > 0) take(*owner, plane, part);
    };
    std::array<Touch<Dim>, Dim> touches;
    int count = std::clamp(group->touches(centre, touches), 0, Dim);
    std::array<const WallGroup<Dim>*, Dim> owners;
    owners.fill(group);
    for (const int k : groups_near(centre)) {
      const WallGroup<Dim>& other = groups_[k];
      if (&other == group || count < 1 || count >= Dim) continue;
      const WallPlane<Dim> plane = other.plane(centre, other.start);
      if (std::abs(plane.distance) > cell_ || std::abs(plane.normal.dot(nearest_plane.normal)) > 0.9) continue;
      owners[count] = &other;
      touches[count++] = {plane};
    }
    Tensor<Dim> spanned = Tensor<Dim>::identity() * 1e-6;
    for (int k = 0; k < count; ++k)
      spanned = spanned + Tensor<Dim>::outer(touches[k].plane.normal, touches[k].plane.normal);
    Point<Dim> rest = area;
    for (int k = 0; k < count; ++k) {  // In a corner, it is split along the walls' normals.
      const WallPlane<Dim>& plane = touches[k].plane;
      if (count == 1 || plane.normal.dot(nearest_plane.normal) > 0.99) continue;
      const Point<Dim> part = plane.normal * std::max(plane.normal.dot(spanned.inverse() * area), 0.0);
      add(owners[k], plane, part);
      rest = rest - part;
    }
    add(group, nearest_plane, rest);
  }

  /// All of this step so far.
  SurfaceLoads& gather_loads() {
    for (NearBin<Dim>& bin : bins_) {
      loads_.insert(loads_.end(), bin.loads.begin(), bin.loads.end());
      bin.loads.clear();
    }
    return loads_;
  }

  /// Comes when the water has put all its loads on them; see `Structure::advance`.
  void advance_bodies(double duration) {
    if (!bodies.empty()) bodies.advance(gather_loads(), duration);
  }

  void end() {
    gather_loads();
    for (NearBin<Dim>& bin : bins_) bin.clear();
  }

  /// This rank's part of those of the last step, on walls and on bodies.
  [[nodiscard]] const SurfaceLoads& loads() const { return loads_; }

  void archive(Archive& archive) {
    archive_loads(archive, loads_, manners_.size());
    if (!bodies.empty()) archive("bodies", bodies.structure);
  }

  [[nodiscard]] std::size_t bytes() const {
    std::size_t total = 2 * loads_.size() * sizeof(SurfaceLoad<Dim>) + shares_.bytes();
    for (const WallGroup<Dim>& group : groups_) total += group.table.bytes();
    return total;
  }

 private:
  [[nodiscard]] bool is_floor(const Point<Dim>& normal) const {
    return normal.dot(bodies.gravity()) < -0.7 * bodies.gravity().norm() * normal.norm();
  }

  /// Whether two groups have points in common near a place.
  [[nodiscard]] bool overlap(const WallGroup<Dim>& one, const WallGroup<Dim>& other, Point<Dim> place) const {
    for (const WallGroup<Dim>* const group : {&one, &other}) {
      const WallPlane<Dim> plane = group->plane(place, group->start);
      place = place - plane.normal * std::max(plane.distance + cell_ / 4, 0.0);
    }
    return one.plane(place, one.start).distance < -cell_ / 8;
  }

  static Point<Dim> centre_of(const BlockGrid<Dim>& grid, std::size_t block) {
    return grid.to_world(Point<Dim>(grid.blocks().first_node(block) + block_shift));
  }

  void cover_blocks(const BlockGrid<Dim>& grid) {
    const Point<Dim> half = grid.spacing() * (block_shift + 2.5);
    near_blocks_.assign(grid.blocks().count(), false);
    for (std::size_t block = 0; block < grid.blocks().count(); ++block) {
      for (const int k : groups_near(centre_of(grid, block))) {
        WallGroup<Dim>& group = groups_[k];
        const Point<Dim> centre = group.drawn(centre_of(grid, block), group.start);
        if (!group.table.may_reach(centre, grid.spacing().norm() * block_shift + 3 * grid.cell_size())) continue;
        const auto reach = Point<Dim>::from([&](int axis) {
          const Point<Dim> way = group.start.turned(Point<Dim>::Unit(axis));
          return way.cwiseMax(-way).dot(half);
        });
        near_blocks_[block] = true;
        group.table.need({centre - reach, centre + reach});
      }
    }
    for (WallGroup<Dim>& group : groups_) group.table.make_needed(grid.team);
  }

  template <Precision Real>
  void find_near_bins(Flow<Dim, Real>& flow) {
    const double layer = 2 * flow.grid().cell_size();
    near_bins_.resize(flow.materials().size());
    for (std::vector<int>& numbers : near_bins_) numbers.clear();
    int count = 0;
    flow.for_each_bin([&](const auto& bin) {
      const Box<Dim> box = bin.bounds();
      const std::span<const int> groups = groups_near((box.low + box.high) / 2);
      const bool near = std::ranges::any_of(groups, [&](int k) {
        WallGroup<Dim>& group = groups_[k];
        return group.table.may_reach(group.drawn((box.low + box.high) / 2, group.start),
                                     (box.high - box.low).norm() / 2 + layer);
      });
      near_bins_[bin.id().group].push_back(near || bodies.come_near(box, layer) ? count++ : -1);
      if (count > std::ssize(bins_)) bins_.emplace_back();
      if (near_bins_[bin.id().group].back() >= 0) bins_[count - 1].groups = groups;
    });
  }

  std::vector<Wall<Dim>> walls_;
  double cell_ = 0;
  std::vector<Manner> manners_;
  std::vector<bool> in_water_;
  std::vector<WallGroup<Dim>> groups_;
  Directory<Dim> directory_;  ///< Of the groups.
  std::vector<bool> near_blocks_;
  std::vector<std::vector<int>> near_bins_;  ///< For each set and bin, its number in `bins_`, or -1.
  std::vector<NearBin<Dim>> bins_;
  WallShares<Dim> shares_;
  bool has_cells_ = false;  ///< Whether those are of this step, with the cells.
  SurfaceLoads loads_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
