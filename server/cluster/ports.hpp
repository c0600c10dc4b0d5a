#pragma once

#include <cstdint>

namespace dictum::server {

/// How far a node's bus port lies above its port for clients, unless it says otherwise.
inline constexpr std::int64_t busPortDistance = 10'000;

constexpr bool isPort(std::int64_t number) noexcept { return number > 0 && number <= UINT16_MAX; }

}  // namespace dictum::server
