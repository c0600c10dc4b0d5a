#pragma once

#include <sys/epoll.h>
#include <sys/types.h>

#include <array>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

// The system calls of the load generator. All of them throw when they fail.
namespace dictum::load {

/// Owns a file descriptor.
class Descriptor {
 public:
  explicit Descriptor(int number) noexcept : number_(number) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor();

  int number() const noexcept { return number_; }

 private:
  int number_;
};

/// A TCP connection to 127.0.0.1 whose reads and writes never block.
class Socket {
 public:
  explicit Socket(std::uint16_t port);

  /// Returns how many of the bytes the kernel took.
  std::size_t send(std::string_view bytes) const;

  /// Returns what has arrived, as a view of `buffer`.
  std::string_view receive(std::span<char> buffer) const;

  /// Sleeps until there is input, or for a few milliseconds.
  void awaitInput() const;

  int descriptor() const noexcept { return descriptor_.number(); }

 private:
  Descriptor descriptor_;
};

class Poller {
 public:
  Poller();

  /// From now on, reports `owner` whenever `socket` has input.
  void add(const Socket& socket, void* owner) const;

  /// Whether to report `owner` also when `socket` has room for output.
  void awaitRoom(const Socket& socket, void* owner, bool await) const;

  /// What is ready now. It never sleeps, so the server never pays for waking this process.
  std::span<const epoll_event> poll();

 private:
  Descriptor descriptor_;
  std::array<epoll_event, 256> events_{};
};

/// The CPU time that all threads of a process have used. It first gives the process a moment to fall asleep,
/// since the kernel counts the time of one that is running only at each tick.
std::chrono::nanoseconds cpuTime(pid_t process);

}  // namespace dictum::load
