#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>
#include <string_view>

#include "commands/core/blocked_clients.hpp"
#include "commands/core/call.hpp"
#include "commands/core/clients.hpp"
#include "commands/core/clock.hpp"
#include "commands/core/command_table.hpp"
#include "commands/core/effects.hpp"
#include "commands/core/error_counts.hpp"
#include "commands/core/obstacles.hpp"
#include "commands/core/pause.hpp"
#include "commands/core/stopwatch.hpp"
#include "store/keyspace/store.hpp"
#include "store/memory/heap.hpp"

namespace dictum::commands {

struct DispatchCounters {
  std::uint64_t commands = 0;
  ErrorCounts errors;
};

/// The one way to run a command, whoever asks.
class Dispatcher {
 public:
  Dispatcher(store::Store& store, const CommandTable& table, Clients& clients, const Clock& clock);

  /// Gives a new client its id and first database. It leaves by `Clients::remove`.
  void connect(Client& client);

  /// Runs a request from a client that is running, with all that follows from it: its effects leave, and
  /// blocked clients are served. Returns false if a pause or a snapshot holds it back: send it again when the
  /// client is woken.
  bool execute(Client& client, const Request& request) {
    const bool plain = request.command != nullptr && request.command->arity.admits(request.words.size()) &&
                       client.ordinary() && !pause_.active() && !busy_ &&
                       !obstacles_.concern(request.command->flags) && store::heap::used() <= memoryCeiling_ &&
                       !snapshotDefers(client, request);
    if (!plain) [[unlikely]]
      return executeSlowPath(client, request);
    client.lastCommand = request.command;
    run(client, request);
    finish(client, *request.command);
    return true;
  }

  /// The error for a request whose command is unknown, or has another number of arguments.
  Status validate(const Request& request);

  /// Runs a valid request as part of the command that is running, and writes its reply or error to the
  /// client.
  void run(Client& client, const Request& request);

  /// Ends the unit of effects of what `run` has run, where no `execute` does.
  void endUnit(Client& client);

  /// Whether a valid request, or any of a transaction's, had better wait for the snapshot that is running.
  bool snapshotDefers(const Client& client, const Request& request) const {
    return environment_.saver != nullptr && changesDeferredKey(*client.database, request);
  }
  bool snapshotDefers(const Client& client, const Transaction& transaction) const;

  /// A request that finds more than `ceiling` bytes in use first calls `makeRoom`. If that returns false,
  /// commands that take memory are refused.
  void onMemoryCeiling(std::function<bool()> makeRoom) { makeRoom_ = std::move(makeRoom); }
  void setMemoryCeiling(std::size_t ceiling) noexcept { memoryCeiling_ = ceiling; }

  /// While this is set, it is the reply to all commands but those flagged `WhileBusy`.
  void setBusy(std::optional<Error> refusal) noexcept { busy_ = refusal; }
  std::optional<Error> busy() const noexcept { return busy_; }

  /// For the one family whose flags depend on the arguments: a script may promise not to write.
  void setFlagsOf(std::function<std::uint32_t(const Request&)> flagsOf) { flagsOf_ = std::move(flagsOf); }

  void setMeter(Meter& meter) noexcept { stopwatch_.setMeter(meter); }

  /// Where to write a message that the client has not asked for. If its own command is running, the message
  /// follows that command's reply. A client that has reached its hard limit is cut off, and what is written
  /// for it is dropped; it stays subscribed until the server closes it.
  protocol::Buffer& pushBuffer(Client& client);

  /// Tells the store the time, unless a command is running.
  void readClock() noexcept;
  /// Ends the waits and the pause whose time has come.
  void fireDeadlines();
  store::Deadline nextDeadline() const noexcept;

  /// The store is removing a key of its own accord.
  void keyDropped(int database, std::string_view key);
  /// Serves the clients whose keys have changed, unless a command is running.
  void serveBlocked();

  store::Store& store() const noexcept { return context_.store; }
  const Clock& clock() const noexcept { return clock_; }
  Effects& effects() noexcept { return effects_; }
  BlockedClients& blocked() noexcept { return blocked_; }
  Pause& pause() noexcept { return pause_; }
  Obstacles& obstacles() noexcept { return obstacles_; }
  DispatchCounters& counters() noexcept { return counters_; }

 private:
  bool executeSlowPath(Client& client, const Request& request);
  void runInMode(Client& client, const Request& request);
  Status admit(const Client& client, const Request& request);
  std::uint32_t flagsToRun(const Client& client, const Request& request) const;
  void checkMemory();
  bool mustWait(const Client& client, const Request& request) const;
  static bool changesDeferredKey(store::Database& database, const Request& request);
  void reject(Client& client, const Request& request, Status status);
  void writeError(Client& client, std::string_view error);
  void passOnTime() noexcept {
    environment_.now =
        std::chrono::duration_cast<std::chrono::milliseconds>(stopwatch_.lastReading()).count();
  }

  void finish(Client& client, const Command& command) {
    if (effects_.active() || !pushes_.empty()) [[unlikely]]
      endUnit(client);
    if (!environment_.readyKeys.empty()) [[unlikely]]
      serveBlocked();
    // Such a command has just been timed.
    if (!command.has(Fast | Brief) && context_.depth == 0) passOnTime();
  }

  store::Environment& environment_;
  const CommandTable& table_;
  Clients& clients_;
  const Clock& clock_;
  Stopwatch stopwatch_;
  Effects effects_;
  BlockedClients blocked_;
  Pause pause_;
  Obstacles obstacles_;
  CallContext context_;
  std::size_t memoryCeiling_ = SIZE_MAX;
  std::function<bool()> makeRoom_ = [] { return false; };
  std::optional<Error> busy_;
  /// The client whose request is running, where its reply starts, and the messages that wait for that to be
  /// whole.
  Client* current_ = nullptr;
  std::size_t replyStart_ = 0;
  protocol::Buffer pushes_;
  DispatchCounters counters_;
  std::function<std::uint32_t(const Request&)> flagsOf_ = [](const Request& request) {
    return request.command->flags;
  };
};

}  // namespace dictum::commands
