#include "server/network/connections.hpp"

#include <sys/socket.h>

#include <algorithm>
#include <cassert>
#include <cerrno>
#include <cstring>
#include <utility>

#include "commands/core/jobs.hpp"
#include "server/system/tcp.hpp"

namespace dictum::server {

namespace {

using Role = commands::Client::Role;
using State = commands::Client::State;

bool isEnding(const Connection& connection) {
  return connection.state == State::Closing || connection.state == State::Killed;
}

}  // namespace

Connections::Connections(const Settings& settings, commands::Dispatcher& dispatcher,
                         commands::Clients& clients, std::unique_ptr<Transport> transport, Logger& logger)
    : dispatcher_(dispatcher),
      clients_(clients),
      logger_(logger),
      epoll_(orThrow(::epoll_create1(EPOLL_CLOEXEC), "epoll_create1")),
      traffic_(dispatcher.store().environment(), clients, limits_, std::move(transport), logger),
      limits_(settings, dispatcher, clients, bySocket_, traffic_.counters(), logger),
      tlsContexts_(settings, logger) {
  clients.onReset([this](commands::Client& client) {
    for (const auto& forget : resetHandlers_) forget(client);
  });
}

Connections::~Connections() {
  resetHandlers_.clear();
  for (auto& [socket, connection] : bySocket_.entries()) {
    clients_.remove(connection);
    if (connection.tls) traffic_.detachTls(connection);
  }
}

void Connections::adopt(Descriptor socket, commands::Peer peer) {
  const int number = socket.get();
  if (const auto refusal = limits_.refusalOf(peer)) {
    // A new socket has room for this, and nothing is lost if the peer has gone.
    ::send(number, refusal->data(), refusal->size(), MSG_NOSIGNAL);
    ++counters().rejected;
    logger_.verbose("Turned away ", peer.address);
    return;
  }
  if (const Connection* connection = add(std::move(socket), std::move(peer))) {
    ++counters().accepted;
    logger_.verbose("Accepted ", connection->peer.address);
  }
}

void Connections::adoptTls(Descriptor socket, commands::Peer peer, std::unique_ptr<TlsSession> session,
                           std::string_view requests) {
  assert(session->established());
  if (const auto refusal = limits_.refusalOf(peer)) {
    if (session->canSend()) session->send(*refusal);
    sendLastWords(socket.get(), *session);
    ++counters().rejected;
    logger_.verbose("Turned away ", peer.address);
    return;
  }
  Connection* const connection = add(std::move(socket), std::move(peer));
  if (!connection) return;
  ++counters().accepted;
  logger_.verbose("Accepted ", connection->peer.address, " with TLS");
  traffic_.attachTls(*connection, std::move(session), requests);
  onTlsClient_(*connection);
}

Connection* Connections::adoptLink(Descriptor socket, commands::Peer peer, InputReader& reader) {
  Connection* const connection = add(std::move(socket), std::move(peer));
  if (!connection) return nullptr;
  connection->role = Role::Primary;
  connection->login = Connection::Login::In;
  connection->reader = &reader;
  if (connection->peer.tls)
    traffic_.attachTls(*connection, std::make_unique<TlsSession>(*tlsContexts_.client()));
  return connection;
}

Connection* Connections::add(Descriptor socket, commands::Peer peer) {
  const int number = socket.get();
  assert(bySocket_.find(number) == nullptr);
  Connection& connection = bySocket_[number];
  connection.socket = std::move(socket);
  connection.peer = std::move(peer);
  connection.takesAttachments = true;
  if (!watch(connection, EPOLLIN)) {
    logger_.warning("Cannot watch a new connection: ", std::strerror(errno));
    bySocket_.erase(number);
    return nullptr;
  }
  dispatcher_.connect(connection);
  return &connection;
}

Connection* Connections::of(const commands::Client& client) noexcept {
  return bySocket_.find(client.peer.descriptor);
}

std::span<epoll_event> Connections::poll(std::span<epoll_event> events,
                                         std::chrono::milliseconds timeout) const noexcept {
  const int ready = ::epoll_wait(epoll_.get(), events.data(), static_cast<int>(events.size()),
                                 static_cast<int>(timeout.count()));
  return events.first(std::max(ready, 0));
}

void Connections::interruptAt(int descriptor) const {
  epoll_event event{EPOLLIN | EPOLLET, {nullptr}};
  orThrow(::epoll_ctl(epoll_.get(), EPOLL_CTL_ADD, descriptor, &event), "epoll_ctl");
}

void Connections::interruptAtInputOrRoom(int descriptor) const {
  epoll_event event{EPOLLIN | EPOLLOUT | EPOLLET, {nullptr}};
  orThrow(::epoll_ctl(epoll_.get(), EPOLL_CTL_ADD, descriptor, &event), "epoll_ctl");
}

void Connections::noteLeaving(Connection& connection, std::uint32_t events) {
  if (connection.state != State::Working || (events & (EPOLLRDHUP | EPOLLHUP | EPOLLERR)) == 0) return;
  // A Unix socket reports a full close as EPOLLHUP at once, and TCP when the peer has answered data with a
  // reset.
  const bool gone = (events & (EPOLLHUP | EPOLLERR)) != 0;
  if (gone)
    dispatcher_.jobs().clientHasLeft(connection);
  else
    dispatcher_.jobs().clientMayHaveLeft(connection);
  connection.leavingEvents = gone ? 0U : EPOLLHUP;
  // If its job has ended, its next request may be another, which must hear of this too.
  if (connection.state != State::Working) connection.leavingEvents = EPOLLRDHUP;
}

bool Connections::settle(Connection& connection) {
  if (!connection.output.empty() || connection.overSoftLimitSince) [[unlikely]] {
    if (limits_.overflows(connection)) connection.state = State::Killed;
    if (connection.role != Role::Replica && connection.role != Role::Primary)
      connection.attachments.splitOffLargeEnd(connection.output);
  }
  std::uint32_t interest = EPOLLIN;
  if (!connection.running() || connection.delayed) [[unlikely]]
    interest = settleState(connection);
  traffic_.takeBuffersBack(connection);
  limits_.recount(connection);

  if (!connection.output.empty()) interest |= EPOLLOUT;
  if (connection.tls) interest = traffic_.settleTls(connection, interest);
  const bool finished = interest == 0 && isEnding(connection);
  if (!finished && (interest == connection.interest || watch(connection, interest))) [[likely]]
    return true;
  destroy(connection);
  return false;
}

/// The part of `settle` for a connection that is not simply running. Returns what to watch its input for.
std::uint32_t Connections::settleState(Connection& connection) {
  if (isEnding(connection)) {
    traffic_.hangUp(connection);
    connection.delayed = false;
    connection.input.clear();
    connection.largeArguments = {};
    if (connection.state == State::Killed) traffic_.dropOutput(connection);
    return 0;
  }
  if (connection.state == State::Working) {
    // Its further requests wait in the kernel. Only its leaving is of interest.
    connection.delayed = true;
    return connection.leavingEvents;
  }
  connection.leavingEvents = EPOLLRDHUP;
  if (connection.state == State::Postponed) {
    maybePostponed_ = true;
    connection.delayed = isDelayed(connection);
    // Its further requests wait in the kernel, where they count against no limit.
    return connection.delayed ? 0U : EPOLLIN;
  }
  connection.delayed = connection.delayed && connection.running() &&
                       (connection.behind || unreadBytesOf(connection.socket.get()) > 0);
  return EPOLLIN;
}

void Connections::destroy(Connection& connection) {
  assert(!connection.inTurn);
  if (connection.overflowed) {
    ++counters().outputOverflows;
    logger_.warning("Closed client ", connection.id, " at ", connection.peer.address,
                    ": more output than client-output-buffer-limit");
  }
  traffic_.hangUp(connection);
  if (connection.tls) traffic_.detachTls(connection);
  connection.input = {};
  connection.largeArguments = {};
  traffic_.dropOutput(connection);
  limits_.recount(connection);
  clients_.cancelWake(connection);
  assert(clients_.find(connection.id) == nullptr);
  bySocket_.erase(connection.socket.get());
}

bool Connections::isDelayed(const Connection& connection) const noexcept {
  // Only CLIENT PAUSE has an end. Redis holds requests back for it too, and drops them if their client goes.
  // The link to a primary is read meanwhile, and keeps what has arrived by itself.
  return connection.delayed || (connection.state == State::Postponed && connection.reader == nullptr &&
                                !dispatcher_.pause().end().has_value());
}

std::vector<Connection*> Connections::overdue() {
  std::vector<Connection*> found;
  for (auto& [socket, connection] : bySocket_.entries()) {
    const bool hasInputLeft = connection.running() && (connection.behind || connection.woken) &&
                              !connection.followsBarrier && !connection.input.empty();
    if (connection.reader == nullptr && (hasInputLeft || isDelayed(connection))) found.push_back(&connection);
  }
  return found;
}

bool Connections::anyPostponed() noexcept {
  const auto isPostponed = [](const auto& entry) { return entry.second->state == State::Postponed; };
  maybePostponed_ = maybePostponed_ && std::ranges::any_of(clients_.all(), isPostponed);
  return maybePostponed_ || dispatcher_.jobs().anyWriteWaits();
}

bool Connections::watch(Connection& connection, std::uint32_t interest) const noexcept {
  assert(interest != connection.interest);
  epoll_event event{interest, {&connection}};
  int operation = std::exchange(connection.interest, interest) == 0 ? EPOLL_CTL_ADD : EPOLL_CTL_MOD;
  // In the set, a socket whose peer has gone is reported whatever is asked for.
  if (interest == 0) operation = EPOLL_CTL_DEL;
  return ::epoll_ctl(epoll_.get(), operation, connection.socket.get(), &event) == 0;
}

}  // namespace dictum::server
