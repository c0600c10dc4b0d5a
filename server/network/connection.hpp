#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "commands/core/client.hpp"
#include "protocol/request_parser.hpp"
#include "server/system/descriptor.hpp"

namespace dictum::server {

/// A client with a socket.
struct Connection : commands::Client {
  /// Forgets the requests that are parsed but have not run. They are still in the input.
  void unparse() noexcept {
    parsed = 0;
    parser.rewind();
    awaitsBytes = false;
  }

  Descriptor socket;
  /// The epoll events that are asked for.
  std::uint32_t interest = 0;
  protocol::RequestParser parser;
  /// The bytes at the front of the input whose requests are in a batch.
  std::size_t parsed = 0;
  /// All that is left to parse is the start of a request.
  bool awaitsBytes = false;
  bool inTurn = false;
  /// Its input may hold whole requests that have not had their turn. It is not read from until they have.
  bool behind = false;
  /// The socket took no more, and has not been reported writable since.
  bool congested = false;
  /// Since when its output has been at its soft limit or past it.
  std::optional<store::Millis> overSoftLimitSince;
};

}  // namespace dictum::server
