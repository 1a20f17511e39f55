// Points that only carry the water's state along, in place of pieces of material (Song 2020).
#pragma once

#include <seiche/fluid/explicit/weakly_compressible.hpp>
#include <seiche/fluid/points/hourglass.hpp>
#include <seiche/fluid/points/point_volumes.hpp>
#include <seiche/fluid/points/rearranged_cells.hpp>
#include <seiche/grid/memory.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <string_view>

namespace seiche::inline SEICHE_ABI {

namespace detail {

inline constexpr auto boundary_point = static_cast<double>(CellKind::boundary);
inline constexpr auto internal_point = static_cast<double>(CellKind::internal);

/// The stage for points that have moved. Their volumes and masses are no state: they are their shares of their cells,
/// and are found anew in each step.
template <int Dim, Precision Real>
class RearrangePoints {
  using T = Batch<Real>;
  using Particles = ParticleBatch<Dim, Real>;
  using Cells = Census<Dim, Real>;

 public:
  static constexpr const char* archive_name = "fluid/points";

  RearrangePoints(bool rearranging, int most_points) : rearranging_{rearranging}, most_points_{most_points} {}

  void add_columns(Flow<Dim, Real>& flow) {
    energy_ = flow.template add_column<double>("internal_energy", &Particle<Dim>::internal_energy, true);
    kind_ = flow.template add_column<double>("cell_kind", [](const Particle<Dim>&) { return boundary_point; }, true);
  }

  void start(Flow<Dim, Real>& flow, const Scene<Dim>& scene) {
    const int first_count = power(scene.per_axis, Dim);
    if (most_points_ == 0) most_points_ = std::max(4 * first_count, 1 << Dim);
    if (most_points_ < first_count)
      fail("most_points is ", most_points_, ", and a cell starts with ", first_count,
           "; set it to that or more, or to 0");
    share_cells(flow, scene, Cells{flow}, {}, 0);
  }

  void operator()(StepState<Dim, Real>& state) {
    Flow<Dim, Real>& flow = state.flow;
    std::optional<Cells> census{std::in_place, flow};
    if (rearranging_) {
      auto least = make_field<1, lattice::Cell>(flow, Parity::none());
      least_.recall(least);
      const auto marks = cells_to_rearrange(flow, *census, least, most_points_, state.participants);
      renewal_.plan(flow, state.scene, *census, marks, linear_flows(flow, *census, marks, energy_));
    }
    if (rearranging_ && !renewal_.empty()) {
      census.reset();
      renewal_.carry_out(flow);
      flow.arrange();
      census.emplace(flow);
    }
    share_cells(flow, state.scene, *census, state.participants, state.step.dt);
  }

  void archive(Archive& archive) { archive("least", least_); }

 private:
  /// Gives the points their kinds and, after a step of `dt`, their volumes and masses. Notes the internal cells.
  void share_cells(Flow<Dim, Real>& flow, const Scene<Dim>& scene, const Cells& census,
                   const Participants<Dim, Real>& others, double dt) {
    const Grid<Dim>& grid = flow.grid();
    const int first_count = power(scene.per_axis, Dim);
    auto least = census.internal_cells();
    auto shares = make_field<2, lattice::Cell>(flow, Parity::none());
    for_each_node<1>(into(shares, least), [&](const Node<Dim, 1>& cell) {
      const int count = census.count(cell);
      if (count == 0) return;
      const bool inner = least[cell][0] > 0;
      shares[cell][0] = static_cast<Real>(inner ? grid.cell_volume() / count
                                                : boundary_point_volume(grid, scene, others, census, cell));
      shares[cell][1] = inner ? internal_point : boundary_point;
      const bool liquid = inner && !scene.materials()[census.material(cell)].is_solid();
      const bool generating = liquid && count >= first_count && others.feed(cell.index());
      least[cell][0] = static_cast<Real>(generating ? first_count : liquid ? 1 : 0);
    });
    least_.keep(least);

    const auto liquids = only_liquids(flow);
    const double mass = total_mass(flow);
    sweep(flow, [&](const Particles& p) {
      const Vector<T, 2> share = census.own_cell(p).gather(shares);
      p[kind_] = share[1];
      if (dt == 0) return;
      const T specific_volume = scene.materials()[p.material()].specific_volume(p.pressure());
      p.mass() += (share[0] / specific_volume - p.mass()) * weight_of_step(grid, p, dt);
      p.volume() = p.mass() * specific_volume;
    });
    flow.mass_drift() += total_mass(flow) - mass;
  }

  bool rearranging_;
  int most_points_;
  Column<double> energy_;
  Column<double> kind_;
  FieldMemory<Dim, 1> least_;  ///< In the internal cells, the points that they must have after the next step.
  Renewal<Dim, Real> renewal_;
};

}  // namespace detail

namespace stage {

/// For points that have been strained. Adds the work of that (Eq. 34), applies the controller of the mass, and gives
/// all the same weight for the smoother.
template <VelocityTransfer Transfer>
struct StrainWork {
  Transfer transfer;
  double mass_control = 0;
  bool over_last_step = false;

  template <int Dim, Precision Real>
  void operator()(StepState<Dim, Real>& state) const {
    using T = Batch<Real>;
    Flow<Dim, Real>& flow = state.flow;
    const auto liquids = only_liquids(flow);
    const auto rule = transfer.rule(flow);
    const auto energy = flow.template column<double>("internal_energy");
    const auto kind = flow.template column<double>("cell_kind");
    const double dt = over_last_step ? state.step.last_dt : state.step.dt;
    double squeeze = 0;
    if (const double drift = flow.mass_drift(); mass_control > 0 && drift != 0) {
      const double due = detail::total_mass(flow) - drift;
      squeeze = std::min(mass_control * dt, 1.0) * std::clamp(-drift / std::abs(due), -0.1, 0.1);
    }
    const double weight = state.scene.particle_spacing().prod();
    sweep(flow, [&](const ParticleBatch<Dim, Real>& p) {
      const Material& material = flow.materials()[p.material()];
      const Matrix<T, Dim> rate = rule.strain_rate(p);
      const T growth = rate.trace() * dt;
      const T strain = material.strain(p.pressure());
      const T before = (strain - growth) / (1 + growth);
      const T shear = viscous_stress(material, rate).cwiseProduct(rate).sum() * dt;
      p[energy] += (1 + (before + strain) / 2) * (shear - (material.pressure(before) + p.pressure()) / 2 * growth);
      if (squeeze != 0)
        p.pressure() = material.pressure(strain - select(p[kind] == detail::internal_point, (1 + strain) * squeeze, 0));
      p.volume() = weight;
    });
  }
};

/// Hands on the `NodalDamping` of the modes that one Gauss point misses, at this rate over c / h.
struct Hourglass {
  double damping = 0.1;

  template <int Dim, Precision Real>
  void operator()(StepState<Dim, Real>& state) const {
    state.template put<NodalDamping<Dim, Real>>([&state, this](const auto& before, auto& after) {
      Flow<Dim, Real>& flow = state.flow;
      detail::damp_hourglass(flow, before, after,
                             damping * greatest_sound_speed(flow) * state.step.kick() / flow.grid().cell_size());
    });
  }
};

}  // namespace stage

namespace points {

/// Each carries a density, a velocity and an internal energy, and no mass. So points can be made and deleted freely,
/// and the water's mass is not kept.
struct Transport {
  static constexpr std::string_view name = "transport";
  static constexpr bool share_cells = true;

  struct Params {
    bool rearranging = true;
    int most_points = 0;
    double mass_control = 0;
    double hourglass = 0.1;
    bool smoothing = true;

    void describe(Settings& settings) {
      settings.bind("rearranging", rearranging, {"off", "on"}, "new points for torn, crowded and generating cells");
      settings.bind("most_points", most_points,
                    "the cap on points in a cell; 0 is 4 times their first count, and in 3D at least 8");
      settings.bind("mass_control", mass_control, "the rate at which a drift of the mass is undone, in 1/s; 0 is off");
      settings.bind("hourglass", hourglass, "damping of the modes that one Gauss point misses, over c/h");
      settings.bind("smoothing", smoothing, {"off", "on"}, "whether the smoother acts");
    }

    void check() const {
      detail::require_not_negative("most_points", most_points);
      detail::require_not_negative("mass_control", mass_control);
      detail::require_within("hourglass", hourglass, 0, 0.2);
    }
  };

  template <int Dim, Precision Real, ShapeFunction Shape, VelocityTransfer Transfer>
  static void extend(Stages<Dim, Real>& stages, const Shape& /*shape*/, const Transfer& transfer, const Params& params,
                     UpdateOrder order) {
    if (Shape::width == 2 && params.hourglass > 0)
      stages.insert_before("particles to grid", "hourglass", stage::Hourglass{params.hourglass});
    stages.insert_before("smoothing", "strain work",
                         stage::StrainWork<Transfer>{transfer, params.mass_control, order == UpdateOrder::usf});
    if (!params.smoothing) stages.remove("smoothing");
    stages.insert_before("step limit", "rearranging",
                         detail::RearrangePoints<Dim, Real>{params.rearranging, params.most_points});
  }
};

}  // namespace points

}  // namespace seiche::inline SEICHE_ABI
