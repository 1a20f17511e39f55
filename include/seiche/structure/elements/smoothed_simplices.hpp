// Keeps triangles and tetrahedra from locking, by smoothing their strain (Liu, Nguyen-Thoi and Lam 2009).
#pragma once

#include <seiche/scene/body.hpp>
#include <seiche/structure/elements/element.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// The law acts on the mean deformation of the elements around each edge. What a law has of Lame's modulus beyond twice
/// its shear modulus acts on that around each node, since there are too many edges to keep the volume of each. Elements
/// with different laws are smoothed apart.
template <int Dim>
class SmoothedSimplices {
  using Tensors = std::vector<Tensor<Dim>>;

 public:
  /// Of each patch.
  struct State {
    Tensors deformations{};
    Tensors stresses{};
  };

  SmoothedSimplices() = default;

  [[gnu::cold]] SmoothedSimplices(const Mesh<Dim>& mesh, std::span<const DrawnElement<Dim>> drawn,
                                  std::span<const SolidLaw> laws) {
    std::vector<SolidLaw> known;
    std::vector<std::array<int, 4>> corners;  // The law, two nodes or one twice, and the element.
    for (int k = 0; k < std::ssize(laws); ++k) {
      const std::span<const int> nodes = mesh.elements[k].corners();
      if (!is_simplex(mesh.elements[k])) continue;
      const auto law = static_cast<int>(std::ranges::find(known, laws[k]) - known.begin());
      if (law == std::ssize(known)) known.push_back(laws[k]);
      for (const int from : nodes) {
        for (const int to : nodes) {
          if (from < to || (from == to && laws[k].split().second.lame_modulus() > 0))
            corners.push_back({law, from, to, k});
        }
      }
    }
    std::ranges::sort(corners);
    for (std::size_t k = 0; k < corners.size(); ++k) {
      const auto [law, from, to, element] = corners[k];
      if (k == 0 || !std::equal(corners[k].begin(), corners[k].end() - 1, corners[k - 1].begin())) {
        const auto [at_edges, at_nodes] = known[law].split();
        patches_.push_back({from == to ? at_nodes : at_edges, k, 0, 0, 1.0 / (from == to ? Dim + 1 : triangle(Dim))});
      }
      elements_.push_back(element);
      ++patches_.back().count;
      patches_.back().volume += drawn[element].volume();
    }
  }

  static bool is_simplex(const Element& element) { return element.corners().size() == Dim + 1; }

  /// That in which each patch has the mean of its elements' deformations, and the stress of reaching that by a turn and
  /// then a stretch.
  [[nodiscard, gnu::cold]] State state_at(std::span<const DrawnElement<Dim>> drawn, const Tensors& deformations) const {
    State state{Tensors(patches_.size(), Tensor<Dim>::identity()), Tensors(patches_.size())};
    for (std::size_t k = 0; k < patches_.size(); ++k) {
      Tensor<Dim>& turn = state.deformations[k] = mean_of(patches_[k], drawn, deformations);
      for (int round = 0; round < 8; ++round)
        turn = (turn + turn.inverse().transposed()) * 0.5;  // Newton's, to the polar factor.
      follow(k, drawn, deformations, state);
    }
    return state;
  }

  /// Adds to each element its shares of its patches' stresses: Cauchy's, and the nominal one.
  void strain(std::span<const DrawnElement<Dim>> drawn, const Tensors& deformations, State& state, Tensors& stresses,
              Tensors& nominals) const {
    for (std::size_t k = 0; k < patches_.size(); ++k) {
      follow(k, drawn, deformations, state);
      const Tensor<Dim> stress = state.stresses[k] * patches_[k].share;
      const Tensor<Dim> nominal = nominal_stress(state.deformations[k], stress);
      for (const int element : elements_of(patches_[k])) {
        stresses[element] += stress;
        nominals[element] += nominal;
      }
    }
  }

 private:
  struct Patch {
    SolidLaw law;
    std::size_t first;
    std::size_t count;
    double volume;  ///< Of its elements.
    double share;   ///< That it has of each.
  };

  [[nodiscard]] std::span<const int> elements_of(const Patch& patch) const {
    return std::span{elements_}.subspan(patch.first, patch.count);
  }

  [[nodiscard]] Tensor<Dim> mean_of(const Patch& patch, std::span<const DrawnElement<Dim>> drawn,
                                    const Tensors& deformations) const {
    Tensor<Dim> mean = Tensor<Dim>::identity();
    for (const int element : elements_of(patch))
      mean += (deformations[element] - Tensor<Dim>::identity()) * (drawn[element].volume() / patch.volume);
    return mean;
  }

  void follow(std::size_t k, std::span<const DrawnElement<Dim>> drawn, const Tensors& deformations,
              State& state) const {
    const Tensor<Dim> mean = mean_of(patches_[k], drawn, deformations);
    update_stress(patches_[k].law, state.deformations[k], mean, state.stresses[k]);
    state.deformations[k] = mean;
  }

  std::vector<Patch> patches_;
  std::vector<int> elements_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
