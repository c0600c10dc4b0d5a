#include "store/rdb/stream_reader.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "store/rdb/compact_forms.hpp"
#include "store/rdb/refusal.hpp"
#include "store/text/number.hpp"
#include "store/types/stream/stream.hpp"

namespace dictum::store::rdb {

namespace {

/// The elements of one of a stream's listpacks, to be read in order.
class BlockElements {
 public:
  explicit BlockElements(StreamFields elements) noexcept : left_(elements) {}

  std::size_t left() const noexcept { return left_.size(); }

  StreamFields take(std::uint64_t count) {
    require(count <= left(), "a stream's entry is cut short");
    const StreamFields taken = left_.first(count);
    left_ = left_.subspan(count);
    return taken;
  }

  /// A negative one wraps around, as the difference between two IDs must.
  std::uint64_t number() {
    const auto value = parseInteger(take(1).front());
    require(value.has_value(), "a stream's block has a text where a number belongs");
    return *value;
  }

 private:
  StreamFields left_;
};

StreamId readRawId(Input& in) { return {in.bigEndian64(), in.bigEndian64()}; }

class StreamReader {
 public:
  StreamReader(Decoder& in, TypeCode type, Environment& environment, Texts& scratch) noexcept
      : in_(in), type_(type), texts_(scratch), stream_(environment) {}

  OwnedEntry read() {
    for (std::uint64_t left = in_.length(); left > 0; --left) readBlock();
    readHistory();
    for (std::uint64_t left = in_.length(); left > 0; --left) readGroup();
    return stream_.take();
  }

 private:
  /// The store may keep long shared names once for each entry, so a small block could ask for any amount of
  /// memory. With Redis's default of 100 entries to a block, no real one comes near this.
  static constexpr std::size_t maxExpansion = 256;

  void readBlock() {
    Input rawId(in_.string());
    require(rawId.unread().size() == sizeof(StreamId), "a stream's block has no ID");
    const StreamId base = readRawId(rawId);
    texts_.clear();
    const std::string_view listpack = in_.string();
    unpackListpack(listpack, texts_);
    allowance_ = maxExpansion * listpack.size();

    BlockElements elements(texts_.all());
    const std::uint64_t live = elements.number();
    const std::uint64_t deleted = elements.number();
    const StreamFields sharedNames = elements.take(elements.number());
    require(elements.number() == 0, "a stream's block has a damaged head");
    const std::size_t before = stream_.entries().size();
    std::uint64_t found = 0;
    for (; elements.left() > 0; ++found) readEntry(elements, base, sharedNames);
    require(stream_.entries().size() - before == live && found - live == deleted,
            "a stream's block has the wrong count");
  }

  void readEntry(BlockElements& elements, StreamId base, StreamFields sharedNames) {
    const std::size_t before = elements.left();
    const std::uint64_t flags = elements.number();
    const StreamId id{base.millis + elements.number(), base.sequence + elements.number()};
    const StreamFields fields = (flags & entry_flag::sharesNames) != 0
                                    ? interleave(sharedNames, elements.take(sharedNames.size()))
                                    : elements.take(2 * std::min<std::uint64_t>(elements.number(), before));
    const std::size_t used = before - elements.left();
    require(elements.number() == used, "a stream's entry has the wrong count");
    if ((flags & entry_flag::deleted) != 0) return;

    std::size_t bytes = 0;
    for (const std::string_view text : fields) bytes += text.size();
    require(!fields.empty(), "a stream's entry has no fields");
    require(bytes <= StreamEntries::largestEntry, "a stream's entry has more than 1 GiB");
    require(bytes <= allowance_, "a stream's block shares very long field names among too many entries");
    allowance_ -= bytes;
    require(id > stream_.history().lastId, "a stream's entries are out of order");
    stream_.append(id, fields);
  }

  StreamFields interleave(StreamFields names, StreamFields values) {
    fields_.clear();
    for (std::size_t index = 0; index < names.size(); ++index) {
      fields_.push_back(names[index]);
      fields_.push_back(values[index]);
    }
    return fields_;
  }

  void readHistory() {
    // Streams from Redis 5 may claim entries that were trimmed, and later versions pass that length on.
    const auto size = static_cast<std::int64_t>(stream_.entries().size());
    const auto claimed = static_cast<std::int64_t>(in_.length());
    require(claimed >= size, "a stream has more entries than its length says");
    StreamHistory history{.lastId = readId(), .entriesAdded = claimed};
    if (type_ != TypeCode::Stream) {
      readId();  // The first ID, which the entries tell.
      history.maxDeletedId = readId();
      history.entriesAdded = static_cast<std::int64_t>(in_.length());
    }
    require(history.lastId >= stream_.history().lastId, "a stream has an entry behind its last ID");
    require(history.entriesAdded >= size, "a stream has more entries than were ever added");
    stream_.setHistory(history);
  }

  void readGroup() {
    ConsumerGroup* const group = stream_.addGroup(in_.string(), {});
    require(group != nullptr, "a stream has the same group twice");
    const StreamId lastDelivered = readId();
    group->position = {lastDelivered, type_ == TypeCode::Stream ? stream_.entriesAddedUpTo(lastDelivered)
                                                                : readEntriesRead()};

    std::vector<PendingEntry> pending;
    for (std::uint64_t left = in_.length(); left > 0; --left) {
      const PendingEntry entry{readRawId(in_), nullptr, readTime(0), readDeliveries()};
      require(pending.empty() || pending.back().id < entry.id, "a group's pending entries are out of order");
      pending.push_back(entry);
    }
    for (std::uint64_t left = in_.length(); left > 0; --left) readConsumer(*group, pending);
    for (const PendingEntry& entry : pending) {
      require(entry.owner != nullptr, "a group has a pending entry that no consumer has");
      group->assign(entry);
    }
  }

  void readConsumer(ConsumerGroup& group, std::vector<PendingEntry>& pending) {
    const std::string_view name = in_.string();
    require(group.consumer(name) == nullptr, "a group has the same consumer twice");
    Consumer& consumer = group.addConsumer(name, 0);
    consumer.seenAt = readTime(0);
    consumer.activeAt = type_ == TypeCode::StreamWithActiveTimes ? readTime(-1) : consumer.seenAt;
    for (std::uint64_t left = in_.length(); left > 0; --left) {
      const StreamId id = readRawId(in_);
      const auto entry = std::ranges::lower_bound(pending, id, {}, &PendingEntry::id);
      require(entry != pending.end() && entry->id == id,
              "a consumer has a pending entry that its group lacks");
      require(entry->owner == nullptr, "a group's pending entry has two owners");
      entry->owner = &consumer;
    }
  }

  StreamId readId() { return {in_.length(), in_.length()}; }

  std::optional<std::int64_t> readEntriesRead() {
    const auto count = static_cast<std::int64_t>(in_.length());
    require(count >= -1, "a group has read a negative number of entries");
    return count == -1 ? std::nullopt : std::optional(count);
  }

  /// Redis counts on where the store's counter stops.
  std::int64_t readDeliveries() {
    return static_cast<std::int64_t>(std::min<std::uint64_t>(in_.length(), INT64_MAX));
  }

  Millis readTime(Millis earliest) {
    const auto time = in_.littleEndian<Millis>();
    require(time >= earliest, "a stream has a time before 1970");
    return time;
  }

  Decoder& in_;
  TypeCode type_;
  Texts& texts_;
  Draft<Stream> stream_;
  std::vector<std::string_view> fields_;
  /// How many more bytes the block's entries may add up to.
  std::size_t allowance_ = 0;
};

}  // namespace

OwnedEntry readStream(Decoder& in, TypeCode type, Environment& environment, Texts& scratch) {
  return StreamReader(in, type, environment, scratch).read();
}

}  // namespace dictum::store::rdb
