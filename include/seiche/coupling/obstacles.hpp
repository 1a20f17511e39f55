// The participant of the scene's walls, bodies and sheets, as the particles meet them.
#pragma once

#include <seiche/core/scratch.hpp>
#include <seiche/coupling/sheets/crowded_sides.hpp>
#include <seiche/coupling/sheets/sides_of_sheets.hpp>
#include <seiche/coupling/sheets/slip.hpp>
#include <seiche/coupling/walls/wall_layer.hpp>
#include <seiche/particles/only_materials.hpp>
#include <seiche/step/state.hpp>

#include <algorithm>
#include <cstddef>
#include <functional>
#include <optional>
#include <tuple>
#include <utility>

namespace seiche::inline SEICHE_ABI::detail {

/// One participant has them all, since a particle in a corner between two must be held by both at once.
template <int Dim, Precision Real>
class Obstacles : public Participant<Dim, Real> {
  using T = Batch<Real>;
  using Particles = ParticleBatch<Dim, Real>;
  using Layer = WallLayer<Dim, Real>;
  using Label = SheetLabels<Dim, Real>::Label;

 public:
  [[gnu::cold]] explicit Obstacles(SharedScene<Dim> scene) : scene_{std::move(scene)}, walls_{*scene_} {}

  [[nodiscard]] Demands demands() const override { return {walls_.any(), !walls_.bodies.empty()}; }

  [[nodiscard]] double limit_step(const Flow<Dim, Real>& flow, double time) const override {
    const double limit = walls_.limit_step(flow.grid(), time);
    if (walls_.bodies.empty()) return limit;
    double sound_speed = 0;
    double impedance = 0;
    for (const Material& material : flow.materials()) {
      if (!material.is_compressible() || material.is_solid()) continue;
      sound_speed = std::max(sound_speed, material.liquid().sound_speed);
      impedance = std::max(impedance, material.liquid().density * material.liquid().sound_speed);
    }
    return std::min(limit, walls_.bodies.limit_step(impedance, sound_speed));
  }

  /// Friction acts here, so that it is the same under every solver.
  void begin(Flow<Dim, Real>& flow, const Step& step) override {
    walls_.begin(flow, step);
    crowded_ = nullptr;
    background_ = nullptr;
    slip_ = nullptr;
    if (walls_.bodies.has_sheets()) (labels_ ? *labels_ : labels_.emplace()).find(flow, walls_.bodies);
    if (std::ranges::none_of(walls_.manners(), [](const auto& wall) { return wall.no_slip || wall.friction > 0; }))
      return;
    const Acceleration<Dim> acceleration{*scene_, step.time};
    sweep(flow, [&](const Particles& p) {
      const Liquid& liquid = flow.materials()[p.material()].liquid();
      if (const Layer layer{walls_, p}) layer.rub(liquid.viscosity / liquid.density, acceleration(p), step.kick());
    });
  }

  [[nodiscard]] bool sticks(const Grid<Dim>& /*grid*/) const override {
    return std::ranges::any_of(walls_.manners(), &Walls<Dim>::Manner::no_slip);
  }

  void drag(StepState<Dim, Real>& state, BoundaryLayer<Dim, Real>& boundary) override {
    if (!sticks(state.flow.grid())) return;
    const auto liquids = only_liquids(state.flow);
    sweep(state.flow, into(boundary.seeds), [&](const Particles& p) {
      const Layer layer{walls_, p};
      if (!layer) return;
      const auto [seeds, slope] = layer.drag(boundary.viscosity, state.step.kick());
      p.stencil(shape::BSpline<2>{}).scatter_affine(boundary.seeds, seeds, slope);
    });
  }

  void occupy(StepState<Dim, Real>& state, Field<Dim, double, 1>& shares) override {
    const BlockGrid<Dim>& grid = state.flow.grid();
    const WallShares<Dim>& own = walls_.measure_shares(grid, false);
    std::optional<Field<Dim, double, 1>> bodies;
    if (!walls_.bodies.empty())
      walls_.bodies.tracing.measure_nodes(walls_.bodies.structure.members, bodies.emplace(grid, Parity::even()));
    fill_nodes(shares,
               [&](const Node<Dim>& node) { shares[node][0] += own[node].node + (bodies ? (*bodies)[node][0] : 0); });
    if (labels_) crowded_ = &state.template put<CrowdedSides<Dim, Real>>(state.flow, *labels_, shares);
  }

  [[nodiscard]] bool reaches(const Particles& p) override { return Layer{walls_, p} || is_labelled(p); }

  void bear(const Particles& p, const T& pressure, Vector<T, Dim>& acceleration, Matrix<T, Dim>& stress) override {
    const Layer layer{walls_, p};
    if (layer && background_ != nullptr) {
      const auto at = p.stencil(shape::BSpline<2>{}, lattice::Cell{});
      layer.leave_to_surface(at.gather_gradient(background_->pressure),
                             background_->remainder
                                 ? at.gather_gradient(*background_->remainder)
                                 : Gathered<T, 2, Dim>{Vector<T, 2>::Zero(), Matrix<T, 2, Dim>::Zero()});
    }
    if (layer) layer.press(pressure, acceleration, stress);
    if (auto* const label = label_of(p)) note_forces(p, acceleration, stress, *label);
  }

  void deflect(const Particles& p, const T& pressure, Vector<T, Dim>& acceleration, Matrix<T, Dim>& stress) override {
    if (const Layer layer{walls_, p}) layer.press(pressure, acceleration, stress, false);
  }

  [[nodiscard]] bool bears_background() const override { return true; }
  void take_background(StepState<Dim, Real>& /*state*/, const Background<Dim, Real>& background) override {
    background_ = &background;
  }

  void advance(StepState<Dim, Real>& state) override {
    walls_.advance_bodies(state.step.kick());
    if (state.nodal.change && !state.strained && find_slip(state, true) != nullptr) slip_->accelerate();
  }

  void guide(const Particles& p, Travel<Dim, Real>& travel) override {
    const Layer layer{walls_, p};
    if (slip_ != nullptr && is_labelled(p)) slip_->guide(p, travel);
    const bool shifts = travel.diffusivity > 0;
    if (shifts && crowded_ != nullptr && is_labelled(p)) crowded_->guide(p, travel);
    if (layer) layer.guide(travel.strain, travel.velocity, shifts ? &travel.shift : nullptr, travel.stiffness);
  }

  void keep_out(const Particles& p, Vector<T, Dim>& displacement, double margin, const T& flying) override {
    if (const Layer layer{walls_, p}) layer.keep_out(displacement, margin, flying);
  }

  [[nodiscard]] std::optional<WallPlane<Dim>> nearest(const Grid<Dim>& grid, const Point<Dim>& place) const override {
    return walls_.any() ? std::optional{walls_.nearest_solid(grid, place)} : std::nullopt;
  }

  [[nodiscard]] double clearance(const Point<Dim>& place, double reach) const override {
    return walls_.clearance(place, reach, scene_->domain.spacing().maxCoeff());
  }

  void for_each_side(Flow<Dim, Real>& flow, const std::function<void()>& filter) override {
    if (!walls_.bodies.has_sheets()) return filter();
    (sides_ ? *sides_ : sides_.emplace()).smooth(flow, walls_.bodies, filter);
  }

  void end(const Flow<Dim, Real>& /*flow*/, const Step& /*step*/) override { walls_.end(); }

  void report(Loads<Dim>& loads) const override {
    loads.on_surfaces = walls_.loads();
    loads.structure = &walls_.bodies.structure;
  }
  void archive(Archive& archive) override { archive_if_able(archive, "walls", walls_); }
  [[nodiscard]] std::size_t bytes() const override { return walls_.bytes() + (labels_ ? labels_->bytes() : 0); }

 protected:
  [[nodiscard]] Walls<Dim>& walls() { return walls_; }
  [[nodiscard]] const Walls<Dim>& walls() const { return walls_; }

  [[nodiscard]] bool is_labelled(const Particles& p) { return label_of(p) != nullptr; }

  /// Null without sheets, or if the method cannot have one.
  Slip<Dim, Real>* find_slip(StepState<Dim, Real>& state, bool is_whole) {
    if constexpr (Dim > 1) {
      if (labels_ && Slip<Dim, Real>::suits(state))
        slip_ = &state.template put<Slip<Dim, Real>>(state, *labels_, is_whole);
    }
    return slip_;
  }
  [[nodiscard]] const Slip<Dim, Real>* slip() const { return slip_; }

 private:
  [[nodiscard]] Label* label_of(const Particles& p) { return labels_ ? (*labels_)[p] : nullptr; }

  /// Notes a batch's forces for the `Slip`, without the errors that the solver takes from its own nodes.
  void note_forces(const Particles& p, const Vector<T, Dim>& acceleration, const Matrix<T, Dim>& stress, Label& label) {
    std::tie(label.acceleration, label.stress) = std::tie(acceleration, stress);
    if (background_ == nullptr || !background_->remainder) return;
    const auto [pressure, slope] =
        p.stencil(shape::BSpline<2>{}, lattice::Cell{}).gather_gradient(*background_->remainder);
    Vector<T, Dim> push = slope.row(0).transpose() * (p.volume() / p.mass());
    Matrix<T, Dim> pressed = Matrix<T, Dim>::Zero();
    for (int axis = 0; axis < Dim; ++axis) pressed(axis, axis) = -pressure[0];
    deflect(p, pressure[0], push, pressed);
    label.acceleration -= push;
    label.stress -= pressed;
  }

  SharedScene<Dim> scene_;
  Walls<Dim> walls_;
  const CrowdedSides<Dim, Real>* crowded_ = nullptr;   ///< Within a step that shifts beside sheets.
  const Background<Dim, Real>* background_ = nullptr;  ///< Within a step that has one.
  Slip<Dim, Real>* slip_ = nullptr;                    ///< Likewise.
  Scratch<SidesOfSheets<Dim>> sides_;
  Scratch<SheetLabels<Dim, Real>> labels_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
