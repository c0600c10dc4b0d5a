#include "server/persistence/shutdown.hpp"

#include <cassert>
#include <csignal>

#include "server/config/snapshot_text.hpp"
#include "server/persistence/errors.hpp"

namespace dictum::server {

using namespace commands;

namespace {

constexpr Command shutdownCommands[] = {
    {"shutdown", method<&Shutdown::shutdown>, Arity{-1},
     Admin | NoScript | WhileLoading | WhileStale | NoMulti | WhileBusy, noKeys,
     "[NOSAVE|SAVE] [NOW] [FORCE] [ABORT]",
     "Saves the data, if there are rules for that, and stops the server."},
};

}  // namespace

Shutdown::Shutdown(const Settings& settings, commands::CommandTable& table, commands::Dispatcher& dispatcher,
                   commands::Clients& clients, Cron& cron, Logger& logger, Loading& loading, Saving& saving,
                   Aof& aof, std::function<void()> stop)
    : settings_(settings),
      dispatcher_(dispatcher),
      clients_(clients),
      environment_(dispatcher.store().environment()),
      logger_(logger),
      loading_(loading),
      saving_(saving),
      aof_(aof),
      stop_(std::move(stop)) {
  table.add(Group::Server, shutdownCommands, this);
  cron.addChore("shutdown", [this](const Slice&) {
    advance();
    return false;
  });
}

void Shutdown::onSignal(int number) {
  logger_.notice("Received ", number == SIGINT ? "SIGINT" : "SIGTERM");
  std::uint8_t flags = number == SIGINT ? settings_.shutdownOnSigint : settings_.shutdownOnSigterm;
  // Whoever presses Ctrl-C again does not want to wait.
  if (number == SIGINT && waiting_) flags |= ShutdownNow | ShutdownForce;
  dispatcher_.readClock();
  request(flags);
}

Status Shutdown::shutdown(Call& call) {
  std::uint8_t flags = 0;
  bool aborts = false;
  for (const Bytes word : call.args.rest().words()) {
    flags |= shutdownFlagNamed(word);
    if (isKeyword(word, "abort"))
      aborts = true;
    else if (shutdownFlagNamed(word) == 0)
      return errors::syntax;
  }
  if (contradictory(flags) || (aborts && flags != 0)) return errors::syntax;

  if (aborts) {
    if (!waiting_) return errors::noShutdownToAbort;
    abort();
    return call.reply.ok();
  }
  if (const auto busy = dispatcher_.gate().busy(); busy && (flags & ShutdownNoSave) == 0) return *busy;

  request(flags);
  if (waiting_) {
    waiting_->clients.push_back(call.client.id);
    return call.block({});
  }
  if (!final_) return errors::shutdownFailed;
  call.client.state = Client::State::Closing;
  return {};
}

void Shutdown::request(std::uint8_t flags) {
  if (!waiting_) waiting_ = Waiting{.start = environment_.now};
  waiting_->flags = flags;
  advance();
  if (waiting_ && waiting_->paused)
    logger_.notice("The shutdown waits for ", dispatcher_.gate().busy() ? "a script to end" : "the replicas");
}

void Shutdown::advance() {
  if (!waiting_) return;
  if (!waiting_->paused) {
    if (waitsForSnapshot(*waiting_)) return;
    applyArrived_();
    dispatcher_.pause().set(Pause::Purpose::Shutdown, Pause::Scope::Writes);
    waiting_->paused = true;
  }
  assert(dispatcher_.pause().active());
  if (mustWait(*waiting_)) return;
  applyArrived_();
  if (!persistData(waiting_->flags) && (waiting_->flags & ShutdownForce) == 0) {
    abort();
    return;
  }
  waiting_.reset();
  final_ = true;
  // The rest of this turn must not confirm any more writes.
  dispatcher_.pause().set(Pause::Purpose::Shutdown, Pause::Scope::All);
  // Nor may the effects of a script that is cut off reach the AOF or a replica.
  if (dispatcher_.gate().busy()) dispatcher_.effects().seal();
  stop_();
}

/// Redis makes a snapshot its file as soon as all of it has arrived. The check before that waits for a pause.
bool Shutdown::waitsForSnapshot(const Waiting& waiting) const {
  return checksSnapshot_() && (waiting.flags & ShutdownForce) == 0 && !dispatcher_.gate().busy() &&
         !dispatcher_.pause().active();
}

bool Shutdown::mustWait(const Waiting& waiting) const {
  if (dispatcher_.gate().busy()) return saves(waiting.flags) && (waiting.flags & ShutdownForce) == 0;
  return (waiting.flags & ShutdownNow) == 0 && !loading_.active() &&
         environment_.now - waiting.start < 1000 * settings_.shutdownTimeout && !replicasCaughtUp_();
}

bool Shutdown::saves(std::uint8_t flags) const noexcept {
  return (flags & ShutdownSave) != 0 || ((flags & ShutdownNoSave) == 0 && !settings_.saveRules.empty());
}

bool Shutdown::persistData(std::uint8_t flags) {
  // The files have more than the store has yet.
  if (loading_.active()) return true;
  const auto unsynced = aof_.syncNow();
  if (unsynced) logger_.warning("The append only file cannot be synced: ", *unsynced);
  const bool saved = !saves(flags) || (!dispatcher_.gate().busy() && !saving_.saveNow());
  return saved && !unsynced;
}

void Shutdown::abort() {
  logger_.warning("The shutdown is called off, and the server goes on");
  const Waiting waiting = *std::exchange(waiting_, std::nullopt);
  dispatcher_.pause().set(Pause::Purpose::Shutdown, Pause::Scope::None);
  for (const ClientId id : waiting.clients)
    if (Client* client = clients_.find(id)) dispatcher_.blocked().interrupt(*client, errors::shutdownFailed);
}

}  // namespace dictum::server
