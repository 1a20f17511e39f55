#include <bit>

#include "support.hpp"

using namespace support;

namespace {

/// A file of either version, as text or in either byte order.
struct MshWriter {
  bool binary = false;
  bool swapped = false;
  std::string bytes{};

  template <class... Numbers>
  void line(Numbers... numbers) {
    (put(numbers), ...);
    if (!binary) bytes += '\n';
  }
  void section(const std::string& text) { bytes += (binary && !bytes.empty() ? "\n" : "") + text + '\n'; }

  template <class Number>
  void put(Number number) {
    auto parts = std::bit_cast<std::array<char, sizeof(Number)>>(number);
    if (swapped) std::ranges::reverse(parts);
    bytes += binary ? std::string{parts.begin(), parts.end()} : detail::text(number, " ");
  }
};

/// A unit square of one quadrilateral with a triangle beside it, both clockwise, in the groups "left edge" and 9.
std::string house(bool old, bool binary, bool swapped = false) {
  MshWriter out{binary, swapped};
  out.section(detail::text("$MeshFormat\n", old ? "2.2 " : "4.1 ", binary ? "1 8" : "0 8"));
  if (binary) out.line(1);
  out.section("$EndMeshFormat\n$Unknown\n1 2\n$EndUnknown\n$PhysicalNames\n1\n1 9 \"left edge\"\n$EndPhysicalNames");
  const std::array<Point<2>, 5> places{{{0, 0}, {1, 0}, {1, 1}, {0, 1}, {2, 0.5}}};
  if (old) {
    out.section("$Nodes\n5");
    for (int k = 0; k < 5; ++k) out.line(10 * k + 3, places.at(k)[0], places.at(k)[1], 0.0);
    out.section("$EndNodes\n$Elements\n4");
    const auto element = [&](int tag, int type, int group, auto... nodes) {
      binary ? out.line(type, 1, 2, tag, group, 1, nodes...) : out.line(tag, type, 2, group, 1, nodes...);
    };
    element(1, 1, 9, 3, 33);
    element(2, 3, 9, 3, 33, 23, 13);
    element(3, 2, 9, 13, 23, 43);
    element(4, 2, 5, 13, 23, 43);
  } else {
    using Size = std::int64_t;
    out.section("$Entities");
    out.line(Size{0}, Size{1}, Size{1}, Size{0});
    for (int k = 0; k < 2; ++k) out.line(1, 0.0, 0.0, 0.0, 2.0, 1.0, 0.0, Size{1}, 9, Size{0});
    out.section("$EndEntities\n$Nodes");
    out.line(Size{1}, Size{5}, Size{3}, Size{43});
    out.line(2, 1, 1, Size{5});
    for (Size k = 0; k < 5; ++k) out.line(10 * k + 3);
    for (const Point<2>& place : places) out.line(place[0], place[1], 0.0, 0.25, 0.75);
    out.section("$EndNodes\n$Elements");
    out.line(Size{3}, Size{3}, Size{1}, Size{3});
    const auto element = [&](int dimension, Size tag, int type, auto... nodes) {
      out.line(dimension, 1, type, Size{1});
      out.line(tag, Size{nodes}...);
    };
    element(1, 1, 1, 3, 33);
    element(2, 2, 3, 3, 33, 23, 13);
    element(2, 3, 2, 13, 23, 43);
  }
  out.section("$EndElements");
  return out.bytes;
}

template <int Dim = 2>
Mesh<Dim> mesh_from(const std::string& bytes, const MeshOptions<Dim>& options = {}) {
  const Folder folder;
  detail::write_text(folder.path / "part.msh", bytes);
  return read_mesh<Dim>(folder.path / "part.msh", options);
}

std::string with(std::string text, const std::string& old, const std::string& fresh) {
  REQUIRE(text.find(old) != std::string::npos);
  for (std::size_t at = text.find(old); at != std::string::npos; at = text.find(old, at + fresh.size()))
    text.replace(at, old.size(), fresh);
  return text;
}

}  // namespace

TEST_CASE("both versions of Gmsh's format give the same mesh, as text and in both byte orders") {
  for (const bool old : {true, false}) {
    for (const std::string& bytes : {house(old, false), house(old, true), house(old, true, true),
                                     with(with(house(old, false), "1 2\n$EndU", "2 1 0\n$EndU"), "\n", "\r"),
                                     "\xef\xbb\xbf" + with(house(old, false), "\n", "\r\n")}) {
      const Mesh<2> mesh = mesh_from(bytes, {.scale = 0.1, .offset = {5, 0}});
      CHECK((mesh.nodes.at(4) - Point<2>{5.2, 0.05}).norm() < 1e-12);
      CHECK(mesh.elements.size() == 2);
      CHECK(mesh.set("left edge").nodes == std::vector{0, 3});
      CHECK(mesh.set("left edge").elements.empty());
      CHECK(mesh.set("left edge").thin_elements == std::vector{0});
      CHECK(mesh.set("surface 9").elements == std::vector{0, 1});
      const ElasticBody<2> body{{.name = "house", .mesh = mesh}};
      CHECK(std::reduce(body.masses().begin(), body.masses().end()) == near(15, 1e-12));
      CHECK(body.surface().facets.size() == 5);
    }
  }
}

TEST_CASE("a bad mesh file gets an error that names the element or the line") {
  const std::string good = house(true, false);
  const auto check = [&](const char* old, const char* fresh, std::initializer_list<const char*> words) {
    check_refused([&] { mesh_from(with(good, old, fresh)); }, words);
  };
  check("3 2 2 9 1 13 23 43", "3 2 2 9 1 23 13 43", {"part.msh", "element 3", "inverted"});
  check("3 2 2 9", "3 9 2 9", {"line 23", "element 3", "type 9", "first order"});
  check("13 23 43", "13 23 44", {"line 23", "element 3", "node 44"});
  check("$Nodes\n5", "$Nodes\n50000000000", {"line 12", "50000000000 nodes"});
  check("$Nodes\n5", "$Nodes\n4", {"line 17", "counts"});
  check("$Nodes\n5", "$Nodes\n6", {"line 18", "$EndNodes"});
  check("43 2 0.5", "43 two 0.5", {"line 17", "'two'"});
  check("43 2 0.5 0", "43 2 0.5 1", {"z runs from 0 to 1"});
  check("43 2 0.5", "33 2 0.5", {"line 17", "node 33", "twice"});
  check("2.2 0 8", "4.0 0 8", {"version 4", "4.1"});
  check("$MeshFormat", "solid", {"line 1", ".msh"});
  check_refused(
      [&] { Scene<3>{{.size = {1, 1, 1}, .cell = 0.1}}.add_body(ElasticBody<3>{{"house", mesh_from<3>(good)}}); },
      {"'house' has no surface", "section"});
  check_refused([] { read_mesh<2>("absent.msh"); }, {"cannot read", "absent.msh"});
  for (const std::string& whole : {good, house(true, true), house(false, false), house(false, true)}) {
    for (std::size_t size = 0; size + 1 < whole.size(); ++size)
      CHECK_THROWS_AS(detail::mesh_of<2>({whole.substr(0, size), "cut"}, {}), Error);
  }
}

TEST_CASE("the surfaces and curves of a mesh become shells and trusses") {
  for (const bool old : {true, false}) {
    ElasticBody<3> body{{.name = "house", .mesh = mesh_from<3>(house(old, false))}};
    body.set_section("surface 9", Shell{{}, 0.01});
    body.set_section("left edge", Truss{{}, 0.002});
    CHECK(std::reduce(body.masses().begin(), body.masses().end()) == near(15 + 2, 1e-12));
    CHECK(body.surface().sheet == std::vector(3, true));
  }
}
