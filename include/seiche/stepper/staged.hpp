// A simulation that runs a list of stages among its participants. It knows no policy, so it is compiled only once.
#pragma once

#include <seiche/kernel/reduce.hpp>
#include <seiche/stepper/simulation.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

template <int Dim, Precision Real>
class StagedSimulation : public Simulation<Dim> {
 public:
  using Scalar = Real;

  /// For sweeps and reductions of your own between steps. The one that writes may sort, so all ranks call it.
  [[nodiscard]] const Flow<Dim, Real>& flow() const { return flow_; }
  [[nodiscard]] Flow<Dim, Real>& flow() {
    flow_.arrange();
    return flow_;
  }

  /// To print or to edit, between steps. All ranks make the same edits.
  [[nodiscard]] Stages<Dim, Real>& stages() {
    stages_.home_.flow = &flow_;
    if (stages_.scene_ != nullptr) stages_.scene_ = &this->scene();
    return stages_;
  }

  /// The stepper keeps a copy, and calls its participants in the order in which they were added.
  template <std::derived_from<Participant<Dim, Real>> Added>
  void add(Added participant) {
    participants_.add(std::move(participant));
  }

  template <std::derived_from<Participant<Dim, Real>> Added>
  [[nodiscard]] Added& participant() {
    return participants_.template get<Added>();
  }

  template <std::derived_from<Participant<Dim, Real>> Added>
  [[nodiscard]] const Added& participant() const {
    return participants_.template get<Added>();
  }

  [[nodiscard]] std::string method() const override { return policies_ + stages_.edits_; }
  [[nodiscard]] std::vector<Setting> settings() const override;
  [[nodiscard]] Totals<Dim> totals() const override;
  [[nodiscard]] Loads<Dim> loads() const override;
  [[nodiscard]] std::size_t bytes() const override;

  StagedSimulation(const StagedSimulation&);
  StagedSimulation(StagedSimulation&&);  // NOLINT(*-noexcept-move*): the grid's pool is made anew.
  StagedSimulation& operator=(const StagedSimulation&);
  StagedSimulation& operator=(StagedSimulation&&);  // NOLINT(*-noexcept-move*)
  ~StagedSimulation() override;

 protected:
  /// What it must know of the policies.
  struct Description {
    std::string policies;
    std::vector<Setting> settings;
    bool compressible;
    bool carries_solids;
    bool shares_cells;
  };

  /// It has no stages yet, and no particles until `fill`.
  StagedSimulation(const Scene<Dim>& scene, const AnyShape<Real>& shape, const Description& method);
  void fill(const Description& method);

  /// For a participant that belongs to the method. It comes before all others.
  template <std::derived_from<Participant<Dim, Real>> Joined>
  void lead(Joined participant) {
    participants_.lead(std::move(participant));
  }

 private:
  void advance(const Step& step) override;
  void archive_policies(const Archive& archive) override;
  void take_materials() override { set_materials(flow_, this->scene().materials()); }
  [[nodiscard]] StepLimits limits() const override;
  [[nodiscard]] StepLimits limits_of_stages() const;
  [[nodiscard]] const detail::Store<Dim>& store() const override { return store_of(flow_); }
  [[nodiscard]] detail::Store<Dim>& writable_store() override { return store_of(flow_); }

  /// What the stages found at the end of the last step; it holds until a particle or the list is edited.
  struct Surveyed {
    std::uint64_t revision = UINT64_MAX;
    std::size_t edits = 0;
    StepLimits limits;
  };

  std::string policies_;
  std::vector<Setting> settings_;
  AnyShape<Real> shape_;
  Flow<Dim, Real> flow_;
  Stages<Dim, Real> stages_;
  Participants<Dim, Real> participants_;
  Surveyed surveyed_;
};

// These stand outside the class, so that a program which links seiche::compiled does not compile them.

template <int Dim, Precision Real>
StagedSimulation<Dim, Real>::StagedSimulation(const StagedSimulation&) = default;
template <int Dim, Precision Real>
StagedSimulation<Dim, Real>::StagedSimulation(StagedSimulation&&) = default;
template <int Dim, Precision Real>
StagedSimulation<Dim, Real>& StagedSimulation<Dim, Real>::operator=(const StagedSimulation&) = default;
template <int Dim, Precision Real>
StagedSimulation<Dim, Real>& StagedSimulation<Dim, Real>::operator=(StagedSimulation&&) = default;
template <int Dim, Precision Real>
StagedSimulation<Dim, Real>::~StagedSimulation() = default;

template <int Dim, Precision Real>
StagedSimulation<Dim, Real>::StagedSimulation(const Scene<Dim>& scene, const AnyShape<Real>& shape,
                                              const Description& method)
    : Simulation<Dim>{with_thickened_walls(detail::ready_for_solver(scene, method.compressible))},
      policies_{method.policies + (std::same_as<Real, double> ? ", double" : ", float")},
      settings_{method.settings},
      shape_{shape},
      flow_{scene.domain, this->scene().materials(), scene.communicator},
      participants_{detail::participants_of<Dim, Real>(this->shared_scene())} {}

template <int Dim, Precision Real>
void StagedSimulation<Dim, Real>::fill(const Description& method) {
  const Scene<Dim>& scene = this->scene();
  detail::Store<Dim>& store = store_of(flow_);
  if (std::ranges::any_of(scene.materials(), &Material::is_solid)) {
    if (!method.carries_solids) {
      detail::fail("the scene has an elastic solid made of particles, and the method (", policies_,
                   ") does not carry its stress; use a weakly compressible scheme, such as vp-affine");
    }
    using Packed = Vector<double, detail::triangle(Dim)>;
    store.shear_stress = store.template add_column<Packed>(
        "shear_stress", [](const Particle<Dim>&) -> Packed { return Packed::Zero(); });
  }
  for (const AnyBody<Dim>& body : scene.bodies()) {
    if (!method.shares_cells ||
        !(body->surface().has_sheets() || detail::is_slender(body->surface(), scene.domain.cell)))
      continue;
    detail::fail("body '", body->name,
                 "' has sheets or is as thin, and transport points share each cell among all that lie in it, ",
                 "on either side; use a scheme with material points, such as vp-affine or impm-affine");
  }
  // An estimate for the check of the memory: the most that a scheme of this kind needs, with partly filled blocks.
  store.numbers_for_a_particle = (method.compressible ? 16.0 : 32.0) * Dim / detail::power(scene.per_axis, Dim);
  scene.communicator.together([&] {
    this->require_one_scene();
    detail::Filling<Dim>{scene}.into(store);
    store.passages.resize(scene.inlets().size() + scene.outlets().size());
    for (auto& entry : stages_.all_) entry.stage->start(flow_, scene);
  });
  stages_.scene_ = &scene;
  this->note_filled();
  this->check_step(limits().stable);
}

template <int Dim, Precision Real>
std::vector<Setting> StagedSimulation<Dim, Real>::settings() const {
  Settings own;
  for (const auto& entry : stages_.all_)
    const_cast<detail::ErasedStage<Dim, Real>&>(*entry.stage).describe(own);  // Only to read.
  std::vector<Setting> all = settings_;
  for (const Setting& setting : own.values()) all.push_back(setting);
  return all;
}

template <int Dim, Precision Real>
Totals<Dim> StagedSimulation<Dim, Real>::totals() const {
  const auto sums = reduce(flow_, [](const ParticleBatch<Dim, Real, false>& p) {
    const Vector<Batch<Real>, Dim> momentum = p.velocity() * p.mass();
    return join(momentum, p.position_in_domain() * p.mass(), p.mass(), p.volume(),
                momentum.cwiseProduct(p.velocity()).sum());
  });
  const Point<Dim> moment = sums.template segment<Dim>(Dim);
  const double mass = sums[2 * Dim];
  return {.mass = mass,
          .volume = sums[2 * Dim + 1],
          .momentum = sums.template head<Dim>(),
          .centre_of_mass = flow_.grid().domain().origin + moment * (mass > 0 ? 1 / mass : 0),
          .kinetic_energy = sums[2 * Dim + 2] / 2,
          .potential_energy = 0 - this->scene().gravity.dot(moment)};
}

template <int Dim, Precision Real>
Loads<Dim> StagedSimulation<Dim, Real>::loads() const {
  Loads<Dim> all;
  for (const auto& participant : participants_.all()) participant->report(all);
  return all;
}

template <int Dim, Precision Real>
std::size_t StagedSimulation<Dim, Real>::bytes() const {
  std::size_t total = store().bytes();
  for (const auto& entry : stages_.all_) total += entry.stage->bytes();
  for (const auto& participant : participants_.all()) total += participant->bytes();
  return total;
}

template <int Dim, Precision Real>
void StagedSimulation<Dim, Real>::advance(const Step& step) {
  flow_.arrange();
  participants_.begin(flow_, step);
  StepState<Dim, Real> state{flow_, this->scene(), participants_, shape_, step};
  for (auto& entry : stages_.all_) {
    const auto timed = flow_.time_as(state.stage = entry.name);
    entry.stage->run(state);
  }
  state.end_fields();
  participants_.require_demands_met();
  if (this->scene().frame && !state.has_accelerated())
    detail::fail(
        "the scene has a moving frame, which these stages would ignore; take gravity from state.acceleration()");
  const auto timed = flow_.time_as("boundaries");
  for (auto& participant : participants_.all()) participant->replenish(flow_, step);
  surveyed_ = {store().revision, stages_.edits_.size(), limits_of_stages()};
  for (auto& participant : participants_.all()) participant->end(flow_, step);
}

template <int Dim, Precision Real>
void StagedSimulation<Dim, Real>::archive_policies(const Archive& archive) {
  const auto pass = [&](Stages<Dim, Real>& stages, Participants<Dim, Real>& participants) {
    for (auto& [name, stage, is_edit] : stages.all_) {
      const std::string place = is_edit || stage->archive_name() == nullptr ? "stages/" + name : stage->archive_name();
      Archive own = place.empty() ? archive : archive.within(place);
      if (place.empty() || archive.has(place)) stage->archive(own);
    }
    archive("participants", participants);
  };
  if (!archive.loading()) return pass(stages_, participants_);
  std::tuple copies{stages_, participants_};
  std::apply(pass, copies);
  std::tie(stages_, participants_) = std::move(copies);
}

template <int Dim, Precision Real>
StepLimits StagedSimulation<Dim, Real>::limits_of_stages() const {
  const auto timed = flow_.time_as("step limit");
  std::optional<StepLimits> least;
  for (const auto& entry : stages_.all_) {
    StepLimits own;
    if (!entry.stage->limit(flow_, this->scene(), own)) continue;
    const StepLimits known = least.value_or(own);
    least = {std::min(known.stable, own.stable),
             std::min(known.longest, own.longest),
             std::max(known.mach, own.mach),
             std::max(known.natural, own.natural),
             {std::min(known.damping.shifting, own.damping.shifting), std::min(known.damping.pic, own.damping.pic)}};
  }
  if (!least) detail::fail("no stage limits the step; add one that has `limits`, such as stage::AcousticLimit");
  return *least;
}

template <int Dim, Precision Real>
StepLimits StagedSimulation<Dim, Real>::limits() const {
  const Communicator& ranks = this->communicator();
  StepLimits found = surveyed_.limits;
  Point<2> of_participants;
  ranks.together([&] {
    if (ranks.any(surveyed_.revision != store().revision || surveyed_.edits != stages_.edits_.size()))
      found = limits_of_stages();
    of_participants = ranks.reduce<reduction::Min>(participants_.limit_step(flow_, this->time()));
  });
  return {std::min(found.stable, of_participants[0]), std::min(found.longest, of_participants[0]), found.mach,
          std::min(found.natural, of_participants[1]), found.damping};
}

}  // namespace seiche::inline SEICHE_ABI
