#pragma once

#include <cstdint>
#include <string_view>

namespace dictum::store::rdb {

/// The CRC-64 that ends a file or a payload, carried on over `bytes`. It starts at 0, and is stored with its
/// lowest byte first.
std::uint64_t checksum(std::uint64_t soFar, std::string_view bytes) noexcept;

}  // namespace dictum::store::rdb
