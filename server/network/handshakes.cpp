#include "server/network/handshakes.hpp"

#include <sys/epoll.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <chrono>
#include <cstring>
#include <utility>

#include "server/system/tcp.hpp"

namespace dictum::server {

Handshakes::Handshakes(const Settings& settings, Connections& connections, Logger& logger)
    : settings_(settings),
      connections_(connections),
      logger_(logger),
      newcomers_(orThrow(::epoll_create1(EPOLL_CLOEXEC), "epoll_create1")),
      underWay_(orThrow(::epoll_create1(EPOLL_CLOEXEC), "epoll_create1")) {
  connections.interruptAt(newcomers_.get());
  connections.interruptAt(underWay_.get());
}

void Handshakes::start(Descriptor socket, commands::Peer peer) {
  const auto entry = pending_.emplace(++arrivals_, Pending{std::move(socket), std::move(peer)}).first;
  if (!watch(entry, EPOLL_CTL_ADD)) drop(entry, std::strerror(errno));
}

void Handshakes::makeRoom() {
  // So that a peer of a full server can be told why it is refused.
  constexpr std::int64_t beyondMaxClients = 4;
  while (!pending_.empty() &&
         std::cmp_greater(pending_.size() + connections_.size(), settings_.maxClients + beyondMaxClients)) {
    ++connections_.counters().rejected;
    drop(pending_.begin(), "max number of clients reached");
  }
}

void Handshakes::advance() {
  using Clock = std::chrono::steady_clock;
  behind_ = false;
  if (pending_.empty()) return;
  const auto end = Clock::now() + std::chrono::milliseconds(1);
  std::int64_t begun = 0;
  while (!behind_) {
    const auto entry = nextReady();
    if (entry == pending_.end()) return;
    if (!entry->second.session) ++begun;
    step(entry);
    behind_ = begun >= settings_.maxNewTlsConnectionsPerCycle || Clock::now() >= end;
  }
}

/// The end of the queue if none is ready.
Handshakes::Queue::iterator Handshakes::nextReady() {
  // Newcomers go first now and then, so that peers which trickle their handshakes cannot keep them out.
  constexpr std::uint64_t stepsPerNewcomer = 8;
  std::array sets{underWay_.get(), newcomers_.get()};
  if (++steps_ % stepsPerNewcomer == 0) std::ranges::reverse(sets);
  for (const int set : sets)
    if (epoll_event event{}; ::epoll_wait(set, &event, 1, 0) == 1)
      return pending_.find(std::uint64_t{event.data.u64});
  return pending_.end();
}

void Handshakes::step(Queue::iterator entry) {
  Pending& pending = entry->second;
  protocol::Buffer requests;
  if (!pending.awaitsRoom) {
    std::array<char, 16 << 10> bytes;
    const ssize_t count = ::recv(pending.socket.get(), bytes.data(), bytes.size(), 0);
    if (count < 0 && (errno == EAGAIN || errno == EINTR)) return;
    const TlsContext* const context = connections_.tls().server();
    if (count <= 0 || !context) {
      drop(entry, count < 0 ? std::strerror(errno) : "the connection was closed");
      return;
    }
    if (!pending.session && !begin(entry, *context)) {
      drop(entry, std::strerror(errno));
      return;
    }
    pending.session->receive({bytes.data(), static_cast<std::size_t>(count)}, requests);
  }

  if (pending.session->established()) {
    finish(entry, requests.view());
    return;
  }
  // After a failure, what is sent is the alert that tells the peer why.
  const bool sent = sendUnsent(entry);
  if (pending.session->failed())
    drop(entry, pending.session->failure());
  else if (!sent)
    drop(entry, std::strerror(errno));
}

/// Gives a newcomer its session. Returns false, with `errno` set, if its socket cannot be watched.
bool Handshakes::begin(Queue::iterator entry, const TlsContext& context) {
  watch(entry, EPOLL_CTL_DEL);
  entry->second.session = std::make_unique<TlsSession>(context);
  return watch(entry, EPOLL_CTL_ADD);
}

/// Makes a client of a peer whose handshake has succeeded.
void Handshakes::finish(Queue::iterator entry, std::string_view requests) {
  Pending& pending = entry->second;
  // It was no client when the options changed, so CLIENT KILL could not reach it.
  if (!pending.session->clientSatisfies(*connections_.tls().server())) {
    drop(entry, "the options have changed, and now refuse it");
    return;
  }
  watch(entry, EPOLL_CTL_DEL);
  connections_.adoptTls(std::move(pending.socket), std::move(pending.peer), std::move(pending.session),
                        requests);
  pending_.erase(entry);
}

/// Returns false, with `errno` set, if the socket is broken.
bool Handshakes::sendUnsent(Queue::iterator entry) {
  Pending& pending = entry->second;
  protocol::Buffer& unsent = pending.session->unsent();
  if (unsent.empty()) return true;
  const ssize_t count = ::send(pending.socket.get(), unsent.view().data(), unsent.size(), MSG_NOSIGNAL);
  if (count < 0 && errno != EAGAIN && errno != EINTR) return false;
  unsent.consume(std::max<ssize_t>(count, 0));
  const bool full = !unsent.empty();
  return std::exchange(pending.awaitsRoom, full) == full || watch(entry, EPOLL_CTL_MOD);
}

void Handshakes::everySecond() {
  constexpr std::int64_t longestWait = 10;
  const std::int64_t limit =
      settings_.idleTimeout == 0 ? longestWait : std::min(settings_.idleTimeout, longestWait);
  for (auto next = pending_.begin(); next != pending_.end();) {
    const auto entry = next++;
    Pending& pending = entry->second;
    // In a burst, it is the peer that waits for the server.
    if (!pending.awaitsRoom && unreadBytesOf(pending.socket.get()) > 0) continue;
    if (++pending.secondsWaited > limit) drop(entry, "it has timed out");
  }
}

bool Handshakes::watch(Queue::iterator entry, int operation) const noexcept {
  epoll_event event{entry->second.awaitsRoom ? EPOLLOUT : EPOLLIN, {.u64 = entry->first}};
  const Descriptor& set = entry->second.session ? underWay_ : newcomers_;
  return ::epoll_ctl(set.get(), operation, entry->second.socket.get(), &event) == 0;
}

void Handshakes::drop(Queue::iterator entry, std::string_view cause) {
  logger_.verbose("No TLS handshake with ", entry->second.peer.address, ": ", cause);
  watch(entry, EPOLL_CTL_DEL);
  pending_.erase(entry);
}

}  // namespace dictum::server
