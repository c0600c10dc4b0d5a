#include "server/loop/listeners.hpp"

#include <asio/ip/tcp.hpp>
#include <asio/ip/v6_only.hpp>
#include <asio/local/stream_protocol.hpp>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/stat.h>

#include <algorithm>
#include <cstring>
#include <stdexcept>
#include <string_view>
#include <utility>

#include "server/system/tcp.hpp"

namespace dictum::server {

namespace {

std::string textOf(const asio::ip::tcp::endpoint& endpoint) {
  return endpointText(endpoint.address().to_string(), endpoint.port());
}

/// The machine has no such address, or no such family of them.
bool isUnavailable(const std::error_code& error) {
  return error.value() == EADDRNOTAVAIL || error.value() == EAFNOSUPPORT || error.value() == EPROTONOSUPPORT;
}

}  // namespace

Listeners::Listeners(asio::io_context& context, const Settings& settings, Connections& connections,
                     Handshakes& handshakes, Logger& logger)
    : context_(context),
      settings_(settings),
      connections_(connections),
      handshakes_(handshakes),
      logger_(logger) {
  if (settings.port != 0 && settings.port == settings.tlsPort)
    throw std::runtime_error("port and tls-port are the same: for TLS alone, give port 0");
  listenOnPort(settings.port, listeners_);
  setTlsPort(settings.tlsPort);
  if (!settings.unixSocket.empty()) listenOnPath();
  if (listeners_.empty() && tlsListeners_.empty())
    throw std::runtime_error("there is nowhere to listen: give a port and bind, or a unixsocket");
  for (const SharedListener& listener : listeners_) await(listener);
}

Listeners::~Listeners() {
  if (!settings_.unixSocket.empty()) ::unlink(settings_.unixSocket.c_str());
}

void Listeners::setTlsPort(std::int64_t port) {
  if (port == tlsPort_) return;
  if (port == 0 && listeners_.empty()) throw std::runtime_error("there would be nowhere to listen");
  std::vector<SharedListener> opened;
  listenOnPort(port, opened);
  for (const SharedListener& old : std::exchange(tlsListeners_, std::move(opened))) old->acceptor.close();
  tlsPort_ = port;
  for (const SharedListener& listener : tlsListeners_) {
    listener->tls = true;
    await(listener);
  }
  if (port != 0) logger_.notice("Port ", port, " takes TLS");
}

void Listeners::addBusPort(std::int64_t port, const std::function<void(Descriptor)>& take,
                           std::function<std::size_t()> linksNeeded) {
  linksNeeded_ = std::move(linksNeeded);
  std::vector<SharedListener> opened;
  listenOnPort(port, opened);
  if (opened.empty()) throw std::runtime_error(store::concat("bind has no address for port ", port));
  for (const SharedListener& listener : opened) {
    listener->takeBusSocket = take;
    await(listener);
    busListeners_.push_back(listener);
  }
}

void Listeners::listenOnPort(std::int64_t port, std::vector<SharedListener>& into) {
  if (port == 0) return;
  std::vector<std::string> bound;
  for (const std::string& address : settings_.bind)
    if (listenOnAddress(address, port, into)) bound.push_back(address);
  bound_ = std::move(bound);
}

/// Returns false if the address is optional and the machine does not have it.
bool Listeners::listenOnAddress(std::string address, std::int64_t port, std::vector<SharedListener>& into) {
  const bool optional = address.starts_with('-');
  if (optional) address.erase(0, 1);
  if (address == "*") address = "0.0.0.0";
  if (address == "::*") address = "::";

  using Resolver = asio::ip::tcp::resolver;
  std::error_code error;
  const auto found = Resolver(context_).resolve(address, std::to_string(port), Resolver::passive, error);
  const bool resolved = !error;
  if (resolved) {
    // A name such as localhost may stand for both families. Clients that ask for neither try IPv4.
    const auto v4 =
        std::ranges::find_if(found, [](const auto& one) { return one.endpoint().address().is_v4(); });
    const asio::ip::tcp::endpoint endpoint = (v4 == found.end() ? found.begin() : v4)->endpoint();
    error = listen(endpoint, into);
    if (!error) logger_.notice("Listening on ", textOf(endpoint));
  }
  if (!error) return true;
  const std::string failure =
      store::concat("cannot listen on ", address, " port ", port, ": ", error.message());
  if (!optional || (resolved && !isUnavailable(error))) throw std::runtime_error(failure);
  logger_.verbose(failure);
  return false;
}

void Listeners::listenOnPath() {
  const std::string& path = settings_.unixSocket;
  if (struct stat status{}; ::lstat(path.c_str(), &status) == 0 && S_ISSOCK(status.st_mode))
    ::unlink(path.c_str());
  if (const std::error_code error = listen(asio::local::stream_protocol::endpoint(path), listeners_))
    throw std::runtime_error(store::concat("cannot listen on ", path, ": ", error.message()));
  if (settings_.unixSocketPermissions != 0)
    orThrow(::chmod(path.c_str(), static_cast<mode_t>(settings_.unixSocketPermissions)),
            "cannot chmod " + path);
  logger_.notice("Listening on ", path);
}

std::error_code Listeners::listen(const Protocol::endpoint& endpoint, std::vector<SharedListener>& into) try {
  asio::basic_socket_acceptor<Protocol> acceptor(context_, endpoint.protocol());
  acceptor.set_option(asio::socket_base::reuse_address(true));
  if (endpoint.protocol().family() == AF_INET6) acceptor.set_option(asio::ip::v6_only(true));
  acceptor.bind(endpoint);
  acceptor.listen(static_cast<int>(settings_.tcpBacklog));
  acceptor.native_non_blocking(true);
  connections_.interruptAt(acceptor.native_handle());
  into.push_back(std::make_shared<Listener>(Listener{std::move(acceptor), asio::steady_timer(context_)}));
  return {};
} catch (const std::system_error& failure) {
  return failure.code();
}

void Listeners::await(const SharedListener& listener) {
  listener->acceptor.async_wait(asio::socket_base::wait_read, [this, listener](std::error_code error) {
    if (!error && listener->acceptor.is_open()) acceptWaiting(listener);
  });
}

// Asio's own accept would put each socket into its epoll set as well, and every request would wake both.
void Listeners::acceptWaiting(const SharedListener& listener) {
  constexpr int mostAtOnce = 256;
  for (int accepted = 0; accepted < mostAtOnce; ++accepted) {
    asio::ip::tcp::endpoint remote;
    auto size = static_cast<socklen_t>(remote.capacity());
    const int socket =
        ::accept4(listener->acceptor.native_handle(), remote.data(), &size, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (socket < 0 && (errno == EMFILE || errno == ENFILE || errno == ENOBUFS || errno == ENOMEM)) {
      // The listener stays readable, so waiting for it again would spin.
      if (!std::exchange(outOfDescriptors_, true))
        logger_.warning("Cannot accept connections for now: ", std::strerror(errno));
      listener->retryTimer.expires_after(std::chrono::milliseconds(100));
      listener->retryTimer.async_wait([this, listener](std::error_code error) {
        if (!error) await(listener);
      });
      return;
    }
    if (socket < 0) break;
    outOfDescriptors_ = false;
    if (!leavesEnoughDescriptors(socket, *listener))
      refuse(Descriptor(socket), *listener);
    else if (listener->takeBusSocket)
      listener->takeBusSocket(Descriptor(socket));
    else
      adopt(Descriptor(socket), remote, listener->tls);
    handshakes_.makeRoom();
  }
  await(listener);
}

/// A cluster node that can open no link, or cannot save `nodes.conf`, is taken to have failed. The system
/// hands out the lowest free descriptor, so the highest ones are kept from clients by turning away whoever
/// gets one.
bool Listeners::leavesEnoughDescriptors(int socket, const Listener& listener) const {
  constexpr std::size_t leftByLinks = 8;
  // Also for snapshots, the AOF, MIGRATE and the link to a primary.
  constexpr std::size_t leftByClients = 24;
  rlimit limit{};
  if (!linksNeeded_ || ::getrlimit(RLIMIT_NOFILE, &limit) < 0) return true;
  const std::size_t left = listener.takeBusSocket ? leftByLinks : leftByClients + linksNeeded_();
  return static_cast<std::size_t>(socket) + left < limit.rlim_cur;
}

void Listeners::refuse(Descriptor socket, const Listener& listener) {
  constexpr std::string_view error = "-ERR max number of clients + cluster connections reached\r\n";
  if (!std::exchange(loggedRefusal_, true))
    logger_.warning("Refusing connections, as the limit on open files is near. Raise it with ulimit -n.");
  if (listener.takeBusSocket) return;
  ++connections_.counters().rejected;
  if (!listener.tls) ::send(socket.get(), error.data(), error.size(), MSG_NOSIGNAL);
}

void Listeners::adopt(Descriptor socket, const asio::ip::tcp::endpoint& remote, bool tls) {
  commands::Peer peer{.descriptor = socket.get(), .tls = tls};
  if (remote.data()->sa_family == AF_UNIX) {
    peer.address = peer.localAddress = settings_.unixSocket + ":0";
    peer.unixSocket = true;
  } else {
    tuneTcp(socket.get(), settings_.tcpKeepalive);
    peer.address = textOf(remote);
    peer.localAddress = localEndpointOf(socket.get());
    peer.local = remote.address().is_loopback();
  }
  if (tls)
    handshakes_.start(std::move(socket), std::move(peer));
  else
    connections_.adopt(std::move(socket), std::move(peer));
}

}  // namespace dictum::server
