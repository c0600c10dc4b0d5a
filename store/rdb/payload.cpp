#include "store/rdb/payload.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cassert>
#include <cstddef>
#include <cstring>
#include <utility>

#include "store/keyspace/paced_bytes.hpp"
#include "store/rdb/checksum.hpp"
#include "store/rdb/compression.hpp"
#include "store/rdb/decoder.hpp"
#include "store/rdb/encoder.hpp"
#include "store/rdb/refusal.hpp"
#include "store/rdb/unsupported.hpp"
#include "store/rdb/value_reader.hpp"
#include "store/rdb/value_writer.hpp"

namespace dictum::store::rdb {

namespace {

constexpr std::size_t footerSize = sizeof(Version) + sizeof(std::uint64_t);
/// An element takes about this much of a payload, or a few times more or less.
constexpr std::size_t payloadBytesPerElement = 8;

/// Collects what an encoder writes, in slices between which a job can yield.
class PayloadWriter {
 public:
  explicit PayloadWriter(Pacer& pacer) : pacer_(pacer) {
    out_.startSlice(sliceBytes);
    out_.writeLongStringsWith([this](std::string_view text) { writeLongString(text); });
  }
  PayloadWriter(const PayloadWriter&) = delete;
  PayloadWriter& operator=(const PayloadWriter&) = delete;

  Encoder& encoder() noexcept { return out_; }

  void drain() {
    out_.output().forEachPiece([this](std::string_view piece, bool borrowed) {
      borrowed ? payload_.borrow(piece) : payload_.append(piece);
    });
    out_.startSlice(sliceBytes);
    pacer_.step(sliceBytes / payloadBytesPerElement);
  }

  /// Adds the footer.
  ChunkList finish(Version version) {
    out_.bytes().appendLittleEndian(static_cast<std::uint16_t>(version));
    if (payload_.size() == 0 && out_.output().ownsAll())
      payload_ = ChunkList(std::move(out_.bytes()));
    else
      drain();
    std::uint64_t sum = 0;
    payload_.forEach([&](std::string_view piece) {
      sum = checksum(sum, piece);
      pacer_.stepBytes(piece.size());
    });
    const auto footer = std::bit_cast<std::array<char, sizeof sum>>(sum);
    payload_.append({footer.data(), footer.size()});
    return std::move(payload_);
  }

 private:
  static constexpr std::size_t sliceBytes = std::size_t{8} << 10;

  void writeLongString(std::string_view text) {
    ChunkList compressed = text.size() <= UINT32_MAX ? compress(text) : ChunkList();
    if (compressed.size() > 0 && Encoder::compressionPays(text.size(), compressed.size())) {
      out_.compressedHead(text.size(), compressed.size());
      drain();
      payload_.append(std::move(compressed));
    } else {
      out_.length(text.size());
      out_.raw(text);
    }
  }

  ChunkList compress(std::string_view text) {
    ChunkList compressed;
    Chunk scratch;
    char* const room = scratch.room(lzf::roomFor(paced::pieceBytes));
    paced::forEachPiece(text.size(), pacer_, [&](std::size_t offset, std::size_t length) {
      compressed.append({room, lzf::compress(text.substr(offset, length), room)});
      pacer_.step(length / payloadBytesPerElement);
    });
    return compressed;
  }

  Encoder out_{true, LongTexts::Borrowed};
  ChunkList payload_;
  Pacer& pacer_;
};

ChunkList dumpAs(TypeCode type, Version version, const Entry& entry, Environment& environment, Pacer& pacer) {
  PayloadWriter writer(pacer);
  writer.encoder().code(type);
  writeValue(writer.encoder(), environment, entry, type, [&] { writer.drain(); });
  return writer.finish(version);
}

}  // namespace

ChunkList dump(const Entry& entry, Environment& environment, Pacer& pacer) {
  const Version version = oldestVersionFor(featuresOf(entry), environment.dialect);
  return dumpAs(typeCodeOf(entry, version), version, entry, environment, pacer);
}

ChunkList dumpWithoutFieldTtls(const Entry& entry, Environment& environment, Pacer& pacer) {
  return entry.hasFieldDeadlines() ? dumpAs(TypeCode::Hash, Version::Redis70, entry, environment, pacer)
                                   : dump(entry, environment, pacer);
}

Chunk dumpLibraries(std::span<const std::string> sources) {
  Pacer neverYielding;
  PayloadWriter writer(neverYielding);
  for (const std::string& source : sources) {
    writer.encoder().code(Opcode::Library);
    writer.encoder().string(source);
  }
  return writer.finish(Version::Redis70).join(neverYielding);
}

std::optional<std::string_view> bodyOf(std::string_view payload, Pacer& pacer) {
  if (payload.size() < footerSize || !isReadable(versionOf(payload))) return std::nullopt;
  std::uint64_t stored = 0;
  const std::string_view summed = payload.substr(0, payload.size() - sizeof stored);
  std::memcpy(&stored, payload.data() + summed.size(), sizeof stored);
  std::uint64_t sum = 0;
  paced::forEachPiece(summed.size(), pacer, [&](std::size_t offset, std::size_t length) {
    sum = checksum(sum, summed.substr(offset, length));
  });
  if (stored != sum) return std::nullopt;
  return payload.substr(0, payload.size() - footerSize);
}

std::optional<std::string_view> bodyOf(std::string_view payload) {
  Pacer neverYielding;
  return bodyOf(payload, neverYielding);
}

Version versionOf(std::string_view payload) noexcept {
  assert(payload.size() >= footerSize);
  std::uint16_t number = 0;
  std::memcpy(&number, payload.data() + payload.size() - footerSize, sizeof number);
  return Version{number};
}

std::size_t workToRestore(std::string_view payload) {
  if (payload.size() < footerSize || static_cast<TypeCode>(payload[0]) != TypeCode::String)
    return payload.size() / payloadBytesPerElement;
  if (static_cast<std::uint8_t>(payload[1]) != tag::compressed)
    return payload.size() / Pacer::bytesPerElement;
  try {
    Decoder in(payload.substr(2));
    in.length();
    return std::max<std::size_t>(in.length(), payload.size()) / Pacer::bytesPerElement;
  } catch (const Refusal&) {
    return payload.size() / Pacer::bytesPerElement;
  }
}

OwnedEntry restore(std::string_view body, Dialect dialect, Environment& environment, std::string_view key,
                   Deadline deadline, Pacer& pacer) {
  try {
    Decoder in(body, pacer);
    std::uint8_t code = in.byte();
    if (Opcode{code} == Opcode::KeyMetadata) {
      if (!skipKeyMetadata(in)) return nullptr;
      code = in.byte();
    }
    OwnedEntry entry = ValueReader(in, environment).read(ValueReader::typeFrom(code), dialect, key, deadline);
    if (in.unread().empty()) return entry;
    environment.reclaimer.dispose(std::move(entry));
    return nullptr;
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
