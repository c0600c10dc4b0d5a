#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "server/system/descriptor.hpp"

namespace dictum::server {

/// Makes a TCP socket send replies at once. Unless `keepaliveSeconds` is 0, a peer that has been silent for
/// that long is probed, and given up after as long again.
void tuneTcp(int socket, std::int64_t keepaliveSeconds) noexcept;

/// Such as `127.0.0.1:6379` or `[::1]:6379`.
std::string endpointText(std::string_view host, std::int64_t port);
/// The host in such a text.
std::string_view hostIn(std::string_view endpoint) noexcept;
/// Whether the text has only the letters of a host's name or address, and is no longer than one can be.
bool mayBeHost(std::string_view text) noexcept;
bool isNumericHost(const std::string& host) noexcept;

/// The numeric addresses of a host, those of IPv4 first; none if it is unknown. It may block for seconds.
std::vector<std::string> lookUpHost(const std::string& host);

/// Starts to connect to a numeric address, and does not wait. Throws `std::system_error`.
Descriptor startConnecting(const std::string& address, std::int64_t port);
/// The `endpointText` of a socket's own end.
std::string localEndpointOf(int socket);
/// The bytes that have arrived at a socket and are still in the kernel.
std::size_t unreadBytesOf(int socket) noexcept;

}  // namespace dictum::server
