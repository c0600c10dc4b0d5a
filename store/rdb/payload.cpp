#include "store/rdb/payload.hpp"

#include <cstring>
#include <utility>

#include "store/rdb/checksum.hpp"
#include "store/rdb/decoder.hpp"
#include "store/rdb/encoder.hpp"
#include "store/rdb/refusal.hpp"
#include "store/rdb/unsupported.hpp"
#include "store/rdb/value_reader.hpp"
#include "store/rdb/value_writer.hpp"
#include "store/rdb/version.hpp"

namespace dictum::store::rdb {

namespace {

Chunk withFooter(Chunk body) {
  body.appendLittleEndian(static_cast<std::uint16_t>(Version::Redis70));
  body.appendLittleEndian(checksum(0, body.view()));
  return body;
}

}  // namespace

Chunk dump(const Entry& entry, Environment& environment) {
  Encoder out(true, LongTexts::Copied);
  out.code(typeCodeOf(entry));
  writeValue(out, environment, entry);
  return withFooter(std::move(out.bytes()));
}

Chunk dumpLibraries(std::span<const std::string> sources) {
  Encoder out(true, LongTexts::Copied);
  for (const std::string& source : sources) {
    out.code(Opcode::Library);
    out.string(source);
  }
  return withFooter(std::move(out.bytes()));
}

std::optional<std::string_view> bodyOf(std::string_view payload) noexcept {
  std::uint16_t version = 0;
  std::uint64_t stored = 0;
  if (payload.size() < sizeof version + sizeof stored) return std::nullopt;
  const std::string_view summed = payload.substr(0, payload.size() - sizeof stored);
  const std::string_view body = summed.substr(0, summed.size() - sizeof version);
  std::memcpy(&version, payload.data() + body.size(), sizeof version);
  std::memcpy(&stored, payload.data() + summed.size(), sizeof stored);
  return isReadable(Version{version}) && stored == checksum(0, summed) ? std::optional(body) : std::nullopt;
}

OwnedEntry restore(std::string_view body, Environment& environment, std::string_view key, Deadline deadline) {
  try {
    Decoder in(body);
    std::uint8_t code = in.byte();
    if (Opcode{code} == Opcode::KeyMetadata) {
      if (!skipKeyMetadata(in)) return nullptr;
      code = in.byte();
    }
    OwnedEntry entry = ValueReader(in, environment).read(ValueReader::typeFrom(code), key, deadline);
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
