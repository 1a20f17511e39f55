// Writes files so that a failure is an error, and never leaves half a file under the real name.
#pragma once

#include <seiche/core/error.hpp>

#include <cerrno>
#include <filesystem>
#include <fstream>
#include <functional>
#include <locale>
#include <ostream>
#include <string_view>
#include <system_error>

namespace seiche::inline SEICHE_ABI::detail {

[[noreturn]] inline void fail_to_write(const std::filesystem::path& path, const std::error_code& cause) {
  fail("cannot write '", path.string(), "': ", cause.message(), "; choose a folder that is writable and has room");
}

inline void require_written(std::ostream& stream, const std::filesystem::path& path) {
  if (!stream) fail_to_write(path, {errno != 0 ? errno : EIO, std::generic_category()});
}

/// Creates the file's folder too.
inline std::ofstream open_for_writing(const std::filesystem::path& path) {
  std::error_code status;
  if (path.has_parent_path()) std::filesystem::create_directories(path.parent_path(), status);
  if (status) fail_to_write(path, status);
  std::ofstream stream;
  stream.imbue(std::locale::classic());
  stream.open(path, std::ios::binary);
  require_written(stream, path);
  return stream;
}

/// Writes beside `path` and renames, so that `path` holds either its old content or all of the new.
inline void write_file(const std::filesystem::path& path, const std::function<void(std::ostream&)>& write) {
  const std::filesystem::path partial = std::filesystem::path{path} += ".partial";
  std::error_code status;
  try {
    std::ofstream stream = open_for_writing(partial);
    write(stream);
    stream.close();
    require_written(stream, path);
    std::filesystem::rename(partial, path, status);
    if (status) fail_to_write(path, status);
  } catch (...) {
    std::filesystem::remove(partial, status);
    throw;
  }
}

inline void write_text(const std::filesystem::path& path, std::string_view content) {
  write_file(path, [&](std::ostream& stream) { stream << content; });
}

}  // namespace seiche::inline SEICHE_ABI::detail
