#include "commands/streams/trimmer.hpp"

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "commands/streams/chunked_queue.hpp"
#include "commands/streams/id_effect.hpp"
#include "commands/streams/ids.hpp"
#include "store/keyspace/scratch.hpp"
#include "store/text/number.hpp"

namespace dictum::commands::streams {

namespace {

using store::Stream;

/// A trim that reaches fewer blocks has no first part.
constexpr std::size_t severalBlocks = 2;

/// What DELREF or ACKED has selected.
struct Selection {
  struct InGroup {
    Bytes name;
    store::ConsumerGroup* group;
    ChunkedQueue<StreamId> pending;
  };

  /// Takes what `TrimSelector::select` has given.
  void add(std::span<const StreamId> ids, std::size_t oldestOfThem, store::Pacer& pacer) {
    count += ids.size();
    oldest += oldestOfThem;
    for (const StreamId id : ids.subspan(oldestOfThem)) others.add(id);
    for (InGroup& each : groups) {
      for (const StreamId id : ids)
        if (each.group->pending().find(id) != nullptr) each.pending.add(id);
      pacer.step(ids.size());
    }
  }

  std::size_t count = 0;
  /// So many are the stream's first entries, and the others come after one that stays.
  std::size_t oldest = 0;
  ChunkedQueue<StreamId> others;
  /// For DELREF.
  std::vector<InGroup> groups;
  store::BlockPatch patch;
};

void prepareWithIds(IdEffect effect, const ChunkedQueue<StreamId>& ids) {
  ids.forEach([&](StreamId id) { effect.add(id); });
  effect.finish();
}

/// The entries are still in the stream.
void prepareRemovalEffects(Call& call, const Stream& stream, const Selection& selection) {
  const Bytes key = stream.key().bytes;
  for (const Selection::InGroup& each : selection.groups)
    prepareWithIds(IdEffect(call, {"XACK", key, each.name}), each.pending);
  if (selection.oldest > 0) {
    const store::IntegerText length(static_cast<std::int64_t>(stream.entries().size() - selection.oldest));
    prepareWords(call, {"XTRIM", key, "MAXLEN", length.view()});
  }
  if (selection.others.empty()) return;
  prepareWithIds(IdEffect(call, {"XDEL", key}), selection.others);

  // XDEL raises the greatest deleted ID and a trim does not, so XSETID sets it back. See `xsetid` for why the
  // option comes twice.
  const store::StreamHistory& history = stream.history();
  const StreamId raised = selection.others.back();
  if (raised > history.maxDeletedId)
    prepareWords(call, {"XSETID", key, IdText(history.lastId).view(), "MAXDELETEDID", IdText(raised).view(),
                        "MAXDELETEDID", IdText(history.maxDeletedId).view()});
}

void acknowledgeAfterwards(Call& call, Selection::InGroup& each) {
  if (each.pending.empty()) return;
  call.afterwards(Readers::OfGroupsWait,
                  [group = each.group, ids = std::move(each.pending)](store::Pacer& pacer) mutable {
                    // An erasure moves the items behind it, so this order is the quicker one.
                    ids.drainBackwards([&](StreamId id) {
                      group->acknowledge(id);
                      pacer.step();
                    });
                  });
}

}  // namespace

Trimmer::Trimmer(Call& call, store::WriteHandle<Stream>& stream, const store::StreamTrim& trim,
                 References references, std::size_t added)
    : call_(call), stream_(stream), trim_(trim), references_(references) {
  const store::StreamEntries& entries = stream->entries();
  const bool onlyAcknowledged = references == References::Acked;
  if (references != References::Keep)
    selector_.emplace(*stream, trim, entries.size() + added, onlyAcknowledged);
  reach_ = entries.estimateReach(trim, entries.size() + added,
                                 onlyAcknowledged ? std::optional(selector_->lastCandidate()) : std::nullopt);
}

bool Trimmer::isLong() const {
  if (reach_ < severalBlocks) return false;
  if (!selector_) return call_.isLong(reach_);
  const store::StreamEntries& entries = stream_->entries();
  return call_.isLong(reach_ * (entries.size() / entries.blockCount()) * (1 + stream_->groups().size()));
}

void Trimmer::begin() {
  if (reach_ < severalBlocks) {
    call_.commit();
  } else if (selector_) {
    removeSelected(true);
  } else {
    store::BlockPatch patch = stream_->entries().measureTrim(trim_, call_.pacer());
    call_.commit();
    removed_ = stream_->apply(patch);
    trim_.limit -= removed_;
  }
}

std::size_t Trimmer::finish() {
  if (!selector_)
    removed_ += stream_->trim(trim_);
  else if (!selector_->done())
    removeSelected(false);
  return removed_;
}

void Trimmer::replicateIfPlain() {
  // Block boundaries differ from server to server, so a trim is replicated as the resulting length.
  if (!selector_ && removed_ > 0)
    call_.replicateAs("XTRIM", stream_->key(), "MAXLEN", stream_->entries().size());
}

/// The first part builds the blocks that are to take the place of the old ones. The second changes blocks in
/// place.
void Trimmer::removeSelected(bool oldBlocksOnly) {
  store::Scratch<Selection> selection(call_.environment());
  if (references_ == References::Delete)
    for (const auto& [name, group] : stream_->groups())
      if (!group.pending().empty()) selection->groups.push_back({name, stream_->group(name), {}});

  const store::StreamEntries& entries = stream_->entries();
  std::vector<StreamId> ids;
  entries.blocks().forEachFrom(selector_->resumeAt(), [&](const store::StreamBlock& block) {
    if (oldBlocksOnly && &block == &entries.blocks().back()) return false;
    const std::size_t oldest = selector_->select(block, ids);
    selection->add(ids, oldest, call_.pacer());
    if (oldBlocksOnly) entries.extendPatch(selection->patch, block, ids, call_.pacer());
    call_.pace(block.size());
    return !selector_->done();
  });
  if (call_.replicating()) prepareRemovalEffects(call_, *stream_, *selection);

  call_.commit();
  if (oldBlocksOnly) {
    stream_->apply(selection->patch);
  } else {
    stream_->trim({.maxLength = entries.size() - selection->oldest});
    selection->others.forEach([&](StreamId id) { stream_->trimEntry(id); });
  }
  removed_ += selection->count;
  for (Selection::InGroup& each : selection->groups) acknowledgeAfterwards(call_, each);
}

}  // namespace dictum::commands::streams
