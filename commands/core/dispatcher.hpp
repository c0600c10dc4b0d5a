#pragma once

#include <cassert>
#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "commands/core/blocked_clients.hpp"
#include "commands/core/call.hpp"
#include "commands/core/clients.hpp"
#include "commands/core/clock.hpp"
#include "commands/core/command_table.hpp"
#include "commands/core/effects.hpp"
#include "commands/core/error_counts.hpp"
#include "commands/core/gate.hpp"
#include "commands/core/pause.hpp"
#include "commands/core/read_tracker.hpp"
#include "commands/core/stopwatch.hpp"
#include "store/keyspace/store.hpp"

namespace dictum::commands {

class Jobs;

struct DispatchCounters {
  std::uint64_t commands = 0;
  ErrorCounts errors;
};

/// The one way to run a command, whoever asks. Whether it may run is the `Gate`'s to say.
///
/// A connection's request comes to `execute`, and an ordinary one goes straight to `invoke`, which calls the
/// handler. Any other takes `executeSlowPath`, which may refuse, postpone or queue it, and else goes through
/// `run` to `invoke`; scripts, transactions and replays enter at `run`. Afterwards `endUnit` lets the effects
/// and the pushed messages leave, and `finish` serves blocked clients, each through `retry`.
///
/// Invariants:
/// - The store's clock stands still, and no blocked client is served, while any command is running.
/// - A message for the client whose command is running follows that command's whole reply. So does one for a
/// client whose job has sent the start of its reply.
/// - `hasFollowUp_` is set whenever there is a tracker, or a message in `pushes_`.
class Dispatcher {
 public:
  Dispatcher(store::Store& store, const CommandTable& table, Clients& clients, const Clock& clock);
  ~Dispatcher();

  /// Gives a new client its id and first database. It leaves by `Clients::remove`.
  void connect(Client& client);

  /// Runs a request from a client that is running, with all that follows from it: its effects leave, and
  /// blocked clients are served. Returns false if a pause, a snapshot or a job holds it back: send it again
  /// when the client is woken. A long command leaves its client `Working`, until its job has replied.
  [[gnu::always_inline]] bool execute(Client& client, const Request& request) {
    assert(client.running());
    if (!gate_.isOpenFor(client, request)) [[unlikely]]
      return executeSlowPath(client, request);
    client.lastCommand = request.command;
    invoke(client, request);
    if (effects_.active() || hasFollowUp_) [[unlikely]]
      followUp(client, request);
    finish(*request.command);
    return true;
  }

  /// Runs a request that the gate has admitted, or an effect, as part of the command that is running, and
  /// writes its reply or error to the client.
  void run(Client& client, const Request& request);

  /// As `run`, for a request of the transaction that EXEC is running. It asks the gate first.
  void runQueued(Client& client, const Request& request);

  /// While this is set, a long command runs in one go. Returns what was set before.
  bool suspendJobs(bool suspended) noexcept { return std::exchange(context_.jobsSuspended, suspended); }
  /// For `Jobs`: calls `slice` as the command of the job's client. If the job is `Handled` then, it replies.
  void runAsCommand(Job& job, const std::function<void()>& slice);

  /// Ends the unit of effects of what `run` has run, where no `execute` does.
  void endUnit(Client& client);

  void setMeter(Meter& meter) noexcept { stopwatch_.setMeter(meter); }
  /// Null while no client has tracking on.
  void setTracker(ReadTracker* tracker) noexcept {
    tracker_ = tracker;
    hasFollowUp_ = true;
  }

  /// Where to write a message that the client has not asked for. If a reply to it is under way, the message
  /// follows that reply. A client that has reached its hard limit is cut off, and what is written
  /// for it is dropped; it stays subscribed until the server closes it.
  protocol::Buffer& pushBuffer(Client& client);

  /// Tells the store the time, unless a command is running.
  void readClock() noexcept;
  /// Ends the waits and the pause whose time has come.
  void fireDeadlines();
  store::Deadline nextDeadline() const noexcept;

  /// The store is removing a key of its own accord.
  void keyDropped(int database, std::string_view key);
  /// The same for fields of a hash.
  void fieldsDropped(int database, std::string_view key, std::span<const std::string> fields);
  /// Serves the clients whose keys have changed, unless a command is running.
  void serveBlocked();

  /// The client whose request is running; for a command of a script, the script's caller.
  const Client& caller() const noexcept { return *current_; }
  /// The same, or null between requests.
  const Client* callerIfAny() const noexcept { return context_.depth > 0 ? current_ : nullptr; }
  /// Whether a script has called the command that is running. Known only while there is a tracker.
  bool insideScript() const noexcept { return insideScript_; }

  store::Store& store() const noexcept { return context_.store; }
  const Clock& clock() const noexcept { return clock_; }
  Effects& effects() noexcept { return effects_; }
  BlockedClients& blocked() noexcept { return blocked_; }
  Jobs& jobs() noexcept { return *jobs_; }
  Pause& pause() noexcept { return pause_; }
  Gate& gate() noexcept { return gate_; }
  const Gate& gate() const noexcept { return gate_; }
  DispatchCounters& counters() noexcept { return counters_; }

 private:
  /// A command inside which a job has a slice, because it must make way.
  struct OuterCommand {
    /// Null if there is none.
    Client* client;
    /// The messages that wait for its reply to be whole.
    protocol::Buffer pushes;
    OuterCommand* next;
  };

  bool executeSlowPath(Client& client, const Request& request);
  /// `run`, without the tracker.
  void invoke(Client& client, const Request& request);
  /// The end of a quick request while there are effects, messages or tracking clients.
  void followUp(Client& client, const Request& request);
  void runHonouringNoTouch(Client& client, const Request& request);
  /// A `BlockedClients::Retry`. If the gate lets the request in, `resume` runs it.
  bool retry(Client& client, const Request& request);
  void resume(Client& client, const Request& request);

  // These are in dispatcher_jobs.cpp.
  [[gnu::noinline]] void startJob(Client& client, const Request& request);
  bool jobsHoldBack(const Client& client, const Request& request);
  [[gnu::noinline]] void makeWayFor(const Client& client, const Request& request);
  protocol::Buffer* messagesHeldForJob(const Client& client) noexcept;
  void replyToJob(Job& job);
  void countJob(const Job& job, const Client& client, std::size_t replyBytes);
  void concludeJob(Client& client, const Request& request);

  void reject(Client& client, const Request& request, Status status);
  void writeError(Client& client, std::string_view error);
  void setStoreClock() noexcept {
    environment_.now =
        std::chrono::duration_cast<std::chrono::milliseconds>(stopwatch_.lastReading()).count();
  }

  void finish(const Command& command) {
    if (!environment_.readyKeys.empty()) [[unlikely]]
      serveBlocked();
    // Such a command has just been timed.
    if (!command.has(Fast | Brief) && context_.depth == 0) setStoreClock();
  }

  store::Environment& environment_;
  Clients& clients_;
  const Clock& clock_;
  Stopwatch stopwatch_;
  Effects effects_;
  BlockedClients blocked_;
  Pause pause_;
  Gate gate_;
  CallContext context_;
  /// The client whose request is running, where its reply starts, and the messages that wait for that to be
  /// whole.
  Client* current_ = nullptr;
  std::size_t replyStart_ = 0;
  protocol::Buffer pushes_;
  ReadTracker* tracker_ = nullptr;
  /// Spares an ordinary request one test for the tracker and another for messages.
  bool hasFollowUp_ = false;
  bool insideScript_ = false;
  DispatchCounters counters_;
  /// The client whose request is becoming a job, within `execute`.
  const Client* startingJobFor_ = nullptr;
  OuterCommand* outer_ = nullptr;
  std::unique_ptr<Jobs> jobs_;
};

}  // namespace dictum::commands
