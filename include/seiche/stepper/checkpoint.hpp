// Saves a simulation to a file, and continues from it.
#pragma once

#include <seiche/core/archive.hpp>
#include <seiche/core/file.hpp>
#include <seiche/core/version.hpp>
#include <seiche/stepper/simulation.hpp>

#include <filesystem>
#include <fstream>
#include <functional>
#include <istream>
#include <string>
#include <vector>

namespace seiche::inline SEICHE_ABI {

namespace detail {

/// The `archive` functions of what is saved beside a simulation.
using Companions = std::vector<std::function<void(Archive&)>>;

/// Of those that have state. Saving changes nothing, so they may be constant then.
template <class... Objects>
Companions companions_of(const Objects&... objects) {
  Companions all;
  [[maybe_unused]] const auto add = [&]<class Object>(const Object& object) {
    if constexpr (Archivable<Object>)
      all.emplace_back([&object](Archive& archive) { const_cast<Object&>(object).archive(archive); });
  };
  (add(objects), ...);
  return all;
}

/// The simulation comes last, so that it stays as it was if anything is refused.
template <int Dim>
void pass_checkpoint(const Archive& archive, Simulation<Dim>& simulation, const Companions& companions) {
  exchanged(archive, "written_by", std::string{version});
  archive_simulation(archive, simulation, [&] {
    const std::size_t saved = exchanged(archive, "observers/count", companions.size());
    if (saved != companions.size() && !companions.empty()) {
      archive.refuse("holds the state of ", saved, " observers, and ", companions.size(),
                     " ask for theirs; give the same ones in the same order, or load_checkpoint without any");
    }
    for (std::size_t k = 0; k < companions.size(); ++k) {
      Archive inner = archive.within(text("observers/", k));
      companions[k](inner);
    }
  });
}

template <int Dim>
void write_checkpoint(const std::filesystem::path& path, const Simulation<Dim>& simulation,
                      const Companions& companions) {
  write_file(path, [&](std::ostream& stream) {
    RecordWriter writer{stream};
    pass_checkpoint(Archive{writer}, const_cast<Simulation<Dim>&>(simulation), companions);
    writer.finish();
  });
}

template <int Dim>
void read_checkpoint(std::istream& stream, const std::string& name, Simulation<Dim>& simulation,
                     const Companions& companions) {
  RecordReader reader{stream, name};
  pass_checkpoint(Archive{reader}, simulation, companions);
}

template <int Dim>
void read_checkpoint(const std::filesystem::path& path, Simulation<Dim>& simulation, const Companions& companions) {
  std::ifstream stream = open_for_reading(path);
  read_checkpoint(stream, path.string(), simulation, companions);
}

}  // namespace detail

/// Saves the simulation, and with it observers or anything else that is `Archivable`. The file at `path` is replaced
/// only by a whole one that is on the disk.
template <int Dim, Archivable... Others>
void save_checkpoint(const std::filesystem::path& path, const Simulation<Dim>& simulation, const Others&... others) {
  detail::write_checkpoint(path, simulation, detail::companions_of(others...));
}

/// Puts the saved state in place of that of `simulation`, which has the same method, grid, columns and participants.
/// `others` are those that were saved, in their order, or none. A file that is refused leaves the simulation as it was.
template <int Dim, Archivable... Others>
void load_checkpoint(const std::filesystem::path& path, Simulation<Dim>& simulation, Others&... others) {
  detail::read_checkpoint(path, simulation, detail::companions_of(others...));
}

}  // namespace seiche::inline SEICHE_ABI
