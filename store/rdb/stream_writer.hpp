#pragma once

#include <cstdint>

#include "store/keyspace/read_handle.hpp"
#include "store/rdb/encoder.hpp"
#include "store/types/stream/stream.hpp"

namespace dictum::store::rdb {

/// Writes a stream as a `StreamWithHistory`. It can stop after any block, pending entry or consumer.
class StreamWriter {
 public:
  /// Writes the front.
  StreamWriter(Encoder& out, const Stream& stream);

  /// Goes on until the encoder is full. Returns true once the stream is whole.
  bool operator()(Encoder& out);

 private:
  enum class Stage : std::uint8_t { Blocks, Group, Pending, Consumer, ConsumerPending, Done };

  /// Each writes some of its stage, and returns the stage to go on with.
  Stage writeBlocks(Encoder& out);
  Stage writeGroup(Encoder& out);
  Stage writePending(Encoder& out);
  Stage writeConsumer(Encoder& out);
  Stage writeConsumerPending(Encoder& out);

  /// Writes an index's items from `resumeAt_` on. Returns whether it got to the end.
  template <class Item, auto IdOf>
  bool writeItems(Encoder& out, const IdIndex<Item, IdOf>& index, auto write);

  ReadHandle<Stream> stream_;
  Stage stage_ = Stage::Blocks;
  StreamId resumeAt_;
  Stream::Groups::const_iterator group_;
  ConsumerGroup::Consumers::const_iterator consumer_;
};

}  // namespace dictum::store::rdb
