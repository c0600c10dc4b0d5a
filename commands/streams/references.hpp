#pragma once

#include <cstdint>
#include <initializer_list>
#include <optional>
#include <span>

#include "commands/core/call.hpp"
#include "commands/streams/ids.hpp"
#include "store/keyspace/database.hpp"
#include "store/types/stream/stream.hpp"

/// KEEPREF, DELREF and ACKED, which the commands that remove entries share. Only Redis 8 knows these options,
/// so their results are replicated as XACK, XDEL and XTRIM.
namespace dictum::commands::streams {

/// What happens to an entry that a group still refers to.
enum class References : std::uint8_t {
  /// It is removed from the stream, and stays pending.
  Keep,
  /// It is removed from the stream and from every group's PEL.
  Delete,
  /// It is removed only if every group has read and acknowledged it.
  Acked,
};

/// Takes the next argument if it is one of the three options and `chosen` is still empty.
bool acceptReferences(Arguments& args, std::optional<References>& chosen);

/// Replicates a command of the given words followed by IDs, in several parts if those are many.
void replicateWithIds(Call& call, std::initializer_list<Bytes> words, std::span<const StreamId> ids);

/// Removes entries from the PEL of every group, and replicates that. It counts no change towards a save.
void acknowledgeInAllGroups(Call& call, store::WriteHandle<store::Stream>& stream,
                            std::span<const StreamId> ids);

}  // namespace dictum::commands::streams
