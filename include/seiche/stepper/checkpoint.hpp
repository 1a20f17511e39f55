// Saves a simulation to a file, and continues from it.
#pragma once

#include <seiche/archive/archive.hpp>
#include <seiche/archive/file.hpp>
#include <seiche/core/version.hpp>
#include <seiche/stepper/checkpoint_header.hpp>
#include <seiche/stepper/simulation.hpp>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <functional>
#include <istream>
#include <sstream>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

namespace detail {

/// The object itself, also behind a `std::ref`.
template <class T>
std::remove_reference_t<std::unwrap_reference_t<T>>& unwrapped(T& object) {
  return object;  // NOLINT(*-return-const-ref-from-parameter): it takes no temporary.
}

/// What is saved beside a simulation.
struct Companions {
  struct Member {
    std::string name;
    std::function<void(Archive&)> archive;
  };

  std::vector<Member> members{};
  std::vector<Setting> settings{};  ///< A program's own.
  bool complete = false;            ///< Whether saved state that no member takes is refused, since it would be lost.
  bool exact = false;               ///< Whether a checkpoint from other settings or another scene is refused.

  /// Passes over an object without state. Its name is its `archive_name` and its place among those of that name, so
  /// that objects of other kinds may come and go. Saving changes nothing, so it may be constant then.
  template <class Object>
  void add(const Object& object) {
    if constexpr (Archivable<Object>) {
      std::string kind = "own/";
      if constexpr (requires { Object::archive_name; }) kind = text(Object::archive_name, "/");
      const auto earlier = std::ranges::count_if(members, [&](const Member& m) { return m.name.starts_with(kind); });
      members.push_back(
          {text(kind, earlier), [&object](Archive& archive) { const_cast<Object&>(object).archive(archive); }});
    }
  }

  /// Returns what a user should be told of a restart.
  SEICHE_LAZY [[nodiscard]] std::vector<std::string> pass(const Archive& archive) const {
    std::vector<std::string> notes = changed_settings(archive.within("program"), settings);
    if (exact && !notes.empty()) archive.refuse("is from other input: ", notes, "; start afresh");
    std::vector<std::string> names;
    for (const Member& member : members) names.push_back(member.name);
    const std::vector<std::string> saved = exchanged(archive, "observers/names", names);
    for (const std::string& name : saved) {
      if (complete && std::ranges::count(names, name) == 0)
        archive.refuse("holds the observer ", name, ", which this run lacks; give it, or use load_checkpoint");
    }
    for (const Member& member : members) {
      if (Archive inner = archive.within("observers/" + member.name); std::ranges::count(saved, member.name) > 0) {
        member.archive(inner);
      } else {
        notes.push_back("the observer " + member.name + " was not saved, and starts afresh");
      }
    }
    return notes;
  }

  /// Returns a function that gives the members their present state back.
  SEICHE_LAZY [[nodiscard]] std::function<void()> snapshot() const {
    std::string bytes;
    RecordWriter writer{[&](std::string_view part) { bytes += part; }, {}};
    static_cast<void>(pass(Archive{writer}));
    writer.flush();
    return [this, bytes = std::move(bytes)] {
      std::istringstream stream{bytes};
      RecordReader reader{stream, 0, "of the observers", {}};
      static_cast<void>(pass(Archive{reader}));
    };
  }
};

template <class... Objects>
Companions companions_of(Objects&... objects) {
  Companions all;
  (all.add(unwrapped(objects)), ...);
  return all;
}

template <int Dim>
void write_checkpoint(const std::filesystem::path& path, const Simulation<Dim>& simulation,
                      const Companions& companions) {
  const Communicator& ranks = simulation.communicator();
  const auto write = [&](std::ostream& stream) {
    Tally records;
    stream << checkpoint_header(records);
    RecordWriter writer{[&](std::string_view bytes) {
                          records.add(bytes);
                          stream << bytes;
                        },
                        ranks};
    const Archive archive{writer};
    exchanged(archive, "written_by", std::string{version});
    archive_simulation(archive, const_cast<Simulation<Dim>&>(simulation), false,
                       [&] { return companions.pass(archive); });
    writer.flush();
    stream.seekp(0) << checkpoint_header(records);
  };
  std::ostream nowhere{nullptr};
  ranks.together([&] { ranks.is_root() ? write_file(path, write) : write(nowhere); });
}

/// Returns whether anything differed from the checkpoint. Call it within `together`.
template <int Dim>
bool read_checkpoint(std::istream& stream, const std::string& name, Simulation<Dim>& simulation,
                     const Companions& companions) {
  check_checkpoint(stream, name);
  RecordReader reader{stream, checkpoint_header_size, name, simulation.communicator()};
  const Archive archive{reader};
  return archive_simulation(archive, simulation, companions.exact, [&] { return companions.pass(archive); });
}

template <int Dim>
bool read_checkpoint(const std::filesystem::path& path, Simulation<Dim>& simulation, const Companions& companions) {
  std::ifstream stream = open_for_reading(path);
  return read_checkpoint(stream, path.string(), simulation, companions);
}

}  // namespace detail

/// Saves the simulation, and with it observers or anything else that is `Archivable`. The file at `path` is replaced
/// only by a whole one that is on the disk.
template <int Dim, Archivable... Others>
void save_checkpoint(const std::filesystem::path& path, const Simulation<Dim>& simulation, const Others&... others) {
  detail::write_checkpoint(path, simulation, detail::companions_of(others...));
}

/// Puts the saved state in place of that of `simulation`, which has the same method, grid, columns and participants,
/// and of `others`. A file that is refused leaves the simulation as it was.
template <int Dim, Archivable... Others>
void load_checkpoint(const std::filesystem::path& path, Simulation<Dim>& simulation, Others&... others) {
  simulation.communicator().together(
      [&] { detail::read_checkpoint(path, simulation, detail::companions_of(others...)); });
}

}  // namespace seiche::inline SEICHE_ABI
