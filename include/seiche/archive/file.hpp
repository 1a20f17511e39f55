// Opens and writes files so that a failure is an error, and never leaves half a file under the real name.
#pragma once

#include <seiche/parallel/communicator.hpp>

#include <fcntl.h>
#include <unistd.h>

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

inline std::ifstream open_for_reading(const std::filesystem::path& path) {
  std::ifstream stream{path, std::ios::binary};
  const int cause = errno;
  if (std::error_code ignored; !stream || std::filesystem::is_directory(path, ignored)) {
    fail("cannot read '", path.string(), "': ", std::generic_category().message(stream ? EISDIR : cause),
         "; check the path");
  }
  return stream;
}

/// Waits until a file or a folder is on the disk. Where the file system cannot do that at all, it is no error.
inline std::error_code sync_to_disk(const std::filesystem::path& path) {
  const int descriptor = ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
  const int cause = descriptor < 0 || ::fsync(descriptor) != 0 ? errno : 0;
  if (descriptor >= 0) ::close(descriptor);
  return {cause == EINVAL || cause == ENOTSUP ? 0 : cause, std::generic_category()};
}

/// Creates the file's folder too.
inline std::ofstream open_for_writing(const std::filesystem::path& path, std::ios::openmode mode = std::ios::trunc) {
  std::error_code status;
  if (path.has_parent_path()) std::filesystem::create_directories(path.parent_path(), status);
  if (status) fail_to_write(path, status);
  std::ofstream stream;
  stream.imbue(std::locale::classic());
  stream.open(path, std::ios::binary | mode);
  require_written(stream, path);
  return stream;
}

/// Writes beside `path`, syncs and renames, so that `path` holds either its old content or all of the new, even if the
/// power fails.
inline void write_file(const std::filesystem::path& path, const std::function<void(std::ostream&)>& write) {
  const std::filesystem::path partial = std::filesystem::path{path} += ".partial";
  std::error_code status;
  try {
    std::ofstream stream = open_for_writing(partial);
    write(stream);
    stream.close();
    require_written(stream, path);
    status = sync_to_disk(partial);
    if (!status) std::filesystem::rename(partial, path, status);
    if (status) fail_to_write(path, status);
    // If this fails, the old content may come back after a power cut, which is no worse than a write that never began.
    status = sync_to_disk(path.has_parent_path() ? path.parent_path() : ".");
  } catch (...) {
    std::filesystem::remove(partial, status);
    throw;
  }
}

/// All ranks call it, and all throw if it fails.
inline void write_on_root(const Communicator& ranks, const std::filesystem::path& path,
                          const std::function<void(std::ostream&)>& write) {
  ranks.on_root([&] { write_file(path, write); });
}

inline void write_text(const std::filesystem::path& path, std::string_view content) {
  write_file(path, [&](std::ostream& stream) { stream << content; });
}

}  // namespace seiche::inline SEICHE_ABI::detail
