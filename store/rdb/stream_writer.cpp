#include "store/rdb/stream_writer.hpp"

#include <cassert>
#include <cstddef>
#include <functional>
#include <string_view>

#include "dict/check.hpp"

namespace dictum::store::rdb {

namespace {

static_assert(StreamBlock::largestSplit < Rope::longText, "a text that is borrowed must lie in one piece");

void writeRawId(Encoder& out, StreamId id) {
  out.bytes().appendLittleEndian(__builtin_bswap64(id.millis));
  out.bytes().appendLittleEndian(__builtin_bswap64(id.sequence));
}

void writeIdAsLengths(Encoder& out, StreamId id) {
  out.length(id.millis);
  out.length(id.sequence);
}

/// Flags, the ID less that of the listpack, the fields, and how many elements all those were.
void addStreamEntry(ListpackBuilder& listpack, const StreamEntry& entry, StreamId base) {
  const bool sharesNames = entry.sharesNames();
  const auto fields = static_cast<std::int64_t>(entry.fieldCount());
  listpack.add(sharesNames ? entry_flag::sharesNames : 0);
  listpack.add(static_cast<std::int64_t>(entry.id().millis - base.millis));
  listpack.add(static_cast<std::int64_t>(entry.id().sequence - base.sequence));
  if (!sharesNames) listpack.add(fields);
  entry.forEachOwnText([&](std::string_view text) { listpack.add(text); });
  listpack.add(sharesNames ? 3 + fields : 4 + 2 * fields);
}

/// An ID, and a listpack that opens with the counts of live and deleted entries, the shared names, and a 0.
void writeStreamBlock(Encoder& out, const StreamBlock& block) {
  std::size_t offset = block.begin();
  const StreamEntry first = block.read(offset);

  ListpackBuilder& listpack = out.startListpack();
  listpack.add(static_cast<std::int64_t>(block.size()));
  listpack.add(std::int64_t{0});
  listpack.add(static_cast<std::int64_t>(block.sharedNameCount()));
  block.forEachSharedName([&](std::string_view name) { listpack.add(name); });
  listpack.add(std::int64_t{0});
  for (offset = block.begin(); offset < block.end();)
    addStreamEntry(listpack, block.read(offset), first.id());

  out.length(sizeof(StreamId));
  writeRawId(out, first.id());
  out.string(listpack.finish());
}

}  // namespace

StreamWriter::StreamWriter(Encoder& out, const Stream& stream, TypeCode type)
    : stream_(stream), type_(type), group_(stream.groups().begin()) {
  assert(type >= TypeCode::StreamWithHistory);
  const Features features = stream.entry()->object()->features();
  check((!features.streamIdempotence || type >= TypeCode::StreamWithIdempotence) &&
            (!features.streamNacks || type >= TypeCode::StreamWithNacks),
        "a stream is written in a format that cannot hold it");
  out.length(stream.entries().blockCount());
}

bool StreamWriter::operator()(Encoder& out) {
  while (stage_ != Stage::Done && !out.full()) {
    switch (stage_) {
      case Stage::Blocks: stage_ = writeBlocks(out); break;
      case Stage::Group: stage_ = writeGroup(out); break;
      case Stage::Pending: stage_ = writePending(out); break;
      case Stage::Consumer: stage_ = writeConsumer(out); break;
      case Stage::ConsumerPending: stage_ = writeConsumerPending(out); break;
      case Stage::Released: stage_ = writeReleased(out); break;
      case Stage::Producer: stage_ = writeProducer(out); break;
      case Stage::Done: break;
    }
  }
  return stage_ == Stage::Done;
}

template <class Item, auto IdOf>
bool StreamWriter::writeItems(Encoder& out, const IdIndex<Item, IdOf>& index, auto write, StreamId last) {
  bool finished = true;
  index.forEachFrom(resumeAt_, [&](const Item& item) {
    if (std::invoke(IdOf, item) > last) return false;
    finished = !out.full();
    if (finished)
      write(out, item);
    else
      resumeAt_ = std::invoke(IdOf, item);
    return finished;
  });
  if (finished) resumeAt_ = StreamId::min();
  return finished;
}

StreamWriter::Stage StreamWriter::writeBlocks(Encoder& out) {
  if (!writeItems(out, stream_->entries().blocks(), writeStreamBlock)) return Stage::Blocks;
  const StreamHistory& history = stream_->history();
  out.length(stream_->entries().size());
  writeIdAsLengths(out, history.lastId);
  writeIdAsLengths(out, stream_->firstId());
  writeIdAsLengths(out, history.maxDeletedId);
  out.length(history.entriesAdded);
  out.length(stream_->groups().size());
  return Stage::Group;
}

StreamWriter::Stage StreamWriter::writeGroup(Encoder& out) {
  if (group_ == stream_->groups().end()) return writeIdempotence(out);
  const auto& [name, group] = *group_;
  out.string(name);
  writeIdAsLengths(out, group.position.lastDelivered);
  out.length(group.position.entriesRead.value_or(-1));
  out.length(group.pending().size());
  return Stage::Pending;
}

StreamWriter::Stage StreamWriter::writePending(Encoder& out) {
  const auto write = [](Encoder& to, const PendingEntry& entry) {
    writeRawId(to, entry.id);
    to.millis(entry.deliveredAt);
    to.length(entry.deliveries);
  };
  const ConsumerGroup& group = group_->second;
  if (!writeItems(out, group.pending(), write)) return Stage::Pending;
  out.length(group.consumers().size());
  consumer_ = group.consumers().begin();
  return Stage::Consumer;
}

StreamWriter::Stage StreamWriter::writeConsumer(Encoder& out) {
  if (consumer_ == group_->second.consumers().end()) {
    if (type_ >= TypeCode::StreamWithNacks) out.length(group_->second.releasedCount());
    return Stage::Released;
  }
  out.string(consumer_->name());
  out.millis(consumer_->seenAt);
  if (type_ >= TypeCode::StreamWithActiveTimes) out.millis(consumer_->activeAt);
  out.length(consumer_->pending().size());
  return Stage::ConsumerPending;
}

StreamWriter::Stage StreamWriter::writeConsumerPending(Encoder& out) {
  if (!writeItems(out, consumer_->pending(), writeRawId)) return Stage::ConsumerPending;
  ++consumer_;
  return Stage::Consumer;
}

StreamWriter::Stage StreamWriter::writeReleased(Encoder& out) {
  const auto write = [](Encoder& to, const ClaimOrder::Slot& slot) { writeRawId(to, slot.id); };
  const ClaimOrder* order = group_->second.claimOrder();
  if (order != nullptr && !writeItems(out, order->slots(), write, *ClaimOrder::firstOwnedRank.previous()))
    return Stage::Released;
  ++group_;
  return Stage::Group;
}

StreamWriter::Stage StreamWriter::writeIdempotence(Encoder& out) {
  if (type_ < TypeCode::StreamWithIdempotence) return Stage::Done;
  const Idempotence* idempotence = stream_->idempotence();
  out.length(stream_->idempotenceSettings().seconds);
  out.length(stream_->idempotenceSettings().records);
  out.length(idempotence ? idempotence->producers().size() : 0);
  if (idempotence) producer_ = idempotence->producers().begin();
  return Stage::Producer;
}

StreamWriter::Stage StreamWriter::writeProducer(Encoder& out) {
  const Idempotence* idempotence = stream_->idempotence();
  if (idempotence == nullptr || producer_ == idempotence->producers().end()) {
    out.length(idempotence ? idempotence->added : 0);
    out.length(idempotence ? idempotence->duplicates : 0);
    return Stage::Done;
  }
  const auto& [name, producer] = *producer_++;
  out.string(name);
  out.length(producer.records.size());
  for (const Idempotence::Record& record : producer.records) {
    out.string(record.iid);
    writeIdAsLengths(out, record.entry);
  }
  return Stage::Producer;
}

}  // namespace dictum::store::rdb
