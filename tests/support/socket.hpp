#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <system_error>

namespace dictum::test {

/// A blocking socket on this machine, which waits for a minute at most. Failures throw unless returned.
class Socket {
 public:
  static Socket to(std::uint16_t loopbackPort);
  static Socket to(const std::string& unixPath);
  /// Holds a loopback port that was free.
  static Socket onFreePort();

  Socket(Socket&& other) noexcept;
  ~Socket() { close(); }

  int descriptor() const noexcept { return descriptor_; }
  std::uint16_t port() const;

  void listen() const;
  Socket accept() const;

  [[nodiscard]] std::error_code send(std::string_view bytes) const;
  /// Appends what comes next. Returns false at the end of the stream.
  bool receiveInto(std::string& input) const;
  void endSending() const;
  void close() noexcept;

 private:
  explicit Socket(int descriptor) noexcept;

  int descriptor_;
};

}  // namespace dictum::test
