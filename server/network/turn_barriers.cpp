// The part of `Turn` that keeps barriers in their place; see barrier.hpp.

#include <algorithm>
#include <cassert>
#include <utility>
#include <vector>

#include "commands/core/jobs.hpp"
#include "server/network/turn.hpp"

namespace dictum::server {

void Turn::runOverdue() {
  assert(members_.empty() && !dispatcher_.gate().busy());
  includeWaiting(*this);
  dispatcher_.readClock();
  dispatcher_.jobs().finishAll();
  catchUp({});
  atBarrier_.clear();
  checkedFlags_ = barrierFlags;
  finish();
}

void Turn::passBarriers() {
  checkedFlags_ = barrierFlags;
  const std::vector<Connection*> newer = std::exchange(atBarrier_, {});
  const bool anyOverdue = catchUp(newer);
  // A barrier among the overdue requests is older than those of this turn, and so is what follows it.
  while (!atBarrier_.empty() && !handedOver()) {
    sendReplies();
    catchingUp_ = true;
    for (Connection* connection : std::exchange(atBarrier_, {})) {
      mayPass_ = connection;
      if (!handedOver()) drain(*connection);
    }
    catchingUp_ = false;
  }
  // Redis would have sent these replies already, and a client that is killed would lose them.
  if (anyOverdue && !handedOver()) sendReplies();

  for (Connection* connection : newer) {
    // The others are caught up, so its further barriers pass too, with nothing in between.
    for (bool atBarrier = true; atBarrier && !handedOver();) {
      mayPass_ = connection;
      takeShare(*connection);
      runBatch();
      atBarrier = !std::exchange(atBarrier_, {}).empty();
      checkedFlags_ = barrierFlags;
    }
  }
  mayPass_ = nullptr;
  atBarrier_.clear();
  checkedFlags_ = barrierFlags;
}

/// Runs the overdue requests of all clients but `except`, each up to its first barrier. Returns whether there
/// were any. Only what has arrived by now is run, so this ends even if a client never stops sending.
bool Turn::catchUp(std::span<Connection* const> except) {
  assert(batch_.empty());
  std::vector<Connection*> overdue = connections_.overdue();
  std::erase_if(overdue, [&](Connection* one) { return std::ranges::find(except, one) != except.end(); });
  catchingUp_ = true;
  for (Connection* connection : overdue) {
    if (handedOver()) break;
    include(*connection);
    if (connections_.isDelayed(*connection)) traffic_.readRemaining(*connection);
    drain(*connection);
  }
  catchingUp_ = false;
  return !overdue.empty();
}

void Turn::drain(Connection& connection) {
  // No reply leaves meanwhile, and a short pipeline can ask for any amount.
  constexpr std::size_t mostOutputBytes = std::size_t{64} << 20;
  if (connection.state == Connection::State::Postponed) connection.state = Connection::State::Running;
  const std::size_t outputEnd = connection.outputSize() + mostOutputBytes;
  const std::size_t barriers = atBarrier_.size();
  const bool suspended = dispatcher_.suspendJobs(true);
  do {
    takeShare(connection);
    runBatch();
  } while (!handedOver() && connection.running() && connection.behind && atBarrier_.size() == barriers &&
           connection.outputSize() < outputEnd);
  dispatcher_.suspendJobs(suspended);
  // What it sends from now on is newer than the barrier.
  if (connection.running() && !connection.behind) connection.delayed = false;
}

/// Returns whether the request has to wait: it is a barrier, which waits for the end of the turn, or it has
/// come after one that waits.
bool Turn::waitsAtBarrier(Connection& connection, const commands::Request& request) {
  if (!atBarrier_.empty() && !catchingUp_ && mayPass_ != &connection) {
    connection.behind = true;
    connection.followsBarrier = !connection.isLate;
    return true;
  }
  if (!isBarrier(connection, request) || dispatcher_.gate().busy() || clients_.mustLogIn(connection))
    return false;
  if (mayPass_ != &connection) {
    if (waitsForJobs(connection, request)) return true;
    connection.behind = true;
    atBarrier_.push_back(&connection);
    checkedFlags_ = ~std::uint32_t{0};
    return true;
  }
  mayPass_ = nullptr;
  if (promotesInTransaction(connection, request) && !dispatcher_.gate().mustWait(connection, request))
    connections_.preparePromotion();
  return false;
}

/// A barrier comes after the long writes that came before it, and a shutdown after all jobs.
bool Turn::waitsForJobs(Connection& connection, const commands::Request& request) {
  commands::Jobs& jobs = dispatcher_.jobs();
  if (!jobs.any() || catchingUp_ || dispatcher_.gate().wouldRefuse(connection, request)) return false;
  if (request.command->name == "shutdown") {
    jobs.finishAll();
    return false;
  }
  // A paused write may wait for this very request.
  if (dispatcher_.pause().holdsBack(commands::Write) || !jobs.holdsBackBarrier(connection)) return false;
  clients_.postpone(connection);
  return true;
}

/// For a request that has just been postponed. It is postponed again if Redis would have it wait too.
bool Turn::runWithoutDelay(Connection& connection, const commands::Request& request) {
  connection.state = Connection::State::Running;
  endDelay(dispatcher_, connection, request);
  return dispatcher_.execute(connection, request);
}

}  // namespace dictum::server
