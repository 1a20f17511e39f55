// Any bytes either read as a mesh that gives a body with a mass and a step, or are refused with an Error.
#include <seiche/io/read/gmsh.hpp>
#include <seiche/structure/elements/elastic_body.hpp>

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <string>

template <int Dim>
void read_as(const std::string& bytes) try {
  seiche::ElasticBody<Dim> body{{.name = "fuzzed", .mesh = seiche::detail::mesh_of<Dim>({bytes, "fuzzed"}, {})}};
  if (body.mesh().elements.empty()) body.set_section(seiche::Box<Dim>::everywhere(), seiche::Membrane{{}, 0.01});
  for (const int node : body.surface_nodes()) {
    if (!(body.masses().at(node) > 0)) std::abort();
  }
  if (!(body.stable_step() > 0)) std::abort();
} catch (const seiche::Error&) {  // NOLINT(*-empty-catch): a refusal is a right answer.
}

// NOLINTNEXTLINE(*-identifier-naming): libFuzzer's name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  read_as<2>({data, data + size});
  read_as<3>({data, data + size});
  return 0;
}
