#include "store/rdb/version.hpp"

#include <charconv>

#include "store/text/concat.hpp"

namespace dictum::store::rdb {

namespace {

constexpr std::string_view magicOf(Dialect dialect) noexcept {
  return dialect == Dialect::Valkey ? "VALKEY" : "REDIS";
}

}  // namespace

std::string headerOf(Version version) {
  const std::string_view magic = magicOf(dialectOf(version));
  const std::string digits = concat(static_cast<int>(version));
  return concat(magic, std::string(headerSize - magic.size() - digits.size(), '0'), digits);
}

std::optional<Version> versionInHeader(std::string_view header) noexcept {
  for (const Dialect dialect : {Dialect::Redis, Dialect::Valkey}) {
    if (!header.starts_with(magicOf(dialect))) continue;
    const std::string_view digits = header.substr(magicOf(dialect).size());
    std::uint16_t number = 0;
    if (std::from_chars(digits.begin(), digits.end(), number).ptr != digits.end() || number == 0) break;
    if (dialectOf(Version{number}) == dialect) return Version{number};
  }
  return std::nullopt;
}

bool startsAsRdb(std::string_view front) noexcept {
  return front.starts_with(magicOf(Dialect::Redis)) || front.starts_with(magicOf(Dialect::Valkey));
}

}  // namespace dictum::store::rdb
