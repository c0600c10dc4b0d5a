#include "bench/load/system.hpp"

#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <cerrno>
#include <concepts>
#include <ctime>
#include <stdexcept>
#include <system_error>
#include <thread>

namespace dictum::load {
namespace {

template <std::signed_integral Result>
Result checked(Result result, const char* action) {
  if (result < 0) throw std::system_error(errno, std::generic_category(), action);
  return result;
}

bool shouldRetry(ssize_t result) noexcept { return result < 0 && (errno == EAGAIN || errno == EINTR); }

}  // namespace

Descriptor::~Descriptor() { close(number_); }

Socket::Socket(std::uint16_t port)
    : descriptor_(checked(socket(AF_INET, SOCK_STREAM, 0), "cannot open a socket")) {
  const sockaddr_in address{AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}, {}};
  checked(connect(descriptor(), reinterpret_cast<const sockaddr*>(&address), sizeof address),
          "cannot connect");
  const int on = 1;
  checked(setsockopt(descriptor(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on), "cannot set TCP_NODELAY");
  // Closing resets the connection. Otherwise thousands of them would keep their ports from the next runs.
  const linger reset{1, 0};
  checked(setsockopt(descriptor(), SOL_SOCKET, SO_LINGER, &reset, sizeof reset), "cannot set SO_LINGER");
  checked(fcntl(descriptor(), F_SETFL, O_NONBLOCK), "cannot set O_NONBLOCK");
}

std::size_t Socket::send(std::string_view bytes) const {
  const ssize_t sent = ::send(descriptor(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
  return shouldRetry(sent) ? 0 : checked(sent, "cannot send");
}

std::string_view Socket::receive(std::span<char> buffer) const {
  const ssize_t received = recv(descriptor(), buffer.data(), buffer.size(), 0);
  if (shouldRetry(received)) return {};
  if (checked(received, "cannot receive") == 0) throw std::runtime_error("the server closed the connection");
  return {buffer.data(), static_cast<std::size_t>(received)};
}

void Socket::awaitInput() const {
  pollfd wanted{descriptor(), POLLIN, 0};
  if (const int ready = ::poll(&wanted, 1, 10); !shouldRetry(ready)) checked(ready, "cannot poll");
}

Poller::Poller() : descriptor_(checked(epoll_create1(0), "cannot create an epoll instance")) {}

void Poller::add(const Socket& socket, void* owner) const {
  epoll_event event{EPOLLIN, {owner}};
  checked(epoll_ctl(descriptor_.number(), EPOLL_CTL_ADD, socket.descriptor(), &event),
          "cannot watch a socket");
}

void Poller::awaitRoom(const Socket& socket, void* owner, bool await) const {
  epoll_event event{EPOLLIN, {owner}};
  if (await) event.events |= EPOLLOUT;
  checked(epoll_ctl(descriptor_.number(), EPOLL_CTL_MOD, socket.descriptor(), &event),
          "cannot watch a socket");
}

std::span<const epoll_event> Poller::poll() {
  const int ready = epoll_wait(descriptor_.number(), events_.data(), static_cast<int>(events_.size()), 0);
  return std::span(events_).first(shouldRetry(ready) ? 0 : checked(ready, "cannot poll"));
}

std::chrono::nanoseconds cpuTime(pid_t process) {
  clockid_t clock{};
  if (const int error = clock_getcpuclockid(process, &clock); error != 0)
    throw std::system_error(error, std::generic_category(), "cannot read the server's CPU time");
  std::this_thread::sleep_for(std::chrono::milliseconds(1));
  timespec time{};
  checked(clock_gettime(clock, &time), "cannot read the server's CPU time");
  return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
}

}  // namespace dictum::load
