#include "commands/streams/trimming.hpp"

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "commands/streams/errors.hpp"
#include "commands/streams/ids.hpp"

namespace dictum::commands::streams {

namespace {

using store::EntrySpan;
using store::Stream;
using store::StreamTrim;

/// A hundred blocks' worth, within reason.
std::size_t defaultTrimLimit(const store::Limits& limits) noexcept {
  const std::int64_t perBlock = limits.streamNodeMaxEntries > 0 ? limits.streamNodeMaxEntries : 100;
  return 100 * std::min<std::size_t>(perBlock, 10'000);
}

std::vector<StreamId> idsIn(const Stream& stream, std::span<const EntrySpan> spans) {
  std::vector<StreamId> ids;
  for (const EntrySpan& span : spans)
    stream.entries().forEach(span.range, span.count,
                             [&](const store::StreamEntry& entry) { ids.push_back(entry.id()); });
  return ids;
}

/// Replicates the removal of `spans`, which are still in the stream.
void replicateSelectiveTrim(Call& call, const Stream& stream, std::span<const EntrySpan> spans) {
  if (spans.front().range.first == stream.firstId()) {
    call.replicateAs("XTRIM", stream.key(), "MAXLEN", stream.entries().size() - spans.front().count);
    spans = spans.subspan(1);
  }
  if (spans.empty()) return;
  replicateWithIds(call, {"XDEL", stream.key().bytes}, idsIn(stream, spans));

  // XDEL raises the greatest deleted ID and a trim does not, so XSETID sets it back. See `xsetid` for why the
  // option comes twice.
  const store::StreamHistory& history = stream.history();
  const StreamId raised = spans.back().range.last;
  if (raised > history.maxDeletedId)
    call.replicateAs("XSETID", stream.key(), IdText(history.lastId).view(), "MAXDELETEDID",
                     IdText(raised).view(), "MAXDELETEDID", IdText(history.maxDeletedId).view());
}

std::vector<EntrySpan> selectEntries(const Stream& stream, const StreamTrim& trim, References references) {
  if (references == References::Delete)
    return stream.entries().selectForTrim(trim, StreamId::max(), [](StreamId) { return false; });
  return stream.entries().selectForTrim(trim, stream.lastDeliveredToAll(),
                                        [&](StreamId id) { return stream.isPendingInAnyGroup(id); });
}

}  // namespace

bool TrimOptions::accept(Arguments& args) {
  if (args.accept("maxlen", 1)) {
    beginStrategy(args);
    trim_->maxLength = args.readInteger(0, maxInteger, errors::trimLengthNegative, errors::notInteger);
  } else if (args.accept("minid", 1)) {
    beginStrategy(args);
    trim_->minId = readId(args);
  } else if (args.accept("limit", 1)) {
    limit_ = args.readInteger(0, maxInteger, errors::trimLimitNegative, errors::notInteger);
  } else {
    return acceptReferences(args, references_);
  }
  return true;
}

std::optional<StreamTrim> TrimOptions::finish(Call& call, bool required) {
  Arguments& args = call.args;
  if (!trim_ && limit_.value_or(0) > 0) args.fail(errors::trimLimitAlone);
  if (!trim_ && required) args.fail(errors::trimNoStrategy);
  if (call.environment().replaying) {
    // Redis replicates `~` as `=` with the threshold that it reached, and leaves in a LIMIT that has done its
    // work.
    if (trim_) trim_->ignoresBlocks = hasEqualsSign_;
    return trim_;
  }
  if (trim_ && trim_->approximate)
    trim_->limit =
        limit_ == 0 ? store::allEntries : limit_.value_or(defaultTrimLimit(call.environment().limits));
  else if (limit_)
    args.fail(errors::trimLimitExact);
  return trim_;
}

void TrimOptions::beginStrategy(Arguments& args) {
  if (trim_) args.fail(errors::trimTwoStrategies);
  trim_ = StreamTrim{.approximate = args.accept("~", 1)};
  hasEqualsSign_ = !trim_->approximate && args.accept("=", 1);
}

std::size_t trimAndReplicate(Call& call, store::WriteHandle<Stream>& stream, const StreamTrim& trim,
                             References references) {
  if (references == References::Keep) {
    // Block boundaries differ from server to server, so a trim is replicated as the resulting length.
    const std::size_t removed = stream->trim(trim);
    if (removed > 0) call.replicateAs("XTRIM", stream->key(), "MAXLEN", stream->entries().size());
    return removed;
  }

  const std::vector<EntrySpan> spans = selectEntries(*stream, trim, references);
  if (spans.empty()) return 0;
  if (references == References::Delete && !stream->groups().empty())
    acknowledgeInAllGroups(call, stream, idsIn(*stream, spans));
  if (call.replicating()) replicateSelectiveTrim(call, *stream, spans);
  const std::size_t before = stream->entries().size();
  for (const EntrySpan& span : spans) stream->trim(span);
  return before - stream->entries().size();
}

}  // namespace dictum::commands::streams
