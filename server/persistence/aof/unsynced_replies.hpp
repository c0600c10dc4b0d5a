#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "commands/core/dispatcher.hpp"

namespace dictum::server {

/// For `appendfsync always`: the replies to writes that are not synced yet. They are already in their
/// clients' output buffers. After the sync they are released, or replaced with an error if it has failed.
///
/// Invariant: while a reply is listed here, its client lives and none of its output is sent, so the reply's
/// position in the buffer stays valid.
class UnsyncedReplies {
 public:
  explicit UnsyncedReplies(commands::Dispatcher& dispatcher) noexcept : dispatcher_(dispatcher) {}

  /// Notes the reply to a unit that has just ended, if it is a client's write. A reply may be empty.
  void add(const commands::Unit& unit);
  bool any() const noexcept { return !waiting_.empty(); }

  void release() noexcept { waiting_.clear(); }
  /// Puts `error` in place of each.
  void replaceWithError(std::string_view error);
  /// The output of a client whose script is still running cannot be edited, so `replaceWithError` skips it.
  /// This catches up, and must be called before that output is sent.
  void replaceDeferred();

 private:
  struct Reply {
    commands::Client* client;
    std::size_t start;
    std::size_t end;
  };

  bool isRunningCommandOf(commands::Client& client);

  commands::Dispatcher& dispatcher_;
  std::vector<Reply> waiting_;
  std::vector<Reply> failed_;
  std::string error_;
  /// The store's count of changes after the last unit.
  std::uint64_t changes_ = 0;
};

}  // namespace dictum::server
