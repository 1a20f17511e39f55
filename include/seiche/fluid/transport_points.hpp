// What the weakly compressible solver's particles are: pieces of material, or points that only carry its state along
// (Song 2020).
#pragma once

#include <seiche/boundary/participants.hpp>
#include <seiche/fluid/point_volumes.hpp>
#include <seiche/fluid/rearranged_cells.hpp>
#include <seiche/fluid/viscosity.hpp>
#include <seiche/grid/memory.hpp>
#include <seiche/particles/only.hpp>

#include <concepts>
#include <optional>
#include <string_view>

namespace seiche::inline SEICHE_ABI {

namespace detail {

/// A point's volume and mass are no state: they are its share of its cell, and are found anew in each step.
template <int Dim, Precision Real, class Params>
class TransportPoints {
  using T = Batch<Real>;
  using Particles = ParticleBatch<Dim, Real>;
  using Cells = Census<Dim, Real>;

 public:
  TransportPoints(const Params& params, Flow<Dim, Real>& flow)
      : params_{params},
        energy_{store_of(flow).template add_column<double>("internal_energy", &Particle<Dim>::internal_energy)},
        kind_{store_of(flow).template add_column<double>("cell_kind", [](const Particle<Dim>&) { return boundary; })} {}

  /// Comes when the scene has been filled.
  void start(Flow<Dim, Real>& flow, const Scene<Dim>& scene) {
    for (const AnyBody<Dim>& body : scene.bodies()) {
      if (!body->surface().has_sheets()) continue;
      fail("body '", body->name, "' has sheets, and transport points share each cell among all that lie in it, on ",
           "either side; use a scheme with material points, such as vp-affine or impm-affine");
    }
    const int first_count = power(scene.per_axis, Dim);
    most_points_ = params_.most_points > 0 ? params_.most_points : std::max(4 * first_count, 1 << Dim);
    if (most_points_ < first_count)
      fail("most_points is ", most_points_, ", and a cell starts with ", first_count,
           "; set it to that or more, or to 0");
    share_cells(flow, scene, Cells{flow}, {}, {}, 0);
  }

  /// Comes when the points have been strained over `dt`. Adds the work of that (Eq. 34), applies the controller, and
  /// gives all the same weight for the smoother.
  template <class Kinematics>
  void strain(Flow<Dim, Real>& flow, const Scene<Dim>& scene, const Kinematics& kinematics, double dt) const {
    double squeeze = 0;
    if (const double drift = store_of(flow).mass_drift; params_.mass_control > 0 && drift != 0) {
      const double due = total_mass(flow) - drift;
      squeeze = std::min(params_.mass_control * dt, 1.0) * std::clamp(-drift / std::abs(due), -0.1, 0.1);
    }
    const double weight = scene.particle_spacing().prod();
    sweep(flow, [&](const Particles& p) {
      const Material& material = scene.materials()[p.material()];
      const Matrix<T, Dim> rate = kinematics.strain_rate(p);
      const T growth = rate.trace() * dt;
      const T strain = material.strain(p.pressure());
      const T before = (strain - growth) / (1 + growth);
      const T shear = viscous_stress(material, rate).cwiseProduct(rate).sum() * dt;
      p[energy_] += (1 + (before + strain) / 2) * (shear - (material.pressure(before) + p.pressure()) / 2 * growth);
      if (squeeze != 0)
        p.pressure() = material.pressure(strain - select(p[kind_] == internal, (1 + strain) * squeeze, 0));
      p.volume() = weight;
    });
  }

  /// Comes when they have moved over `dt`.
  [[gnu::noinline]] void rearrange(Flow<Dim, Real>& flow, const Scene<Dim>& scene,
                                   Participants<Dim, Real>& participants, double dt) {
    const auto timed = flow.time_as("rearranging");
    std::optional<Cells> census{std::in_place, flow};
    if (params_.rearranging) {
      auto least = make_field<1, lattice::Cell>(flow, Parity::none());
      least_.recall(least);
      const auto marks = cells_to_rearrange(flow, scene, *census, least, most_points_, walls_of(participants));
      renewal_.plan(flow, scene, *census, marks, LinearFlows<Dim, Real>{store_of(flow), *census, marks, energy_});
    }
    if (params_.rearranging && !renewal_.empty()) {
      census.reset();
      renewal_.carry_out(flow);
      flow.arrange();
      census.emplace(flow);
    }
    share_cells(flow, scene, *census, walls_of(participants), inlets_of(participants), dt);
  }

  void archive(Archive& archive) { archive("least", least_); }

 private:
  static constexpr auto boundary = static_cast<double>(CellKind::boundary);
  static constexpr auto internal = static_cast<double>(CellKind::internal);

  /// Gives the points their kinds and, after a step of `dt`, their volumes and masses. Notes the internal cells.
  void share_cells(Flow<Dim, Real>& flow, const Scene<Dim>& scene, const Cells& census, const Walls<Dim>& walls,
                   const Inlets<Dim>& inlets, double dt) {
    const Grid<Dim>& grid = flow.grid();
    const int first_count = power(scene.per_axis, Dim);
    auto least = census.internal_cells();
    auto shares = make_field<2, lattice::Cell>(flow, Parity::none());
    for_each_node<1>(into(shares, least), [&](const Node<Dim, 1>& cell) {
      const int count = census.count(cell);
      if (count == 0) return;
      const bool inner = least[cell][0] > 0;
      shares[cell][0] = static_cast<Real>(inner ? grid.cell_volume() / count
                                                : boundary_point_volume(grid, scene, walls, census, cell));
      shares[cell][1] = inner ? internal : boundary;
      const bool liquid = inner && !scene.materials()[census.material(cell)].is_solid();
      const bool generating = liquid && !inlets.empty() && count >= first_count && inlets.fill(cell.index());
      least[cell][0] = static_cast<Real>(generating ? first_count : liquid ? 1 : 0);
    });
    least_.keep(least);

    const Only<Dim> liquids{flow, [&](int material) { return !scene.materials()[material].is_solid(); }};
    const double mass = total_mass(flow);
    sweep(flow, [&](const Particles& p) {
      const Vector<T, 2> share = census.own_cell(p).gather(shares);
      p[kind_] = share[1];
      if (dt == 0) return;
      const T specific_volume = scene.materials()[p.material()].specific_volume(p.pressure());
      p.mass() += (share[0] / specific_volume - p.mass()) * weight_of_step(grid, p, dt);
      p.volume() = p.mass() * specific_volume;
    });
    store_of(flow).mass_drift += total_mass(flow) - mass;
  }

  Params params_;
  int most_points_ = 0;
  Column<double> energy_;
  Column<double> kind_;
  FieldMemory<Dim, 1> least_;  ///< In the internal cells, the points that they must have after the next step.
  Renewal<Dim, Real> renewal_;
};

}  // namespace detail

namespace points {

/// Each keeps its mass for life.
struct Material {
  static constexpr std::string_view name = "material";
  struct Params {
    void check() const {}
  };

  template <int Dim, Precision Real>
  struct State {
    State(const Params& /*params*/, Flow<Dim, Real>& /*flow*/) {}
  };
};

/// Each carries a density, a velocity and an internal energy, and no mass. So points can be made and deleted freely,
/// and the water's mass is not kept.
struct Transport {
  static constexpr std::string_view name = "transport";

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

  template <int Dim, Precision Real>
  using State = detail::TransportPoints<Dim, Real, Params>;
};

}  // namespace points

template <class T>
concept PointKind = std::same_as<T, points::Material> || std::same_as<T, points::Transport>;

}  // namespace seiche::inline SEICHE_ABI
