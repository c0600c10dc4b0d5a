#pragma once

#include <cerrno>
#include <cstddef>
#include <memory>
#include <span>
#include <string_view>

namespace dictum::server {

/// One read or write on a socket that never blocks.
struct Transfer {
  int socket;
  char* data;
  std::size_t size;
  /// The bytes moved, or the negated `errno`.
  std::ptrdiff_t result = 0;
};

/// Whether a transfer with that result is to be tried again later.
constexpr bool isTransient(std::ptrdiff_t result) noexcept { return result == -EAGAIN || result == -EINTR; }

/// How the reads and the writes of one turn reach the kernel. All are done when a call returns.
class Transport {
 public:
  virtual ~Transport() = default;

  /// Its value of `io-backend`.
  virtual std::string_view name() const noexcept = 0;
  virtual void receive(std::span<Transfer> transfers) = 0;
  virtual void send(std::span<Transfer> transfers) = 0;
};

/// A system call for each socket. It works everywhere.
class PlainTransport : public Transport {
 public:
  std::string_view name() const noexcept override { return "asio"; }
  void receive(std::span<Transfer> transfers) override;
  void send(std::span<Transfer> transfers) override;
};

/// One io_uring submission for all sockets. Throws `std::system_error` if this build or this system has no
/// use of it.
std::unique_ptr<Transport> makeUringTransport();

}  // namespace dictum::server
