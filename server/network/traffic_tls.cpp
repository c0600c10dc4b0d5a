// The part of `Traffic` that moves the bytes of those with TLS. Their `input` and `output` hold
// plaintext, as any connection's do, so a turn cannot tell them from the others.

#include <sys/epoll.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <utility>

#include "server/network/traffic.hpp"

namespace dictum::server {

namespace {

/// Output is encrypted in pieces of this size, each once the socket has taken the one before.
constexpr std::size_t tlsPieceBytes = std::size_t{128} << 10;
/// With that many, a turn sends as much as it does without TLS.
constexpr int tlsPiecesPerTurn = 8;
constexpr std::size_t mostTlsReadBytes = std::size_t{256} << 10;

/// Puts the connections with TLS into one list and the rest into the other.
void splitByTls(std::span<Connection* const> connections, std::vector<Connection*>& withTls,
                std::vector<Connection*>& plain) {
  withTls.clear();
  plain.clear();
  for (Connection* connection : connections) (connection->tls ? withTls : plain).push_back(connection);
}

/// Closing a socket with unread input, such as the peer's close_notify, discards what is still on its way
/// out.
void discardUnread(int socket) {
  std::array<char, 4096> bytes;
  ::recv(socket, bytes.data(), bytes.size(), MSG_DONTWAIT);
}

/// Has the socket report the end of the stream from now on. So the end of a session is found as a plain
/// connection's end is: by a later read, after the requests before it have run.
void announceEnd(const Connection& connection) { ::shutdown(connection.socket.get(), SHUT_RD); }

}  // namespace

void sendLastWords(int socket, TlsSession& session) {
  session.close();
  ::send(socket, session.unsent().view().data(), session.unsent().size(), MSG_NOSIGNAL);
}

void Traffic::attachTls(Connection& connection, std::unique_ptr<TlsSession> session,
                        std::string_view requests) {
  connection.tls = std::move(session);
  connection.peer.tls = true;
  ++tlsCount_;
  // The session has something to send already.
  clients_.wake(connection);
  connection.input.append(requests);
  counters_.bytesRead += requests.size();
  noteTlsState(connection);
}

void Traffic::detachTls(Connection& connection) {
  // Part of a record may be missing otherwise, and the peer would take the rest for damage.
  if (connection.encrypted == 0 && connection.tls->unsent().empty() && connection.tls->canSend())
    sendLastWords(connection.socket.get(), *connection.tls);
  discardUnread(connection.socket.get());
  connection.tls->unsent() = {};
  limits_.recountCiphertext(connection);
  --tlsCount_;
}

std::span<Connection* const> Traffic::readTls(std::span<Connection* const> connections) {
  splitByTls(connections, withTls_, plain_);
  if (withTls_.empty()) return plain_;
  transfers_.clear();
  arrivals_.resize(std::max(arrivals_.size(), withTls_.size()));
  for (std::size_t i = 0; i < withTls_.size(); ++i) {
    const Connection& connection = *withTls_[i];
    // A large request comes in larger reads as it grows.
    const std::size_t wanted = connection.role == Connection::Role::Primary
                                   ? mostTlsReadBytes
                                   : std::min(connection.heldInput(), mostTlsReadBytes);
    inputs_.lendTo(arrivals_[i]);
    char* const space = arrivals_[i].prepare(wanted);
    transfers_.push_back({connection.socket.get(), space, std::max(wanted, BufferPool::smallest)});
  }
  transport_->receive(transfers_);
  counters_.reads += withTls_.size();

  for (std::size_t i = 0; i < withTls_.size(); ++i) {
    Connection& connection = *withTls_[i];
    const Transfer& transfer = transfers_[i];
    if (connection.tls->ended()) {
      endInput(connection, 0);
    } else if (transfer.result > 0) [[likely]] {
      if (connection.role != Connection::Role::Primary) inputs_.lendTo(connection.input);
      decrypt(connection, {transfer.data, static_cast<std::size_t>(transfer.result)});
      connection.lastActive = environment_.now;
      limits_.recount(connection);
    } else if (!isTransient(transfer.result)) {
      endInput(connection, transfer.result);
    }
    inputs_.takeBackFrom(arrivals_[i]);
  }
  return plain_;
}

void Traffic::decrypt(Connection& connection, std::string_view ciphertext) {
  const std::size_t before = connection.input.size();
  connection.tls->receive(ciphertext, connection.input);
  counters_.bytesRead += connection.input.size() - before;
  noteTlsState(connection);
}

void Traffic::noteTlsState(Connection& connection) {
  const TlsSession& session = *connection.tls;
  connection.secondsMidRecord = 0;
  if (session.midRecord()) limits_.expectMidRecord();
  if (!session.ended()) [[likely]]
    return;
  if (session.failed())
    logger_.verbose("TLS has failed with ", connection.peer.address, ": ", session.failure());
  announceEnd(connection);
}

std::span<Connection* const> Traffic::writeTls(std::span<Connection* const> connections) {
  splitByTls(connections, withTls_, plain_);
  for (int piece = 0; piece < tlsPiecesPerTurn; ++piece) {
    std::erase_if(withTls_, [this](Connection* connection) { return !encryptPiece(*connection); });
    if (withTls_.empty()) break;
    transfers_.clear();
    for (const Connection* connection : withTls_) {
      const std::string_view unsent = connection->tls->unsent().view();
      transfers_.push_back({connection->socket.get(), const_cast<char*>(unsent.data()), unsent.size()});
    }
    transport_->send(transfers_);
    for (std::size_t i = 0; i < withTls_.size(); ++i) noteTlsSent(*withTls_[i], transfers_[i].result);
  }
  return plain_;
}

std::size_t Traffic::streamTls(Connection& connection, std::span<const std::string_view> pieces) {
  std::size_t taken = 0;
  std::string_view next;
  connection.attachments.copyInto(connection.output);
  outputs_.lendTo(connection.output);
  do {
    while (connection.output.size() < tlsPieceBytes && !(next.empty() && pieces.empty())) {
      if (next.empty()) {
        next = pieces.front();
        pieces = pieces.subspan(1);
      }
      const std::string_view part = next.substr(0, tlsPieceBytes - connection.output.size());
      connection.output.append(part);
      next.remove_prefix(part.size());
      taken += part.size();
    }
  } while (encryptPiece(connection) && flushTls(connection));

  if (connection.output.empty() && connection.running()) {
    outputs_.takeBackFrom(connection.output);
    outputs_.takeBackFrom(connection.tls->unsent());
  } else {
    connection.congested = true;
    clients_.wake(connection);
  }
  return taken;
}

/// Encrypts the front of the output, unless an earlier piece is still unsent. Returns whether to send now.
bool Traffic::encryptPiece(Connection& connection) {
  if (connection.congested || connection.state == Connection::State::Killed) return false;
  TlsSession& session = *connection.tls;
  if (connection.encrypted == 0 && !connection.output.empty() && session.canSend()) {
    protocol::Buffer joined;
    std::string_view piece = connection.output.view().substr(0, tlsPieceBytes);
    if (!connection.attachments.empty()) [[unlikely]] {
      std::array<std::string_view, 64> parts;
      joined.prepare(tlsPieceBytes);
      for (const std::string_view part : connection.attachments.gather(connection.output, parts))
        joined.append(part.substr(0, tlsPieceBytes - joined.size()));
      piece = joined.view();
    }
    outputs_.lendTo(session.unsent());
    session.send(piece);
    connection.encrypted = piece.size();
    if (session.failed()) [[unlikely]]
      noteTlsState(connection);
  }
  return !session.unsent().empty();
}

/// Sends outside a turn's batch. Returns whether the socket took it all.
bool Traffic::flushTls(Connection& connection) {
  const std::string_view unsent = connection.tls->unsent().view();
  const std::ptrdiff_t result = ::send(connection.socket.get(), unsent.data(), unsent.size(), MSG_NOSIGNAL);
  noteTlsSent(connection, result < 0 ? -errno : result);
  return std::cmp_equal(result, unsent.size());
}

void Traffic::noteTlsSent(Connection& connection, std::ptrdiff_t result) {
  protocol::Buffer& unsent = connection.tls->unsent();
  ++counters_.writes;
  if (result > 0) [[likely]] {
    unsent.consume(result);
    connection.lastActive = environment_.now;
    if (unsent.empty()) {
      counters_.bytesWritten += connection.encrypted;
      // The output of a client that has been killed meanwhile may be gone.
      const std::size_t sent = std::min(std::exchange(connection.encrypted, 0), connection.outputSize());
      connection.attachments.consume(connection.output, sent);
    }
  } else {
    afterFailedSend(connection, result);
  }
  connection.congested = !unsent.empty();
}

std::uint32_t Traffic::settleTls(Connection& connection, std::uint32_t interest) {
  TlsSession& session = *connection.tls;
  protocol::Buffer& unsent = session.unsent();
  if (connection.state == Connection::State::Closing && connection.output.empty()) session.close();
  // What the session says of its own accord has no output behind it, so the turn has not sent it.
  if (connection.encrypted == 0 && !unsent.empty() && !connection.congested) flushTls(connection);
  // A peer can ask for alerts without end, and never read them.
  if (unsent.size() > 2 * tlsPieceBytes) fail(connection, -ENOBUFS);
  if (connection.state == Connection::State::Killed) return 0;

  outputs_.takeBackFrom(unsent);
  limits_.recountCiphertext(connection);
  const bool hasMore = !unsent.empty() || (!connection.output.empty() && session.canSend());
  return (interest & ~std::uint32_t{EPOLLOUT}) | (hasMore ? EPOLLOUT : 0U);
}

}  // namespace dictum::server
