#pragma once

#include <string>

#include "commands/core/call.hpp"
#include "commands/streams/ids.hpp"
#include "store/keyspace/database.hpp"
#include "store/types/stream/stream.hpp"

namespace dictum::commands::streams {

/// XADD's options IDMP and IDMPAUTO, with which a producer can repeat a request without adding a second
/// entry.
class IdempotentAdd {
 public:
  /// Takes the next option if it is one of these.
  bool accept(Arguments& args);
  /// Whether one of the options was given. The other functions are only for that case.
  explicit operator bool() const noexcept { return !producer_.empty(); }

  /// If the request repeats an earlier one, counts that, replies with that one's entry ID, and returns true.
  bool answerIfDuplicate(Call& call, store::WriteHandle<store::Stream>& stream, const RequestedId& requested,
                         Words fields);
  /// Records and replicates the entry that has just been added.
  void remember(Call& call, store::Stream& stream, StreamId id) const;

 private:
  Bytes producer_;
  /// The idempotent ID. For IDMPAUTO, `answerIfDuplicate` computes it.
  std::string iid_;
};

}  // namespace dictum::commands::streams
