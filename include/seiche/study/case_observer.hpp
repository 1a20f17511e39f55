// The observer that shows each state to a case, and takes the report's pictures.
#pragma once

#include <seiche/io/draw/png.hpp>
#include <seiche/io/shaded_view.hpp>
#include <seiche/measure/air_gauges.hpp>
#include <seiche/measure/cost.hpp>
#include <seiche/study/outcome.hpp>

#include <algorithm>
#include <optional>
#include <string>
#include <string_view>

namespace seiche::inline SEICHE_ABI::detail {

template <int Dim>
class CaseObserver {
 public:
  static constexpr std::string_view archive_name = "case";

  /// Fills in `outcome`. It takes no pictures if `interval` is empty.
  CaseObserver(Case<Dim>& problem, Outcome& outcome, double until, std::optional<double> interval, int pixels)
      : problem_{&problem},
        outcome_{&outcome},
        pixels_{interval ? pixels : 0},
        pictures_{interval.value_or(0)},
        drifts_{until / 500},
        airs_{until / 1000} {}

  void operator()(const Simulation<Dim>& state) {
    problem_->observe(state);
    imbalance_ = std::max(imbalance_, imbalance_of(state));
    if (const MassAccount account = state.mass_account(); account.drift != 0 && drifts_.due(state.time()))
      outcome_->mass_drift.add(state.time(), account.drift);
    if ((!state.pockets().empty() || !outcome_->air_volume.times.empty()) && airs_.due(state.time())) {
      double volume = 0;
      for (const Pocket<Dim>& pocket : state.pockets()) volume += pocket.volume;
      outcome_->air_volume.add(state.time(), volume);
      outcome_->air_pressure.add(state.time(), PocketPressure<Dim>{}(state));
    }
    if (pixels_ == 0 || !pictures_.due(state.time())) return;
    outcome_->snapshots.push_back(
        {state.time(), encode_png(draw_pressure(state, outcome_->pressure_range, pixels_, outcome_->slice))});
    if constexpr (Dim == 3)
      outcome_->views.push_back(
          {state.time(), encode_png((view_ ? *view_ : view_.emplace(state.scene(), pixels_))(state))});
  }

  /// The greatest since the start or the last restart.
  [[nodiscard]] double imbalance() const { return imbalance_; }

  void archive(Archive& archive) {
    if (const std::string saved = exchanged(archive, "name", problem_->name()); saved != problem_->name())
      archive.refuse("is from the case ", saved, ", and not from ", problem_->name(), "; restart that case");
    Settings settings;
    problem_->describe(settings);
    if (const auto changes = changed_settings(archive.within("settings"), settings.values()); !changes.empty())
      archive.refuse("is from other settings of the case: ", changes, "; restart with the flags of the first run");
    archive("case", *problem_);
    archive("pictures", outcome_->snapshots);
    if (Dim == 3 && archive.has("views/count")) archive("views", outcome_->views);
    archive("schedule", pictures_);
    archive_if_able(archive, "mass_drift", outcome_->mass_drift);
    archive_if_able(archive, "drift_schedule", drifts_);
    archive_if_able(archive, "air_volume", outcome_->air_volume);
    archive_if_able(archive, "air_pressure", outcome_->air_pressure);
    archive_if_able(archive, "air_schedule", airs_);
  }

 private:
  Case<Dim>* problem_;
  Outcome* outcome_;
  int pixels_;
  double imbalance_ = 0;
  Schedule pictures_;
  Schedule drifts_;
  Schedule airs_;
  std::optional<ShadedView> view_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
