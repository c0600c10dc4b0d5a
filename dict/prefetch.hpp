#pragma once

namespace dictum {

/// Asks the processor for the line at `address`, which need not be valid.
inline void prefetch(const void* address) noexcept {
  __builtin_prefetch(address);
  // To GCC a function that only prefetches has no effect, and it drops the call. This counts as one.
  asm volatile("");
}

}  // namespace dictum
