#include "server/replication/failover.hpp"

#include <algorithm>
#include <cassert>
#include <span>
#include <string>
#include <utility>

#include "server/system/tcp.hpp"

namespace dictum::server {

namespace {

using commands::Error;
using commands::Pause;

constexpr Error failoverInCluster{
    "ERR FAILOVER not allowed in cluster mode. Use CLUSTER FAILOVER command instead."};
constexpr Error noFailover{"ERR No failover in progress."};
constexpr Error failoverInProgress{"ERR FAILOVER already in progress."};
constexpr Error badFailoverTimeout{"ERR FAILOVER timeout must be greater than 0"};
constexpr Error failoverOnReplica{"ERR FAILOVER is not valid when server is a replica."};
constexpr Error failoverWithoutReplicas{"ERR FAILOVER requires connected replicas."};
constexpr Error forceWithoutTarget{
    "ERR FAILOVER with force option requires both a timeout and target HOST and IP."};
constexpr Error targetIsNoReplica{"ERR FAILOVER target HOST and PORT is not a replica."};
constexpr Error targetIsNotOnline{"ERR FAILOVER target replica is not online."};
constexpr Error takeoverByPrimary{"ERR PSYNC FAILOVER can't be sent to a master."};
constexpr Error takeoverOfOtherHistory{"ERR PSYNC FAILOVER replid must match my replid."};

bool listensAt(const Replica& replica, const Address& address) {
  return replica.port == address.port && store::upperCase(replica.host) == store::upperCase(address.host);
}

std::span<const commands::Command> failoverRows() {
  using namespace commands;
  static constexpr Command rows[] = {
      {"failover", method<&Failover::failover>, Arity{-1}, Admin | NoScript | WhileStale, noKeys,
       "[TO host port [FORCE]] [ABORT] [TIMEOUT milliseconds]",
       "Pauses writes until a replica has them all, and then changes places with it."},
  };
  return rows;
}

}  // namespace

Failover::Failover(commands::CommandTable& table, commands::Dispatcher& dispatcher, Logger& logger,
                   const History& history, HistoryWriter& writer, const Replicas& replicas, PrimaryLink& link,
                   Roles roles)
    : dispatcher_(dispatcher),
      environment_(dispatcher.store().environment()),
      logger_(logger),
      history_(history),
      writer_(writer),
      replicas_(replicas),
      link_(link),
      roles_(std::move(roles)) {
  table.add(commands::Group::Server, failoverRows(), this);
}

commands::Status Failover::failover(commands::Call& call) {
  if (call.inCluster()) return failoverInCluster;
  if (call.args.remaining() == 1 && call.args.accept("abort")) {
    if (link_.takeover() == PrimaryLink::Takeover::Accepted && state_ == State::InProgress) end();
    if (!active()) return noFailover;
    abort("FAILOVER ABORT was sent");
    return call.reply.ok();
  }
  Request request = readRequest(call.args);
  if (call.args.failed()) return call.args.error();
  if (const commands::Status possible = check(request); possible.failed()) return possible;

  logger_.notice("Failing over to ",
                 request.target ? endpointText(request.target->host, request.target->port) : "any replica");
  request_ = std::move(request);
  start_ = environment_.now;
  state_ = State::WaitingForSync;
  dispatcher_.pause().set(Pause::Purpose::Failover, Pause::Scope::Writes);
  return call.reply.ok();
}

Failover::Request Failover::readRequest(commands::Arguments& args) {
  Request request;
  while (!args.done()) {
    if (!request.timeout && args.remaining() >= 2 && args.accept("timeout")) {
      request.timeout =
          args.readInteger(1, commands::maxInteger, badFailoverTimeout, commands::errors::notInteger);
    } else if (!request.target && args.remaining() >= 3 && args.accept("to")) {
      const auto [host, port] = args.read<commands::Bytes, std::int64_t>();
      request.target = Address{std::string(host), port};
    } else if (!request.force && args.accept("force")) {
      request.force = true;
    } else {
      args.fail(commands::errors::syntax);
    }
  }
  return request;
}

commands::Status Failover::check(const Request& request) const {
  if (active()) return failoverInProgress;
  if (link_.primary()) return failoverOnReplica;
  if (replicas_.all().empty()) return failoverWithoutReplicas;
  if (request.force && (!request.timeout || !request.target)) return forceWithoutTarget;
  if (!request.target) return {};
  const auto target = std::ranges::find_if(
      replicas_.all(), [&](const Replica& replica) { return listensAt(replica, *request.target); });
  if (target == replicas_.all().end()) return targetIsNoReplica;
  return target->stage == Replica::Stage::Online ? commands::Status() : targetIsNotOnline;
}

commands::Status Failover::takeOver(std::string_view id) {
  if (!link_.primary()) return takeoverByPrimary;
  if (id != history_.id() || active()) return takeoverOfOtherHistory;
  logger_.notice("The primary asks this server to take over");
  roles_.promote();
  return {};
}

void Failover::advance() {
  if (!active()) return;
  assert(dispatcher_.pause().active() && (state_ == State::InProgress) == (link_.primary() != nullptr));
  if (state_ == State::WaitingForSync)
    awaitSync();
  else if (link_.takeover() == PrimaryLink::Takeover::Accepted)
    end();
  else if (link_.takeover() == PrimaryLink::Takeover::Refused)
    abort("the replica has refused to take over");
}

void Failover::awaitSync() {
  // Every byte counts, not only the writes: this server can resume only from a replica that is not behind it.
  const auto caughtUp = std::ranges::find_if(replicas_.all(), [this](const Replica& replica) {
    return replica.acknowledged == history_.offset() && replica.port != 0 &&
           (!request_.target || listensAt(replica, *request_.target));
  });
  if (caughtUp != replicas_.all().end())
    handOverTo({caughtUp->host, caughtUp->port});
  else if (!request_.timeout || environment_.now - start_ < *request_.timeout)
    writer_.askForAcknowledgements();
  else if (request_.force && request_.target)
    handOverTo(*request_.target);
  else
    abort("no replica has caught up in time");
}

void Failover::handOverTo(Address target) {
  state_ = State::InProgress;
  roles_.follow(std::move(target));
  link_.askToTakeOver();
}

void Failover::abort(std::string_view cause) {
  if (!active()) return;
  if (state_ == State::WaitingForSync || link_.takeover() != PrimaryLink::Takeover::Accepted) {
    logger_.warning("The failover is aborted: ", cause);
    if (state_ == State::InProgress) roles_.promote();
  }
  end();
}

void Failover::end() {
  state_ = State::None;
  dispatcher_.pause().set(Pause::Purpose::Failover, Pause::Scope::None);
}

}  // namespace dictum::server
