#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "store/compatibility/dialect.hpp"
#include "store/compatibility/features.hpp"

namespace dictum::store::rdb {

/// A version of the format. The number also tells the dialect: Valkey's own start at 80.
// NOLINTNEXTLINE(performance-enum-size): it holds any number that a header or a payload has
enum class Version : std::uint16_t {
  FirstWithChecksum = 5,
  /// The one that is written unless the data needs more. Every later Redis and Valkey reads it.
  Redis70 = 10,
  /// Adds consumers' active times. The last that both dialects share.
  Redis72 = 11,
  /// Adds TTLs on hash fields.
  Redis74 = 12,
  /// Adds the state of idempotent XADD.
  Redis86 = 13,
  /// Adds the entries that XNACK has released.
  Redis88 = 14,
  /// Version 11 with TTLs on hash fields.
  Valkey90 = 80,
};

constexpr Dialect dialectOf(Version version) noexcept {
  return version >= Version::Valkey90 ? Dialect::Valkey : Dialect::Redis;
}

constexpr bool isReadable(Version version) noexcept {
  return version <= Version::Redis88 || version == Version::Valkey90;
}

/// Whether the newest server of the dialect reads that version.
constexpr bool reads(Dialect dialect, Version version) noexcept {
  return version <= Version::Redis72 || dialectOf(version) == dialect;
}

/// Whether some version of the dialect has room for all of the features.
constexpr bool canHold(Dialect dialect, Features features) noexcept {
  return dialect == Dialect::Redis || !(features.streamIdempotence || features.streamNacks);
}

/// The oldest version that holds the features. It is Redis's if the `preferred` dialect cannot hold them.
constexpr Version oldestVersionFor(Features features, Dialect preferred) noexcept {
  if (features.streamNacks) return Version::Redis88;
  if (features.streamIdempotence) return Version::Redis86;
  if (features.fieldTtls) return preferred == Dialect::Valkey ? Version::Valkey90 : Version::Redis74;
  return Version::Redis70;
}

/// A file starts with `REDIS` and four digits, or with `VALKEY` and three.
inline constexpr std::size_t headerSize = 9;

std::string headerOf(Version version);
/// Nothing if the bytes are no header. The version need not be readable.
std::optional<Version> versionInHeader(std::string_view header) noexcept;
/// Whether the first bytes of a file, `headerSize` of them if it has as many, are those of RDB data.
bool startsAsRdb(std::string_view front) noexcept;

}  // namespace dictum::store::rdb
