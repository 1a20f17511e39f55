// The nodes, elements and physical groups of a Gmsh file of version 2.2 or 4.1, as it numbers them.
#pragma once

#include <seiche/io/read/gmsh_stream.hpp>
#include <seiche/structure/elements/mesh.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

class GmshFile {
 public:
  /// A dimension and a tag: of an entity, or of a physical group.
  using Key = std::pair<std::int64_t, std::int64_t>;

  /// An element of any dimension.
  struct Cell {
    Element element;
    int dimension;
    int count;  ///< Of its nodes.
    std::int64_t entity;
    std::int64_t group;  ///< In version 2, or 0; in version 4.1 its entity has the groups.
  };

  std::vector<Point<3>> nodes;
  std::vector<Cell> cells;

  SEICHE_LAZY [[gnu::cold]] GmshFile(std::string bytes, std::string source) : in_{std::move(bytes), std::move(source)} {
    for (std::string section = in_.next_section(); !section.empty(); section = in_.next_section()) {
      if (section == "physicalnames") {
        read_names();
      } else if (section == "entities") {
        read_entities();
      } else if (section == "nodes") {
        in_.is_old() ? read_old_nodes() : read_nodes();
      } else if (section == "elements") {
        in_.is_old() ? read_old_elements() : read_elements();
      } else {
        if (section == "partitionedentities") in_.refuse("the mesh is partitioned; save it in one piece");
        if (section == "parametricnodes")
          in_.refuse("its nodes are parametric; save it as 4.1, or without Mesh.SaveParametric");
        in_.skip_section(section);
        continue;
      }
      in_.end_section(section);
    }
  }

  /// A group that has no name is called after its dimension and its tag, as "surface 7".
  SEICHE_LAZY [[nodiscard]] std::vector<std::string> groups_of(const Cell& cell) const {
    std::vector<std::string> found;
    const auto add = [&](std::int64_t tag) {
      const auto name = names_.find({cell.dimension, tag});
      constexpr std::array<const char*, 4> kinds{"point ", "curve ", "surface ", "volume "};
      found.push_back(name != names_.end() ? name->second : text(kinds.at(cell.dimension), tag));
    };
    if (cell.group != 0) add(cell.group);
    if (const auto entity = groups_.find({cell.dimension, cell.entity}); entity != groups_.end())
      std::ranges::for_each(entity->second, add);
    return found;
  }

 private:
  SEICHE_LAZY void read_names() {
    for (std::int64_t left = in_.count("names"); left > 0; --left) {
      const Key key{in_.integer(), in_.integer()};
      names_[key] = trimmed(in_.rest_of_line(), " \t\r\"");
    }
  }

  SEICHE_LAZY void read_entities() {
    in_.begin_data();
    std::array<std::int64_t, 4> counts{};
    for (std::int64_t& count : counts) count = in_.count("entities");
    for (int dimension = 0; dimension < 4; ++dimension) {
      for (std::int64_t left = counts.at(dimension); left > 0; --left) {
        std::vector<std::int64_t>& groups = groups_[{dimension, in_.integer()}];
        for (int k = 0; k < (dimension == 0 ? 3 : 6); ++k) in_.any_real();
        for (std::int64_t k = in_.count("groups"); k > 0; --k)  // The sign is an orientation.
          groups.push_back(std::abs(std::max(in_.integer(), -INT64_MAX)));
        for (std::int64_t k = dimension == 0 ? 0 : in_.count("bounding entities"); k > 0; --k) in_.integer();
      }
    }
  }

  void number_node(std::int64_t tag) {
    if (!numbers_.try_emplace(tag, static_cast<int>(numbers_.size())).second)
      in_.refuse("node ", tag, " is there twice; give each its own tag");
  }

  void read_place() {
    nodes.push_back(Point<3>::from([&](int) { return in_.real(); }));
  }

  void read_old_nodes() {
    std::int64_t left = in_.count("nodes");
    for (in_.begin_data(); left > 0; --left) {
      number_node(in_.tag());
      read_place();
    }
  }

  /// Reads a header of version 4.1, and then calls `read_block(entity, a number, count)` for each block.
  template <class ReadBlock>
  void read_blocks(const char* items, const ReadBlock& read_block) {
    in_.begin_data();
    std::int64_t blocks = in_.count("blocks");
    const std::int64_t announced = in_.count(items);
    in_.tag();
    in_.tag();
    std::int64_t held = 0;
    for (; blocks > 0; --blocks) {
      const Key entity{in_.integer(), in_.integer()};
      const std::int64_t number = in_.integer();
      const std::int64_t count = in_.count(items);
      read_block(entity, number, count);
      held += count;
    }
    if (held != announced) in_.refuse("it announces ", announced, " ", items, ", and has ", held, "; save it again");
  }

  void read_nodes() {
    read_blocks("nodes", [&](const Key& entity, std::int64_t parametric, std::int64_t count) {
      for (std::int64_t k = 0; k < count; ++k) number_node(in_.tag());
      for (std::int64_t k = 0; k < count; ++k) {
        read_place();
        for (std::int64_t extra = 0; parametric != 0 && extra < entity.first; ++extra) in_.any_real();
      }
    });
  }

  void read_cell(std::int64_t tag, std::int64_t type, std::int64_t entity, std::int64_t group) {
    if (type != 15 && (type < 1 || type > 5)) {
      in_.refuse(
          "element ", tag, " has type ", type,
          type == 6   ? ", a prism"
          : type == 7 ? ", a pyramid"
                      : "",
          "; mesh with triangles, quadrilaterals, tetrahedra or hexahedra of the first order (Mesh.ElementOrder = 1)");
    }
    const std::size_t k = type % 15;
    Cell cell{{k < 2 ? ElementKind::line : static_cast<ElementKind>(k - 2), {}, tag},
              std::array{0, 1, 2, 2, 3, 3}.at(k),
              std::array{1, 2, 3, 4, 4, 8}.at(k),
              entity,
              group};
    for (int& node : std::span{cell.element.nodes}.first(cell.count)) {
      const std::int64_t named = in_.tag();
      const auto found = numbers_.find(named);
      if (found == numbers_.end())
        in_.refuse("element ", tag, " names node ", named, ", which is not there; save it again");
      node = found->second;
    }
    cells.push_back(cell);
  }

  void read_old_elements() {
    std::int64_t left = in_.count("elements");
    in_.begin_data();
    std::int64_t type = 0;
    std::int64_t tags = 0;
    for (std::int64_t run = 0; left > 0; --left, --run) {
      if (in_.is_binary() && run <= 0) {
        type = in_.integer();
        run = in_.count("elements");
        tags = in_.count("tags");
      }
      const std::int64_t tag = in_.tag();
      if (!in_.is_binary()) {
        type = in_.integer();
        tags = in_.count("tags");
      }
      std::array<std::int64_t, 3> known{};  // The physical group, the entity, and any other.
      for (std::int64_t k = 0; k < tags; ++k) known.at(std::min<std::int64_t>(k, 2)) = in_.integer();
      read_cell(tag, type, known[1], known[0]);
    }
  }

  void read_elements() {
    read_blocks("elements", [&](const Key& entity, std::int64_t type, std::int64_t count) {
      for (; count > 0; --count) read_cell(in_.tag(), type, entity.second, 0);
    });
  }

  GmshStream in_;
  std::map<Key, std::string> names_;
  std::map<Key, std::vector<std::int64_t>> groups_;  ///< Of each entity.
  std::unordered_map<std::int64_t, int> numbers_;    ///< Of the nodes, by their tags.
};

}  // namespace seiche::inline SEICHE_ABI::detail
