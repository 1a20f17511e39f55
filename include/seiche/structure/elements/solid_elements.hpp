// All solid elements of a body, with their laws and their stresses.
#pragma once

#include <seiche/scene/body.hpp>
#include <seiche/structure/elements/element.hpp>
#include <seiche/structure/elements/nodes.hpp>
#include <seiche/structure/elements/smoothed_simplices.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <memory>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// Each call takes the mesh that it was made from.
template <int Dim>
class SolidElements {
 public:
  struct State {
    std::vector<Tensor<Dim>> deformations{};
    std::vector<Tensor<Dim>> stresses{};

    SmoothedSimplices<Dim>::State patches{};
  };

  std::vector<SolidLaw> laws;

  SolidElements() = default;

  [[gnu::cold]] SolidElements(const Mesh<Dim>& mesh, const SolidLaw& law, double hourglass)
      : laws(mesh.elements.size(), law), hourglass_{hourglass} {
    std::vector<DrawnElement<Dim>> drawn;
    drawn.reserve(laws.size());
    for (std::size_t k = 0; k < laws.size(); ++k) drawn.emplace_back(mesh, k);
    drawn_ = std::make_shared<const std::vector<DrawnElement<Dim>>>(std::move(drawn));
  }

  [[nodiscard]] double hourglass() const { return hourglass_; }

  [[nodiscard]] State at_rest() const {
    State state{std::vector(laws.size(), Tensor<Dim>::identity()), std::vector<Tensor<Dim>>(laws.size())};
    state.patches = simplices_->state_at(*drawn_, state.deformations);
    return state;
  }

  [[gnu::cold]] void archive(Archive& archive, State& state) const {
    archive_tensors<Dim>(archive, "deformations", state.deformations);
    archive_tensors<Dim>(archive, "stresses", state.stresses);
    if (archive.loading()) state.patches = simplices_->state_at(*drawn_, state.deformations);
    if (!archive.has("patch_stresses")) return;  // Release 0.1 had no patches.
    archive_tensors<Dim>(archive, "patch_deformations", state.patches.deformations);
    archive_tensors<Dim>(archive, "patch_stresses", state.patches.stresses);
  }

  /// Comes when the laws have changed, and adds their masses.
  [[gnu::cold]] void weigh(const Mesh<Dim>& mesh, std::vector<double>& masses) {
    simplices_ = std::make_shared<const SmoothedSimplices<Dim>>(mesh, *drawn_, laws);
    frequencies_.clear();
    viscosities_.clear();
    for (std::size_t k = 0; k < laws.size(); ++k) {
      const DrawnElement<Dim>& element = (*drawn_)[k];
      const std::span<const int> nodes = mesh.elements[k].corners();
      const double mass = laws[k].density() * element.volume() / nodes.size();
      for (const int node : nodes) masses[node] += mass;
      frequencies_.push_back(element.greatest_frequency_squared(laws[k], hourglass_modulus(laws[k])));
      viscosities_.push_back(2 * ringing_damping * std::sqrt(frequencies_.back()) * mass / nodes.size());
    }
  }

  /// Brings the stresses up to the displacements, adds their forces, and bounds the square of the highest frequency.
  [[gnu::flatten, gnu::noinline]] double strain(const Mesh<Dim>& mesh, Nodes<Dim>& all, State& state,
                                                std::string_view body) {
    const auto moved_of = [&](std::size_t k) {
      const std::span<const int> nodes = mesh.elements[k].corners();
      typename DrawnElement<Dim>::Nodal moved;
      for (std::size_t a = 0; a < nodes.size(); ++a)
        moved[a] = all.displacements[nodes[a]] - all.displacements[nodes[0]];
      return moved;
    };
    nominals_.assign(laws.size(), {});
    for (std::size_t k = 0; k < laws.size(); ++k) {
      const Tensor<Dim> deformation = Tensor<Dim>::identity() + (*drawn_)[k].gradient(moved_of(k));
      const double volume = deformation.determinant();
      if (!(volume > least_volume)) refuse_crushed(label_of(mesh.elements, k), body, volume);
      if (SmoothedSimplices<Dim>::is_simplex(mesh.elements[k])) {
        state.stresses[k] = {};
      } else {
        update_stress(laws[k], state.deformations[k], deformation, state.stresses[k]);
        nominals_[k] = nominal_stress(deformation, state.stresses[k]);
      }
      state.deformations[k] = deformation;
    }
    simplices_->strain(*drawn_, state.deformations, state.patches, state.stresses, nominals_);

    double highest = 0;
    for (std::size_t k = 0; k < laws.size(); ++k) {
      const std::span<const int> nodes = mesh.elements[k].corners();
      const Tensor<Dim>& deformation = state.deformations[k];
      const double volume = deformation.determinant();
      const auto forces = (*drawn_)[k].forces(moved_of(k), deformation, nominals_[k], hourglass_modulus(laws[k]));
      for (std::size_t a = 0; a < nodes.size(); ++a) all.forces[nodes[a]] = all.forces[nodes[a]] + forces[a];
      damp_ringing(mesh, nodes, viscosities_[k], all);

      // The laws stiffen with the square of the greatest stretch, or with that of the inverse of the least.
      const double longest = (deformation * deformation.transposed()).bound();
      const double shortest = volume * volume / (Dim == 2 ? longest : longest * longest);
      const double stiffening = std::max(1.5 * longest - 0.5, std::max(volume * volume, 1.0) / shortest);
      highest = std::max(highest, frequencies_[k] * stiffening);
    }
    return highest;
  }

 private:
  /// Times that of Young's modulus in plane strain.
  [[nodiscard]] double hourglass_modulus(const SolidLaw& law) const {
    const double shear = law.shear_modulus();
    return hourglass_ * 4 * shear * (law.lame_modulus() + shear) / (law.lame_modulus() + 2 * shear);
  }

  /// Dampers between an element's nodes keep both momenta.
  static void damp_ringing(const Mesh<Dim>& mesh, std::span<const int> nodes, double viscosity, Nodes<Dim>& all) {
    typename DrawnElement<Dim>::Nodal places;
    for (std::size_t a = 0; a < nodes.size(); ++a) {
      places[a] = mesh.nodes[nodes[a]] + all.displacements[nodes[a]];
      Point<Dim> sum;
      for (std::size_t b = 0; b < a; ++b) {
        const Point<Dim> line = places[b] - places[a];
        const double rate = line.dot(all.velocities[nodes[b]] - all.velocities[nodes[a]]);
        const Point<Dim> pull = line * (viscosity * rate / (line.dot(line) + std::numeric_limits<double>::min()));
        sum = sum + pull;
        all.forces[nodes[b]] = all.forces[nodes[b]] - pull;
      }
      all.forces[nodes[a]] = all.forces[nodes[a]] + sum;
    }
  }

  double hourglass_ = 1;
  std::shared_ptr<const std::vector<DrawnElement<Dim>>> drawn_;  ///< Copies share them.
  std::shared_ptr<const SmoothedSimplices<Dim>> simplices_;
  std::vector<Tensor<Dim>> nominals_;  ///< Scratch.
  std::vector<double> frequencies_;    ///< Squared, of each element at rest.
  std::vector<double> viscosities_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
