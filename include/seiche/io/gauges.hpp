// The observer that writes gauges to a CSV file while the run goes on.
#pragma once

#include <seiche/core/file.hpp>
#include <seiche/io/escape.hpp>
#include <seiche/measure/recorder.hpp>

#include <cerrno>
#include <concepts>
#include <cstddef>
#include <filesystem>
#include <fstream>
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
    if (simulation.communicator().is_root()) write_new_rows();
  }

  void finish(const Simulation<Dim>& simulation) {
    record_.finish(simulation);
    if (simulation.communicator().is_root()) write_new_rows();
  }

  /// After a restart the file is written again from the saved rows, so those after the checkpoint are not doubled.
  void archive(Archive& archive) {
    record_.archive(archive);
    if (!archive.loading()) return;
    written_ = 0;
    restarted_ = true;
  }

  /// The rows so far.
  [[nodiscard]] const Recorder<Dim>& record() const { return record_; }

 private:
  /// Hands over whole rows, so that a run that is killed leaves a valid file.
  void write_new_rows() {
    if (path_.empty() || written_ == record_.times().size()) return;
    std::string rows;
    const bool first = written_ == 0;
    if (first) {
      rows = "time";
      for (const Series& series : record_.series()) rows += ',' + detail::escape_csv(series.name);
      rows += '\n';
    }
    for (; written_ < record_.times().size(); ++written_) {
      rows += detail::number(record_.times()[written_]);
      for (const Series& series : record_.series()) rows += ',' + detail::number(series.values[written_]);
      rows += '\n';
    }
    if (first && restarted_) detail::write_text(path_, std::exchange(rows, {}));
    if (first) stream_ = detail::open_for_writing(path_, restarted_ ? std::ios::app | std::ios::ate : std::ios::trunc);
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
  bool restarted_ = false;
};

template <class First, class... Rest>
  requires std::convertible_to<First, Gauge<First::dimension>>
Gauges(std::filesystem::path, const First&, const Rest&...) -> Gauges<First::dimension>;

template <class First, class... Rest>
  requires std::convertible_to<First, Gauge<First::dimension>>
Gauges(std::filesystem::path, double, const First&, const Rest&...) -> Gauges<First::dimension>;

}  // namespace seiche::inline SEICHE_ABI
