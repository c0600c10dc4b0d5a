#pragma once

#include <cstdint>

namespace dictum::store {

/// Which keys go first when memory is short. The volatile ones take only keys with a deadline.
enum class EvictionPolicy : std::uint8_t {
  VolatileLru,
  VolatileLfu,
  VolatileRandom,
  VolatileTtl,
  VolatileLrm,
  AllKeysLru,
  AllKeysLfu,
  AllKeysRandom,
  AllKeysLrm,
  None,
};

constexpr bool isVolatile(EvictionPolicy policy) noexcept { return policy <= EvictionPolicy::VolatileLrm; }

constexpr bool goesByFrequency(EvictionPolicy policy) noexcept {
  return policy == EvictionPolicy::VolatileLfu || policy == EvictionPolicy::AllKeysLfu;
}

constexpr bool goesByModification(EvictionPolicy policy) noexcept {
  return policy == EvictionPolicy::VolatileLrm || policy == EvictionPolicy::AllKeysLrm;
}

constexpr bool goesByChance(EvictionPolicy policy) noexcept {
  return policy == EvictionPolicy::VolatileRandom || policy == EvictionPolicy::AllKeysRandom;
}

}  // namespace dictum::store
