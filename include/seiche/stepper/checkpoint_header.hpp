// The header of a checkpoint: its format version, and the size and the checksum of its records.
#pragma once

#include <seiche/archive/record_file.hpp>

#include <boost/crc.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <istream>
#include <string>
#include <string_view>

namespace seiche::inline SEICHE_ABI::detail {

inline constexpr std::string_view checkpoint_magic = "SEICHE\r\n";
inline constexpr std::uint32_t checkpoint_version = 1;
inline constexpr std::size_t checkpoint_header_size = 28;

/// The size and the CRC-32 of the bytes that it is given.
class Tally {
 public:
  explicit Tally(std::string_view bytes = {}) { add(bytes); }

  void add(std::string_view bytes) {
    size_ += bytes.size();
    crc_.process_bytes(bytes.data(), bytes.size());
  }

  [[nodiscard]] std::uint64_t size() const { return size_; }
  [[nodiscard]] std::uint32_t checksum() const { return crc_.checksum(); }

 private:
  std::uint64_t size_ = 0;
  boost::crc_32_type crc_;
};

inline std::string checkpoint_header(const Tally& records) {
  std::string header{checkpoint_magic};
  append_little_endian(header, checkpoint_version);
  append_little_endian(header, records.size());
  append_little_endian(header, records.checksum());
  append_little_endian(header, Tally{header}.checksum());
  return header;
}

/// Reads the whole file, and refuses one that is no checkpoint, truncated, corrupt or from a later release.
[[gnu::cold]] inline void check_checkpoint(std::istream& stream, std::string_view source) {
  const std::uint64_t size = size_of(stream);
  const auto next = [&](std::uint64_t count) {
    std::string bytes(count, '\0');
    read_exactly(stream, bytes, source);
    return bytes;
  };
  const auto truncated = [&](std::string_view whole) {
    fail("the checkpoint '", source, "' is truncated: it has ", size, " bytes of ", whole, "; copy it again in full");
  };
  stream.seekg(0);
  const std::string header = next(std::min<std::uint64_t>(size, checkpoint_header_size));
  if (!checkpoint_magic.starts_with(header.substr(0, checkpoint_magic.size())))
    fail("'", source,
         "' is not a checkpoint of seiche, or its start is corrupt; give a file such as checkpoint.seiche");
  if (size < checkpoint_header_size) truncated("its header");
  if (Tally{header.substr(0, 24)}.checksum() != from_little_endian<std::uint32_t>(&header[24]))
    refuse_corrupt(source, "its header fails its checksum");
  if (const auto version = from_little_endian<std::uint32_t>(&header[8]); version != checkpoint_version) {
    fail("the checkpoint '", source, "' has format version ", version, ", and this release reads up to ",
         checkpoint_version, "; use a later release");
  }
  const auto promised = from_little_endian<std::uint64_t>(&header[12]);
  if (size - checkpoint_header_size < promised) truncated(text(promised + checkpoint_header_size));
  if (size - checkpoint_header_size > promised) refuse_corrupt(source, "bytes follow its end");
  Tally records;
  while (records.size() < promised) records.add(next(std::min<std::uint64_t>(promised - records.size(), 1U << 20U)));
  if (records.checksum() != from_little_endian<std::uint32_t>(&header[20]))
    refuse_corrupt(source, "its content fails its checksum");
}

}  // namespace seiche::inline SEICHE_ABI::detail
