#include "store/rdb/stream_reader.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "store/keyspace/scratch.hpp"
#include "store/rdb/chunk.hpp"
#include "store/rdb/listpack_reader.hpp"
#include "store/rdb/refusal.hpp"
#include "store/text/number.hpp"
#include "store/types/stream/packing.hpp"
#include "store/types/stream/stream.hpp"

namespace dictum::store::rdb {

namespace {

/// The elements of one of a stream's listpacks, to be read in order.
class BlockElements : public ListpackReader {
 public:
  /// `texts` holds what is taken, until the caller clears it.
  BlockElements(std::string_view listpack, Texts& texts) : ListpackReader(listpack), texts_(texts) {}

  /// The span lasts until the next call, but its texts go on.
  StreamFields take(std::uint64_t count) {
    for (std::uint64_t left = count; left > 0; --left) nextOfEntry().addTo(texts_);
    return texts_.all().last(count);
  }

  /// Adds texts to the body of an entry, and returns their total size.
  std::size_t pack(std::uint64_t count, Chunk& body) {
    std::size_t bytes = 0;
    for (std::uint64_t left = count; left > 0; --left) {
      const Element element = nextOfEntry();
      char* const start = body.room(element.text.size() + stream_packing::longestHead);
      stream_packing::Writer out(start);
      element.isText() ? out.text(element.text) : out.integer(element.integer);
      body.commit(out.position() - start);
      bytes += element.isText() ? element.text.size() : IntegerText(element.integer).view().size();
    }
    return bytes;
  }

  /// A negative one wraps around, as the difference between two IDs must.
  [[gnu::always_inline]] std::uint64_t number() {
    const Element element = nextOfEntry();
    return element.isText() ? numberIn(element.text) : static_cast<std::uint64_t>(element.integer);
  }

 private:
  [[gnu::always_inline]] Element nextOfEntry() {
    require(!atEnd(), "a stream's entry is cut short");
    return next();
  }

  static std::uint64_t numberIn(std::string_view text) {
    const auto value = parseInteger(text);
    require(value.has_value(), "a stream's block has a text where a number belongs");
    return *value;
  }

  Texts& texts_;
};

StreamId readRawId(Input& in) { return {in.bigEndian64(), in.bigEndian64()}; }

/// Redis's counters are unsigned, while the store's stop at the largest signed value.
std::int64_t asCounter(std::uint64_t count) noexcept {
  return static_cast<std::int64_t>(std::min<std::uint64_t>(count, INT64_MAX));
}

std::size_t totalSize(StreamFields texts) noexcept {
  std::size_t bytes = 0;
  for (const std::string_view text : texts) bytes += text.size();
  return bytes;
}

/// Whether the rest of a listpack should go to a further block. That repeats the shared names, so the
/// entries must first have outgrown them: memory then stays in proportion to the file.
bool isComplete(const StreamBlock& block) noexcept {
  // Many more bytes of entries might not fit into a listpack again.
  constexpr std::size_t ampleBytes = std::size_t{128} << 20;
  const bool full =
      block.size() >= StreamEntries::maxBlockEntries || block.bytes() >= StreamEntries::maxBlockBytes;
  return full && block.end() - block.begin() >= std::min(block.begin(), ampleBytes);
}

class StreamReader {
 public:
  StreamReader(Decoder& in, TypeCode type, Environment& environment, Texts& scratch) noexcept
      : in_(in), type_(type), environment_(environment), texts_(scratch), stream_(environment) {}

  OwnedEntry read() {
    for (std::uint64_t left = in_.length(); left > 0; --left) {
      readBlock();
      in_.pacer().step();
    }
    readHistory();
    for (std::uint64_t left = in_.length(); left > 0; --left) {
      readGroup();
      in_.pacer().step();
    }
    if (type_ >= TypeCode::StreamWithIdempotence) readIdempotence();
    return stream_.take();
  }

 private:
  /// The master entry of a listpack: what its entries have in common.
  struct MasterEntry {
    StreamId base;
    StreamFields names;
    std::size_t nameBytes;
    /// How much room a block for them starts with.
    std::size_t expectedBytes;
  };

  /// A listpack stays one block, whatever the options say of new ones, unless it is very large.
  void readBlock() {
    Input rawId(in_.string());
    require(rawId.unread().size() == sizeof(StreamId), "a stream's block has no ID");
    const StreamId base = readRawId(rawId);
    texts_.clear();
    const std::string_view listpack = in_.string();

    BlockElements elements(listpack, texts_);
    const std::uint64_t live = elements.number();
    const std::uint64_t deleted = elements.number();
    const StreamFields names = elements.take(elements.number());
    const std::vector<std::string_view> sharedNames(names.begin(), names.end());
    require(elements.number() == 0, "a stream's block has a damaged head");
    const MasterEntry shared{base, sharedNames, totalSize(sharedNames),
                             std::min(listpack.size(), StreamEntries::maxBlockBytes)};
    require(shared.nameBytes <= StreamEntries::largestEntry, "a stream's entry has more than 1 GiB");
    const std::size_t before = stream_.entries().size();
    std::uint64_t found = 0;
    for (; !elements.atEnd(); ++found) {
      readEntry(elements, shared);
      in_.pacer().stepBytes(body_.size());
    }
    elements.finish();
    closeBlock();
    require(stream_.entries().size() - before == live && found - live == deleted,
            "a stream's block has the wrong count");
  }

  void readEntry(BlockElements& elements, const MasterEntry& shared) {
    const std::size_t before = elements.elementsRead();
    const std::uint64_t flags = elements.number();
    const StreamId id{shared.base.millis + elements.number(), shared.base.sequence + elements.number()};
    const bool sharesNames = (flags & entry_flag::sharesNames) != 0;
    const std::uint64_t fields =
        sharesNames ? shared.names.size() : std::min<std::uint64_t>(elements.number(), UINT32_MAX);
    body_.clear();
    if (!sharesNames) {
      char* const start = body_.room(stream_packing::longestHead);
      body_.commit(varint::write(start, fields) - start);
    }
    const std::size_t textBytes = elements.pack(sharesNames ? fields : 2 * fields, body_);
    const std::size_t used = elements.elementsRead() - before;
    require(elements.number() == used, "a stream's entry has the wrong count");
    if ((flags & entry_flag::deleted) != 0) return;

    require(fields > 0, "a stream's entry has no fields");
    require(textBytes + (sharesNames ? shared.nameBytes : 0) <= StreamEntries::largestEntry,
            "a stream's entry has more than 1 GiB");
    require(id > top_, "a stream's entries are out of order");
    top_ = id;

    if (!block_) block_ = StreamBlock::sharing(shared.names, id, shared.expectedBytes);
    block_->appendBody(id, !sharesNames, body_.view());
    if (isComplete(*block_)) closeBlock();
  }

  void closeBlock() {
    if (block_) stream_.append(std::move(*block_));
    block_.reset();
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
      history.entriesAdded = asCounter(in_.length());
    }
    require(history.lastId >= top_, "a stream has an entry behind its last ID");
    require(history.entriesAdded >= size, "a stream has more entries than were ever added");
    stream_.setHistory(history);
  }

  void readGroup() {
    ConsumerGroup* const group = stream_.addGroup(in_.string(), {});
    require(group != nullptr, "a stream has the same group twice");
    const StreamId lastDelivered = readId();
    group->position = {lastDelivered, type_ == TypeCode::Stream ? stream_.entriesAddedUpTo(lastDelivered)
                                                                : readEntriesRead()};

    Scratch<std::vector<PendingEntry>> scratch(environment_);
    std::vector<PendingEntry>& pending = *scratch;
    const std::uint64_t claimed = in_.length();
    pending.reserve(in_.plausibleCount(claimed, sizeof(StreamId) + sizeof(Millis) + 1));
    for (std::uint64_t left = claimed; left > 0; --left) {
      const PendingEntry entry{readRawId(in_), nullptr, readTime(0), asCounter(in_.length())};
      require(pending.empty() || pending.back().id < entry.id, "a group's pending entries are out of order");
      pending.push_back(entry);
      in_.pacer().step();
    }
    for (std::uint64_t left = in_.length(); left > 0; --left) readConsumer(*group, pending);
    for (const PendingEntry& entry : pending) {
      if (entry.owner) group->assign(entry);
      in_.pacer().step();
    }
    if (type_ >= TypeCode::StreamWithNacks) readReleased(*group, pending);
    require(group->pending().size() == pending.size(), "a group has a pending entry that no consumer has");
  }

  /// The IDs of the pending entries that XNACK has released, in the order of their release.
  void readReleased(ConsumerGroup& group, const std::vector<PendingEntry>& pending) {
    for (std::uint64_t left = in_.length(); left > 0; --left) {
      const StreamId id = readRawId(in_);
      const auto entry = std::ranges::lower_bound(pending, id, {}, &PendingEntry::id);
      require(entry != pending.end() && entry->id == id, "a group has a released entry that is not pending");
      require(entry->owner == nullptr, "a group has a released entry that a consumer owns");
      require(group.pending().find(id) == nullptr, "a group has the same released entry twice");
      if (!group.claimOrder()) addClaimOrder(group);
      group.assign({id, nullptr, 0, entry->deliveries});
      in_.pacer().step();
    }
  }

  void addClaimOrder(ConsumerGroup& group) {
    Scratch<std::unique_ptr<ClaimOrder>> order(environment_, std::make_unique<ClaimOrder>());
    group.fillClaimOrder(**order, in_.pacer());
    stream_.adoptClaimOrder(group, std::move(*order));
  }

  void readIdempotence() {
    const auto setting = [this](std::int64_t max) {
      const std::int64_t value = asCounter(in_.length());
      require(value >= 1 && value <= max, "a stream's IDMP-DURATION or IDMP-MAXSIZE is out of range");
      return value;
    };
    const IdempotenceSettings settings{setting(IdempotenceSettings::maxSeconds),
                                       setting(IdempotenceSettings::maxRecords)};
    if (settings != stream_.idempotenceSettings()) stream_.mutableIdempotence().reconfigure(settings);
    for (std::uint64_t left = in_.length(); left > 0; --left) readProducer(stream_.mutableIdempotence());
    if (const std::int64_t added = asCounter(in_.length()); added > 0)
      stream_.mutableIdempotence().added = added;
    if (const std::int64_t duplicates = asCounter(in_.length()); duplicates > 0)
      stream_.mutableIdempotence().duplicates = duplicates;
    stream_.dropUnusedIdempotence();
  }

  void readProducer(Idempotence& idempotence) {
    // No record has expired at that time, so all are kept as they are.
    constexpr Millis epoch = 0;
    const std::string name(in_.string());
    require(!idempotence.producers().contains(name), "a stream has the same producer twice");
    for (std::uint64_t left = in_.length(); left > 0; --left) {
      const std::string iid(in_.string());
      require(!idempotence.find(name, iid, epoch), "a stream's producer has the same idempotent ID twice");
      idempotence.remember(name, iid, readId(), epoch);
      in_.pacer().step();
    }
    in_.pacer().step();
  }

  void readConsumer(ConsumerGroup& group, std::vector<PendingEntry>& pending) {
    const std::string_view name = in_.string();
    require(group.consumer(name) == nullptr, "a group has the same consumer twice");
    Consumer& consumer = group.addConsumer(name, 0);
    consumer.seenAt = readTime(0);
    consumer.activeAt = type_ >= TypeCode::StreamWithActiveTimes ? readTime(-1) : consumer.seenAt;
    for (std::uint64_t left = in_.length(); left > 0; --left) {
      const StreamId id = readRawId(in_);
      const auto entry = std::ranges::lower_bound(pending, id, {}, &PendingEntry::id);
      require(entry != pending.end() && entry->id == id,
              "a consumer has a pending entry that its group lacks");
      require(entry->owner == nullptr, "a group's pending entry has two owners");
      entry->owner = &consumer;
      in_.pacer().step();
    }
    in_.pacer().step();
  }

  StreamId readId() { return {in_.length(), in_.length()}; }

  std::optional<std::int64_t> readEntriesRead() {
    const std::uint64_t count = in_.length();
    return count == UINT64_MAX ? std::nullopt : std::optional(asCounter(count));
  }

  Millis readTime(Millis earliest) {
    const auto time = in_.littleEndian<Millis>();
    require(time >= earliest, "a stream has a time before 1970");
    return time;
  }

  Decoder& in_;
  TypeCode type_;
  Environment& environment_;
  Texts& texts_;
  Draft<Stream> stream_;
  /// The block that is being filled, if it has an entry yet.
  std::optional<StreamBlock> block_;
  /// The body of the entry that is being read.
  Chunk body_;
  /// The ID of the last entry so far.
  StreamId top_;
};

}  // namespace

OwnedEntry readStream(Decoder& in, TypeCode type, Environment& environment, Texts& scratch) {
  return StreamReader(in, type, environment, scratch).read();
}

}  // namespace dictum::store::rdb
