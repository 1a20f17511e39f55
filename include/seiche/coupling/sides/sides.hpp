// The walls of the domain, as mirrors, and the reaction that they take from the water.
#pragma once

#include <seiche/coupling/sides/side_friction.hpp>
#include <seiche/grid/exchange.hpp>
#include <seiche/step/participant.hpp>
#include <seiche/step/state.hpp>

#include <array>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

template <int Dim, Precision Real>
class Sides : public Participant<Dim, Real> {
  using Momentum = MomentumField<Dim, Real>;
  using Value = std::array<Real, Dim + 1>;

 public:
  void begin(Flow<Dim, Real>& /*flow*/, const Step& /*step*/) override {
    loads_.clear();
    layer_ = nullptr;
    slides_ = false;
  }

  [[nodiscard]] bool sticks(const Grid<Dim>& grid) const override {
    bool found = false;
    for_each_face<Dim>(
        [&](int axis, End end) { found = found || grid.domain().side(axis, end).boundary == Boundary::no_slip; });
    return found;
  }
  void drag(StepState<Dim, Real>& /*state*/, BoundaryLayer<Dim, Real>& layer) override {
    layer_ = &layer;
    slides_ = true;
  }

  void take_side_load(const NodalLoad<Dim>& load) override { loads_.push_back(load); }

  void take_background(StepState<Dim, Real>& state, const Background<Dim, Real>& background) override {
    if (!background.is_unchanged) find_loads(state, background.pressure);
    loads_.insert(loads_.end(), of_background_.begin(), of_background_.end());
  }

  void report(Loads<Dim>& loads) const override { loads.on_sides = loads_; }
  [[nodiscard]] std::size_t bytes() const override { return bytes_of(loads_, of_background_, touched_, firsts_); }

  /// Gauges read the loads between steps.
  [[gnu::cold]] void archive(Archive& archive) override {
    std::vector<double> numbers;
    for (const NodalLoad<Dim>& load : loads_) {
      for (const Point<Dim>& part : {Point<Dim>(load.node), load.force})
        numbers.insert(numbers.end(), part.data(), part.data() + Dim);
    }
    numbers = exchanged(archive, "sides/loads", archive.communicator().all_gather(numbers));
    if (!archive.loading()) return;
    loads_.clear();
    if (!archive.communicator().is_root()) return;
    for (std::size_t first = 0; first + 2 * Dim <= numbers.size(); first += 2 * Dim) {
      const auto node = Point<Dim>::from([&](int axis) { return numbers[first + axis]; });
      archive.require(node.norm() < 2.0 * Domain<Dim>::max_cells, "a load on a wall");
      loads_.push_back({Index<Dim>::from([&](int axis) { return node[axis]; }),
                        Point<Dim>::from([&](int axis) { return numbers[first + Dim + axis]; })});
    }
  }

  void constrain(Flow<Dim, Real>& /*flow*/, const GridMomentum<Dim, Real>& momentum, const Step& /*step*/) override {
    const bool forced = momentum.load_rate != 0;
    if (forced) note_free_momentum(momentum);
    if (layer_ != nullptr && momentum.duration > 0)
      drag_at_sides(momentum.current, *std::exchange(layer_, nullptr), momentum.duration);
    for (int axis = 0; axis < Dim; ++axis) {
      find_inflow(momentum.current, axis);
      find_contact(momentum.current, axis);
    }
    // In a corner the last mirror prevails, and a wall that slides must not drive water through the one that it meets.
    const Domain<Dim>& domain = momentum.current.grid().domain();
    for (const bool sliding : {true, false}) {
      for (int axis = 0; axis < Dim; ++axis) {
        if (sliding != (domain.low[axis].velocity.norm() + domain.high[axis].velocity.norm() > 0)) continue;
        mirror(momentum.current, axis);
        if (momentum.before != nullptr) mirror(*momentum.before, axis);
      }
    }
    if (forced) take_reactions(momentum);
  }

 private:
  /// For the sides that have inlets: their velocity at a node that the particles have given `mass`.
  [[nodiscard]] virtual bool has_inflow(int /*axis*/) const { return false; }
  [[nodiscard]] virtual Point<Dim> inflow_at(int /*axis*/, End /*end*/, const Index<Dim>& /*node*/,
                                             double /*mass*/) const {
    return {};
  }

  void find_loads(StepState<Dim, Real>& state, const CellField<Dim, Real>& pressure) {
    of_background_.clear();
    const BlockGrid<Dim>& grid = state.flow.grid();
    const auto& cuts = state.template get<CutCells<Dim, Real>>();
    for (int axis = 0; axis < Dim; ++axis) {
      const Links<Dim>& links = grid.links(axis, true);
      for (std::size_t k = 0; k < links.size() && !grid.domain().is_periodic(axis); ++k) {
        const auto [ghost, image, end] = links[k];
        if (!grid.owns(image / block_size<Dim>)) continue;
        const Node<Dim, 1> cell{grid, image / block_size<Dim>, static_cast<int>(image % block_size<Dim>)};
        const int outward = sign_of(end);
        if (cell.neighbour(axis, outward).value != ghost || !holds_cell(grid, cell.index())) continue;
        const double there = pressure_on_face(pressure, cell, axis, outward);
        if (there == 0) continue;
        const Node<Dim, 1> owner = outward < 0 ? cell : cell.at({ghost});
        const double area = (1.0 - cuts.closed(owner, axis)) * grid.cell_volume() / grid.spacing()[axis];
        const Point<Dim> force = Point<Dim>::Unit(axis) * (outward * there * area / (1 << (Dim - 1)));
        for_each_face_corner<Dim>(
            axis, [&](const Index<Dim>& corner) { of_background_.push_back({owner.index() + corner, force}); });
      }
    }
  }

  /// At the centre of a cell's face, as the particles interpolate it.
  static double pressure_on_face(const CellField<Dim, Real>& pressure, const Node<Dim, 1>& cell, int axis,
                                 int outward) {
    constexpr int count = power(3, Dim - 1);
    double sum = 0;
#pragma GCC unroll 9
    for (int k = 0; k < count; ++k) {
      Index<Dim> other = 0;
      double weight = 0.5;
      for (int along = 1, rest = k; along < Dim; ++along, rest /= 3) {
        other[(axis + along) % Dim] = rest % 3 - 1;
        weight *= rest % 3 == 1 ? 0.75 : 0.125;
      }
      sum += weight * pressure[cell.neighbour(other)][0];
      other[axis] = outward;
      sum += weight * pressure[cell.neighbour(other)][0];
    }
    return sum;
  }

  struct Touched {
    Address address;
    double mass;
  };

  void find_inflow(const Momentum& momentum, int axis) {
    const BlockGrid<Dim>& grid = momentum.grid();
    const Links<Dim>& links = grid.links(axis, false);
    resize_with_room(inflow_[axis], has_inflow(axis) ? links.size() : 0);
    for (std::size_t k = 0; k < inflow_[axis].size(); ++k) {
      const auto [ghost, image, end] = links[k];
      inflow_[axis][k] = {};
      if (momentum[{ghost}][Dim] + momentum[{image}][Dim] == 0) continue;
      const Node<Dim, ghost_depth> node{grid, image / block_size<Dim>, static_cast<int>(image % block_size<Dim>)};
      const Address on_side = node.neighbour(axis, (end == End::low ? 0 : grid.cells()[axis]) - node.index()[axis]);
      inflow_[axis][k] = inflow_at(axis, end, node.index(), momentum[on_side][Dim]);
    }
  }

  /// A separating wall holds a ghost and its image only while the two, on average, move into it.
  void find_contact(const Momentum& momentum, int axis) {
    const Domain<Dim>& domain = momentum.grid().domain();
    const Links<Dim>& links = momentum.grid().links(axis, false);
    const auto separates = [&](End end) { return domain.side(axis, end).boundary == Boundary::separating; };
    resize_with_room(released_[axis], separates(End::low) || separates(End::high) ? links.size() : 0);
    if (released_[axis].empty()) return;
    links.for_each(momentum.grid().team, [&](std::size_t k) {
      const auto ghost = momentum[{links[k].ghost}];
      const auto image = momentum[{links[k].image}];
      const double speed = double{ghost[axis]} * image[Dim] + double{image[axis]} * ghost[Dim];
      const bool fed = !inflow_[axis].empty() && inflow_[axis][k][axis] != 0;
      released_[axis][k] =
          separates(links[k].end) && !fed && (links[k].end == End::low ? speed > 0 : speed < 0) ? 1 : 0;
    });
  }

  /// The image of the water moves with its normal velocity reversed or, at a no-slip wall, with all of its
  /// velocity reversed; both relative to the wall, or to the water that an inlet gives there.
  void mirror(Momentum& momentum, int axis) const {
    const Domain<Dim>& domain = momentum.grid().domain();
    if (domain.is_periodic(axis)) return;
    std::array<Value, 2> sign{};
    std::array<Value, 2> drag{};
    for (const End end : {End::low, End::high}) {
      const Side<Dim>& side = domain.side(axis, end);
      const auto which = static_cast<std::size_t>(end);
      sign[which].fill(1);
      for (int other = 0; other < Dim; ++other) {
        if (other == axis || (side.boundary == Boundary::no_slip && !slides_)) sign[which][other] = -1;
        drag[which][other] = slides_ ? 0 : static_cast<Real>(2 * side.velocity[other]);
      }
    }
    const Links<Dim>& links = momentum.grid().links(axis, false);
    const auto reflect = [&](std::size_t k, const auto& value, int channel) {
      const auto which = static_cast<std::size_t>(links[k].end);
      return sign[which][channel] * value[channel] + drag[which][channel] * value[Dim];
    };
    const auto joined = [&](std::size_t k) { return released_[axis].empty() || released_[axis][k] == 0; };
    if (inflow_[axis].empty()) return exchange_along(momentum, axis, Exchange::fold_and_copy, reflect, joined);
    const auto reflect_fed = [&](std::size_t k, const auto& value, int channel) {
      const bool reversed = channel < Dim && sign[static_cast<std::size_t>(links[k].end)][channel] < 0;
      return reflect(k, value, channel) +
             (reversed ? static_cast<Real>(2 * inflow_[axis][k][channel]) * value[Dim] : 0);
    };
    exchange_along(momentum, axis, Exchange::fold_and_copy, reflect_fed, joined);
  }

  /// The momentum that a node hands to the particles.
  static Point<Dim> handed_over(const GridMomentum<Dim, Real>& momentum, Address node) {
    return Point<Dim>::from([&](int axis) {
      return momentum.current[node][axis] -
             (momentum.before == nullptr ? 0 : momentum.flip * (*momentum.before)[node][axis]);
    });
  }

  /// Visits the wet nodes of a block that are within one cell of a wall, each once; no others change at a mirror.
  template <class Visit>
  static void for_each_touched(const Momentum& momentum, std::size_t block, const Visit& visit) {
    const BlockGrid<Dim>& grid = momentum.grid();
    if (!grid.owns(block)) return;
    const Index<Dim> origin = grid.blocks().first_node(block);
    const auto note = [&](const Index<Dim>& local) {
      const Address node{block * block_size<Dim> + flatten(local, block_side)};
      if (momentum[node][Dim] > 0) visit(node, origin + local);
    };
    Index<Dim> first = 0;
    Index<Dim> last = block_side - 1;
    for (int axis = 0; axis < Dim; ++axis) {
      if (!grid.domain().is_periodic(axis)) continue;
      first[axis] = std::max(first[axis], -origin[axis]);
      last[axis] = std::min(last[axis], grid.cells()[axis] - 1 - origin[axis]);
    }
    for (int axis = 0; axis < Dim; ++axis) {  // Peels the layers at each wall off the box that is left.
      if (grid.domain().low[axis].is_wall()) {
        Index<Dim> end = last;
        end[axis] = std::min(last[axis], 1 - origin[axis]);
        for_each_index<Dim>(first, end, note);
        first[axis] = std::max(first[axis], end[axis] + 1);
      }
      if (grid.domain().high[axis].is_wall()) {
        Index<Dim> start = first;
        start[axis] = std::max(first[axis], grid.cells()[axis] - 1 - origin[axis]);
        for_each_index<Dim>(start, last, note);
        last[axis] = std::min(last[axis], start[axis] - 1);
      }
    }
  }

  /// Lists those nodes block by block, each with what it would hand over without the walls.
  void note_free_momentum(const GridMomentum<Dim, Real>& momentum) {
    const BlockGrid<Dim>& grid = momentum.current.grid();
    resize_with_room(firsts_, grid.blocks().count() + 1);
    grid.for_each_block([&](std::size_t block) {
      std::size_t count = 0;
      for_each_touched(momentum.current, block, [&](const Address&, const Index<Dim>&) { ++count; });
      firsts_[block + 1] = count;
    });
    std::partial_sum(firsts_.begin(), firsts_.end(), firsts_.begin());
    resize_with_room(touched_, firsts_.back());
    resize_with_room(loads_, loads_.size() + touched_.size());
    const std::span fresh = std::span{loads_}.last(touched_.size());
    grid.for_each_block([&](std::size_t block) {
      std::size_t next = firsts_[block];
      for_each_touched(momentum.current, block, [&](const Address& node, const Index<Dim>& index) {
        touched_[next] = {node, momentum.current[node][Dim]};
        fresh[next++] = {index, handed_over(momentum, node)};
      });
    });
  }

  /// What the particles no longer receive went to the wall.
  void take_reactions(const GridMomentum<Dim, Real>& momentum) {
    const std::span fresh = std::span{loads_}.last(touched_.size());
    momentum.current.grid().for_each_block([&](std::size_t block) {
      for (std::size_t k = firsts_[block]; k < firsts_[block + 1]; ++k) {
        const auto [node, mass] = touched_[k];
        const Point<Dim> received = handed_over(momentum, node) * (mass / momentum.current[node][Dim]);
        fresh[k].force = (fresh[k].force - received) * momentum.load_rate;
      }
    });
  }

  std::vector<NodalLoad<Dim>> loads_;
  std::vector<NodalLoad<Dim>> of_background_;
  BoundaryLayer<Dim, Real>* layer_ = nullptr;  ///< Until it has its seeds.
  bool slides_ = false;  ///< Whether the step has one, so that no-slip sides mirror as slip ones do.
  std::vector<Touched> touched_;
  std::vector<std::size_t> firsts_;  ///< Of each block among those.
  std::array<std::vector<std::uint8_t>, Dim> released_;
  std::array<std::vector<Point<Dim>>, Dim> inflow_;  ///< At each link, along the axes that have inlets.
};

}  // namespace seiche::inline SEICHE_ABI::detail
