#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <string_view>

#include "commands/core/status.hpp"
#include "server/system/descriptor.hpp"

namespace dictum::server {

/// A connection to the server that keys migrate to. Every call blocks, and gives up when the other side has
/// been silent for `timeout`.
class Target {
 public:
  using Timeout = std::chrono::milliseconds;

  commands::Status connect(const std::string& host, const std::string& port, Timeout timeout);
  [[nodiscard]] bool send(std::string_view bytes, Timeout timeout);
  /// The next line, without its end; nothing if none comes.
  std::optional<std::string> receiveLine(Timeout timeout);

  /// Whether it is still open, with nothing to receive.
  bool idle() const noexcept;

 private:
  bool ready(short events, Timeout timeout) const noexcept;

  Descriptor socket_;
  std::string input_;
};

}  // namespace dictum::server
