#include "server/network/connections.hpp"

#include <cerrno>
#include <cstring>

namespace dictum::server {

namespace {

using State = commands::Client::State;

bool isPassing(std::ptrdiff_t result) { return result == -EAGAIN || result == -EINTR; }

}  // namespace

Connections::Connections(commands::Engine& engine, std::unique_ptr<Transport> transport, Log& log)
    : engine_(engine),
      transport_(std::move(transport)),
      log_(log),
      epoll_(orThrow(::epoll_create1(EPOLL_CLOEXEC), "epoll_create1")) {}

Connections::~Connections() {
  for (auto& [socket, connection] : bySocket_.entries()) engine_.clients().remove(connection);
}

void Connections::adopt(Descriptor socket, commands::Peer peer) {
  const int number = socket.get();
  Connection& connection = bySocket_[number];
  connection.socket = std::move(socket);
  connection.peer = std::move(peer);
  if (!watch(connection, EPOLLIN)) {
    log_.warning("Cannot watch a new connection: ", std::strerror(errno));
    bySocket_.erase(number);
    return;
  }
  engine_.dispatcher().readClock();
  engine_.connect(connection);
  ++counters_.accepted;
  log_.verbose("Accepted ", connection.peer.address);
}

std::span<epoll_event> Connections::poll(std::span<epoll_event> events,
                                         std::chrono::milliseconds patience) const noexcept {
  const int ready = ::epoll_wait(epoll_.get(), events.data(), static_cast<int>(events.size()),
                                 static_cast<int>(patience.count()));
  return events.first(std::max(ready, 0));
}

void Connections::noticeArrivals(int listener) const {
  epoll_event event{EPOLLIN | EPOLLET, {nullptr}};
  orThrow(::epoll_ctl(epoll_.get(), EPOLL_CTL_ADD, listener, &event), "epoll_ctl");
}

void Connections::read(std::span<Connection* const> connections) {
  if (connections.empty()) return;
  transfers_.clear();
  for (Connection* connection : connections) {
    inputs_.lendTo(connection->input);
    char* const space = connection->input.prepare(BufferPool::smallest / 2);
    transfers_.push_back({connection->socket.get(), space, connection->input.room()});
  }
  transport_->receive(transfers_);
  counters_.reads += connections.size();

  for (std::size_t i = 0; i < connections.size(); ++i) {
    Connection& connection = *connections[i];
    const std::ptrdiff_t result = transfers_[i].result;
    if (result > 0) [[likely]] {
      connection.input.commit(transfers_[i].data + result);
      counters_.bytesRead += result;
    } else if (result == 0) {
      hangUp(connection);
    } else if (!isPassing(result)) {
      fail(connection, result);
    }
  }
}

void Connections::write(std::span<Connection* const> connections) {
  if (connections.empty()) return;
  transfers_.clear();
  for (Connection* connection : connections) {
    const std::string_view output = connection->output.view();
    transfers_.push_back({connection->socket.get(), const_cast<char*>(output.data()), output.size()});
  }
  transport_->send(transfers_);
  counters_.writes += connections.size();

  for (std::size_t i = 0; i < connections.size(); ++i) {
    Connection& connection = *connections[i];
    const std::ptrdiff_t result = transfers_[i].result;
    if (result > 0) [[likely]] {
      connection.output.consume(result);
      counters_.bytesWritten += result;
    } else if (result == -EPIPE || result == -ECONNRESET) {
      // The client has gone, but what it sent before is still to run. A read will find the end of that.
      connection.output.clear();
    } else if (!isPassing(result)) {
      fail(connection, result);
    }
    connection.congested = !connection.output.empty();
  }
}

void Connections::hangUp(Connection& connection) {
  engine_.clients().remove(connection);
  if (connection.state != State::Killed) connection.state = State::Closing;
}

void Connections::fail(Connection& connection, std::ptrdiff_t result) {
  log_.verbose("Lost ", connection.peer.address, ": ", std::strerror(static_cast<int>(-result)));
  connection.state = State::Killed;
  hangUp(connection);
}

bool Connections::settle(Connection& connection) {
  const bool ending = connection.state == State::Closing || connection.state == State::Killed;
  if (ending) [[unlikely]] {
    hangUp(connection);
    connection.input.clear();
    if (connection.state == State::Killed) connection.output.clear();
  }
  inputs_.takeBackFrom(connection.input);
  outputs_.takeBackFrom(connection.output);

  const std::uint32_t interest = (ending ? 0U : EPOLLIN) | (connection.output.empty() ? 0U : EPOLLOUT);
  if (interest == connection.interest || (interest != 0 && watch(connection, interest))) [[likely]]
    return true;
  hangUp(connection);
  bySocket_.erase(connection.socket.get());
  return false;
}

void Connections::trimBuffers() {
  inputs_.trim();
  outputs_.trim();
}

bool Connections::watch(Connection& connection, std::uint32_t interest) const noexcept {
  epoll_event event{interest, {&connection}};
  const int operation = std::exchange(connection.interest, interest) == 0 ? EPOLL_CTL_ADD : EPOLL_CTL_MOD;
  return ::epoll_ctl(epoll_.get(), operation, connection.socket.get(), &event) == 0;
}

}  // namespace dictum::server
