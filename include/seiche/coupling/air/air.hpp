// The participant of the air: the atmosphere, and the pockets that water cuts off from it; see docs/air.md.
#pragma once

#include <seiche/core/scratch.hpp>
#include <seiche/coupling/air/far_cells.hpp>
#include <seiche/coupling/air/lineage.hpp>
#include <seiche/coupling/air/regions.hpp>
#include <seiche/shape/bspline.hpp>
#include <seiche/smoother/mean.hpp>
#include <seiche/step/participants.hpp>
#include <seiche/step/state.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

template <int Dim, Precision Real>
class Air final : public Participant<Dim, Real> {
  using Cell = Node<Dim, 1>;
  using Piece = CellPiece<Dim>;
  using Cells = CellField<Dim, Real>;
  using Cuts = CutCells<Dim, Real>;

 public:
  explicit Air(SharedScene<Dim> scene) : scene_{std::move(scene)} {
    const Point<Dim> gravity = scene_->frame.at(0).turned_back(scene_->gravity);
    for (int axis = Dim - 1; axis >= 0; --axis) {
      if (std::abs(gravity[axis]) > std::abs(gravity[top_ / 2]) * (axis == Dim - 1 ? 0 : 1.001))
        top_ = 2 * axis + (gravity[axis] < 0 ? 1 : 0);
    }
    venting_ = sides_of(scene_->domain, Boundary::open) | (scene_->air.sealed ? 0 : (1U << top_) & outer_sides());
  }

  void begin(Flow<Dim, Real>& flow, const Step& /*step*/) override {
    if (side(top_).boundary == Boundary::slip) flow.set_separating(top_ / 2, static_cast<End>(top_ % 2), lid_lets_go_);
  }

  void fill_with_air(StepState<Dim, Real>& state, const Cuts& cuts, Cells& filled) override {
    const bool first = !surveyed_;
    find_regions(state, cuts, filled, first);
    surveyed_ = surveyed_ || !work().regions.pieces.empty();
    auto& air = state.template put<AirCells<Dim, Real>>(make_field<1, lattice::Cell>(state.flow, Parity::none()),
                                                        std::span<Pocket<Dim>>{}, scene_->air);
    work().regions.mark(air.marks);
    work().found.assign(work().regions.unseen.size(), {});
    if (!work().found.empty()) {
      measure(state.flow, cuts, filled, air.marks);
      first ? start(state, filled, air.marks) : inherit();
      drop_voids(filled, air.marks);
    }
    pieces_.swap(work().regions.pieces);
    pockets_.swap(work().found);
    air.pockets = pockets_;
    judge_lid();
    begin(state.flow, state.step);
  }

  [[nodiscard]] std::span<Pocket<Dim>> pockets() override { return pockets_; }

  /// A pocket presses on all that surrounds it, so the grid keeps its blocks.
  void correct(Flow<Dim, Real>& flow, const Step& /*step*/) override {
    std::vector<Index<Dim>>& kept = work().kept;
    kept.clear();
    for (const Piece& piece : pieces_) {
      if (piece.region == Piece::ambient) continue;
      const Index<Dim> block = coordinates_of<Dim>(piece.key);
      // The high faces of its cells may lie in the next blocks, and a wall may give way into any.
      const auto last = Index<Dim>::from([&](int axis) { return block_of(flow.grid().cells()[axis]); });
      for_each_index<Dim>(max(block - 1, 0), min(block + 1, last),
                          [&](const Index<Dim>& other) { kept.push_back(other); });
    }
    flow.keep_blocks(kept, !std::ranges::all_of(pockets_, &Pocket<Dim>::whole));
  }

  void report(Loads<Dim>& loads) const override {
    loads.pockets = pockets_;
    loads.air = pieces_;
  }

  /// From a checkpoint without air, all that the water encloses starts at the ambient pressure, as it had been.
  [[gnu::cold]] void archive(Archive& archive) override {
    if (!archive.has("air/pockets")) return void(*this = Air{scene_});
    const Archive own = archive.within("air");
    own("surveyed", surveyed_);
    own("venting", venting_);
    own("lid_lets_go", lid_lets_go_);
    own("is_aired", is_aired_);
    own("pockets", pockets_);
    Piece::archive_all(own, pieces_, pockets_.size());
  }

  [[nodiscard]] std::size_t bytes() const override { return bytes_of(pieces_) + (work_ ? work_->regions.bytes() : 0); }

 private:
  struct Work {
    Regions<Dim> regions;
    FarCells<Dim> far;
    Lineage<Dim> lineage;
    std::vector<Pocket<Dim>> found;
    std::vector<Point<3>> sums;
    std::vector<int> numbers;
    std::vector<Index<Dim>> kept;
  };

  Work& work() { return work_ ? *work_ : work_.emplace(); }

  [[nodiscard]] const Side<Dim>& side(int face) const {
    return scene_->domain.side(face / 2, static_cast<End>(face % 2));
  }

  [[nodiscard]] unsigned outer_sides() const {
    return (1U << (2 * Dim)) - 1 - sides_of(scene_->domain, Boundary::periodic);
  }

  static bool any_ambient(const std::vector<Piece>& pieces) {
    return std::ranges::any_of(pieces,
                               [](const Piece& piece) { return piece.region == Piece::ambient && piece.cells.any(); });
  }

  void find_regions(StepState<Dim, Real>& state, const Cuts& cuts, const Cells& filled, bool first) {
    Regions<Dim>& regions = work().regions;
    const bool drains = !scene_->outlets().empty();
    regions.take(
        state.flow.grid(), cuts, [&](const Cell& cell) { return !(filled[cell][0] > Real{0.5}); },
        [&](const Cell& cell) {  // Only air at the water can be cut off with an outlet.
          return drains && filled[cell][0] > 0 && state.participants.drain(cell.position(lattice::Cell{}));
        });
    if (scene_->has_moving_obstacles()) work().far.forget();
    const auto beyond = [&](std::uint64_t key) { return work().far(state.flow.grid(), state.participants, key); };
    Index<Dim> up = 0;
    up[top_ / 2] = top_ % 2 == 0 ? -1 : 1;
    // A gap that opens in a full vessel is no air, even at the top.
    regions.find(first || is_aired_ ? venting_ : sides_of(scene_->domain, Boundary::open), up, std::cref(beyond));
    if (!first || scene_->air.sealed || any_ambient(regions.pieces) || regions.unseen.empty()) return;
    // The water covers the whole top, so the atmosphere must be what lies at the other sides.
    regions.find(outer_sides(), up, std::cref(beyond));
    if (any_ambient(regions.pieces)) venting_ = outer_sides();
  }

  /// A pocket sees what is unfilled of its own cells, and its share of that of the cells around them. A gap that is too
  /// narrow for particles is none.
  void measure(Flow<Dim, Real>& flow, const Cuts& cuts, const Cells& filled, const Cells& marks) {
    const Grid<Dim>& grid = flow.grid();
    const auto unfilled = [&](const Address& cell) { return (1.0 - cuts.solid(cell)) * (1.0 - filled[cell][0]); };
    auto shares = make_field<1, lattice::Cell>(flow, Parity::none());
    for_each_node<1>(into(shares), [&](const Cell& cell) {
      if (marks[cell][0] != 0 || unfilled(cell) == 0) return;
      int count = 0;
      for_each_index<Dim>(Index<Dim>(-1), Index<Dim>(1),
                          [&](const Index<Dim>& offset) { count += marks[cell.neighbour(offset)][0] != 0 ? 1 : 0; });
      if (count > 0 && holds_cell(grid, cell.index())) shares[cell][0] = static_cast<Real>(unfilled(cell) / count);
    });
    std::vector<Pocket<Dim>>& found = work().found;
    work().sums.resize(found.size());
    sum_by_mark(flow, marks, work().sums, [&](const Cell& cell) {
      double seen = unfilled(cell);
      for_each_index<Dim>(Index<Dim>(-1), Index<Dim>(1),
                          [&](const Index<Dim>& offset) { seen += shares[cell.neighbour(offset)][0]; });
      return Point<3>{seen, 1, cuts.solid(cell) < Real{0.6} ? 1 : 0};
    });
    for (std::size_t k = 0; k < found.size(); ++k) {
      const double unseen = work().regions.unseen[k];
      found[k] = {.seen = (work().sums[k][0] + unseen) * grid.cell_volume(),
                  .cells = work().sums[k][1] + unseen,
                  .whole = unseen == 0};
      if (found[k].seen < grid.cell_volume() || work().sums[k][2] + unseen == 0) found[k].seen = 0;
    }
    for (const Piece& piece : work().regions.pieces) {
      if (piece.region == Piece::ambient) continue;
      Point<Dim> sum;
      piece.for_each([&](const Index<Dim>& cell) { sum += Point<Dim>(cell * 2 + 1) / 2; });
      found[piece.region].centre += sum / found[piece.region].cells;
    }
    for (Pocket<Dim>& pocket : found) pocket.centre = grid.to_world(pocket.centre);
  }

  /// Air that the scene encloses takes the pressure of the water around it. By default that is the weight of the column
  /// above, which is too little under the air, so the greatest counts.
  [[gnu::cold]] void start(StepState<Dim, Real>& state, const Cells& filled, const Cells& marks) {
    const Grid<Dim>& grid = state.flow.grid();
    const double head = scene_->materials()[0].liquid().density * scene_->gravity.norm() * grid.cell_size();
    const auto water = weighted_mean<lattice::Cell>(state.flow, shape::BSpline<2>{}, state.flow.pressure);
    std::vector<double> greatest(work().found.size());
    sum_by_mark(state.flow, marks, work().sums, [&](const Cell& cell) {
      if (!(filled[cell][0] > Real{0.1}) || !(water[cell][1] > 0)) return Point<3>{};
      double& most = greatest[static_cast<std::size_t>(marks[cell][0]) - 1];
      most = std::max<double>(most, water[cell][0]);
      return Point<3>{water[cell][0], 1, 0};
    });
    state.flow.communicator().template reduce_in_place<reduction::Max>(greatest);
    const bool given = std::ranges::any_of(
        scene_->fills(), [](const Fill<Dim>& fill) { return static_cast<bool>(fill.start.pressure); });
    for (std::size_t k = 0; k < greatest.size(); ++k) {
      double pressure = given ? work().sums[k][0] / std::max(work().sums[k][1], 1.0) : greatest[k];
      if (std::abs(pressure) < 1.5 * head || state.step.number > 1) pressure = 0;  // That of the water just under it.
      Pocket<Dim>& pocket = work().found[k];
      pocket.volume = pocket.seen;
      pocket.amount =
          pocket.seen * std::pow(std::max(1 + pressure / scene_->air.pressure, 0.0), 1 / scene_->air.exponent);
    }
  }

  /// A region that no air has led to is a gap between particles, or if it is large, a cavity of vapour.
  void inherit() {
    std::vector<Pocket<Dim>>& found = work().found;
    work().lineage.trace(pieces_, work().regions.pieces, found.size());
    for (std::size_t k = 0; k < found.size(); ++k) {
      if (!work().lineage.has_parent(k) && found[k].is_small()) found[k].seen = 0;
    }
    work().lineage.bequeath(pockets_, found);
    for (Pocket<Dim>& pocket : found) {
      if (pocket.amount == 0) pocket.volume = pocket.seen;
    }
  }

  /// Those that see no volume count as water from here on.
  void drop_voids(Cells& filled, Cells& marks) {
    std::vector<Pocket<Dim>>& found = work().found;
    std::vector<int>& numbers = work().numbers;
    numbers.clear();
    for (int next = 0; const Pocket<Dim>& pocket : found) numbers.push_back(pocket.seen > 0 ? next++ : -1);
    const bool any_void = std::erase_if(found, [](const Pocket<Dim>& pocket) { return pocket.seen == 0; }) > 0;
    for (Pocket<Dim>& pocket : found) pocket.grow(0, scene_->air);
    if (!any_void) return;
    std::erase_if(work().regions.pieces,
                  [&](const Piece& piece) { return piece.region >= 0 && numbers[piece.region] < 0; });
    for (Piece& piece : work().regions.pieces) piece.region = piece.region < 0 ? piece.region : numbers[piece.region];
    for_each_node(into(marks, filled), [&](const Node<Dim>& cell) {
      if (!(marks[cell][0] > 0)) return;
      marks[cell][0] = static_cast<Real>(numbers[static_cast<std::size_t>(marks[cell][0]) - 1] + 1);
      if (marks[cell][0] == 0) filled[cell][0] = Real{0.501};
    });
  }

  /// A lid without friction lets go of the water if it is not airtight, or air at about the ambient pressure touches
  /// it. That costs time, so it does so only while water is near.
  void judge_lid() {
    lid_lets_go_ = false;
    for (const Piece& piece : pieces_) {
      const auto lid = work().regions.on_sides(piece.key, 1U << top_);
      const Pocket<Dim>* const pocket =
          piece.region != Piece::ambient && (lid & piece.cells).any() ? &pockets_[piece.region] : nullptr;
      if (pocket != nullptr) lid_lets_go_ = lid_lets_go_ || std::abs(pocket->pressure) < 0.02 * scene_->air.pressure;
      const bool airs = pocket != nullptr ? !pocket->is_small() : piece.region == Piece::ambient && piece.cells.any();
      is_aired_ = is_aired_ || (airs && !scene_->air.sealed);
    }
    const auto at_lid = [&](const Piece& piece) { return work().regions.on_sides(piece.key, 1U << top_).any(); };
    lid_lets_go_ = lid_lets_go_ || (is_aired_ && std::ranges::any_of(pieces_, at_lid));
  }

  SharedScene<Dim> scene_;
  int top_ = 2 * Dim - 1;  ///< The side that gravity points away from, as 2 axis + end.
  unsigned venting_ = 0;   ///< A bit for each side at which air is ambient.
  bool surveyed_ = false;
  bool is_aired_ = false;  ///< Whether the atmosphere has ever been in the domain, and so is at its top.
  bool lid_lets_go_ = false;
  std::vector<Pocket<Dim>> pockets_;
  std::vector<Piece> pieces_;
  Scratch<Work> work_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
