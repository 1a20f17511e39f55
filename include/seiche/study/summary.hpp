// Writes an outcome as JSON. It needs nlohmann/json.
#pragma once

#include <seiche/archive/file.hpp>
#include <seiche/core/version.hpp>
#include <seiche/study/build_info.hpp>
#include <seiche/study/outcome.hpp>

#include <nlohmann/json.hpp>

#include <filesystem>
#include <variant>

namespace seiche::inline SEICHE_ABI {

namespace detail {

using Json = nlohmann::ordered_json;

inline Json json_of(const Outcome& outcome) {
  Json settings = Json::object();
  for (const Setting& setting : outcome.settings) {
    std::visit([&](const auto& value) { settings[setting.key] = value; }, setting.value);
  }
  Json measures = Json::object();
  for (const Measure& measure : outcome.measures()) measures[measure.name] = measure.value;
  Json phases = Json::object();
  for (const PhaseTime& phase : outcome.phases) phases[phase.name] = phase.seconds;
  return {{"case", outcome.case_name},
          {"scheme", outcome.scheme},
          {"method", outcome.method},
          {"settings", settings},
          {"particles", outcome.particles},
          {"steps", outcome.steps},
          {"time", outcome.time},
          {"step_seconds", outcome.step_seconds},
          {"phase_seconds", phases},
          {"measures", measures},
          {"failure", outcome.failure.empty() ? Json{} : Json(outcome.failure)},
          {"ending", outcome.failure.empty() ? name_of(outcome.ending) : "broke_down"},
          {"restarted_at", outcome.restarted_at ? Json(*outcome.restarted_at) : Json{}},
          {"warnings", outcome.warnings},
          {"command", outcome.command},
          {"version", version},
          {"compiler", compiler_name()},
          {"flags", compiler_flags()},
          {"cpu", cpu_name()},
          {"threads", outcome.threads},
          {"ranks", outcome.ranks}};
}

inline void write_json(const std::filesystem::path& path, const Json& json) {
  write_text(path, json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n');
}

}  // namespace detail

inline void write_summary(const std::filesystem::path& path, const Outcome& outcome) {
  if (outcome.rank == 0) detail::write_json(path, detail::json_of(outcome));
}

}  // namespace seiche::inline SEICHE_ABI
