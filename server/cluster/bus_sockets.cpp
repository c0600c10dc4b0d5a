#include "server/cluster/bus_sockets.hpp"

#include <netdb.h>
#include <sys/epoll.h>
#include <sys/socket.h>
#include <sys/timerfd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <span>
#include <stdexcept>
#include <utility>

#include "server/system/tcp.hpp"

namespace dictum::server {

namespace {

/// The most that is read from a link, or encrypted for it, at a time.
constexpr std::size_t busPieceBytes = std::size_t{64} << 10;

/// Empty if the peer has gone already.
std::string peerIpOf(int socket) {
  sockaddr_storage address{};
  socklen_t size = sizeof address;
  auto* const generic = reinterpret_cast<sockaddr*>(&address);
  std::array<char, NI_MAXHOST> host{};
  if (::getpeername(socket, generic, &size) == 0)
    ::getnameinfo(generic, size, host.data(), host.size(), nullptr, 0, NI_NUMERICHOST);
  return host.data();
}

}  // namespace

BusSockets::BusSockets(const Settings& settings, const TlsContexts& tls, Logger& logger,
                       cluster::Protocol& protocol)
    : settings_(settings),
      tls_(tls),
      logger_(logger),
      protocol_(protocol),
      epoll_(orThrow(::epoll_create1(EPOLL_CLOEXEC), "epoll_create1")),
      timer_(orThrow(::timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK | TFD_CLOEXEC), "timerfd_create")),
      arrived_(busPieceBytes) {
  // Cron will not do: `hz` may be as low as 1, and it stands still during a long script.
  constexpr timespec interval{0, cluster::tickInterval * 1'000'000};
  constexpr itimerspec periodic{interval, interval};
  orThrow(::timerfd_settime(timer_.get(), 0, &periodic, nullptr), "timerfd_settime");
  epoll_event event{EPOLLIN, {.u64 = cluster::noLink}};
  orThrow(::epoll_ctl(epoll_.get(), EPOLL_CTL_ADD, timer_.get(), &event), "epoll_ctl");
}

bool BusSockets::poll() {
  std::array<epoll_event, 64> events;
  const int count = std::max(::epoll_wait(epoll_.get(), events.data(), events.size(), 0), 0);
  bool tickDue = false;
  for (const epoll_event& event : std::span(events).first(static_cast<std::size_t>(count))) {
    const LinkId id = event.data.u64;
    tickDue = tickDue || id == cluster::noLink;
    Link* const link = find(id);
    if (!link) continue;
    if ((event.events & EPOLLOUT) != 0) queue(*link);
    if (link->connecting)
      finishConnecting(*link);
    else if (event.events != EPOLLOUT)
      read(*link);
  }
  const std::vector<LinkId> failed = std::exchange(failed_, {});
  for (const LinkId id : failed)
    if (links_.erase(id) > 0) protocol_.linkClosed(id);
  // Last, so that after a stall no node is suspected whose answer has been waiting here.
  if (tickDue) tick();
  return count > 0 || !failed.empty();
}

void BusSockets::tick() {
  std::uint64_t expirations = 0;
  if (::read(timer_.get(), &expirations, sizeof expirations) < 0) return;
  for (auto& [id, link] : links_)
    if (link.dialer) tryDialer(link);
  protocol_.tick();
}

void BusSockets::accept(Descriptor socket) {
  const std::string peer = peerIpOf(socket.get());
  if (peer.empty()) return;
  tuneTcp(socket.get(), settings_.tcpKeepalive);
  const LinkId id = protocol_.linkAccepted(peer, std::string(hostIn(localEndpointOf(socket.get()))));
  Link& link = links_[id] = Link{.id = id, .peer = peer, .socket = std::move(socket)};
  if (settings_.tlsCluster) {
    link.tls = std::make_unique<TlsSession>(*tls_.server());
    // The bus has no other way to tell a node from a stranger.
    link.tls->requireCertificate();
  }
  watch(link, EPOLLIN);
}

void BusSockets::dial(LinkId id, Address address) {
  Link& link = links_[id] =
      Link{.id = id, .peer = endpointText(address.host, address.port), .connecting = true};
  link.dialer.emplace(std::move(address));
  tryDialer(link);
}

void BusSockets::tryDialer(Link& link) {
  try {
    std::optional<Dialer::Attempt> attempt =
        link.dialer ? link.dialer->dial(settings_.bindSourceAddress) : std::nullopt;
    if (!attempt) return;
    link.socket = std::move(attempt->socket);
  } catch (const std::runtime_error& failure) {
    // The fault is on this side, as with a wrong `bind-source-addr`, and comes again at every tick.
    if (loggedDialFailures_.emplace(failure.what()).second)
      logger_.warning("Cannot connect to the cluster node at ", link.peer, ": ", failure.what());
    fail(link, failure.what());
    return;
  }
  link.dialer.reset();
  tuneTcp(link.socket.get(), settings_.tcpKeepalive);
  watch(link, EPOLLOUT);
}

void BusSockets::finishConnecting(Link& link) {
  int error = 0;
  socklen_t size = sizeof error;
  if (::getsockopt(link.socket.get(), SOL_SOCKET, SO_ERROR, &error, &size) < 0) error = errno;
  if (error != 0) {
    fail(link, std::strerror(error));
    return;
  }
  link.connecting = false;
  if (settings_.tlsCluster) link.tls = std::make_unique<TlsSession>(*tls_.client());
  protocol_.linkConnected(link.id);
}

void BusSockets::read(Link& link) {
  const ssize_t count = ::recv(link.socket.get(), arrived_.data(), arrived_.size(), 0);
  if (count < 0 && (errno == EAGAIN || errno == EINTR)) return;
  if (count <= 0) {
    fail(link, count < 0 ? std::strerror(errno) : "the connection was closed");
    return;
  }
  const LinkId id = link.id;
  std::string_view bytes(arrived_.data(), static_cast<std::size_t>(count));
  if (link.tls) {
    plaintext_.clear();
    link.tls->receive(bytes, plaintext_);
    bytes = plaintext_.view();
    // The handshake has its answers to send, and after a failure the alert that tells the peer why.
    write(link);
    if (link.tls->ended()) fail(link, link.tls->failed() ? link.tls->failure() : "the connection was closed");
  }
  // This may destroy the link.
  if (!bytes.empty()) protocol_.receive(id, bytes);
}

void BusSockets::send(LinkId id, std::string_view bytes) {
  Link* const link = find(id);
  if (!link) return;
  link->output.append(bytes);
  queue(*link);
}

void BusSockets::queue(Link& link) {
  if (!std::exchange(link.queued, true)) toFlush_.push_back(link.id);
}

void BusSockets::flush() {
  for (const LinkId id : toFlush_) {
    Link* const link = find(id);
    if (!link) continue;
    link->queued = false;
    if (!link->connecting) write(*link);
    const std::int64_t limit = settings_.clusterLinkSendBufferLimit;
    if (limit == 0 || std::cmp_less_equal(link->usage().unsentBytes, limit)) continue;
    ++overflows_;
    logger_.warning("Closing the cluster link with ", link->peer,
                    ": more than cluster-link-sendbuf-limit waits");
    fail(*link, "too much waits to be sent");
  }
  toFlush_.clear();
}

void BusSockets::write(Link& link) {
  protocol::Buffer& wire = link.tls ? link.tls->unsent() : link.output;
  bool healthy = sendFrom(link, wire);
  while (healthy && link.tls && link.tls->canSend() && wire.empty() && !link.output.empty()) {
    const std::string_view piece = link.output.view().substr(0, busPieceBytes);
    link.tls->send(piece);
    link.output.consume(piece.size());
    healthy = sendFrom(link, wire);
  }
  if (link.output.empty() && link.output.capacity() > busPieceBytes) link.output = {};
  if (healthy) watch(link, wire.empty() ? EPOLLIN : EPOLLIN | EPOLLOUT);
}

/// Returns false if the link has failed.
bool BusSockets::sendFrom(Link& link, protocol::Buffer& bytes) {
  if (bytes.empty()) return true;
  const ssize_t count = ::send(link.socket.get(), bytes.view().data(), bytes.size(), MSG_NOSIGNAL);
  if (count < 0 && errno != EAGAIN && errno != EINTR) {
    fail(link, std::strerror(errno));
    return false;
  }
  bytes.consume(static_cast<std::size_t>(std::max<ssize_t>(count, 0)));
  return true;
}

void BusSockets::watch(Link& link, std::uint32_t interest) {
  if (interest == link.interest) return;
  epoll_event event{interest, {.u64 = link.id}};
  const int operation = std::exchange(link.interest, interest) == 0 ? EPOLL_CTL_ADD : EPOLL_CTL_MOD;
  if (::epoll_ctl(epoll_.get(), operation, link.socket.get(), &event) < 0) fail(link, std::strerror(errno));
}

void BusSockets::fail(Link& link, std::string_view cause) {
  // A node that is down refuses a link at every tick.
  logger_.write(link.connecting ? LogLevel::Debug : LogLevel::Verbose, "No cluster link with ", link.peer,
                ": ", cause);
  link.socket = Descriptor();
  link.dialer.reset();
  link.output = {};
  link.interest = 0;
  failed_.push_back(link.id);
}

void BusSockets::close(LinkId id) { links_.erase(id); }

/// Null if it is closed or has failed.
BusSockets::Link* BusSockets::find(LinkId id) {
  const auto found = links_.find(id);
  if (found == links_.end()) return nullptr;
  Link& link = found->second;
  return link.socket.get() >= 0 || link.dialer ? &link : nullptr;
}

BusSockets::Usage BusSockets::Link::usage() const noexcept {
  return {.reads = (interest & EPOLLIN) != 0,
          .writes = (interest & EPOLLOUT) != 0,
          .allocatedBytes = output.capacity() + (tls ? tls->unsent().capacity() : 0),
          .unsentBytes = output.size() + (tls ? tls->unsent().size() : 0)};
}

BusSockets::Usage BusSockets::usageOf(LinkId id) const {
  const auto found = links_.find(id);
  return found == links_.end() ? Usage() : found->second.usage();
}

std::size_t BusSockets::bufferBytes() const noexcept {
  std::size_t bytes = 0;
  for (const auto& [id, link] : links_) bytes += link.usage().allocatedBytes;
  return bytes;
}

}  // namespace dictum::server
