#include "store/rdb/payload.hpp"

#include <cassert>
#include <cstddef>
#include <cstring>
#include <utility>

#include "store/rdb/checksum.hpp"
#include "store/rdb/decoder.hpp"
#include "store/rdb/encoder.hpp"
#include "store/rdb/refusal.hpp"
#include "store/rdb/unsupported.hpp"
#include "store/rdb/value_reader.hpp"
#include "store/rdb/value_writer.hpp"

namespace dictum::store::rdb {

namespace {

constexpr std::size_t footerSize = sizeof(Version) + sizeof(std::uint64_t);

Chunk withFooter(Chunk body, Version version) {
  body.appendLittleEndian(static_cast<std::uint16_t>(version));
  body.appendLittleEndian(checksum(0, body.view()));
  return body;
}

Chunk dumpAs(TypeCode type, Version version, const Entry& entry, Environment& environment) {
  Encoder out(true, LongTexts::Copied);
  out.code(type);
  writeValue(out, environment, entry, type);
  return withFooter(std::move(out.bytes()), version);
}

}  // namespace

Chunk dump(const Entry& entry, Environment& environment) {
  const Version version = oldestVersionFor(featuresOf(entry), environment.dialect);
  return dumpAs(typeCodeOf(entry, version), version, entry, environment);
}

Chunk dumpWithoutFieldTtls(const Entry& entry, Environment& environment) {
  return entry.hasFieldDeadlines() ? dumpAs(TypeCode::Hash, Version::Redis70, entry, environment)
                                   : dump(entry, environment);
}

Chunk dumpLibraries(std::span<const std::string> sources) {
  Encoder out(true, LongTexts::Copied);
  for (const std::string& source : sources) {
    out.code(Opcode::Library);
    out.string(source);
  }
  return withFooter(std::move(out.bytes()), Version::Redis70);
}

std::optional<std::string_view> bodyOf(std::string_view payload) noexcept {
  if (payload.size() < footerSize || !isReadable(versionOf(payload))) return std::nullopt;
  std::uint64_t stored = 0;
  const std::string_view summed = payload.substr(0, payload.size() - sizeof stored);
  std::memcpy(&stored, payload.data() + summed.size(), sizeof stored);
  if (stored != checksum(0, summed)) return std::nullopt;
  return payload.substr(0, payload.size() - footerSize);
}

Version versionOf(std::string_view payload) noexcept {
  assert(payload.size() >= footerSize);
  std::uint16_t number = 0;
  std::memcpy(&number, payload.data() + payload.size() - footerSize, sizeof number);
  return Version{number};
}

OwnedEntry restore(std::string_view body, Dialect dialect, Environment& environment, std::string_view key,
                   Deadline deadline) {
  try {
    Decoder in(body);
    std::uint8_t code = in.byte();
    if (Opcode{code} == Opcode::KeyMetadata) {
      if (!skipKeyMetadata(in)) return nullptr;
      code = in.byte();
    }
    OwnedEntry entry = ValueReader(in, environment).read(ValueReader::typeFrom(code), dialect, key, deadline);
    return in.unread().empty() ? std::move(entry) : nullptr;
  } catch (const Refusal&) {
    return nullptr;
  }
}

RestoredLibraries restoreLibraries(std::string_view body) {
  using Fault = RestoredLibraries::Fault;
  try {
    RestoredLibraries restored;
    for (Decoder in(body); !in.unread().empty();) {
      const auto code = static_cast<Opcode>(in.byte());
      if (code == Opcode::PrereleaseLibrary) return {.fault = Fault::Prerelease};
      if (code != Opcode::Library) return {.fault = Fault::NoLibrary};
      restored.sources.emplace_back(in.string());
    }
    return restored;
  } catch (const Refusal&) {
    return {.fault = Fault::Damaged};
  }
}

}  // namespace dictum::store::rdb
