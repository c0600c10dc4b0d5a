#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "commands/core/command_table.hpp"
#include "commands/core/dispatcher.hpp"
#include "server/persistence/aof/aof.hpp"
#include "server/replication/primary/history_writer.hpp"
#include "server/replication/primary/replicas.hpp"

namespace dictum::server {

/// WAIT and WAITAOF: clients that wait until their writes have reached replicas or disks. In a
/// transaction or a script they answer at once, for the writes that came before it.
class WaitCommands {
 public:
  WaitCommands(commands::CommandTable& table, commands::Dispatcher& dispatcher, const Aof& aof,
               HistoryWriter& writer, const Replicas& replicas);

  commands::Status wait(commands::Call& call);
  commands::Status waitForAof(commands::Call& call);

  /// Asks the replicas on behalf of those that have begun to wait, and ends the waits that are over.
  void advance();

 private:
  struct Waiter {
    commands::Client* client;
    /// Whose writes count: the client itself, or in a script its caller.
    const commands::Client* author;
    std::int64_t replicas;
    /// Only for WAITAOF: whether this server's own AOF must have the writes.
    std::optional<bool> localAof;
  };

  commands::Status await(commands::Call& call, const Waiter& waiter, store::Deadline deadline);
  std::int64_t replicasFor(const Waiter& waiter) const noexcept;
  bool inLocalAof(const Waiter& waiter) const noexcept;
  bool met(const Waiter& waiter) const noexcept;
  void reply(protocol::Reply reply, const Waiter& waiter) const;

  commands::Dispatcher& dispatcher_;
  const Aof& aof_;
  HistoryWriter& writer_;
  const Replicas& replicas_;
  /// A waiter lives as long as its client is blocked, however that ends.
  std::vector<std::weak_ptr<const Waiter>> waiters_;
  bool mustAsk_ = false;
  /// The acknowledgements and the AOF's offset with which the waiters were last compared.
  std::pair<std::uint64_t, std::uint64_t> compared_;
};

}  // namespace dictum::server
