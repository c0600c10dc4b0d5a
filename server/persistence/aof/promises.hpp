#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "commands/core/dispatcher.hpp"

namespace dictum::server {

/// The replies that tell of a write which is not on disk yet. They lie in their clients' output, and must be
/// kept or withdrawn before any is sent. Until then no output is consumed and no connection destroyed.
class Promises {
 public:
  explicit Promises(commands::Dispatcher& dispatcher) noexcept : dispatcher_(dispatcher) {}

  /// Notes the reply to a unit that has just ended, if it is a client's write. A reply may be empty.
  void add(const commands::Unit& unit);
  bool any() const noexcept { return !open_.empty(); }

  void keep() noexcept { open_.clear(); }
  /// Puts `error` in place of each.
  void withdraw(std::string_view error);
  /// A script that has yielded is in the middle of its own client's output, so `withdraw` leaves that for
  /// this to do, before that output is sent.
  void withdrawOverdue();

 private:
  struct Reply {
    commands::Client* client;
    std::size_t start;
    std::size_t end;
  };

  bool isRunningCommandOf(commands::Client& client);

  commands::Dispatcher& dispatcher_;
  std::vector<Reply> open_;
  std::vector<Reply> broken_;
  std::string error_;
  /// The store's count at the last unit.
  std::uint64_t changes_ = 0;
};

}  // namespace dictum::server
