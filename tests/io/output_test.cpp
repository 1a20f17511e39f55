#include <seiche/io/draw/plot.hpp>
#include <seiche/io/draw/png.hpp>

#include <cstring>

#include "support.hpp"

using namespace support;

namespace {

std::string decode_base64(const std::string& text) {
  const std::string alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string bytes;
  unsigned bits = 0;
  int held = 0;
  for (const char letter : text.substr(0, text.find('='))) {
    bits = bits * 64 + static_cast<unsigned>(alphabet.find(letter));
    held += 6;
    if (held >= 8) bytes += static_cast<char>(bits >> (held -= 8));
  }
  return bytes;
}

template <class Numeric>
std::vector<Numeric> vtk_array(const std::string& file, const std::string& name) {
  const std::size_t tag = file.find("Name=\"" + name + '"');
  REQUIRE(tag != std::string::npos);
  const std::size_t first = file.find('>', tag) + 1;
  const std::string bytes = decode_base64(file.substr(first, file.find('<', first) - first));
  std::uint64_t size = 0;
  std::memcpy(&size, bytes.data(), sizeof size);
  REQUIRE(size == bytes.size() - sizeof size);
  std::vector<Numeric> values(size / sizeof(Numeric));
  if (size > 0) std::memcpy(values.data(), bytes.data() + sizeof size, size);
  return values;
}

bool holds(const std::string& text, const std::string& part) { return text.find(part) != std::string::npos; }

}  // namespace

TEST_CASE("base64 gives the test vectors of RFC 4648") {
  for (const auto& [plain, expected] :
       std::map<std::string, std::string>{{"", ""}, {"f", "Zg=="}, {"fo", "Zm8="}, {"foobar", "Zm9vYmFy"}}) {
    CHECK(detail::base64(plain) == expected);
  }
}

TEST_CASE("a VTU file holds every particle exactly, with the host's columns") {
  const Folder folder;
  const auto simulation = make("vp-affine", small_dam_break());
  simulation->add_column<double>("<b>\"a,b\"&", [](const Particle<2>& p) { return 2.0 * static_cast<double>(p.id); });
  simulation->advance_to(0.05);
  write_vtu(folder.path / "frame.vtu", *simulation);
  const std::string file = read_file(folder.path / "frame.vtu");
  const auto ids = vtk_array<std::uint64_t>(file, "id");
  const auto positions = vtk_array<double>(file, "position");
  const auto velocities = vtk_array<double>(file, "velocity");
  const auto pressures = vtk_array<double>(file, "pressure");
  const auto own = vtk_array<double>(file, "&lt;b&gt;&quot;a,b&quot;&amp;");
  const auto particles = by_id(*simulation);
  REQUIRE(ids.size() == particles.size());
  for (std::size_t i = 0; i < ids.size(); ++i) {
    const Particle<2>& p = particles.at(ids[i]);
    CHECK((positions[3 * i + 1] == p.position[1] && positions[3 * i + 2] == 0 && velocities[3 * i] == p.velocity[0] &&
           pressures[i] == p.pressure && own[i] == 2.0 * static_cast<double>(ids[i])));
  }
  CHECK(vtk_array<std::int64_t>(file, "offsets").back() == std::ssize(ids));
  CHECK_FALSE(holds(file, "affine"));

  simulation->remove_particles([](ParticleView<2>) { return true; });
  write_vtu(folder.path / "empty.vtu", *simulation);
  CHECK(holds(read_file(folder.path / "empty.vtu"), "NumberOfPoints=\"0\""));
  CHECK(vtk_array<double>(read_file(folder.path / "empty.vtu"), "mass").empty());
}

TEST_CASE("a VTU file has tensors in VTK's order with named components, and stays XML with a Latin-1 name") {
  const Folder folder;
  Scene<3> scene{{.size = {0.4, 0.4, 0.4}, .cell = 0.05}};
  scene.gravity = {};
  const auto shear = [](const Point<3>& x) { return Point<3>{1 * x[1] + 3 * x[2], 2 * x[2], 0} * 0.01; };
  scene.add_body({.name = "solid", .region = Box<3>{{0.1, 0.1, 0.1}, {0.3, 0.3, 0.3}}, .start = {.velocity = shear}});
  const auto simulation = make("vp-affine", scene);
  simulation->add_column<Matrix<double, 2>>("caf\xe9",
                                            [](const Particle<3>&) { return Matrix<double, 2>{{1, 2}, {3, 4}}; });
  simulation->step();
  write_vtu(folder.path / "frame.vtu", *simulation);
  const std::string file = read_file(folder.path / "frame.vtu");
  const auto own = vtk_array<double>(file, "caf&#233;");
  CHECK(std::vector(own.begin(), own.begin() + 9) == std::vector<double>{1, 2, 0, 3, 4, 0, 0, 0, 0});
  CHECK(holds(file, R"(ComponentName2="ZZ" ComponentName3="XY" ComponentName4="YZ" ComponentName5="XZ")"));
  const auto stresses = vtk_array<double>(file, "shear_stress");
  std::array<double, 6> sums{};
  for (std::size_t k = 0; k < stresses.size(); ++k) sums.at(k % 6) += stresses[k];
  CHECK(sums[4] / sums[3] == near(2, 0.02));
  CHECK(sums[5] / sums[3] == near(3, 0.02));
  CHECK(std::abs(sums[2] / sums[3]) < 0.02);
}

TEST_CASE("a series has one frame and one row for each interval, across two calls of run") {
  const Folder folder;
  const auto simulation = make("wcmpm", small_dam_break(), {{"dt", "1e-4"}});
  VtkSeries frames{folder.path, 0.01};
  Gauges gauges{folder.path / "g.csv", 0.01, Volume<2>{"volume"}};
  run(*simulation, {.until = 0.02}, frames, gauges);
  run(*simulation, {.until = 0.05}, frames, gauges);
  CHECK(std::filesystem::exists(folder.path / "particles_00005.vtu"));
  CHECK_FALSE(std::filesystem::exists(folder.path / "particles_00006.vtu"));
  CHECK(std::ranges::count(read_file(folder.path / "g.csv"), '\n') == 7);
}

TEST_CASE("names stay text in CSV and in SVG") {
  const Folder folder;
  run(*make("wcmpm", small_dam_break()), {.until = 1e-4},
      Gauges{folder.path / "g.csv", Front<2>{"<b>\"a,b\"&"}, Front<2>{"=1+1"}});
  CHECK(read_file(folder.path / "g.csv").starts_with("time,\"<b>\"\"a,b\"\"&\",\"'=1+1\"\n0,"));
  const std::string svg = to_svg({"", "<b>", "<b>", "<b>", {{"<b>\"a,b\"&", {0, 1, 2}, {1, NAN, 1}}}});
  CHECK(holds(svg, "&lt;b&gt;&quot;a,b&quot;&amp;"));
  CHECK_FALSE(holds(svg, "<b>"));
  CHECK_FALSE(holds(svg, "nan"));
}

TEST_CASE("a write that fails is an error, and leaves the old file") {
  const Folder folder;
  detail::write_text(folder.path / "file", "old");
  const auto simulation = make("wcmpm", small_dam_break());
  check_refused([&] { run(*simulation, {.until = 1}, VtkSeries{folder.path / "file" / "below", 1}); },
                {"cannot write", "below"});
  check_refused(
      [&] {
        detail::write_file(folder.path / "file", [](std::ostream& stream) { stream.setstate(std::ios::badbit); });
      },
      {"cannot write"});
  CHECK(read_file(folder.path / "file") == "old");
  CHECK_FALSE(std::filesystem::exists(folder.path / "file.partial"));
  if (std::filesystem::exists("/dev/full")) {
    check_refused([&] { run(*simulation, {.until = 1}, Gauges{"/dev/full", Front<2>{"front"}}); },
                  {"cannot write", "No space"});
  }
}

TEST_CASE("progress is a bar on a terminal, and elsewhere only the warnings") {
  Scene<2> scene = small_dam_break();
  scene.fill(Ball<2>{{0.73, 0.3}, 0.05}, Liquid{.sound_speed = 30},
             {.velocity = [](const Point<2>&) { return Point<2>{9, 0}; }});
  std::ostringstream bar;
  std::ostringstream quiet;
  run(*make("wcmpm", scene), {.until = 0.01}, Progress{bar, true}, Progress{quiet, false});
  CHECK(holds(bar.str(), "100 %"));
  CHECK(quiet.str().starts_with("warning: the water was compressed by over 4 %"));
  CHECK(std::ranges::count(quiet.str(), '\n') == 1);
}

TEST_CASE("a picture shows the water where it is, on the colour scale") {
  const Picture picture = draw_pressure(*make("wcmpm", small_dam_break()), {0, 9800 * 0.3}, 160);
  REQUIRE(picture.height == 100);
  const auto shade = [&](double x, double z) {
    return picture.pixels[static_cast<int>((0.5 - z) * 200) * 160 + static_cast<int>(x * 200)];
  };
  CHECK(shade(0.5, 0.1) == 0);
  CHECK(shade(0.1, 0.4) == 0);
  CHECK(std::abs(shade(0.1, 0.15) - Picture::shades / 2) <= 3);
  CHECK(encode_png(picture).ends_with("IEND\xae\x42\x60\x82"));  // The checksum that the standard gives.
}

TEST_CASE("settings are read from text, and a wrong key or value lists the right ones") {
  double size = 1;
  int count = 2;
  UpdateOrder order = UpdateOrder::musl;
  Settings settings;
  settings.bind("size", size, "");
  settings.bind("count", count, "");
  settings.bind("order", order, {"musl", "usl", "usf"}, "");
  settings.set("size", "2.5e-1");
  settings.set("order", "usf");
  CHECK(size == 0.25);
  CHECK(order == UpdateOrder::usf);
  check_refused([&] { settings.set("sise", "1"); }, {"'sise'", "size, count, order"});
  check_refused([&] { settings.set("size", "20mm"); }, {"'20mm'", "without a unit"});
  check_refused([&] { settings.set("count", "2.5"); }, {"whole number"});
  check_refused([&] { settings.set("order", "USL"); }, {"musl, usl, usf"});
}
