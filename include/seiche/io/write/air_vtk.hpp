// Writes the pockets of air as a VTU file.
#pragma once

#include <seiche/archive/file.hpp>
#include <seiche/io/write/vtk_format.hpp>
#include <seiche/stepper/simulation.hpp>

#include <array>
#include <cstddef>
#include <filesystem>
#include <ostream>
#include <string_view>
#include <vector>

namespace seiche::inline SEICHE_ABI {

/// One point at the centre of each of their cells, with the `pocket`'s number, `pressure` and `volume`.
template <int Dim>
[[gnu::cold]] void write_air_vtu(const std::filesystem::path& path, const Simulation<Dim>& simulation) {
  const Loads<Dim> loads = simulation.loads();
  std::vector<Point<Dim>> centres;
  std::vector<std::array<std::size_t, 1>> cells;
  std::vector<int> numbers;
  for (const detail::CellPiece<Dim>& piece : loads.air) {
    if (piece.region == piece.ambient) continue;
    piece.for_each([&](const Index<Dim>& cell) {
      cells.push_back({centres.size()});
      centres.push_back(simulation.grid().to_world(Point<Dim>(cell * 2 + 1) / 2));
      numbers.push_back(piece.region);
    });
  }
  detail::write_on_root(simulation.communicator(), path, [&](std::ostream& out) {
    const auto write = [&](std::string_view name, const auto& value) {
      detail::write_vtk_array<decltype(value(0))>(out, {name}, numbers.size(), [&](const auto& put) {
        for (const int number : numbers) put(value(number));
      });
    };
    detail::begin_vtu(out, centres.size(), cells.size());
    out << "<PointData Scalars=\"pressure\">\n";
    write("pocket", [](int number) { return number; });
    write("pressure", [&](int number) { return loads.pockets[number].pressure; });
    write("volume", [&](int number) { return loads.pockets[number].volume; });
    out << "</PointData>\n<Points>\n";
    detail::write_vtk_vectors(out, "position", centres);
    out << "</Points>\n";
    detail::write_vtk_cells(out, cells, 1);
    detail::end_vtu(out);
  });
}

}  // namespace seiche::inline SEICHE_ABI
