#pragma once

#include <cstddef>
#include <string_view>

#include "protocol/reply.hpp"
#include "store/types/stream/entries.hpp"
#include "store/types/stream/id.hpp"

namespace dictum::commands::streams {

inline protocol::Replied writeId(protocol::Reply& reply, store::StreamId id) {
  return reply.bulk(store::IdText(id).view());
}

inline void writeEntry(protocol::Reply& reply, const store::StreamEntry& entry) {
  reply.array(2);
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
