#include "server/network/turn.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

#include "server/network/before_login.hpp"

namespace dictum::server {

namespace {

// A client's share of a turn ends with whichever comes first.
constexpr std::size_t shareRequests = 256;
constexpr std::size_t shareOutputBytes = std::size_t{256} << 10;

bool hadItsShare(const Connection& connection, std::size_t requests, store::Millis elapsed) {
  return requests >= shareRequests || (requests > 0 && connection.outputSize() >= shareOutputBytes) ||
         elapsed >= Turn::shareMillis;
}

}  // namespace

Turn::Turn(Connections& connections, commands::CommandTable& table, commands::Dispatcher& dispatcher,
           commands::Clients& clients, const Settings& settings)
    : connections_(connections),
      traffic_(connections.traffic()),
      clients_(clients),
      dispatcher_(dispatcher),
      environment_(dispatcher.store().environment()),
      settings_(settings),
      batch_(table, environment_.hasher) {}

bool Turn::run(std::chrono::milliseconds timeout) {
  const bool undisturbed = gather(pending() ? std::chrono::milliseconds(0) : timeout);
  if (members_.empty() && !clients_.anyWoken()) return false;
  ++traffic_.counters().turns;
  traffic_.read(chosen_);
  execute();
  finish();
  return undisturbed;
}

bool Turn::gather(std::chrono::milliseconds timeout) {
  bool undisturbed = true;
  chosen_.clear();
  for (const epoll_event& event : connections_.poll(events_, timeout)) {
    if (!event.data.ptr) {
      undisturbed = false;
      continue;
    }
    auto& connection = *static_cast<Connection*>(event.data.ptr);
    if (connection.inTurn) continue;
    include(connection);
    if (event.events != EPOLLIN) [[unlikely]] {
      connection.congested = false;
      connections_.noteLeaving(connection, event.events);
    }
    if (event.events != EPOLLOUT && !connection.behind && (connection.interest & EPOLLIN) != 0)
      chosen_.push_back(&connection);
  }
  // Those with requests left from the last turn go last, so that a light client does not wait for them.
  includeWaiting(*this);
  return undisturbed;
}

void Turn::includeWaiting(Turn& turn) {
  for (Connection* connection : turn.waiting_) include(*connection);
  turn.waiting_.clear();
}

void Turn::include(Connection& connection) {
  if (!std::exchange(connection.inTurn, true)) members_.push_back(&connection);
}

void Turn::execute() {
  // NOLINTNEXTLINE(modernize-loop-convert): handing over changes the list
  for (std::size_t i = 0; i < members_.size() && !handedOver(); ++i) {
    Connection& connection = *members_[i];
    takeShare(connection);
    if (!handedOver() && connection.awaitsBytes) [[unlikely]]
      serveMoreInput(connection);
  }
  runBatch();
  if (!atBarrier_.empty()) [[unlikely]]
    passBarriers();
}

/// Adds the client's next request to the batch. Returns false if there is no whole and valid one.
[[gnu::always_inline]] inline bool Turn::parseNext(Connection& connection) {
  using Outcome = protocol::RequestParser::Outcome;
  const auto [outcome, length] = connection.parser.parse(connection.input.view().substr(connection.parsed),
                                                         environment_.limits.protoMaxBulkLen, batch_.words());
  if (outcome == Outcome::Incomplete) {
    connection.awaitsBytes = true;
    return false;
  }
  if (outcome == Outcome::Malformed) [[unlikely]] {
    // The requests before it get their replies first. If one of them blocks, it is found again later.
    runBatch();
    if (!handedOver() && connection.takesRequests()) refuse(connection, connection.parser.error());
    return false;
  }
  batch_.add(connection, length);
  connection.parsed += length;
  return true;
}

/// Deals with all that is unusual about a client's input. Returns whether its requests may now join the
/// batch.
[[gnu::always_inline]] inline bool Turn::beginShare(Connection& connection) {
  connection.isLate = connection.behind || connection.delayed;
  connection.behind = connection.awaitsBytes = false;
  if (connection.running()) connection.followsBarrier = false;
  if (connection.input.empty()) return false;
  if (connection.reader) [[unlikely]] {
    connection.behind = connection.running() && connection.reader->read(connection);
    return false;
  }
  // A catch-up reads at once what would have come in pieces. A job's reply must come before the refusal.
  if (std::cmp_greater(connection.heldInput(), settings_.clientQueryBufferLimit) && !catchingUp_ &&
      connection.state != Connection::State::Working) [[unlikely]] {
    ++traffic_.counters().inputOverflows;
    refuse(connection, "ERR Protocol error: more input than client-query-buffer-limit");
    return false;
  }
  traffic_.prepareOutput(connection);
  connections_.limits().recount(connection);
  connection.shareEnd = connection.outputSize() + shareOutputBytes;
  if (!connection.largeArguments.empty() && !serveLargeRequest(connection)) [[unlikely]]
    return false;
  return !clients_.mustLogIn(connection) || serveUntilLoggedIn(connection);
}

void Turn::takeShare(Connection& connection) {
  if (!beginShare(connection)) return;

  std::optional<store::Millis> start;
  for (std::size_t taken = 0; connection.running() && connection.parsed < connection.input.size(); ++taken) {
    if (batch_.full()) {
      runBatch();
      if (handedOver() || !connection.takesRequests()) return;
      if (!start) start = environment_.now;
      connection.behind = hadItsShare(connection, taken, environment_.now - *start);
      if (connection.behind) return;
    }
    if (!parseNext(connection)) return;
  }
}

/// Runs a client's requests one at a time, as each decides how large the next may be. Returns whether it has
/// logged in and may go on with its share.
bool Turn::serveUntilLoggedIn(Connection& connection) {
  for (std::size_t taken = 0;; ++taken) {
    runBatch();
    if (handedOver()) return false;
    if (!clients_.mustLogIn(connection)) return !connection.behind;
    if (connection.state == Connection::State::Postponed && connection.input.size() > maxInputBeforeLogin)
      refuse(connection, "ERR Protocol error: too much input before logging in");
    if (!connection.takesRequests() || connection.input.empty()) return false;
    connection.behind = taken >= shareRequests;
    if (connection.behind) return false;
    if (const auto error = tooLargeBeforeLogin(connection.input.view())) {
      refuse(connection, *error);
      return false;
    }
    if (!parseNext(connection)) return false;
  }
}

void Turn::refuse(Connection& connection, std::string_view error) {
  connection.reply().error(error);
  traffic_.hangUp(connection);
}

/// Returns false if the request has to wait.
[[gnu::always_inline]] inline bool Turn::runRequest(Connection& connection,
                                                    const commands::Request& request) {
  if (request.command != nullptr && request.command->has(checkedFlags_)) [[unlikely]] {
    if (waitsAtBarrier(connection, request)) return false;
  }
  return dispatcher_.execute(connection, request) || (catchingUp_ && runWithoutDelay(connection, request));
}

void Turn::runBatch() {
  if (batch_.empty()) return;
  dispatcher_.readClock();
  for (const commands::Batch::Item& item : batch_.prepare()) {
    auto& connection = static_cast<Connection&>(*item.client);
    executing_ = &connection;
    connection.lastActive = environment_.now;
    if (connection.takesRequests() && (item.request.words.empty() || runRequest(connection, item.request)))
        [[likely]] {
      connection.input.consume(item.length);
      connection.parsed -= item.length;
    }
    if (connection.outputSize() >= connection.shareEnd) [[unlikely]] {
      connection.behind = true;
      connections_.limits().recount(connection);
    }
    if (!connection.takesRequests() || handedOver()) [[unlikely]] {
      if (connection.state == Connection::State::Postponed && dispatcher_.pause().end())
        connection.followsBarrier = true;
      connection.unparse();
      if (handedOver()) break;
    }
  }
  batch_.clear();
}

void Turn::sendReplies() {
  connections_.prepareReplies();
  clients_.takeWoken([this](commands::Client& client) {
    auto& connection = static_cast<Connection&>(client);
    include(connection);
    connection.behind = !connection.awaitsBytes;
  });

  chosen_.clear();
  for (Connection* connection : members_)
    if (!connection->output.empty() && !connection->congested &&
        connection->state != Connection::State::Killed)
      chosen_.push_back(connection);
  traffic_.write(chosen_);
}

void Turn::finish() {
  assert(batch_.empty() && atBarrier_.empty());
  if (Turn* other = std::exchange(handedOverTo_, nullptr)) {
    executing_->behind = true;
    includeWaiting(*other);
  }
  sendReplies();
  for (Connection* connection : members_) {
    assert(connection->parsed <= connection->input.size());
    connection->inTurn = false;
    connection->behind = connection->behind && connection->running() && !connection->input.empty();
    if (connections_.settle(*connection) && connection->behind) waiting_.push_back(connection);
  }
  members_.clear();
  if (!dispatcher_.gate().busy()) connections_.limits().evict();
}

void Turn::yieldTo(Turn& other) {
  if (handedOver()) return;
  handedOverTo_ = &other;
  for (Connection* connection : std::exchange(members_, {executing_})) {
    if (connection == executing_) continue;
    connection->unparse();
    connection->inTurn = false;
    connection->behind = true;
    other.waiting_.push_back(connection);
  }
}

}  // namespace dictum::server
