#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "store/keyspace/entry.hpp"
#include "store/keyspace/environment.hpp"
#include "store/keyspace/pacer.hpp"
#include "store/rdb/chunk.hpp"
#include "store/rdb/chunk_list.hpp"
#include "store/rdb/version.hpp"

/// What DUMP and FUNCTION DUMP give out: a body, two bytes of the format's version, and a checksum.
namespace dictum::store::rdb {

/// The payload of a value, without its key and deadline. It has the oldest version that holds the value, in
/// the environment's dialect if that can. It may borrow long texts from the value.
ChunkList dump(const Entry& entry, Environment& environment, Pacer& pacer);
/// As `dump`, but a hash goes without the TTLs of its fields, so that both dialects read it.
ChunkList dumpWithoutFieldTtls(const Entry& entry, Environment& environment, Pacer& pacer);
Chunk dumpLibraries(std::span<const std::string> sources);

/// Nothing if the checksum is wrong, or the version is not readable.
std::optional<std::string_view> bodyOf(std::string_view payload, Pacer& pacer);
/// For a caller that is no job.
std::optional<std::string_view> bodyOf(std::string_view payload);
/// The payload must have a body.
Version versionOf(std::string_view payload) noexcept;

/// About how many elements of a job it takes to restore a payload, which need not be valid.
std::size_t workToRestore(std::string_view payload);

/// An entry that is in no database; null unless the body is exactly one value that the store can hold.
OwnedEntry restore(std::string_view body, Dialect dialect, Environment& environment, std::string_view key,
                   Deadline deadline, Pacer& pacer);

struct RestoredLibraries {
  enum class Fault : std::uint8_t { NoLibrary, Prerelease, Damaged };

  std::vector<std::string> sources;
  std::optional<Fault> fault;
};

RestoredLibraries restoreLibraries(std::string_view body);

}  // namespace dictum::store::rdb
