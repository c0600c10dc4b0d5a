#pragma once

#include <cstdint>
#include <random>

#include "store/keyspace/entry.hpp"

namespace dictum::store {

using Random = std::mt19937_64;

/// What the access bits of an entry say: when its key was last used (LRU) or modified (LRM), or how often it
/// is used (LFU).
///
/// Recency is a clock of seconds in 24 bits, which wraps after 194 days, and a bit for any use after the
/// first. Frequency is a clock of minutes in 16 bits, and in 8 a counter that rises with the logarithm of the
/// uses and falls by one for each period without any.
struct Usage {
  enum class Measure : std::uint8_t { Recency, Modification, Frequency };

  /// What a new key's counter starts at, so that it is not the first to be evicted.
  static constexpr std::uint8_t firstFrequency = 5;
  static constexpr std::uint32_t clockMask = (1U << 24) - 1;
  /// A busy cache turns over within seconds, so the clock alone cannot tell which of its keys are worth
  /// keeping.
  static constexpr std::uint32_t usedAgain = 1U << 24;

  static std::uint32_t secondsClock(Millis now) noexcept {
    return static_cast<std::uint32_t>(now / 1000) & clockMask;
  }

  std::uint32_t ofNewKey(Millis now) const noexcept {
    return measure != Measure::Frequency ? secondsClock(now) : ofFrequency(firstFrequency, now);
  }
  std::uint32_t afterUse(std::uint32_t bits, Millis now, Random& random) const noexcept {
    if (measure == Measure::Recency) return secondsClock(now) | usedAgain;
    return measure == Measure::Frequency ? countUse(bits, now, random) : bits;
  }

  static std::int64_t idleSeconds(std::uint32_t bits, Millis now) noexcept {
    return (secondsClock(now) - bits) & clockMask;
  }
  static std::uint32_t ofIdleSeconds(std::int64_t seconds, Millis now) noexcept;

  std::uint8_t frequency(std::uint32_t bits, Millis now) const noexcept;
  static std::uint32_t ofFrequency(std::uint8_t frequency, Millis now) noexcept;

  /// Orders keys by how little they are used: the coldest has the highest number.
  std::uint64_t coldness(std::uint32_t bits, Millis now) const noexcept;

  Measure measure = Measure::Recency;
  /// `lfu-log-factor`, and `lfu-decay-time`, of which 0 means never.
  std::int64_t logFactor = 10;
  std::int64_t decayMinutes = 1;

 private:
  std::uint32_t countUse(std::uint32_t bits, Millis now, Random& random) const noexcept;
};

}  // namespace dictum::store
