// A method as a list of named stages.
#pragma once

#include <seiche/step/stage.hpp>

#include <algorithm>
#include <cstddef>
#include <ostream>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

template <int Dim, Precision Real>
class StagedSimulation;

/// The names are the timer's phases too.
template <int Dim, Precision Real>
class Stages {
 public:
  void add(std::string name, AnyStage<Dim, Real> stage) { insert(all_.size(), std::move(name), std::move(stage)); }
  void insert_before(std::string_view next, std::string name, AnyStage<Dim, Real> stage) {
    insert(place_of(next), std::move(name), std::move(stage));
  }
  void insert_after(std::string_view last, std::string name, AnyStage<Dim, Real> stage) {
    insert(place_of(last) + 1, std::move(name), std::move(stage));
  }
  void replace(std::string_view name, AnyStage<Dim, Real> stage);
  void remove(std::string_view name);

  [[nodiscard]] std::vector<std::string> names() const;

  /// One name on each line.
  friend std::ostream& operator<<(std::ostream& stream, const Stages& stages) {
    for (const std::string& name : stages.names()) stream << name << '\n';
    return stream;
  }

 private:
  template <int, Precision>
  friend class StagedSimulation;

  struct Entry {
    std::string name;
    AnyStage<Dim, Real> stage;
    bool is_edit = false;  ///< Whether it came after the solver had made the list.
  };

  /// A list that is assigned to stays with its own stepper.
  struct Home {
    Flow<Dim, Real>* flow = nullptr;

    Home() = default;
    ~Home() = default;
    Home(const Home&) = default;
    Home& operator=(const Home& /*other*/) { return *this; }  // NOLINT(*-unhandled-self-assignment)
  };

  [[nodiscard]] std::size_t place_of(std::string_view name) const;
  void insert(std::size_t place, std::string name, AnyStage<Dim, Real> stage);
  [[nodiscard]] Entry admit(std::string name, AnyStage<Dim, Real> stage) const;

  std::vector<Entry> all_;
  std::string edits_;  ///< For the name of the method.
  /// The stepper sets these whenever it hands out the list. The scene is null until it has been filled.
  Home home_;
  const Scene<Dim>* scene_ = nullptr;
};

template <int Dim, Precision Real>
std::vector<std::string> Stages<Dim, Real>::names() const {
  std::vector<std::string> found;
  for (const Entry& entry : all_) found.push_back(entry.name);
  return found;
}

template <int Dim, Precision Real>
std::size_t Stages<Dim, Real>::place_of(std::string_view name) const {
  for (std::size_t k = 0; k < all_.size(); ++k) {
    if (all_[k].name == name) return k;
  }
  detail::fail("there is no stage '", name, "'; use one of: ", names());
}

template <int Dim, Precision Real>
Stages<Dim, Real>::Entry Stages<Dim, Real>::admit(std::string name, AnyStage<Dim, Real> stage) const {
  stage->add_columns(*home_.flow);
  if (scene_ != nullptr) stage->start(*home_.flow, *scene_);
  return {std::move(name), std::move(stage), scene_ != nullptr};
}

template <int Dim, Precision Real>
void Stages<Dim, Real>::insert(std::size_t place, std::string name, AnyStage<Dim, Real> stage) {
  if (name.empty() || std::ranges::count(all_, name, &Entry::name) > 0)
    detail::fail("the name '", name, "' is empty or taken; give the new stage another than: ", names());
  const auto added =
      all_.insert(all_.begin() + static_cast<std::ptrdiff_t>(place), admit(std::move(name), std::move(stage)));
  if (added->is_edit) edits_ += ", with " + added->name + (place == 0 ? " first" : " after " + all_[place - 1].name);
}

template <int Dim, Precision Real>
void Stages<Dim, Real>::replace(std::string_view name, AnyStage<Dim, Real> stage) {
  Entry& entry = all_[place_of(name)];
  entry = admit(entry.name, std::move(stage));
  if (entry.is_edit) edits_ += ", with another " + entry.name;
  if (entry.is_edit && !entry.stage->name().empty()) edits_ += detail::text(" (", entry.stage->name(), ")");
}

template <int Dim, Precision Real>
void Stages<Dim, Real>::remove(std::string_view name) {
  const auto doomed = all_.begin() + static_cast<std::ptrdiff_t>(place_of(name));
  if (scene_ != nullptr) edits_ += ", without " + doomed->name;
  all_.erase(doomed);
}

}  // namespace seiche::inline SEICHE_ABI
