// Writes the page that shows one run.
#pragma once

#include <seiche/archive/file.hpp>
#include <seiche/core/version.hpp>
#include <seiche/study/build_info.hpp>
#include <seiche/study/page.hpp>

#include <filesystem>
#include <string>

namespace seiche::inline SEICHE_ABI {

namespace detail {

inline std::string picture_caption(const Outcome& outcome) {
  if (outcome.dimension == 1) return text("Along the ", outcome.picture_size[0], " m of the domain");
  const std::string slice =
      outcome.slice ? text("The slice at y = ", *outcome.slice, " m, ") : "The slice through the middle of the tank, ";
  return text(outcome.dimension == 3 ? slice : "The whole tank, ", outcome.picture_size[0], " m long and ",
              outcome.picture_size[1], " m high");
}

inline std::string provenance(const Outcome& outcome) {
  return text("seiche ", version, "; ", compiler_name(), "; ", compiler_flags(), "; ", cpu_name(), "; ",
              outcome.threads, outcome.threads == 1 ? " thread" : " threads",
              outcome.ranks == 1 ? "." : text(" on each of ", outcome.ranks, " ranks."));
}

inline Table settings_table(const std::vector<Setting>& settings) {
  Table table{{"Setting", "Value", "Meaning"}};
  for (const Setting& setting : settings) table.push_back({setting.key, setting.text(), setting.meaning});
  return table;
}

inline Table phases_table(const Outcome& outcome) {
  Table table{{"Phase", "Wall time (s)", "Share of the steps (%)"}};
  for (const PhaseTime& phase : outcome.phases)
    table.push_back({phase.name, number(phase.seconds, 3), text(percent_of(phase, outcome.phases))});
  return table;
}

}  // namespace detail

/// One HTML file that needs no network.
inline void write_report(const std::filesystem::path& path, const Outcome& outcome) {
  using detail::number, detail::text;
  if (outcome.rank != 0) return;
  detail::Page page{text(outcome.case_name, " with ", outcome.scheme)};
  page.add("p", text("The case: ", outcome.case_summary, ". The method: ", outcome.method, ". ", outcome.particles,
                     " particles took ", outcome.steps, " steps to ", number(outcome.time, 4), " s, in ",
                     number(outcome.step_seconds, 3), " s of wall time."));
  if (!outcome.failure.empty()) page.add("p", "The run stopped early: " + outcome.failure + ".", "failure");
  for (const std::string& warning : outcome.warnings) page.add("p", "Warning: " + warning + ".", "warning");

  if (!outcome.snapshots.empty()) page.add("h2", "Pressure");
  page.add_animation({&outcome}, {detail::picture_caption(outcome)});

  if (!outcome.views.empty()) page.add("h2", "Surface");
  page.add_animation({&outcome}, {"From the front and above; what is seen through the water's surface is paler"},
                     &Outcome::views);

  if (outcome.cell_kinds) {
    page.add("h2", "Cell kinds");
    page.add(*outcome.cell_kinds, "At the end: internal cells are blue, boundary cells yellow, and empty ones white");
  }

  page.add("h2", "Gauges");
  for (const Plot& plot : outcome.findings.plots) page.add(plot);

  page.add("h2", "Measures");
  detail::Table measures{{"Measure", "Value", "Unit", "Meaning"}};
  for (const Measure& measure : outcome.measures())
    measures.push_back({measure.name, number(measure.value, 4), measure.unit, measure.meaning});
  page.add(measures);

  if (!outcome.phases.empty()) {
    page.add("h2", "Where the time went");
    page.add(detail::phases_table(outcome));
  }

  page.add("h2", "To repeat this run");
  page.add("pre", outcome.command);
  page.add(detail::settings_table(outcome.settings));
  page.add("p", detail::provenance(outcome));
  detail::write_text(path, page.html());
}

}  // namespace seiche::inline SEICHE_ABI
