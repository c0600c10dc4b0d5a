#pragma once

#include <cstdint>

namespace dictum::server {

/// Makes a TCP socket send replies at once. Unless `keepaliveSeconds` is 0, a peer that has been silent for
/// that long is probed, and given up after as long again.
void tuneTcp(int socket, std::int64_t keepaliveSeconds) noexcept;

}  // namespace dictum::server
