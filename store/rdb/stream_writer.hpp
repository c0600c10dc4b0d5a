#pragma once

#include <cstdint>

#include "store/keyspace/read_handle.hpp"
#include "store/rdb/encoder.hpp"
#include "store/rdb/format.hpp"
#include "store/rdb/version.hpp"
#include "store/types/stream/stream.hpp"

namespace dictum::store::rdb {

/// The newest layout of a stream that a version of the format has.
constexpr TypeCode streamTypeCode(Version version) noexcept {
  if (version == Version::Redis88) return TypeCode::StreamWithNacks;
  if (version == Version::Redis86) return TypeCode::StreamWithIdempotence;
  return version >= Version::Redis72 ? TypeCode::StreamWithActiveTimes : TypeCode::StreamWithHistory;
}

/// Writes a stream in slices. It can stop after any block, pending entry, consumer or producer.
class StreamWriter {
 public:
  /// Writes the front. `type` is `StreamWithHistory` or a later one, and must hold the stream's `Features`.
  StreamWriter(Encoder& out, const Stream& stream, TypeCode type);

  /// Goes on until the encoder is full. Returns true once the stream is whole.
  bool operator()(Encoder& out);

 private:
  enum class Stage : std::uint8_t {
    Blocks,
    Group,
    Pending,
    Consumer,
    ConsumerPending,
    Released,
    Producer,
    Done
  };

  /// Each writes some of its stage, and returns the stage to go on with.
  Stage writeBlocks(Encoder& out);
  Stage writeGroup(Encoder& out);
  Stage writePending(Encoder& out);
  Stage writeConsumer(Encoder& out);
  Stage writeConsumerPending(Encoder& out);
  Stage writeReleased(Encoder& out);
  Stage writeIdempotence(Encoder& out);
  Stage writeProducer(Encoder& out);

  /// Writes an index's items from `resumeAt_` on, up to the key `last`. Returns whether it got to the end.
  template <class Item, auto IdOf>
  bool writeItems(Encoder& out, const IdIndex<Item, IdOf>& index, auto write,
                  StreamId last = StreamId::max());

  ReadHandle<Stream> stream_;
  TypeCode type_;
  Stage stage_ = Stage::Blocks;
  StreamId resumeAt_;
  Stream::Groups::const_iterator group_;
  ConsumerGroup::Consumers::const_iterator consumer_;
  Idempotence::Producers::const_iterator producer_;
};

}  // namespace dictum::store::rdb
