#pragma once

#include <algorithm>
#include <cstddef>

#include "commands/core/call.hpp"
#include "store/types/stream/entries.hpp"
#include "store/types/stream/id.hpp"

/// Estimates of the work of a reply, for `Call::isLong`.
namespace dictum::commands::streams {

/// So many packed bytes count as one more element, since they may be dozens of fields.
inline constexpr std::size_t packedBytesPerElement = 64;

/// For `count` entries of the stream's mean size.
inline std::size_t workOfEntries(const store::StreamEntries& entries, std::size_t count) noexcept {
  return count * (1 + entries.memoryUsage() / packedBytesPerElement / (entries.size() + 1));
}

/// For up to `limit` entries of `range`. It stops counting once the work is long.
inline std::size_t workOfRange(const Call& call, const store::StreamEntries& entries, store::IdRange range,
                               std::size_t limit) {
  if (entries.empty() || range.first > entries.blocks().back().lastAppended()) return 0;
  const std::size_t most = workOfEntries(entries, std::min(limit, entries.size()));
  if (!call.isLong(most)) return most;

  std::size_t work = 0;
  entries.blocks().forEachFrom(range.first, [&](const store::StreamBlock& block) {
    work += block.size() + block.bytes() / packedBytesPerElement;
    return block.lastAppended() < range.last && !call.isLong(work);
  });
  return work;
}

}  // namespace dictum::commands::streams
