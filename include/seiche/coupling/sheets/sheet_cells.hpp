// The cells beside the bodies' sheets. Each belongs to the side that its centre is on; docs/coupling.md has the method.
#pragma once

#include <seiche/coupling/bodies/bodies.hpp>
#include <seiche/geometry/region/samples.hpp>
#include <seiche/grid/node.hpp>
#include <seiche/particles/search.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// Lives from step to step only so that a warm step allocates nothing.
template <int Dim>
class SheetCells {
 public:
  /// A cell whose spline a sheet may cut.
  struct Near {
    Index<Dim> index;
    Address address;
    std::array<Foot<Dim>, Dim> screens{};  ///< Planes that hide what lies behind them; the nearest is first.
    int count = 0;
    double free = 1;    ///< The share of its spline that they leave.
    double hidden = 0;  ///< The water's share of the rest.
    /// The areas of its tracing points and of its blocked faces would cancel, if the faces followed the sheet.
    Point<Dim> gap{};
    Point<3> found{};  ///< What the particles are to read in it.

    [[nodiscard]] bool sees(const Point<Dim>& offset) const {
      return std::all_of(screens.begin(), screens.begin() + count,
                         [&](const Foot<Dim>& screen) { return screen.normal.dot(offset) > -screen.distance; });
    }
  };

  /// The low face of a cell, where a sheet passes between the centres. The foot's normal points to that cell.
  struct Blocked {
    int cell;  ///< Its place in `near`.
    int axis;
    BodyFoot<Dim> foot;
  };

  std::vector<Near> near;
  std::vector<Blocked> blocked;

  /// Appends to `points` those of the sheets: one for each side of each piece, in the nearest cell on that side.
  [[gnu::noinline]] void measure(const BlockGrid<Dim>& grid, const Bodies<Dim>& bodies,
                                 std::vector<TracingPoint<Dim>>& points) {
    grid_ = &grid;
    bodies_ = &bodies;
    near.clear();
    blocked.clear();
    pieces_.clear();
    if (!cover()) return;
    for (int body = 0; body < std::ssize(bodies.structure.members); ++body) cut(body);
    for (int number = 0; number < std::ssize(near); ++number) look_around(number);
    for (TracingPoint<Dim> point : pieces_) {
      const int sides = bodies.structure.members[point.body].search.slender ? 1 : 2;
      for (int side = 0; side < sides; ++side, point.area = -point.area) {
        if (const Near* const owner = cell_before(point)) {
          points.push_back(point);
          points.back().cell = owner->index;
        }
      }
    }
  }

  /// A hair aside, so that a sheet which is drawn through it has it on one side.
  static Point<Dim> centre_of(const Grid<Dim>& grid, const Index<Dim>& cell) {
    return grid.to_world(Point<Dim>::from([&](int axis) { return cell[axis] + 0.5 + 1e-5 / (axis * axis + 1.3); }));
  }

  /// Null for a cell that is not near.
  [[nodiscard]] const Near* find(const Index<Dim>& cell) const {
    const int number = !near.empty() && min(max(cell, first_), last_) == cell ? numbers_[place_of(cell)] : -1;
    return number < 0 ? nullptr : &near[number];
  }
  [[nodiscard]] Near* find(const Index<Dim>& cell) { return const_cast<Near*>(std::as_const(*this).find(cell)); }

  /// Sums each cell's `hidden` over this rank's particles.
  template <Precision Real>
  [[gnu::noinline]] void sum_hidden(Flow<Dim, Real>& flow) {
    if (near.empty()) return;
    bodies_->for_each_near_sheets(flow, [&](const ParticleView<Dim>& particle) {
      hide(grid_->to_cells(particle.position()), particle.volume() / grid_->cell_volume());
    });
  }

  /// Interpolates `found` linearly among the cells that see a place, in cells. Empty if all do.
  [[nodiscard, gnu::noinline]] std::optional<Point<3>> read(const Point<Dim>& place) const {
    const auto low = Index<Dim>::from([&](int axis) { return std::floor(place[axis] - 0.5); });
    Point<3> sum;
    double seen = 0;
    bool all = true;
    for (int number = 0; number < (1 << Dim); ++number) {
      const Index<Dim> corner = unflatten<Dim>(number, 2);
      const auto [cell, offset] = image_of(low + corner, place);
      if (cell == nullptr) return std::nullopt;
      const double weight = corner_weight<Dim>(corner, place - Point<Dim>(low * 2 + 1) / 2) + 1e-9;
      if (cell->sees(offset)) {
        sum = sum + cell->found * weight;
        seen += weight;
      } else {
        all = false;
      }
    }
    return all ? std::nullopt : std::optional{seen > 0 ? sum / seen : sum};
  }

 private:
  static constexpr int unknown = -1;
  static constexpr int absent = -2;

  [[nodiscard]] Point<Dim> centre_of(const Index<Dim>& cell) const { return centre_of(*grid_, cell); }

  [[nodiscard]] std::size_t place_of(const Index<Dim>& cell) const {
    std::size_t flat = 0;
    for (int axis = Dim - 1; axis >= 0; --axis)
      flat = flat * (last_[axis] - first_[axis] + 1) + cell[axis] - first_[axis];
    return flat;
  }

  /// Readies the table over the part of the sheets that is in the domain and near water, if there is any.
  bool cover() {
    Box<Dim> own{Point<Dim>(grid_->cells()), {}};
    Box<Dim> wet = own;
    for (const Member<Dim>& member : bodies_->structure.members) {
      const auto [low, high] = member.search.bounds();
      if (member.is_thin()) own = enclosing(own, {grid_->to_cells(low), grid_->to_cells(high)});
    }
    for (std::size_t block = 0; block < grid_->blocks().count(); ++block) {
      const Index<Dim> first = grid_->blocks().first_node(block);
      wet = enclosing(wet, {Point<Dim>(first), Point<Dim>(first + block_side)});
    }
    first_ = max(Index<Dim>::from([&](int axis) { return std::max(own.low[axis] - 2, wet.low[axis]); }), 0);
    last_ = min(Index<Dim>::from([&](int axis) { return std::min(own.high[axis] + 2, wet.high[axis]); }),
                grid_->cells() - 1);
    if (min(first_, last_) != first_) return false;
    resize_with_room(numbers_, place_of(last_) + 1);
    std::ranges::fill(numbers_, unknown);
    return true;
  }

  void cut(int body) {
    const BodySurface<Dim>& surface = bodies_->structure.members[body].surface();
    const Cutter<Dim> cutter{{Point<Dim>(first_), Point<Dim>(last_ + 1)}};
    const bool slender = bodies_->structure.members[body].search.slender;
    cutter.cut_all(*grid_, surface, !slender, [&](int facet, const FacetPiece<Dim>& piece, const Index<Dim>& cell) {
      TracingPoint<Dim> point{body, {facet}, {}, {}, cell};
      if (min(max(cell, first_), last_) != cell || !point.trace(*grid_, surface, piece)) return;
      pieces_.push_back(point);
      for_each_index<Dim>(max(cell - 1, first_), min(cell + 1, last_), [&](const Index<Dim>& each) {
        int& number = numbers_[place_of(each)];
        if (number != unknown) return;
        const std::optional<Node<Dim, 1>> node = find_node(*grid_, each);
        number = node ? static_cast<int>(near.size()) : absent;
        if (node) near.push_back({each, {node->value}});
      });
    });
  }

  /// The nearest point of a sheet gives the first screen. In a nook, the other sheets there give more.
  void look_around(int number) {
    Near& cell = near[number];
    const Point<Dim> centre = centre_of(cell.index);
    const double size = grid_->cell_size();
    const auto add = [&](const Foot<Dim>& foot) {
      cell.screens[cell.count++] = foot;
      cell.free *= fraction_at_depth(std::abs(foot.distance) / size);
    };
    const std::optional<BodyFoot<Dim>> nearest = bodies_->nearest(centre, 1.5 * size, thin_facets, anywhere);
    if (!nearest) return;
    add(*nearest);
    bodies_->for_each_foot(centre, 1.5 * size, thin_facets, [&](const Foot<Dim>& foot) {
      const auto differs = [&](const Foot<Dim>& screen) { return screen.normal.dot(foot.normal) < 0.85; };
      if (cell.count < Dim && cell.sees(foot.normal * (-0.999 * foot.distance)) &&
          std::all_of(cell.screens.begin(), cell.screens.begin() + cell.count, differs))
        add(foot);
    });
    for (int axis = 0; axis < Dim; ++axis) {
      Index<Dim> behind = cell.index;
      --behind[axis];
      if (nearest->distance > grid_->spacing()[axis] || (behind[axis] < 0 && !grid_->domain().is_periodic(axis)))
        continue;
      const auto foot = nearest->distance < 0
                            ? nearest
                            : bodies_->sheet_between(centre, centre_of(behind));  // In a slender body, all are.
      if (foot) blocked.push_back({number, axis, *foot});
    }
  }

  [[nodiscard]] const Near* cell_before(const TracingPoint<Dim>& point) const {
    const Point<Dim> step = point.area * (grid_->cell_size() / point.area.norm());
    const Point<Dim> aim = grid_->to_cells(point.place + step / 2);
    std::array<std::pair<double, const Near*>, 1 << Dim> options{};
    for (int number = 0; number < (1 << Dim); ++number) {
      const Index<Dim> corner = unflatten<Dim>(number, 2);
      const auto cell = Index<Dim>::from([&](int axis) { return std::floor(aim[axis] - 0.5) + corner[axis]; });
      options[number] = {(Point<Dim>(cell * 2 + 1) / 2 - aim).norm() + 1e-6 * number, find(cell)};
    }
    while (true) {
      auto& [gap, cell] = *std::ranges::min_element(options, {}, [](const auto& option) { return option.first; });
      if (std::isinf(std::exchange(gap, INFINITY))) return nullptr;
      if (cell != nullptr && cell->screens[0].distance >= 0 && (centre_of(cell->index) - point.place).dot(step) > 0 &&
          !bodies_->sheet_between(point.place + step * 1e-6, centre_of(cell->index)))
        return cell;
    }
  }

  /// The cell of the domain that this one is or mirrors, and where a place in cells lies from its centre, in metres.
  [[nodiscard]] std::pair<const Near*, Point<Dim>> image_of(Index<Dim> cell, const Point<Dim>& place) const {
    Point<Dim> offset = grid_->to_world(place) - centre_of(cell);
    for (int axis = 0; axis < Dim; ++axis) {
      const int count = grid_->cells()[axis];
      if (cell[axis] >= 0 && cell[axis] < count) continue;
      if (grid_->domain().is_periodic(axis)) {
        cell[axis] = (cell[axis] + count) % count;
      } else {
        cell[axis] = std::clamp(cell[axis], 0, count - 1);
        offset[axis] = -offset[axis];
      }
    }
    return {find(cell), offset};
  }

  void hide(const Point<Dim>& place, double amount) {
    const auto own = Index<Dim>::from([&](int axis) { return std::floor(place[axis]); });
    if (find(own) == nullptr) return;
    for_each_index<Dim>(own - 1, own + 1, [&](const Index<Dim>& index) {
      const auto [cell, offset] = image_of(index, place);
      if (cell == nullptr || cell->sees(offset)) return;
      near[cell - near.data()].hidden +=
          amount * Point<Dim>::from([&](int axis) { return bell(place[axis] - index[axis] - 0.5); }).prod();
    });
  }

  const BlockGrid<Dim>* grid_ = nullptr;
  const Bodies<Dim>* bodies_ = nullptr;
  Index<Dim> first_;
  Index<Dim> last_;
  std::vector<int> numbers_;  ///< For each cell from the first to the last, its place in `near`.
  std::vector<TracingPoint<Dim>> pieces_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
