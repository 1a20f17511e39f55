// A run never loses an earlier run's results, and never passes them off as its own.
#include "support.hpp"

using namespace support;

namespace results_test {

using Files = std::map<std::string, std::string>;

/// The content of each file that lies in the folder itself.
inline Files files_in(const std::filesystem::path& folder) {
  Files files;
  for (const auto& entry : std::filesystem::directory_iterator{folder}) {
    if (entry.is_regular_file()) files[entry.path().filename().string()] = read_file(entry);
  }
  return files;
}

inline bool says(const std::vector<std::string>& warnings, const std::string& words) {
  return std::ranges::any_of(warnings, [&](const std::string& said) { return said.find(words) != std::string::npos; });
}

/// What a user may edit between two runs of a program.
struct Input {
  double amplitude = 0.01;
  double frequency = 1;
  double late_sway = 0;
  double inflow = 0.1;
  double wall = 0.5;
  double depth = 0.2;
  double push = 0.1;
  double density = 500;
};

inline Scene<2> scene_of(const Input& input) {
  Scene<2> scene{{.size = {1, 0.6}, .cell = 0.05}};
  scene.frame = [input](double t) {
    return Freedoms{.sway = input.amplitude * std::sin(3 * t) + input.late_sway * std::pow(std::max(t - 0.03, 0.0), 3)};
  };
  scene.fill(Box<2>{{0, 0}, {1, input.depth}});
  scene.add_wall({.name = "post", .region = Box<2>{{input.wall, -1}, {input.wall + 0.1, 0.1}}});
  scene.add_wall({.name = "paddle", .region = Box<2>{{0.9, -1}, {2, 1}}, .motion = [input](double t) {
                    return Freedoms{.sway = 0.01 * std::sin(input.frequency * t)};
                  }});
  scene.add_inlet({.name = "pipe", .velocity = Point<2>{input.inflow, 0}, .depth = 0.1});
  scene.add_body(RigidBody<2>{{.name = "float", .shape = Box<2>{{0.2, 0.35}, {0.35, 0.5}}, .density = input.density}});
  scene.body_force = [input](const Point<2>&, const Point<2>&, double) { return Point<2>{input.push, 0}; };
  return scene;
}

TEST_CASE("a second run sets the results of the first aside, whole, and overwrites them only when asked") {
  const Folder folder;
  const auto program = [&](double until, bool overwrite = false) {
    const auto simulation = make("impm-affine", small_dam_break());
    run(*simulation, {.until = until, .overwrite = overwrite}, Gauges{folder.path / "gauges.csv", Energy<2>{"energy"}},
        VtkSeries{folder.path, 0.02});
    return simulation->warnings();
  };
  CHECK(program(0.1).empty());
  const Files first = files_in(folder.path);
  detail::write_text(folder.path / "notes.txt", "mine");

  CHECK(says(program(0.03), (folder.path / "earlier" / "1").string()));
  CHECK((files_in(folder.path / "earlier/1") == first));
  const Files second = files_in(folder.path);
  CHECK((second.contains("notes.txt") && second.contains("particles_00001.vtu")));
  CHECK_FALSE(second.contains("particles_00003.vtu"));

  CHECK(program(0.01, true).empty());
  CHECK_FALSE(std::filesystem::exists(folder.path / "earlier/2"));
  CHECK_FALSE(files_in(folder.path).contains("particles_00001.vtu"));
  CHECK((files_in(folder.path / "earlier/1") == first));
}

TEST_CASE("an automatic restart goes on only with the same scene, and else starts afresh and says what differed") {
  const auto program = [](const Input& input, const std::filesystem::path& out) {
    auto simulation = make("impm-affine", scene_of(input));
    for (const double until : {0.02, 0.06})
      run(*simulation, {until, {.file = out / "checkpoint.seiche", .restart_if_present = true}});
    return simulation;
  };
  const std::vector<std::pair<Input, std::string>> edits{{{.amplitude = 0.0101}, "the motion of the frame"},
                                                         {{.frequency = 1.01}, "the motion of wall 'paddle'"},
                                                         {{.late_sway = 1}, "the motion of the frame"},
                                                         {{.inflow = 0.101}, "inlet 'pipe'"},
                                                         {{.wall = 0.5001}, "wall 'post'"},
                                                         {{.depth = 0.201}, "a filled region"},
                                                         {{.push = 0.11}, "the body force"},
                                                         {{.density = 501}, "body 'float'"}};
  for (const auto& [edited, part] : edits) {
    INFO(std::string{part});
    const Folder used;
    const Folder fresh;
    const auto first = program({}, used.path);
    const auto repeated = program({}, used.path);
    CHECK((repeated->restarted_at() && same_bits(*first, *repeated)));
    const std::string saved = read_file(used.path / "checkpoint.seiche");

    const auto second = program(edited, used.path);
    CHECK_FALSE(second->restarted_at());
    CHECK(says(second->warnings(), part));
    CHECK(same_bits(*second, *program(edited, fresh.path)));
    CHECK((read_file(used.path / "earlier/1/checkpoint.seiche") == saved));
  }
}

TEST_CASE("the comparison of bits sees a volume, a mass and a body") {
  const auto with = [](double volume, double mass) {
    auto simulation = make("vp-affine", small_dam_break());
    (*simulation->particles().begin()).set(Flow<2, double>::volume, volume);
    (*simulation->particles().begin()).set(Flow<2, double>::mass, mass);
    return simulation;
  };
  CHECK(same_bits(*with(1e-4, 0.1), *with(1e-4, 0.1)));
  CHECK_FALSE(same_bits(*with(1e-4, 0.1), *with(2e-4, 0.1)));
  CHECK_FALSE(same_bits(*with(1e-4, 0.1), *with(1e-4, 0.2)));
  const auto falling = [](double speed) {
    Scene<2> scene = small_dam_break();
    scene.add_body(RigidBody<2>{{.name = "box", .shape = Box<2>{{0.6, 0.3}, {0.7, 0.4}}, .velocity = {0, -speed}}});
    return make("vp-affine", scene);
  };
  CHECK_FALSE(same_bits(*falling(0), *falling(1)));
}

}  // namespace results_test
