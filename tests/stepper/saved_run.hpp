// The program behind the checkpoints in saved/. Every release must open them, so nothing here may change.
#pragma once

#include <seiche/seiche.hpp>

#include <filesystem>
#include <vector>

namespace support {

/// A participant with state.
template <class Real>
struct StepLog : seiche::Participant<2, Real> {
  std::vector<double> steps;

  void end(const seiche::Flow<2, Real>& /*flow*/, const seiche::Step& step) override { steps.push_back(step.dt); }
  void archive(seiche::Archive& archive) override { archive("steps", steps); }
};

/// Two liquids, a periodic axis, a column of the user's that a restart cannot make up, and a participant.
template <class Method>
Method saved_stepper(double dye = 0, const typename Method::Params& params = {}) {
  using namespace seiche;
  Scene<2> scene{{.size = {0.5, 0.3}, .cell = 0.05}};
  scene.domain.low[0] = scene.domain.high[0] = {Boundary::periodic};
  scene.fill(Box<2>{{0.25, 0}, {0.5, 0.1}}, Liquid{.sound_speed = 20});
  scene.fill(Box<2>{{0.3, 0.1}, {0.45, 0.15}}, Liquid{.density = 800, .sound_speed = 20});
  Method stepper{scene, params};
  stepper.template add_column<Point<2>>(
      "dye", [dye](const Particle<2>& p) { return Point<2>{dye * static_cast<double>(p.id), dye}; });
  stepper.add(StepLog<typename Method::Scalar>{});
  return stepper;
}

/// Deep water with no sound speed of its own and a level between two rows, round a post of triangles.
inline seiche::Scene<2> saved_deep_scene() {
  using namespace seiche;
  Scene<2> scene{{.size = {1.5, 3}, .cell = 0.5}};
  scene.fill(Box<2>{{0, 0}, {1.5, 2.1}});
  Mesh<2> mesh{{{0.2, 0}, {1.3, 0}, {1.3, 1.1}, {0.2, 1.1}},
               {{ElementKind::triangle, {0, 1, 2}}, {ElementKind::triangle, {0, 2, 3}}}};
  ElasticBody<2> post{{.name = "post", .mesh = mesh, .law = Elastic{2000, 1e7, 0.3}, .drag = 200}};
  post.fix(Box<2>{{0, 0}, {2, 0.01}});
  scene.add_body(post);
  return scene;
}

inline seiche::Gauges<2> saved_gauges(const std::filesystem::path& path) {
  return {path, 0.02, seiche::SideForce<2>{"weight", 1}, seiche::maximum_of(seiche::Energy<2>{"energy"})};
}

}  // namespace support
