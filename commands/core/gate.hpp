#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <utility>

#include "commands/core/clients.hpp"
#include "commands/core/command_table.hpp"
#include "commands/core/deferred_keys.hpp"
#include "commands/core/obstacles.hpp"
#include "commands/core/pause.hpp"
#include "commands/core/user.hpp"
#include "store/keyspace/store.hpp"
#include "store/memory/heap.hpp"

namespace dictum::commands {

class SlotRouter;

/// Answers "may this client run this request now?", wherever the request comes from:
/// its connection, its transaction or its script, or a wait as a blocked request or a job. Only effects, from
/// the AOF or a primary, go past it: they were let in where they first ran.
///
/// Invariants:
/// - Every `admit` function goes through `checkRights`, and `isOpenFor` asks the same `User::check`.
/// - On a cluster node every client is `routed`, and the router is asked about every request's slot.
/// - If `isOpenFor` is true, `admit` has no objection and `mustWait` is false.
///
/// A refusal's text is valid until the next refusal.
class Gate {
 public:
  Gate(store::Store& store, const CommandTable& table, const Clients& clients, const Pause& pause) noexcept
      : environment_(store.environment()), store_(store), table_(table), clients_(clients), pause_(pause) {}

  /// The quick test for a request from a connection. If it is false, ask `admit` and `mustWait`.
  bool isOpenFor(const Client& client, const Request& request) const {
    if (request.command == nullptr || !request.command->arity.admits(request.words.size())) return false;
    if (client.ordinary()) [[likely]]
      return serverIsOpenFor(client, request);
    return isOpenForUserAndSlot(client, request);
  }

  /// For a request from a connection, to run or to be queued. It may evict keys to make room.
  Status admit(Client& client, const Request& request);
  /// For a queued request that EXEC is about to run. The server's state and the slot were judged at EXEC, for
  /// all of them.
  Status admitQueued(const Client& client, const Request& request);
  /// For a blocked request that is about to run again.
  Status admitResumed(const Client& client, const Request& request);

  /// For a job that begins late, or is about to write. It passed `maxmemory` when it came, and need not
  /// again.
  Status admitJob(const Client& client, const Request& request);

  /// What matters of the script that makes a call.
  struct CallingScript {
    /// A script runs with the rights of the client that started it.
    const Client& caller;
    /// The script may have selected another one than its caller has.
    int database;
    bool readOnly;
    /// It must not be stopped halfway for lack of memory.
    bool underWay;
    /// On a cluster node: the one slot that it may use, which the first key decides if none has. Null if it
    /// may use several.
    std::optional<store::HashSlot>* slot;
  };
  Status admitFromScript(const CallingScript& script, const Request& request);
  /// For the start of a script that behaves like a command with these flags.
  Status admitScript(std::uint32_t flags) const;

  /// Whether a request that `admit` has let in must first wait for a pause to end, or for a snapshot.
  bool mustWait(const Client& client, const Request& request) const;

  /// Whether a pause is the reason to wait, for a request outside a transaction.
  bool pauses(const Request& request) const { return pause_.holdsBack(flagsOf_(request)); }

  /// Whether the request's arity is wrong, or the client's user may not run it. Nothing is logged.
  bool wouldRefuse(const Client& client, const Request& request) const;

  /// The error for a request whose command is unknown, or has another number of arguments.
  Status validate(const Request& request);

  /// Whether a valid request, or any of a transaction's, may change a large value that the running snapshot
  /// has yet to write. It had better wait than have the value written in one go.
  bool snapshotDefers(const Client& client, const Request& request) const {
    return environment_.saver != nullptr && changesDeferredKey(store_, client, request);
  }
  bool snapshotDefers(const Client& client, const Transaction& transaction) const {
    return environment_.saver != nullptr && changesDeferredKey(store_, client, transaction);
  }

  /// The flags of a valid request: its command's, unless its arguments narrow them.
  std::uint32_t flagsOf(const Request& request) const { return flagsOf_(request); }
  /// For the one family whose flags depend on the arguments: a script may promise not to write.
  void setFlagsOf(std::function<std::uint32_t(const Request&)> flagsOf) { flagsOf_ = std::move(flagsOf); }

  /// `declaresWrites` says whether a request runs a script that has a shebang or flags, but not `no-writes`.
  /// A cluster routes that as a write.
  void setDeclaresWrites(std::function<bool(const Request&)> declaresWrites) {
    declaresWrites_ = std::move(declaresWrites);
  }

  /// Makes the server a cluster node.
  void setRouter(const SlotRouter& router) noexcept { router_ = &router; }
  bool routesBySlot() const noexcept { return router_ != nullptr; }

  /// A request that finds more than `ceiling` bytes in use first calls `makeRoom`. If that returns false,
  /// commands that take memory are refused.
  void onMemoryCeiling(std::function<bool()> makeRoom) { makeRoom_ = std::move(makeRoom); }
  void setMemoryCeiling(std::size_t ceiling) noexcept { memoryCeiling_ = ceiling; }

  /// Set while a script is past `busy-reply-threshold`: the reply to all commands but those flagged
  /// `WhileBusy`.
  void setBusy(std::optional<Error> refusal) noexcept {
    busy_ = refusal;
    busyOrJobsExist_ = busy_ || jobsExist_;
  }
  /// While there are jobs `isOpenFor` is false, so that the dispatcher can keep requests out of their way.
  void setJobsExist(bool exist) noexcept {
    jobsExist_ = exist;
    busyOrJobsExist_ = busy_ || jobsExist_;
  }
  std::optional<Error> busy() const noexcept { return busy_; }

  using DenialListener = std::function<void(const Client&, const Request&, Denial, AclContext)>;
  /// `listener` hears of each request that ACL rules deny.
  void onDenial(DenialListener listener) { onDenial_ = std::move(listener); }

  Obstacles& obstacles() noexcept { return obstacles_; }

 private:
  enum class Source : std::uint8_t { Connection, Queued, Script };

  bool serverIsOpenFor(const Client& client, const Request& request) const {
    return !pause_.active() && !busyOrJobsExist_ && !obstacles_.mayRefuse(request.command->flags) &&
           store::heap::used() <= memoryCeiling_ && !snapshotDefers(client, request);
  }
  /// The rest of `isOpenFor`, for a client that is ordinary but for its ACL rules, or for being a cluster's.
  bool isOpenForUserAndSlot(const Client& client, const Request& request) const;
  /// Whether the client may run the request in that database at all, whatever state the server is in.
  Status checkRights(const Client& client, const Request& request, int database, Source source) {
    return client.login == Client::Login::In ? Status() : checkUser(client, request, database, source);
  }
  Status checkUser(const Client& client, const Request& request, int database, Source source);
  Status checkAfterWaiting(const Client& client, const Request& request);
  Status checkSlot(const Client& client, const Request& request, bool asking);
  Status checkSlotOfTransaction(Client& client);
  bool routesAsWrite(const Request& request) const;
  Status checkSlotInScript(const CallingScript& script, const Request& request);
  void followQueuedSelect(Client& client, const Request& request) const;
  void checkMemory();
  std::uint32_t flagsToRun(const Client& client, const Request& request) const;
  /// Keeps a text that was put together at run time, and returns it as the error.
  Status refuse(std::string error);

  store::Environment& environment_;
  store::Store& store_;
  const CommandTable& table_;
  const Clients& clients_;
  const Pause& pause_;
  const SlotRouter* router_ = nullptr;
  std::size_t memoryCeiling_ = SIZE_MAX;
  /// Whether either of the next two is set, so that `isOpenFor` makes one test for both.
  bool busyOrJobsExist_ = false;
  bool jobsExist_ = false;
  std::optional<Error> busy_;
  Obstacles obstacles_;
  std::function<bool()> makeRoom_ = [] { return false; };
  std::function<std::uint32_t(const Request&)> flagsOf_ = [](const Request& request) {
    return request.command->flags;
  };
  std::function<bool(const Request&)> declaresWrites_ = [](const Request&) { return false; };
  DenialListener onDenial_ = [](const Client&, const Request&, Denial, AclContext) {};
  std::string refusal_;
};

}  // namespace dictum::commands
