#include "server/network/traffic.hpp"

#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <cassert>
#include <cerrno>
#include <cstring>
#include <utility>

#include "server/system/tcp.hpp"
#include "store/keyspace/scratch.hpp"

namespace dictum::server {

namespace {

/// How much of a large argument is read at a time.
constexpr std::size_t largeReadBytes = std::size_t{512} << 10;

/// The most that one call sends. The kernel copies it before the call returns.
constexpr std::size_t mostSendBytes = std::size_t{1} << 20;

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

}  // namespace

Traffic::Traffic(store::Environment& environment, commands::Clients& clients, ClientLimits& limits,
                 std::unique_ptr<Transport> transport, Logger& logger)
    : environment_(environment),
      clients_(clients),
      limits_(limits),
      transport_(std::move(transport)),
      logger_(logger) {}

std::span<char> Traffic::roomToRead(Connection& connection) {
  protocol::Buffer& input = connection.input;
  if (connection.role == Connection::Role::Primary) return {input.prepare(linkReadBytes), input.room()};
  if (!input.empty()) [[unlikely]] {
    LargeArguments& large = connection.largeArguments;
    large.absorb(input);
    if (!large.complete()) return large.room().first(std::min(large.missing(), largeReadBytes));
  }
  inputs_.lendTo(input);
  return {input.prepare(BufferPool::smallest / 2), input.room()};
}

void Traffic::read(std::span<Connection* const> connections) {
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
void Traffic::endInput(Connection& connection, std::ptrdiff_t result) {
  // A blocked request that has become a job replies first. A later read finds the end again.
  if (connection.state == Connection::State::Working) return;
  // One whose wait has just ended runs its requests first.
  if (connection.takesRequests() && connection.woken && !connection.awaitsBytes && !connection.input.empty())
    return;
  if (result == 0)
    hangUp(connection);
  else
    fail(connection, result);
}

std::size_t Traffic::readMore(Connection& connection) {
  assert(connection.parsed == 0);
  const std::uint64_t before = counters_.bytesRead;
  read(std::array{&connection});
  return counters_.bytesRead - before;
}

void Traffic::exchangeInput(Connection& connection) {
  constexpr std::size_t wide = std::size_t{256} << 10;
  if (wideInput_.capacity() == 0) wideInput_.prepare(wide);
  wideInput_.append(connection.input.view());
  connection.input.swap(wideInput_);
  wideInput_.clear();
}

void Traffic::readRemaining(Connection& connection) {
  const std::size_t unread = unreadBytesOf(connection.socket.get());
  if (unread == 0 || (connection.tls && connection.tls->ended())) return;
  protocol::Buffer ciphertext;
  protocol::Buffer& arrived = connection.tls ? ciphertext : connection.input;
  char* const space = arrived.prepare(unread);
  const std::ptrdiff_t result = ::recv(connection.socket.get(), space, unread, MSG_DONTWAIT);
  if (result <= 0) return;
  arrived.commit(space + result);
  ++counters_.reads;
  if (connection.tls)
    decrypt(connection, ciphertext.view());
  else
    counters_.bytesRead += result;
}

void Traffic::write(std::span<Connection* const> connections) {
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

void Traffic::writeWithAttachments(Connection& connection) {
  std::array<std::string_view, 256> pieces;
  const std::ptrdiff_t result =
      sendPieces(connection, connection.attachments.gather(connection.output, pieces));
  if (result > 0) connection.attachments.consume(connection.output, result);
  endWrite(connection, result);
}

void Traffic::endWrite(Connection& connection, std::ptrdiff_t result) {
  if (result > 0) [[likely]] {
    connection.lastActive = environment_.now;
    counters_.bytesWritten += result;
  } else {
    afterFailedSend(connection, result);
  }
  connection.congested = !connection.output.empty();
}

void Traffic::afterFailedSend(Connection& connection, std::ptrdiff_t result) {
  if (result == -EPIPE || result == -ECONNRESET) {
    // The client has gone, but what it sent before is still to run. A read will find the end of that.
    dropOutput(connection);
    if (connection.tls) connection.tls->unsent().clear();
    connection.encrypted = 0;
  } else if (!isTransient(result)) {
    fail(connection, result);
  }
}

std::size_t Traffic::stream(Connection& connection, std::span<const std::string_view> pieces) {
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

void Traffic::dropOutput(Connection& connection) {
  const std::size_t bytes = connection.attachments.bytes();
  store::freeBuffers(environment_.reclaimer, std::exchange(connection.attachments, {}), bytes);
  connection.dropOutput();
}

void Traffic::hangUp(Connection& connection) {
  clients_.remove(connection);
  if (connection.state != Connection::State::Killed) connection.state = Connection::State::Closing;
}

void Traffic::fail(Connection& connection, std::ptrdiff_t result) {
  logger_.verbose("Lost ", connection.peer.address, ": ", std::strerror(static_cast<int>(-result)));
  connection.failure = static_cast<int>(-result);
  connection.state = Connection::State::Killed;
  hangUp(connection);
}

void Traffic::trimBuffers() {
  inputs_.trim();
  outputs_.trim();
  wideInput_ = {};
}

}  // namespace dictum::server
