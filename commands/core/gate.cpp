#include "commands/core/gate.hpp"

#include <algorithm>
#include <cassert>
#include <utility>
#include <vector>

#include "commands/core/slot_router.hpp"
#include "commands/core/unknown_command.hpp"

namespace dictum::commands {

namespace {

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

Status Gate::refuse(std::string error) {
  refusal_ = std::move(error);
  return Error{refusal_};
}

Status Gate::validate(const Request& request) {
  const Words words = request.words.words();
  if (request.command && request.command->arity.admits(words.size())) return {};
  return refuse(request.command ? wrongArityError(*request.command) : unknownCommandError(table_, words));
}

bool Gate::isOpenForUserAndSlot(const Client& client, const Request& request) const {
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
  assert(client.routed && routesBySlot());
  const auto route = router_->route({&request, 1}, intentOf(client, request, routesAsWrite(request), asking));
  return route.here() ? Status() : refuse(router_->refusal(route, client));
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
  return route.here() ? Status() : refuse(router_->refusal(route, client));
}

Status Gate::checkSlotInScript(const CallingScript& script, const Request& request) {
  SlotRouter::Intent intent =
      intentOf(script.caller, request, request.command->has(Write), script.caller.asking);
  intent.inScript = true;
  const auto route = router_->route({&request, 1}, intent);
  if (!route.here()) return refuse(SlotRouter::refusalInScript(route, *request.command));
  if (!route.slot || !script.slot) return {};
  if (!*script.slot) *script.slot = route.slot;
  return *script.slot == route.slot ? Status() : errors::scriptCallCrossesSlots;
}

Status Gate::checkUser(const Client& client, const Request& request, int database, Source source) {
  if (clients_.mustLogIn(client) && !request.command->has(NoAuth)) return errors::notLoggedIn;
  const Denial denial = client.user->check(request, {database, store_.databaseCount()});
  if (!denial) return {};

  if (source == Source::Queued) {
    onDenial_(client, request, denial, AclContext::Transaction);
    return refuse(deniedAtExec(denial));
  }
  if (source == Source::Script) {
    onDenial_(client, request, denial, AclContext::Script);
    return refuse("ERR ACL failure in script: " + denialMessage(denial, *client.user, request, false));
  }
  onDenial_(client, request, denial, client.transaction ? AclContext::Transaction : AclContext::TopLevel);
  return refuse("NOPERM " + denialMessage(denial, *client.user, request, false));
}

void Gate::followQueuedSelect(Client& client, const Request& request) const {
  if (request.command->name != "select") return;
  client.queuedDatabase =
      store_.validIndex(store::parseInteger(request.words[1].bytes)).value_or(client.queuedDatabase);
}

Status Gate::admit(Client& client, const Request& request) {
  if (const Status valid = validate(request); valid.failed()) return valid;
  const int database = client.transaction ? client.queuedDatabase : client.database->index();
  if (const Status allowed = checkRights(client, request, database, Source::Connection); allowed.failed())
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
      !command.has(WhileSubscribed))
    return refuse(
        store::concat("ERR Can't execute '", command.name,
                      "': only (P|S)SUBSCRIBE / (P|S)UNSUBSCRIBE / PING / QUIT / RESET are allowed in "
                      "this context"));
  if (busy_ && !command.has(WhileBusy)) return *busy_;
  return {};
}

Status Gate::admitQueued(const Client& client, const Request& request) {
  return checkRights(client, request, client.database->index(), Source::Queued);
}

/// What may have changed for a request while it waited: its user's rights, and who serves its slot.
Status Gate::checkAfterWaiting(const Client& client, const Request& request) {
  const Status allowed = checkRights(client, request, client.database->index(), Source::Connection);
  if (allowed.failed() || !client.routed) return allowed;
  // It may have come after ASKING.
  return checkSlot(client, request, /*asking=*/true);
}

Status Gate::admitResumed(const Client& client, const Request& request) {
  if (const Status allowed = checkAfterWaiting(client, request); allowed.failed()) return allowed;
  // A reader that blocked before a load began is not told of the load.
  return obstacles_.check(request.command->flags | exemptions);
}

Status Gate::admitJob(const Client& client, const Request& request) {
  if (const Status allowed = checkAfterWaiting(client, request); allowed.failed()) return allowed;
  return obstacles_.check(request.command->flags & ~Grows);
}

bool Gate::wouldRefuse(const Client& client, const Request& request) const {
  return !request.command->arity.admits(request.words.size()) ||
         (client.login != Client::Login::In &&
          static_cast<bool>(client.user->check(request, {client.database->index(), store_.databaseCount()})));
}

Status Gate::admitFromScript(const CallingScript& script, const Request& request) {
  const Registered* const command = request.command;
  if (!command) return errors::scriptCallUnknown;
  if (!command->arity.admits(request.words.size())) return errors::scriptCallArity;
  if (command->has(NoScript)) return errors::scriptCallForbidden;
  if (const Status allowed = checkRights(script.caller, request, script.database, Source::Script);
      allowed.failed())
    return allowed;
  if (script.readOnly && command->has(Write | MayReplicate)) return errors::scriptCallWrites;
  const std::uint32_t ignored = script.underWay ? Grows | HealthCheck : HealthCheck;
  if (const Status clear = admitScript(command->flags & ~ignored); clear.failed()) return clear;
  return routesBySlot() && !environment_.replaying ? checkSlotInScript(script, request) : Status();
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

}  // namespace dictum::commands
