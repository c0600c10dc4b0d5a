#include "server/network/connections.hpp"

#include <sys/socket.h>

#include <algorithm>
#include <array>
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

/// How much is read from a primary at a time. Its link keeps a buffer of about this size to itself.
constexpr std::size_t linkReadBytes = std::size_t{256} << 10;

/// How much of a large argument is read at a time.
constexpr std::size_t largeReadBytes = std::size_t{512} << 10;

/// The most that one call sends. The kernel copies it before the call returns.
constexpr std::size_t mostSendBytes = std::size_t{1} << 20;

std::size_t unreadBytes(const Connection& connection) { return unreadBytesOf(connection.socket.get()); }

/// Returns the bytes sent, or the negated `errno`.
std::ptrdiff_t sendPieces(const Connection& connection, std::span<const std::string_view> pieces) {
  std::array<iovec, 256> vectors;
  msghdr message{.msg_iov = vectors.data()};
  std::size_t room = mostSendBytes;
  for (const std::string_view piece : pieces) {
    if (room == 0) break;
    const std::size_t size = std::min(piece.size(), room);
    vectors.at(message.msg_iovlen++) = {const_cast<char*>(piece.data()), size};
    room -= size;
  }
  const std::ptrdiff_t result = ::sendmsg(connection.socket.get(), &message, MSG_NOSIGNAL);
  return result < 0 ? -errno : result;
}

bool isEnding(const Connection& connection) {
  return connection.state == State::Closing || connection.state == State::Killed;
}

}  // namespace

Connections::Connections(const Settings& settings, commands::Dispatcher& dispatcher,
                         commands::Clients& clients, std::unique_ptr<Transport> transport, Logger& logger)
    : dispatcher_(dispatcher),
      clients_(clients),
      environment_(dispatcher.store().environment()),
      transport_(std::move(transport)),
      logger_(logger),
      epoll_(orThrow(::epoll_create1(EPOLL_CLOEXEC), "epoll_create1")),
      limits_(settings, dispatcher, clients, bySocket_, counters_, logger),
      tlsContexts_(settings, logger) {
  clients.onReset([this](commands::Client& client) {
    for (const auto& forget : resetHandlers_) forget(client);
  });
}

Connections::~Connections() {
  resetHandlers_.clear();
  for (auto& [socket, connection] : bySocket_.entries()) {
    clients_.remove(connection);
    if (connection.tls) detachTls(connection);
  }
}

void Connections::adopt(Descriptor socket, commands::Peer peer) {
  const int number = socket.get();
  if (const auto refusal = limits_.refusalOf(peer)) {
    // A new socket has room for this, and nothing is lost if the peer has gone.
    ::send(number, refusal->data(), refusal->size(), MSG_NOSIGNAL);
    ++counters_.rejected;
    logger_.verbose("Turned away ", peer.address);
    return;
  }
  if (const Connection* connection = add(std::move(socket), std::move(peer))) {
    ++counters_.accepted;
    logger_.verbose("Accepted ", connection->peer.address);
  }
}

Connection* Connections::adoptLink(Descriptor socket, commands::Peer peer, InputReader& reader) {
  Connection* const connection = add(std::move(socket), std::move(peer));
  if (!connection) return nullptr;
  connection->role = Role::Primary;
  connection->login = Connection::Login::In;
  connection->reader = &reader;
  if (connection->peer.tls) attachTls(*connection, std::make_unique<TlsSession>(*tlsContexts_.client()));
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

std::span<char> Connections::roomToRead(Connection& connection) {
  protocol::Buffer& input = connection.input;
  if (connection.role == Role::Primary) return {input.prepare(linkReadBytes), input.room()};
  if (!input.empty()) [[unlikely]] {
    LargeArguments& large = connection.largeArguments;
    large.absorb(input);
    if (!large.complete()) return large.room().first(std::min(large.missing(), largeReadBytes));
  }
  inputs_.lendTo(input);
  return {input.prepare(BufferPool::smallest / 2), input.room()};
}

void Connections::read(std::span<Connection* const> connections) {
  if (tlsCount_ != 0) connections = readTls(connections);
  if (connections.empty()) return;
  transfers_.clear();
  for (Connection* connection : connections) {
    const std::span<char> room = roomToRead(*connection);
    transfers_.push_back({connection->socket.get(), room.data(), room.size()});
  }
  transport_->receive(transfers_);
  counters_.reads += connections.size();

  for (std::size_t i = 0; i < connections.size(); ++i) {
    Connection& connection = *connections[i];
    const std::ptrdiff_t result = transfers_[i].result;
    connection.filledRead = std::cmp_equal(result, transfers_[i].size);
    if (result > 0) [[likely]] {
      if (connection.largeArguments.complete()) [[likely]]
        connection.input.commit(transfers_[i].data + result);
      else
        connection.largeArguments.commit(result);
      connection.lastActive = environment_.now;
      counters_.bytesRead += result;
      limits_.recount(connection);
    } else if (!isTransient(result)) {
      endInput(connection, result);
    }
  }
}

/// `result` is 0 at the end of the stream, or else a negated `errno`.
void Connections::endInput(Connection& connection, std::ptrdiff_t result) {
  // One whose wait has just ended runs its requests first. A later read finds the end again.
  if (connection.takesRequests() && connection.woken && !connection.awaitsBytes && !connection.input.empty())
    return;
  if (result == 0)
    hangUp(connection);
  else
    fail(connection, result);
}

std::size_t Connections::readMore(Connection& connection) {
  assert(connection.parsed == 0);
  const std::uint64_t before = counters_.bytesRead;
  read(std::array{&connection});
  return counters_.bytesRead - before;
}

void Connections::exchangeInput(Connection& connection) {
  constexpr std::size_t wide = std::size_t{256} << 10;
  if (wideInput_.capacity() == 0) wideInput_.prepare(wide);
  wideInput_.append(connection.input.view());
  connection.input.swap(wideInput_);
  wideInput_.clear();
}

void Connections::readRemaining(Connection& connection) {
  if (connection.tls) {
    readRemainingTls(connection);
    return;
  }
  const std::size_t unread = unreadBytes(connection);
  if (unread == 0) return;
  char* const space = connection.input.prepare(unread);
  const std::ptrdiff_t result = ::recv(connection.socket.get(), space, unread, MSG_DONTWAIT);
  if (result <= 0) return;
  connection.input.commit(space + result);
  ++counters_.reads;
  counters_.bytesRead += result;
}

void Connections::write(std::span<Connection* const> connections) {
  if (tlsCount_ != 0) connections = writeTls(connections);
  if (connections.empty()) return;
  counters_.writes += connections.size();
  transfers_.clear();
  for (Connection* connection : connections) {
    const std::string_view output = connection->output.view();
    if (connection->attachments.empty()) [[likely]]
      transfers_.push_back({connection->socket.get(), const_cast<char*>(output.data()),
                            std::min(output.size(), mostSendBytes)});
  }
  transport_->send(transfers_);

  auto transfer = transfers_.begin();
  for (Connection* connection : connections) {
    if (connection->attachments.empty()) [[likely]] {
      const std::ptrdiff_t result = transfer++->result;
      if (result > 0) connection->output.consume(result);
      endWrite(*connection, result);
    } else {
      writeWithAttachments(*connection);
    }
  }
}

void Connections::writeWithAttachments(Connection& connection) {
  std::array<std::string_view, 256> pieces;
  const std::ptrdiff_t result =
      sendPieces(connection, connection.attachments.gather(connection.output, pieces));
  if (result > 0) connection.attachments.consume(connection.output, result);
  endWrite(connection, result);
}

void Connections::endWrite(Connection& connection, std::ptrdiff_t result) {
  if (result > 0) [[likely]] {
    connection.lastActive = environment_.now;
    counters_.bytesWritten += result;
  } else if (result == -EPIPE || result == -ECONNRESET) {
    // The client has gone, but what it sent before is still to run. A read will find the end of that.
    dropOutput(connection);
  } else if (!isTransient(result)) {
    fail(connection, result);
  }
  connection.congested = !connection.output.empty();
}

std::size_t Connections::stream(Connection& connection, std::span<const std::string_view> pieces) {
  if (connection.congested) return 0;
  if (connection.tls) return streamTls(connection, pieces);
  connection.attachments.copyInto(connection.output);
  std::array<std::string_view, maxPieces + 1> all;
  all.front() = connection.output.view();
  std::ranges::copy(pieces, all.begin() + 1);
  const std::ptrdiff_t result = sendPieces(connection, std::span(all).first(pieces.size() + 1));
  if (result < 0 && !isTransient(result)) {
    clients_.wake(connection);
    fail(connection, result);
    return 0;
  }
  const std::size_t sent = std::max<std::ptrdiff_t>(result, 0);
  ++counters_.writes;
  counters_.bytesWritten += sent;
  if (sent > 0) connection.lastActive = environment_.now;
  const std::size_t ofOutput = std::min(sent, connection.output.size());
  connection.output.consume(ofOutput);

  std::size_t taken = sent - ofOutput;
  std::size_t into = taken;
  for (; !pieces.empty() && into >= pieces.front().size(); pieces = pieces.subspan(1))
    into -= pieces.front().size();
  if (pieces.empty()) return taken;
  // Only a socket that has output is watched for room.
  if (connection.output.empty()) {
    connection.output.append(pieces.front().substr(into, 1));
    ++taken;
  }
  connection.congested = true;
  clients_.wake(connection);
  return taken;
}

void Connections::dropOutput(Connection& connection) {
  constexpr std::size_t quickToFree = std::size_t{4} << 20;
  if (connection.attachments.bytes() > quickToFree)
    environment_.reclaimer.discard(
        std::make_shared<commands::Attachments>(std::move(connection.attachments)));
  connection.dropOutput();
}

void Connections::noteLeaving(Connection& connection, std::uint32_t events) {
  if (connection.state != State::Working || (events & (EPOLLRDHUP | EPOLLHUP | EPOLLERR)) == 0) return;
  if ((events & (EPOLLHUP | EPOLLERR)) != 0)
    dispatcher_.jobs().clientHasLeft(connection);
  else
    dispatcher_.jobs().clientMayHaveLeft(connection);
  // If its job has ended, its next request may be another, which must hear of this too.
  connection.shutByPeer = connection.state == State::Working;
}

void Connections::hangUp(Connection& connection) {
  clients_.remove(connection);
  if (connection.state != State::Killed) connection.state = State::Closing;
}

void Connections::fail(Connection& connection, std::ptrdiff_t result) {
  logger_.verbose("Lost ", connection.peer.address, ": ", std::strerror(static_cast<int>(-result)));
  connection.failure = static_cast<int>(-result);
  connection.state = State::Killed;
  hangUp(connection);
}

bool Connections::settle(Connection& connection) {
  if (!connection.output.empty() || connection.overSoftLimitSince) [[unlikely]] {
    if (limits_.overflows(connection)) connection.state = State::Killed;
    if (connection.role != Role::Replica && connection.role != Role::Primary)
      connection.attachments.relieve(connection.output);
  }
  std::uint32_t interest = EPOLLIN;
  if (!connection.running() || connection.delayed) [[unlikely]]
    interest = settleState(connection);
  if (connection.role != Role::Primary || connection.input.capacity() > 4 * linkReadBytes) [[likely]]
    inputs_.takeBackFrom(connection.input);
  outputs_.takeBackFrom(connection.output);
  limits_.recount(connection);

  if (!connection.output.empty()) interest |= EPOLLOUT;
  if (connection.tls) interest = settleTls(connection, interest);
  const bool finished = interest == 0 && isEnding(connection);
  if (!finished && (interest == connection.interest || watch(connection, interest))) [[likely]]
    return true;
  destroy(connection);
  return false;
}

/// The part of `settle` for a connection that is not simply running. Returns what to watch its input for.
std::uint32_t Connections::settleState(Connection& connection) {
  if (isEnding(connection)) {
    hangUp(connection);
    connection.delayed = false;
    connection.input.clear();
    connection.largeArguments = {};
    if (connection.state == State::Killed) dropOutput(connection);
    return 0;
  }
  if (connection.state == State::Working) {
    // Its further requests wait in the kernel. Only its leaving is of interest, and only once.
    connection.delayed = true;
    return connection.shutByPeer ? 0U : EPOLLRDHUP;
  }
  connection.shutByPeer = false;
  if (connection.state == State::Postponed) {
    maybePostponed_ = true;
    connection.delayed = isDelayed(connection);
    // Its further requests wait in the kernel, where they count against no limit.
    return connection.delayed ? 0U : EPOLLIN;
  }
  connection.delayed =
      connection.delayed && connection.running() && (connection.behind || unreadBytes(connection) > 0);
  return EPOLLIN;
}

void Connections::destroy(Connection& connection) {
  assert(!connection.inTurn);
  if (connection.overflowed) {
    ++counters_.outputOverflows;
    logger_.warning("Closed client ", connection.id, " at ", connection.peer.address,
                    ": more output than client-output-buffer-limit");
  }
  hangUp(connection);
  if (connection.tls) detachTls(connection);
  connection.input = {};
  connection.largeArguments = {};
  dropOutput(connection);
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

void Connections::trimBuffers() {
  inputs_.trim();
  outputs_.trim();
  wideInput_ = {};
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
