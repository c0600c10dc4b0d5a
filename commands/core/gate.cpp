#include "commands/core/gate.hpp"

#include <algorithm>
#include <map>
#include <vector>

#include "commands/core/slot_router.hpp"
#include "commands/core/unknown_command.hpp"

namespace dictum::commands {

namespace {

/// Follows the SELECTs and SWAPDBs of a transaction that has not run yet, to tell where the keys that a later
/// request names are now.
class DatabaseForecast {
 public:
  DatabaseForecast(store::Store& store, const Client& client) noexcept
      : store_(store), selected_(client.database->index()) {}

  void follow(const Request& request) {
    const auto indexAt = [&](std::size_t at) { return valid(store::parseInteger(request.words[at].bytes)); };
    if (request.command->name == "select") {
      selected_ = indexAt(1).value_or(selected_);
    } else if (request.command->name == "swapdb" && indexAt(1) && indexAt(2)) {
      const int first = origin(*indexAt(1));
      origins_[*indexAt(1)] = origin(*indexAt(2));
      origins_[*indexAt(2)] = first;
    }
  }

  bool changesDeferredKey(const Request& request) const {
    const Registered& command = *request.command;
    if (!command.has(Write | MayReplicate)) return false;
    const auto deferredIn = [&](std::optional<int> database, std::size_t position) {
      return database && store_.database(origin(*database)).snapshotDefers(request.words[position]);
    };
    if (command.keys.databaseFinder)
      return std::ranges::any_of(command.keys.accesses(request.words.words()), [&](const auto& key) {
        return deferredIn(key.database ? valid(key.database) : selected_, key.position);
      });
    // The snapshot hears of every key, so that it writes them all out next.
    bool deferred = false;
    command.keys.forEach(request.words.words(), [&](std::size_t position) {
      deferred = deferredIn(selected_, position) || deferred;
    });
    return deferred;
  }

 private:
  std::optional<int> valid(std::optional<std::int64_t> index) const noexcept {
    if (!index || *index < 0 || *index >= store_.databaseCount()) return std::nullopt;
    return static_cast<int>(*index);
  }
  int origin(int index) const {
    const auto swapped = origins_.find(index);
    return swapped == origins_.end() ? index : swapped->second;
  }

  store::Store& store_;
  int selected_;
  /// For a database that will have been swapped, the one that holds its keys now.
  std::map<int, int> origins_;
};

SlotRouter::Intent intentOf(const Client& client, const Request& request, bool writes, bool asking) {
  const std::string_view name = request.command->name;
  return {.writes = writes,
          .asking = asking || name == "restore-asking",
          .readsFromReplica = client.readsFromReplica,
          .migrates = name == "migrate"};
}

std::string deniedAtExec(Denial denial) {
  std::string_view cause;
  if (denial.reason == Denial::Reason::Command) cause = " to execute the command or subcommand";
  if (denial.reason == Denial::Reason::KeyName) cause = " to touch the specified keys";
  if (denial.reason == Denial::Reason::Channel) cause = " to access one of the channels used as arguments";
  return store::concat(
      "NOPERM ACLs rules changed between the moment the transaction was accumulated and the EXEC call. This "
      "command is no longer allowed for the following reason: no permission",
      cause);
}

}  // namespace

Status Gate::validate(const Request& request) {
  const Words words = request.words.words();
  if (request.command && request.command->arity.admits(words.size())) return {};
  refusal_ = request.command ? wrongArityError(*request.command) : unknownCommandError(table_, words);
  return Error{refusal_};
}

bool Gate::isOpenAfterChecks(const Client& client, const Request& request) const {
  if (!client.inPlainMode()) return false;
  if (client.routed && (client.asking || !router_->isPlainlyHere(client, request))) return false;
  const bool allowed = client.login == Client::Login::In ||
                       (client.login == Client::Login::Restricted &&
                        !client.user->check(request, {client.database->index(), store_.databaseCount()}));
  return allowed && serverIsOpenFor(client, request);
}

bool Gate::routesAsWrite(const Request& request) const {
  return request.command->has(Write) || declaresWrites_(request);
}

Status Gate::checkSlot(const Client& client, const Request& request, bool asking) {
  const auto route = router_->route({&request, 1}, intentOf(client, request, routesAsWrite(request), asking));
  if (route.here()) return {};
  refusal_ = router_->refusal(route, client);
  return Error{refusal_};
}

/// Each request was checked as it was queued. They must also share a slot, which may have moved since.
Status Gate::checkSlotOfTransaction(Client& client) {
  std::vector<Request> requests;
  requests.reserve(client.transaction->queue.size());
  for (const SavedRequest& queued : client.transaction->queue) requests.push_back(queued.request());
  const bool writes =
      std::ranges::any_of(requests, [this](const Request& one) { return routesAsWrite(one); });
  const auto route = router_->route(requests, {writes, client.asking, client.readsFromReplica});
  client.transactionSlot = route.slot;
  if (route.here()) return {};
  refusal_ = router_->refusal(route, client);
  return Error{refusal_};
}

Status Gate::checkSlotInScript(const CallingScript& script, const Request& request) {
  SlotRouter::Intent intent =
      intentOf(script.caller, request, request.command->has(Write), script.caller.asking);
  intent.inScript = true;
  const auto route = router_->route({&request, 1}, intent);
  if (!route.here()) {
    refusal_ = SlotRouter::refusalInScript(route, *request.command);
    return Error{refusal_};
  }
  if (!route.slot || !script.slot) return {};
  if (!*script.slot) *script.slot = route.slot;
  return *script.slot == route.slot ? Status() : errors::scriptCallCrossesSlots;
}

Status Gate::checkUser(const Client& client, const Request& request, int database, Road road) {
  if (clients_.mustLogIn(client) && !request.command->has(NoAuth)) return errors::notLoggedIn;
  const Denial denial = client.user->check(request, {database, store_.databaseCount()});
  if (!denial) return {};

  if (road == Road::Queued) {
    onDenial_(client, request, denial, AclContext::Transaction);
    refusal_ = deniedAtExec(denial);
  } else if (road == Road::Script) {
    onDenial_(client, request, denial, AclContext::Script);
    refusal_ = "ERR ACL failure in script: " + denialMessage(denial, *client.user, request, false);
  } else {
    onDenial_(client, request, denial, client.transaction ? AclContext::Transaction : AclContext::TopLevel);
    refusal_ = "NOPERM " + denialMessage(denial, *client.user, request, false);
  }
  return Error{refusal_};
}

void Gate::followQueuedSelect(Client& client, const Request& request) const {
  if (request.command->name != "select") return;
  const auto index = store::parseInteger(request.words[1].bytes);
  if (index && *index >= 0 && *index < store_.databaseCount())
    client.queuedDatabase = static_cast<int>(*index);
}

Status Gate::admit(Client& client, const Request& request) {
  if (const Status valid = validate(request); valid.failed()) return valid;
  const int database = client.transaction ? client.queuedDatabase : client.database->index();
  if (const Status allowed = checkRights(client, request, database, Road::Connection); allowed.failed())
    return allowed;
  if (client.transaction) followQueuedSelect(client, request);
  const Registered& command = *request.command;
  if (client.transaction && command.has(NoMulti)) return errors::notInTransaction;
  if (client.routed) {
    const Status here = client.transaction && isExec(request) ? checkSlotOfTransaction(client)
                                                              : checkSlot(client, request, client.asking);
    if (here.failed()) return here;
  }
  if (!busy_) checkMemory();
  // Whatever is queued takes memory.
  const std::uint32_t queuing = client.transaction && !command.has(Immediate) ? Grows : NoFlags;
  if (const Status clear = obstacles_.check(flagsToRun(client, request) | queuing); clear.failed())
    return clear;
  if (client.subscriptions.any() && client.version == protocol::Version::Resp2 &&
      !command.has(WhileSubscribed)) {
    refusal_ = store::concat("ERR Can't execute '", command.name,
                             "': only (P|S)SUBSCRIBE / (P|S)UNSUBSCRIBE / PING / QUIT / RESET are allowed in "
                             "this context");
    return Error{refusal_};
  }
  if (busy_ && !command.has(WhileBusy)) return *busy_;
  return {};
}

Status Gate::admitQueued(const Client& client, const Request& request) {
  return checkRights(client, request, client.database->index(), Road::Queued);
}

Status Gate::admitResumed(const Client& client, const Request& request) {
  const Status allowed = checkRights(client, request, client.database->index(), Road::Connection);
  if (allowed.failed()) return allowed;
  // It may have come after ASKING.
  if (const Status here = client.routed ? checkSlot(client, request, true) : Status(); here.failed())
    return here;
  // A reader that blocked before a load began is not told of the load.
  return obstacles_.check(request.command->flags | exemptions);
}

bool Gate::wouldRefuse(const Client& client, const Request& request) const {
  return !request.command->arity.admits(request.words.size()) ||
         (client.login != Client::Login::In &&
          static_cast<bool>(client.user->check(request, {client.database->index(), store_.databaseCount()})));
}

Status Gate::admitJob(const Client& client, const Request& request) {
  const Status allowed = checkRights(client, request, client.database->index(), Road::Connection);
  if (allowed.failed()) return allowed;
  // It may have come after ASKING.
  const Status here = client.routed ? checkSlot(client, request, true) : Status();
  return here.failed() ? here : obstacles_.check(request.command->flags & ~Grows);
}

Status Gate::admitFromScript(const CallingScript& script, const Request& request) {
  const Registered* const command = request.command;
  if (!command) return errors::scriptCallUnknown;
  if (!command->arity.admits(request.words.size())) return errors::scriptCallArity;
  if (command->has(NoScript)) return errors::scriptCallForbidden;
  if (const Status allowed = checkRights(script.caller, request, script.database, Road::Script);
      allowed.failed())
    return allowed;
  if (script.readOnly && command->has(Write | MayReplicate)) return errors::scriptCallWrites;
  const Status clear = admitScript(command->flags & ~(script.underWay ? Grows | HealthCheck : HealthCheck));
  return clear.failed() || !router_ || environment_.replaying ? clear : checkSlotInScript(script, request);
}

Status Gate::admitScript(std::uint32_t flags) const {
  return environment_.replaying ? Status() : obstacles_.check(flags);
}

/// EXEC stands for what is queued.
std::uint32_t Gate::flagsToRun(const Client& client, const Request& request) const {
  return isExec(request) && client.transaction ? client.transaction->flags : flagsOf_(request);
}

void Gate::checkMemory() {
  const bool full = store::heap::used() > memoryCeiling_ && !makeRoom_();
  if (full != obstacles_.isRaised(Obstacle::OutOfMemory))
    obstacles_.set(Obstacle::OutOfMemory, full, errors::outOfMemory);
}

bool Gate::mustWait(const Client& client, const Request& request) const {
  // What runs beside a busy script is there to end it.
  if (busy_) return false;
  // A replica must go on acknowledging, as a failover waits for that.
  if (pause_.active() && client.role != Client::Role::Replica &&
      pause_.holdsBack(flagsToRun(client, request)))
    return true;
  if (!client.transaction) return snapshotDefers(client, request);
  return isExec(request) && snapshotDefers(client, *client.transaction);
}

bool Gate::changesDeferredKey(store::Store& store, const Client& client, const Request& request) {
  return DatabaseForecast(store, client).changesDeferredKey(request);
}

bool Gate::snapshotDefers(const Client& client, const Transaction& transaction) const {
  if (!environment_.saver) return false;
  DatabaseForecast forecast(store_, client);
  for (const SavedRequest& queued : transaction.queue) {
    if (forecast.changesDeferredKey(queued.request())) return true;
    forecast.follow(queued.request());
  }
  return false;
}

}  // namespace dictum::commands
