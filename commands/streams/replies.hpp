#pragma once

#include <cstddef>
#include <string_view>

#include "protocol/reply.hpp"
#include "store/types/stream/consumer_group.hpp"
#include "store/types/stream/entries.hpp"
#include "store/types/stream/id.hpp"

namespace dictum::commands::streams {

inline protocol::Replied writeId(protocol::Reply& reply, store::StreamId id) {
  return reply.bulk(store::IdText(id).view());
}

/// A released entry has an empty name for its owner.
inline void writeOwner(protocol::Reply& reply, const store::PendingEntry& entry) {
  reply.bulk(entry.released() ? std::string_view("") : entry.owner->name());
}

/// An array of the ID, the fields, and `extraItems` more that the caller writes.
inline void writeEntry(protocol::Reply& reply, const store::StreamEntry& entry, std::size_t extraItems = 0) {
  reply.array(2 + extraItems);
  writeId(reply, entry.id());
  reply.array(2 * entry.fieldCount());
  entry.forEachText([&](std::string_view text) { reply.bulk(text); });
}

/// An array of the first `limit` entries of `range`. Returns its length.
inline std::size_t writeEntries(protocol::Reply& reply, const store::StreamEntries& entries,
                                store::IdRange range, std::size_t limit) {
  const auto start = reply.mark();
  const std::size_t count =
      entries.forEach(range, limit, [&](const store::StreamEntry& entry) { writeEntry(reply, entry); });
  reply.arrayFrom(start, count);
  return count;
}

}  // namespace dictum::commands::streams
