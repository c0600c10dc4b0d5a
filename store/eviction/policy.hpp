#pragma once

#include <cstdint>

namespace dictum::store {

/// Which keys go first when memory is short. The volatile ones take only keys with a deadline.
enum class EvictionPolicy : std::uint8_t {
  VolatileLru,
  VolatileLfu,
  VolatileRandom,
  VolatileTtl,
  AllKeysLru,
  AllKeysLfu,
  AllKeysRandom,
  None,
};

constexpr bool isVolatile(EvictionPolicy policy) noexcept { return policy <= EvictionPolicy::VolatileTtl; }

constexpr bool goesByFrequency(EvictionPolicy policy) noexcept {
  return policy == EvictionPolicy::VolatileLfu || policy == EvictionPolicy::AllKeysLfu;
}

constexpr bool goesByChance(EvictionPolicy policy) noexcept {
  return policy == EvictionPolicy::VolatileRandom || policy == EvictionPolicy::AllKeysRandom;
}

}  // namespace dictum::store
