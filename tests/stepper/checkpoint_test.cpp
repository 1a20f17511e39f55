#include <sys/resource.h>

#include <csignal>

#include "saved_run.hpp"
#include "support.hpp"

using namespace support;

namespace {

/// Carries a value from call to call, which a restart must not lose.
struct LaggingSmoother {
  static constexpr std::string_view name = "lagging";
  struct Params {};
  mutable double calls = 0;

  template <int Dim, Precision Real, ShapeFunction Shape>
  void smooth(Flow<Dim, Real>& flow, const Shape& /*shape*/, Column<double> column) const {
    sweep(flow, [&, share = 1 - 1 / (100 + ++calls)](const ParticleBatch<Dim, Real>& p) { p[column] *= share; });
  }
  void archive(Archive& archive) { archive("calls", calls); }
};

struct Everything {
  enum class Kind : std::uint8_t { plain, rare };
  int whole = 0;
  std::uint64_t large = 0;
  float single = 0;
  bool flag = false;
  Kind kind = Kind::plain;
  std::string words{};
  Point<3> point{};
  std::vector<std::vector<std::string>> nested{};
  std::optional<double> maybe = 1;

  void archive(Archive& archive) {
    archive("whole", whole);
    archive("large", large);
    archive("single", single);
    archive("flag", flag);
    archive("kind", kind);
    archive("words", words);
    archive("point", point);
    archive("nested", nested);
    archive("maybe", maybe);
  }
  bool operator==(const Everything&) const = default;
};

/// Limits the size of files while it exists.
struct SizeLimit {
  rlimit before{};

  explicit SizeLimit(std::size_t bytes) {
    getrlimit(RLIMIT_FSIZE, &before);
    const rlimit lowered{bytes, before.rlim_max};
    setrlimit(RLIMIT_FSIZE, &lowered);
  }
  ~SizeLimit() { setrlimit(RLIMIT_FSIZE, &before); }
};

Ending run_with_output(
    Simulation<2>& simulation, const std::filesystem::path& out, const RunOptions& options,
    const std::function<void(const Simulation<2>&)>& further = [](const Simulation<2>&) {}) {
  return run(simulation, options, saved_gauges(out / "gauges.csv"), VtkSeries{out, 0.03}, further);
}

void check_same_output(const std::filesystem::path& expected, const std::filesystem::path& found) {
  CHECK(std::ranges::count(read_file(expected / "gauges.csv"), '\n') > 3);
  for (const auto& file : std::filesystem::directory_iterator{expected}) {
    CAPTURE(file.path().filename().string());
    CHECK((read_file(file) == read_file(found / file.path().filename())));
  }
}

/// The saved run was stopped at 0.05 s.
template <class Method>
void check_version_1(const std::string& name, double allowed) {
  CAPTURE(name);
  const Folder folder;
  Method loaded = saved_stepper<Method>();
  Gauges<2> gauges = saved_gauges(folder.path / "gauges.csv");
  VtkSeries frames{folder.path, 0.03};
  load_checkpoint(std::filesystem::path{__FILE__}.parent_path() / "saved" / name, loaded, gauges, frames);
  const auto& steps = loaded.template participant<StepLog<typename Method::Scalar>>().steps;
  CHECK(std::ssize(steps) == loaded.steps());
  CHECK(loaded.time() >= 0.05);
  CHECK(gauges.record().times().size() == 3);
  CHECK(loaded.warnings().empty());

  typename Method::Params as_released;
  Settings settings;
  settings.include(as_released);
  settings.set("air", "off");
  if (settings.has("min_damping")) settings.set("min_damping", "1");
  if (settings.has("advection")) settings.set("advection", "midpoint");
  Method again = saved_stepper<Method>(0.5, as_released);
  if (settings.has("shifting"))
    again.stages().replace("shifting", stage::Crowding<shape::BSpline<2>>{});  // At every step.
  for (const double dt : steps) again.step(dt);
  const auto check_within = [&](double distance) {
    const auto expected = by_id(again);
    const Column<Point<2>> dye = loaded.template column<Point<2>>("dye");
    REQUIRE(loaded.particles().size() == expected.size());
    for (const auto p : loaded.particles()) {
      CHECK((p.position() - expected.at(p.id()).position).norm() < distance);
      CHECK((p.get(dye) - Point<2>{0.5 * static_cast<double>(p.id()), 0.5}).norm() == 0);
    }
  };
  check_within(allowed);
  for (Method* stepper : {&loaded, &again}) stepper->advance_to(0.08);
  check_within(0.002);  // It goes on with today's defaults.
}

}  // namespace

TEST_CASE("the checksum is zlib's CRC-32") { CHECK(detail::Tally{"123456789"}.checksum() == 0xcbf43926U); }

TEST_CASE("a restart gives the bits, the gauge rows and the frames of an unbroken run, for every named scheme") {
  for (const auto& scheme : named_schemes<2>()) {
    CAPTURE(scheme.name);
    const Folder whole;
    const Folder parts;
    const auto unbroken = scheme.make(small_dam_break());
    run_with_output(*unbroken, whole.path, {.until = 0.25});

    // The first part goes on past its checkpoint, as a run that is killed does.
    const std::filesystem::path file = parts.path / "checkpoint.seiche";
    run_with_output(*scheme.make(small_dam_break()), parts.path, {.until = 0.107, .checkpoint = {file, 1}});
    run_with_output(*scheme.make(small_dam_break()), parts.path, {.until = 0.17, .checkpoint = {.restart = file}});
    const auto restarted = scheme.make(small_dam_break());
    run_with_output(*restarted, parts.path, {.until = 0.25, .checkpoint = {.restart = file}, .threads = 2});
    CHECK(same_bits(*unbroken, *restarted));
    CHECK(restarted->steps() == unbroken->steps());
    std::vector<std::string> warnings = restarted->warnings();
    CHECK(std::erase_if(warnings, [](const std::string& said) { return said.find("earlier run") != said.npos; }) == 1);
    CHECK(warnings == unbroken->warnings());
    check_same_output(whole.path, parts.path);
  }
}

TEST_CASE("a checkpoint holds the user's columns, policies, participants and values, and edits between steps") {
  using Method = Stepper<2, shape::Linear, quadrature::Particle, LaggingSmoother, fluid::WeaklyCompressible<>, float>;
  const Folder folder;
  Method first = saved_stepper<Method>(3);
  take_steps(first, 40);
  (*first.particles().begin()).set_position({0.1, 0.25});
  const Everything values{-7, UINT64_MAX, 0.1F, true, Everything::Kind::rare, {"a\0b", 3}, {1, 2, 3}, {{"x"}, {}}, {}};
  save_checkpoint(folder.path / "saved", first, values);

  Method second = saved_stepper<Method>();
  const auto late = second.add_column<double>("late", [](const Particle<2>& p) { return p.position[1]; });
  Everything loaded;
  load_checkpoint(folder.path / "saved", second, loaded);
  CHECK(loaded == values);
  CHECK(SideForce<2>{"", 1}(second) == SideForce<2>{"", 1}(first));
  CHECK((*second.particles().begin()).get(late) == 0.25);
  take_steps(first, 40);
  take_steps(second, 40);
  CHECK(same_bits<2>(first, second));
  CHECK(second.participant<StepLog<float>>().steps == first.participant<StepLog<float>>().steps);
  for (const auto p : second.particles()) CHECK(p.get(Column<Point<2>>{late.number - 1})[0] == 3 * p.id());
  CHECK(second.add_particles({{.position = {0.1, 0.1}}}) == first.add_particles({{.position = {0.1, 0.1}}}));
}

TEST_CASE("checkpoints of format version 1 open, whole, and their runs go on") {
  check_version_1<scheme::VpAffine<2>>("version_1_vp_affine.seiche", 1e-5);
  check_version_1<scheme::VpAffine<2, float>>("version_1_vp_affine_float.seiche", 1e-5);
  check_version_1<scheme::ImpmAffine<2>>("version_1_impm_affine.seiche", 1e-5);
}

TEST_CASE(
    "a run of version 1 keeps its sound speed, its particles and the stress of its triangles, restart after restart") {
  const Folder folder;
  const std::filesystem::path file = folder.path / "checkpoint.seiche";
  std::filesystem::copy_file(std::filesystem::path{__FILE__}.parent_path() / "saved/version_1_deep_tank.seiche", file);
  for (const double until : {0.32, 0.34}) {
    scheme::VpAffine<2> water{saved_deep_scene()};
    CHECK(water.scene().materials()[0].liquid().sound_speed == 100);
    run(water, {.until = until, .checkpoint = {.file = file, .restart_if_present = true}});
    CHECK(water.restarted_at().value_or(0) > until - 0.021);
    CHECK(water.flow().materials()[0].liquid().sound_speed == 50);
    const auto& post = water.body<ElasticBody<2>>("post");
    // It bears 0.9 m of water, and half of its own weight.
    CHECK((post.stress(0) + post.stress(1))(1, 1) / 2 == near(-9.8 * (900 + 1100), 0.2));
  }
}

TEST_CASE("a checkpoint that is truncated, corrupt or from something else is refused as that, and changes nothing") {
  const Folder folder;
  const std::filesystem::path file = folder.path / "checkpoint.seiche";
  const auto writer = make("vp-affine", small_dam_break());
  take_steps(*writer, 3);
  save_checkpoint(file, *writer);
  const std::string good = read_file(file);
  const auto reader = make("vp-affine", small_dam_break());
  const auto refused = [&](const std::string& bytes, const char* words) {
    std::ofstream{folder.path / "bad", std::ios::binary} << bytes;
    check_refused([&] { load_checkpoint(folder.path / "bad", *reader); }, {"bad", words});
  };
  for (std::size_t place = 0; place < good.size(); place += place < 40 ? 1 : 997) {
    refused(good.substr(0, place), "truncated");
    std::string flipped = good;
    flipped[place] ^= 4;
    refused(flipped, "corrupt");
  }
  refused(good + '\n', "corrupt");
  refused("time,x\n0,1\n", "not a checkpoint");
  std::string later = good.substr(0, 24);
  later[8] = 2;
  detail::append_little_endian(later, detail::Tally{later}.checksum());
  refused(later + good.substr(28), "format version 2");
  check_refused([&] { load_checkpoint(folder.path / "none", *reader); }, {"cannot read", "No such file"});
  check_refused([&] { load_checkpoint(folder.path, *reader); }, {"cannot read", "directory"});
  check_refused([&] { load_checkpoint(file, *make("impm", small_dam_break())); },
                {"another method", "v-p-barth", "tags"});
  check_refused([&] { load_checkpoint(file, *make("vp-affine", small_dam_break(2))); },
                {"another scene", "size was 0.8 0.5"});
  save_checkpoint(file, *writer, VtkSeries{"", 1});
  check_refused([&] { run(*reader, {.until = 1, .checkpoint = {.restart = file}}); }, {"frames/0", "lacks"});
  writer->add_column<double>("salt", [](const Particle<2>&) { return 35.0; });
  save_checkpoint(file, *writer);
  check_refused([&] { load_checkpoint(file, *reader); }, {"'salt'", "add_column"});
  CHECK(same_bits(*reader, *make("vp-affine", small_dam_break())));
}

TEST_CASE("a restart may change settings and forces, and says that it did") {
  const Folder folder;
  save_checkpoint(folder.path / "saved", *make("vp-affine", small_dam_break()));
  Scene<2> moon = small_dam_break();
  moon.gravity[1] = -1.6;
  const auto changed = make("vp-affine", moon, {{"cfl", "0.2"}});
  load_checkpoint(folder.path / "saved", *changed);
  REQUIRE(changed->warnings().size() == 2);
  CHECK(changed->warnings()[0].ends_with("gravity was 0 -9.8 and is now 0 -1.6"));
  CHECK(changed->warnings()[1].ends_with("cfl was 0 and is now 0.2"));
}

TEST_CASE("a checkpoint that cannot be written is an error, and the earlier one survives") {
  const Folder folder;
  const std::filesystem::path file = folder.path / "checkpoint.seiche";
  const auto simulation = make("vp-affine", small_dam_break());
  save_checkpoint(file, *simulation);
  const std::string earlier = read_file(file);
  simulation->step();
  if (std::filesystem::exists("/dev/full")) {
    std::filesystem::create_symlink("/dev/full", folder.path / "checkpoint.seiche.partial");
    check_refused([&] { save_checkpoint(file, *simulation); }, {"cannot write", "checkpoint.seiche", "No space"});
  }
  const RunOptions options{.until = 1,
                           .checkpoint = {.file = file, .every = 1, .restart = file, .stop_on_signal = true}};
  check_refused(
      [&] {
        const SizeLimit limit{earlier.size() / 2};
        run(*simulation, options);
      },
      {"cannot write", "too large"});
  CHECK((read_file(file) == earlier));
  CHECK(std::distance(std::filesystem::directory_iterator{folder.path}, {}) == 1);
}

TEST_CASE("a signal or the wall clock ends a job after its step, and the same call then takes it to the right end") {
  const Folder whole;
  const Folder parts;
  const auto unbroken = make("impm-affine", small_dam_break());
  run_with_output(*unbroken, whole.path, {.until = 0.3});

  std::signal(SIGTERM, SIG_IGN);  // To be found again afterwards.
  const auto attempt = [&](int signal, std::int64_t at_step, const char* limit) {
    const std::string out = parts.path.string();
    const std::array flags{"program", "--out", out.c_str(), "--until=0.3", "--wall-limit", limit};
    const auto simulation = make("impm-affine", small_dam_break());
    const Ending ending =
        run_with_output(*simulation, parts.path, Job{flags.size(), flags.data(), {}}, [&](const Simulation<2>& now) {
          if (now.steps() == at_step) std::raise(signal);
        });
    return std::pair{ending, simulation->steps()};
  };
  CHECK(attempt(SIGINT, 5, "1000") == std::pair<Ending, std::int64_t>{Ending::interrupted, 5});
  CHECK(attempt(SIGTERM, 11, "1000") == std::pair<Ending, std::int64_t>{Ending::terminated, 11});
  CHECK(attempt(0, -1, "1e-9") == std::pair<Ending, std::int64_t>{Ending::out_of_time, 11});
  CHECK(attempt(SIGINT, 5, "1000") == std::pair{Ending::finished, unbroken->steps()});
  check_same_output(whole.path, parts.path);
  CHECK((std::signal(SIGTERM, SIG_DFL) == SIG_IGN));
}

TEST_CASE("a run that starts afresh keeps every checkpoint that was in its place") {
  const Folder folder;
  const std::filesystem::path file = folder.path / "checkpoint.seiche";
  std::vector<std::string> written;
  for (const std::string scheme : {"impm-affine", "impm"}) {
    run(*make(scheme, small_dam_break()), {.until = 0.05, .checkpoint = {file, 0.01}});
    written.push_back(read_file(file));
  }
  run(*make("impm", small_dam_break()), {.until = 0.05, .checkpoint = {file}});
  CHECK_FALSE(std::filesystem::exists(file));
  CHECK((read_file(folder.path / "earlier/1/checkpoint.seiche") == written[0]));
  CHECK((read_file(folder.path / "earlier/2/checkpoint.seiche") == written[1]));
}

TEST_CASE("a program that settles first and runs in stages resumes in its last one, with observers by reference") {
  const Folder folder;
  const auto program = [&](double until, const std::string& depth) {
    const auto simulation = make("impm-affine", small_dam_break());
    simulation->advance_to(0.01);
    Gauges<2> gauges = saved_gauges("");
    const Checkpointing checkpoint{
        .file = folder.path / "checkpoint.seiche", .restart_if_present = true, .settings = {{"depth", depth}}};
    for (const double stage : {0.05, until}) run(*simulation, {stage, checkpoint}, std::ref(gauges));
    CHECK(gauges.record().times().front() == 0.01);
    return std::pair{simulation->restarted_at(), simulation->warnings()};
  };
  CHECK_FALSE(program(0.1, "1").first);
  CHECK(program(0.2, "1").first.value_or(0) >= 0.1);
  const auto [from, warnings] = program(0.2, "2");
  CHECK_FALSE(from);
  CHECK(warnings.at(0).ends_with("depth was 1 and is now 2"));
}

TEST_CASE("a signal in the last step of one run stops the next") {
  const auto simulation = make("impm-affine", small_dam_break());
  const auto signal = [](const Simulation<2>& now) { return now.time() >= 0.02 && std::raise(SIGTERM) == 0; };
  CHECK(run(*simulation, {0.02, {.stop_on_signal = true}}, signal) == Ending::finished);
  CHECK(run(*simulation, {1, {.stop_on_signal = true}}) == Ending::terminated);
}

TEST_CASE("a gauge file that runs out of room ends with a whole row") {
  const Folder folder;
  check_refused(
      [&] {
        const SizeLimit limit{500};
        run(*make("impm-affine", small_dam_break()), {1, {.stop_on_signal = true}},
            saved_gauges(folder.path / "g.csv"));
      },
      {"cannot write", "too large"});
  CHECK(read_file(folder.path / "g.csv").size() > 400);
  CHECK(read_file(folder.path / "g.csv").ends_with('\n'));
}

TEST_CASE("a job takes the tool's flags, and refuses others with the list") {
  double cell = 0.02;
  int per_axis = 2;
  double depth = 1;
  Settings settings;
  settings.bind("cell", cell, "");
  settings.bind("per_axis", per_axis, "");
  settings.bind("depth", depth, "of the water");
  const auto parse = [&](std::vector<const char*> flags) {
    flags.insert(flags.begin(), "program");
    return Job{static_cast<int>(flags.size()), flags.data(), {.until = 3}, settings};
  };
  const Job job = parse({"--cell", "0.1", "--per-axis=3", "--set", "depth=2", "--threads", "1", "--frames", "4",
                         "--checkpoint-every", "0.5", "--restart", "earlier", "--out", "there"});
  CHECK((cell == 0.1 && per_axis == 3 && depth == 2 && job.threads == 1 && job.frames == 4 && job.until == 3));
  CHECK((job.checkpoint.file == "there/checkpoint.seiche" && job.checkpoint.every == 0.5));
  CHECK((job.checkpoint.restart == "earlier" && !job.checkpoint.restart_if_present));
  CHECK((parse({}).checkpoint.restart_if_present && !parse({}).overwrite && parse({"--overwrite"}).overwrite));
  CHECK_FALSE(parse({"--fresh"}).checkpoint.restart_if_present);
  check_refused([&] { parse({"--untill", "2"}); }, {"no flag '--untill'", "--wall-limit", "depth=2  of the water"});
  check_refused([&] { parse({"--until"}); }, {"--until has no value"});
  check_refused([&] { parse({"--until", "2s"}); }, {"--until is '2s'"});
}
