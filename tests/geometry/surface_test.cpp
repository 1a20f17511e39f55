#include <seiche/geometry/region/region.hpp>
#include <seiche/io/read/surface_file.hpp>

#include <doctest/doctest.h>

#include <functional>
#include <random>

#include "support.hpp"

namespace {
namespace surface_test {

using namespace support;
using namespace std::string_literals;

const Box<3> brick{{0, 0, 0}, {1, 2, 3}};

/// Bit k of a vertex's index says whether it is high along axis k.
Triangles skins(std::initializer_list<Box<3>> boxes) {
  constexpr std::array<std::array<int, 4>, 6> sides{
      {{0, 2, 3, 1}, {4, 5, 7, 6}, {0, 1, 5, 4}, {2, 6, 7, 3}, {0, 4, 6, 2}, {1, 3, 7, 5}}};
  Triangles all;
  for (const Box<3>& box : boxes) {
    const int first = static_cast<int>(all.vertices.size());
    for (int i = 0; i < 8; ++i)
      all.vertices.push_back(Point<3>::from([&](int k) { return (i >> k) % 2 == 0 ? box.low[k] : box.high[k]; }));
    for (const auto [a, b, c, d] : sides) {
      all.faces.push_back({first + a, first + b, first + c});
      all.faces.push_back({first + a, first + c, first + d});
    }
  }
  return all;
}

Box<3> cube(double low, double high) { return {Point<3>::Constant(low), Point<3>::Constant(high)}; }

/// Over a lattice that lies in line with the fixtures' faces, edges and vertices.
double worst_error(const Region<3>& found, const Region<3>& exact) {
  double worst = 0;
  detail::for_each_index<3>(-2, 14, [&](const Index<3>& index) {
    const Point<3> point = Point<3>{index} / 4;
    const double error = std::abs(found.distance(point) - exact.distance(point));
    if (std::isnan(error) || error > worst) worst = error;
  });
  return worst;
}

double signed_volume(const Triangles& surface) {
  double sum = 0;
  for (const auto& face : surface.faces)
    sum += detail::area_normal(surface.corners(face)).dot(surface.vertices[face[0]]);
  return sum / 6;
}

std::string binary_stl(const Triangles& surface, std::uint32_t count) {
  std::string bytes = "solid, as some programs write" + std::string(51, ' ');
  const auto append = [&](std::uint32_t word) {
    for (int i = 0; i < 4; ++i) bytes += static_cast<char>(word >> (8 * i));
  };
  append(count);
  for (const auto& face : surface.faces) {
    bytes.append(12, '\0');
    for (int i = 0; i < 9; ++i)
      append(std::bit_cast<std::uint32_t>(static_cast<float>(surface.vertices[face[i / 3]][i % 3])));
    bytes.append(2, '\0');
  }
  return bytes;
}

/// A file that is removed again.
struct Saved {
  std::filesystem::path path =
      std::filesystem::temp_directory_path() / ("seiche-surface-" + std::to_string(std::random_device{}()));

  explicit Saved(const std::string& content) { std::ofstream{path, std::ios::binary} << content; }
  ~Saved() { std::filesystem::remove(path); }
};

std::string replaced(std::string text, std::string_view from, std::string_view to) {
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size())
    text.replace(at, from.size(), to);
  return text;
}

TEST_CASE("a box of triangles has the box's distance, whichever way its faces run") {
  for (const unsigned flips : {0U, 0xfffU, 1U, 0x5a3U}) {
    Triangles triangles = skins({brick});
    for (unsigned i = 0; i < 12; ++i) {
      if ((flips >> i) % 2 == 1) std::swap(triangles.faces[i][0], triangles.faces[i][1]);
    }
    const ClosedSurface surface{triangles};
    CHECK(worst_error(surface, brick) < 1e-14);
    CHECK(surface.volume() == doctest::Approx(6));
    CHECK(signed_volume(surface.triangles()) == doctest::Approx(6));
  }
}

TEST_CASE("a turned surface keeps its distance when it is tiny, huge or far from the origin") {
  const Point<3> mirror = Point<3>{2, 3, 6} / 7;
  for (const auto& [scale, shift] : {std::pair{1e-6, 0.0}, {1e6, 0.0}, {1.0, 1e3}}) {
    const auto place = [&, scale = scale, shift = shift](const Point<3>& point) {
      return (point - 2 * mirror.dot(point) * mirror) * scale + Point<3>::Constant(shift);
    };
    Triangles triangles = skins({brick});
    for (Point<3>& vertex : triangles.vertices) vertex = place(vertex);
    const ClosedSurface surface{triangles};
    CHECK(worst_error([&, scale = scale](const Point<3>& p) { return surface.distance(place(p)) / scale; }, brick) <
          1e-11);
    CHECK(surface.volume() / std::pow(scale, 3) == doctest::Approx(6));
  }
}

TEST_CASE("the sign is right in line with the tips and edges of a sharp octahedron") {
  Triangles triangles{{{0, 1, 1}, {3, 1, 1}, {1.5, 0.5, 1}, {1.5, 1.5, 1}, {1.5, 1, 0.5}, {1.5, 1, 1.5}}, {}};
  for (int i = 0; i < 8; ++i) triangles.faces.push_back({i % 2, 2 + i / 2 % 2, 4 + i / 4});
  const ClosedSurface surface{triangles};
  int wrong = 0;
  detail::for_each_index<3>(-4, 28, [&](const Index<3>& i) {
    const int level = std::abs(i[0] - 12) + 3 * std::abs(i[1] - 8) + 3 * std::abs(i[2] - 8) - 12;
    if (level != 0 && level * surface.distance(Point<3>{i} / 8) <= 0) ++wrong;
  });
  CHECK(wrong == 0);
  CHECK(surface.distance({-1, 1, 1}) == doctest::Approx(1));
}

TEST_CASE("nested shells are cavities and islands, and shells that touch or overlap are united") {
  const ClosedSurface nested{skins({cube(0.5, 2.5), cube(0, 3), cube(1, 2)})};
  const Region<3> wall = cube(0, 3) - cube(0.5, 2.5);
  const auto exact = [&](const Point<3>& p) { return std::min(wall.distance(p), cube(1, 2).distance(p)); };
  CHECK(worst_error(nested, exact) < 1e-14);
  CHECK(nested.volume() == doctest::Approx(27 - 8 + 1));
  CHECK(signed_volume(nested.triangles()) == doctest::Approx(20));

  const Box<3> baffle{{1, 1, 0}, {1.5, 2, 1}};
  const ClosedSurface baffled{skins({cube(0, 3), baffle})};
  CHECK(baffled.distance({1.25, 1.5, 0.5}) == doctest::Approx(0.25));
  CHECK(baffled.volume() == doctest::Approx(26.5));

  const ClosedSurface overlapping{skins({cube(0, 2), cube(1, 3.5)})};
  for (const double x : {0.5, 1.5, 3.0}) CHECK(overlapping.distance(Point<3>::Constant(x)) == doctest::Approx(-0.5));

  const Box<3> at_edge{{1, 1, 0}, {2, 2, 1}};
  CHECK(worst_error(ClosedSurface{skins({cube(0, 1), at_edge})}, cube(0, 1) | at_edge) < 1e-14);
  CHECK(worst_error(ClosedSurface{skins({{{0, 0, 0}, {1, 2, 1}}, {{0, 0, 1}, {1, 2, 3}}})}, brick) < 1e-14);
}

TEST_CASE("cracks, T-junctions, slivers, repeats and stray vertices are repaired") {
  const Triangles whole = skins({brick});
  Triangles loose;
  for (const auto& face : whole.faces) {
    for (const Point<3>& corner : whole.corners(face)) {
      const auto count = static_cast<double>(loose.vertices.size());
      loose.vertices.push_back(corner + 1e-6 * Point<3>{std::sin(count), std::cos(count), std::sin(2 * count)});
    }
    detail::add_loose_face(loose);
  }
  CHECK(ClosedSurface{loose}.triangles().vertices.size() == 8);
  CHECK(worst_error(ClosedSurface{loose}, brick) < 1e-5);
  check_refused([&] { ClosedSurface{loose, 1e-8}; }, {"hole", "tolerance"});

  Triangles split = whole;  // All three neighbours of the first face are cut in the middle of the edge that they share.
  for (const auto& [from, to] : {std::pair{0, 2}, {2, 3}, {3, 0}}) {
    const int middle = static_cast<int>(split.vertices.size());
    split.vertices.push_back((whole.vertices[from] + whole.vertices[to]) / 2);
    auto& face = *std::find_if(split.faces.begin() + 1, split.faces.end(), [ends = std::pair{from, to}](const auto& f) {
      return std::ranges::count(f, ends.first) + std::ranges::count(f, ends.second) == 2;
    });
    const int apex = face[0] + face[1] + face[2] - from - to;
    face = {from, middle, apex};
    split.faces.push_back({middle, to, apex});
  }
  CHECK(worst_error(ClosedSurface{split}, brick) < 1e-14);
  split.faces.insert(split.faces.end(), {{0, 8, 2}, {1, 1, 7}, split.faces[2]});
  split.vertices.emplace_back(1e9, 0, 0);
  const ClosedSurface mended{split};
  CHECK(worst_error(mended, brick) < 1e-14);
  CHECK(mended.triangles().vertices.size() == 11);
  CHECK(mended.triangles().faces.size() == 2 * 11 - 4);  // Euler's formula.
}

TEST_CASE("a surface with no inside is refused with the place") {
  const auto refused = [](const std::function<void(Triangles&)>& spoil, std::initializer_list<const char*> words) {
    Triangles triangles = skins({brick});
    spoil(triangles);
    check_refused([&] { ClosedSurface{triangles}; }, words);
  };
  refused([](Triangles& t) { t.faces.erase(t.faces.begin() + 2, t.faces.begin() + 4); },
          {"hole", "all 4 such edges", "(0, 0, 3) and (1, 2, 3)", "lid"});
  refused([](Triangles& t) { t.faces.insert(t.faces.end(), {{0, 1, 7}, {0, 7, 6}}); }, {"3 faces meet", "inner walls"});
  refused([](Triangles& t) { t.faces = {{0, 1, 3}, {0, 3, 2}, {0, 2, 1}, {1, 2, 3}}; }, {"no volume"});
  refused([](Triangles& t) { t.faces = {{0, 1, 3}, {0, 3, 1}}; }, {"no volume", "back to back"});
  refused(
      [](Triangles& t) {  // The projective plane.
        t.faces = {{0, 1, 2}, {0, 2, 3}, {0, 3, 4}, {0, 4, 5}, {0, 5, 1},
                   {1, 2, 4}, {2, 3, 5}, {3, 4, 1}, {4, 5, 2}, {5, 1, 3}};
      },
      {"one side only"});
  refused([](Triangles& t) { t.faces.clear(); }, {"0 triangles"});
  refused([](Triangles& t) { t.faces[5][1] = 8; }, {"face 5", "vertex 8"});
  refused([](Triangles& t) { t.vertices[0][1] = std::nan(""); }, {"face 0", "finite"});
}

TEST_CASE("a section of a box is its rectangle over the other axes, at its ends too") {
  const ClosedSurface surface{skins({brick})};
  for (int axis = 0; axis < 3; ++axis) {
    const Box<2> exact{{0, 0}, {axis == 0 ? 2 : 1, axis == 2 ? 2 : 3}};
    for (const double share : {0.0, 0.5, 1.0}) {
      const Region<2> section = surface.section(axis, share * brick.high[axis]);
      int wrong = 0;
      detail::for_each_index<2>(-2, 14, [&](const Index<2>& index) {
        const Point<2> point = Point<2>{index} / 4;
        wrong += std::abs(section.distance(point) - exact.distance(point)) < 1e-14 ? 0 : 1;
      });
      CHECK(wrong == 0);
      CHECK((section.bounds().high - exact.high).norm() == 0);
    }
  }
  CHECK(ClosedSurface{skins({cube(0, 3), cube(1, 2)})}.section(1, 1.1).distance({1.5, 1.5}) == doctest::Approx(0.5));
  check_refused([&] { static_cast<void>(surface.section(1, 2.5)); }, {"2.5", "from 0 to 2"});
  check_refused([&] { static_cast<void>(surface.section(3, 0)); }, {"axis", "from 0 to 2"});
  check_refused([] { static_cast<void>(ClosedSurface{skins({cube(0, 1), cube(2, 3)})}.section(0, 1.5)); }, {"between"});
}

TEST_CASE("the example's tank is a box less its chamfers") {
  const ClosedSurface tank =
      read_surface(std::filesystem::path{__FILE__}.parent_path() / "../../examples/data/chamfered_tank.stl");
  CHECK(tank.volume() == doctest::Approx(0.6 * (0.7 - 0.12 * 0.12 - 0.18 * 0.18)));
  CHECK(tank.distance({0, 0.3, 0}) == doctest::Approx(0.12 / std::sqrt(2)));
  CHECK(tank.section(1, 0.3).distance({1, 0.7}) == doctest::Approx(0.18 / std::sqrt(2)));
}

TEST_CASE("an STL file reads the same however it was saved") {
  const Saved written{""};
  write_stl(written.path, skins({brick}));
  const std::string text = detail::read_bytes(written.path, 1e6);
  std::string upper;
  for (const char letter : text) upper += static_cast<char>(std::toupper(letter));
  std::string wide = "\xff\xfe";
  for (const char letter : text) wide += {letter, '\0'};
  for (const std::string& content :
       {text, upper, wide, "\xef\xbb\xbf" + replaced(text, "\n", "\r\n"), replaced(text, " 2", "\t+0,2E+001"),
        replaced(text, "endfacet\nfacet", "end facet\nendsolid a\n\nsolid vertex 1\nfacet"),
        binary_stl(skins({brick}), 12), binary_stl(skins({brick}), 12) + "\r\n"}) {
    CAPTURE(content);
    CHECK(worst_error(read_surface(Saved{content}.path), brick) < 1e-14);
  }
  const Box<3> box = read_surface(written.path, {.scale = 0.001, .offset = {1, 0, 0}}).bounds();
  CHECK((box.high - Point<3>{1.001, 0.002, 0.003}).norm() < 1e-15);
  check_refused([&] { read_triangles(written.path, {.scale = 0}); }, {"scale", "above 0"});
}

TEST_CASE("the polygons of an OBJ file are cut into triangles that stay within them") {
  // A prism over a U, which no corner sees all of, with a corner in the middle of a straight side.
  std::string vertices = "# a prism\nmtllib u.mtl\no U\nvt 0 0\nvn 0 0 1\n";
  for (const char* z : {" 0\n", " 1 0.5 0.5 0.5\n"}) {
    for (const char* xy : {"0 0", "1.5 0", "3 0", "3 2", "2 2", "2 1", "1 1", "1 2", "0 2"}) vertices += "v "s + xy + z;
  }
  std::string sides;
  for (int i = 1; i <= 9; ++i)
    sides += detail::text("f ", i, "/1 ", i % 9 + 1, "//1 ", i % 9 + 10, "/1/1 ", i + 9, " # side\n");
  for (int start = 0; start < 9; ++start) {
    std::string bottom = "f";
    std::string top = "F";
    for (int i = 0; i < 9; ++i) {
      bottom += detail::text(" ", (start + i) % 9 + 1, i == 3 ? "\\\r\n" : "");
      top += detail::text(" ", -1 - (start + i) % 9, i == 3 ? " \\\n" : "");
    }
    const ClosedSurface prism = read_surface(Saved{vertices + sides + bottom + "\n" + top}.path);
    CHECK(prism.volume() == doctest::Approx(5));
    double area = 0;
    for (const auto& face : prism.triangles().faces)
      area += detail::area_normal(prism.triangles().corners(face)).norm() / 2;
    CHECK(area == doctest::Approx(2 * 5 + 12));
  }
}

TEST_CASE("a surface file that cannot be read is refused with its line or triangle") {
  const auto refused = [](const std::string& content, std::initializer_list<const char*> words) {
    check_refused([&] { read_surface(Saved{content}.path); }, words);
  };
  Triangles box = skins({brick});
  refused(binary_stl(box, 12).substr(0, 600), {"announces 12", "hold 10", "truncated"});
  refused(binary_stl(box, 12).substr(0, 83), {"83 bytes", "truncated"});
  refused(binary_stl(box, 0xffffffff), {"announces 4294967295", "hold 12"});
  refused(binary_stl(box, 0), {"announces 0", "damaged"});
  box.vertices[4][0] = std::nan("");
  refused(binary_stl(box, 12), {"triangle 3", "not finite"});

  const std::string start = "solid\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\n";
  refused(start + "vertex 0 1 0\nendloop\nendfacet\nendsolid\n", {"seiche-surface-", "hole"});
  refused(start + "vertex 0 1 0\nendloop\nendfacet\n", {"line 8", "truncated"});
  refused(start + "vertex 0 1", {"line 6", "fewer than 3"});
  refused(start + "vertex 0 1 0 5", {"line 6", "'5'"});
  refused(start + "vert", {"line 6", "'vert'"});
  refused(start + "vertex 0 1 1.#INF\n", {"line 6", "'1.#INF'"});
  refused(start + "endloop\nendfacet\n", {"line 7", "2 vertices"});
  refused(start + "endsolid\n", {"line 6", "'endfacet'"});

  for (const char* corner : {"0", "4", "-4", "x", "3.0", "99999999999"})
    refused("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 "s + corner, {"line 4", corner, "3 vertices"});
  refused("v 0 0 0\nv 1 0 0\nf 1 2\n", {"line 3", "2 corners"});
  refused("v 0 0 nan\n", {"line 1", "'nan'"});
  refused("surf 0 1 0 1 1 2 3 4\n", {"line 1", "free-form"});
  refused("", {"no faces"});
  refused("ISO-10303-21;\nHEADER;\n", {"no faces", "STL or OBJ"});
  check_refused([] { read_surface("no/such/tank.stl"); }, {"cannot read", "No such file"});
}

}  // namespace surface_test
}  // namespace
