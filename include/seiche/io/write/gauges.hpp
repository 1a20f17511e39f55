// The observer that writes gauges to a CSV file while the run goes on.
#pragma once

#include <seiche/archive/file.hpp>
#include <seiche/io/write/escape.hpp>
#include <seiche/measure/recorder.hpp>

#include <algorithm>
#include <cerrno>
#include <concepts>
#include <cstddef>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

/// The columns are `time` and the gauges, in SI units. With an empty path, the rows are only kept.
template <int Dim>
class Gauges {
 public:
  static constexpr std::string_view archive_name = "gauges";

  /// A row for each `interval` seconds, or for each step if that is zero.
  Gauges(std::filesystem::path path, double interval, std::vector<Gauge<Dim>> gauges)
      : path_{std::move(path)}, record_{std::move(gauges), interval} {}

  template <std::convertible_to<Gauge<Dim>>... Sources>
  Gauges(std::filesystem::path path, double interval, const Sources&... gauges)
      : Gauges(std::move(path), interval, std::vector<Gauge<Dim>>{gauges...}) {}

  template <std::convertible_to<Gauge<Dim>>... Sources>
  explicit Gauges(std::filesystem::path path, const Sources&... gauges) : Gauges(std::move(path), 0.0, gauges...) {}

  void start(const Simulation<Dim>& simulation, const RunOptions& options) const { record_.start(simulation, options); }

  void operator()(const Simulation<Dim>& simulation) {
    record_(simulation);
    if (simulation.communicator().is_root()) write_new_rows(history_of(simulation));
  }

  void finish(const Simulation<Dim>& simulation) {
    record_.finish(simulation);
    if (simulation.communicator().is_root()) write_new_rows(history_of(simulation));
  }

  /// After a restart the file is written again from the saved rows, so those after the checkpoint are not doubled.
  void archive(Archive& archive) {
    record_.archive(archive);
    if (!archive.loading()) return;
    written_ = 0;
    restored_ = record_.times().size();
  }

  /// The rows so far.
  [[nodiscard]] const Recorder<Dim>& record() const { return record_; }

 private:
  /// Whether the file holds the restored rows, and no more that would be lost. A run that stops adds one of its own.
  [[nodiscard]] bool is_own(std::string_view restored) const {
    if (std::error_code ignored; !std::filesystem::is_regular_file(path_, ignored)) return false;
    std::ifstream file{path_, std::ios::binary};
    std::string start(restored.size(), '\0');
    start.resize(file.read(start.data(), std::ssize(start)).gcount());
    return restored.starts_with(start) && std::count(std::istreambuf_iterator<char>{file}, {}, '\n') <= 1;
  }

  /// Hands over whole rows, so that a run that is killed leaves a valid file.
  void write_new_rows(detail::History& history) {
    if (path_.empty() || written_ == record_.times().size()) return;
    std::string rows;
    const bool first = written_ == 0;
    if (first) {
      rows = "time";
      for (const Series& series : record_.series()) rows += ',' + detail::escape_csv(series.name);
      rows += '\n';
    }
    std::size_t restored_bytes = 0;
    for (; written_ < record_.times().size(); ++written_) {
      rows += detail::number(record_.times()[written_]);
      for (const Series& series : record_.series()) rows += ',' + detail::number(series.values[written_]);
      rows += '\n';
      if (written_ < restored_) restored_bytes = rows.size();
    }
    if (first) {
      const bool own = restored_ > 0 && is_own(std::string_view{rows}.substr(0, restored_bytes));
      history.claim(path_, own ? detail::Paths{} : detail::Paths{path_.filename()});
      if (own) detail::write_text(path_, std::exchange(rows, {}));
      stream_ = detail::open_for_writing(path_, own ? std::ios::app | std::ios::ate : std::ios::trunc);
    }
    const std::streamoff whole = stream_.tellp();
    if (stream_ << rows << std::flush) return;
    const std::error_code cause{errno, std::generic_category()};
    stream_.close();
    std::error_code ignored;
    std::filesystem::resize_file(path_, whole, ignored);  // Half a row would read as a wrong number.
    detail::fail_to_write(path_, cause);
  }

  std::filesystem::path path_;
  Recorder<Dim> record_;
  std::ofstream stream_;
  std::size_t written_ = 0;
  std::size_t restored_ = 0;  ///< The rows that came from a checkpoint.
};

template <class First, class... Rest>
  requires std::convertible_to<First, Gauge<First::dimension>>
Gauges(std::filesystem::path, const First&, const Rest&...) -> Gauges<First::dimension>;

template <class First, class... Rest>
  requires std::convertible_to<First, Gauge<First::dimension>>
Gauges(std::filesystem::path, double, const First&, const Rest&...) -> Gauges<First::dimension>;

}  // namespace seiche::inline SEICHE_ABI
