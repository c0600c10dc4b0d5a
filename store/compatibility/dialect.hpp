#pragma once

#include <cstdint>

namespace dictum::store {

/// Redis and Valkey share the RDB format up to version 11. Each has extended it in its own way since, and
/// neither reads the other's extensions.
enum class Dialect : std::uint8_t { Redis, Valkey };

}  // namespace dictum::store
