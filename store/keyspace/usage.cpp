#include "store/keyspace/usage.hpp"

#include <algorithm>

namespace dictum::store {

namespace {

std::uint16_t minutesClock(Millis now) noexcept { return static_cast<std::uint16_t>(now / 60'000); }

std::uint16_t idleMinutes(std::uint32_t bits, Millis now) noexcept {
  return static_cast<std::uint16_t>(minutesClock(now) - (bits >> 8));
}

}  // namespace

std::uint32_t Usage::ofIdleSeconds(std::int64_t seconds, Millis now) noexcept {
  const auto idle = static_cast<std::uint32_t>(std::clamp<std::int64_t>(seconds, 0, clockMask / 2));
  return (secondsClock(now) - idle) & clockMask;
}

std::uint8_t Usage::frequency(std::uint32_t bits, Millis now) const noexcept {
  const auto counter = static_cast<std::uint8_t>(bits);
  const std::uint16_t idle = idleMinutes(bits, now);
  if (idle == 0 || decayMinutes == 0) return counter;
  return static_cast<std::uint8_t>(std::max<std::int64_t>(counter - idle / decayMinutes, 0));
}

std::uint32_t Usage::ofFrequency(std::uint8_t frequency, Millis now) noexcept {
  return std::uint32_t{minutesClock(now)} << 8 | frequency;
}

std::uint64_t Usage::coldness(std::uint32_t bits, Millis now) const noexcept {
  if (measure != Measure::Frequency) return 2 * idleSeconds(bits, now) + ((bits & usedAgain) == 0 ? 1 : 0);
  return static_cast<std::uint64_t>(UINT8_MAX - frequency(bits, now)) << 16 | idleMinutes(bits, now);
}

std::uint32_t Usage::countUse(std::uint32_t bits, Millis now, Random& random) const noexcept {
  const std::uint8_t counter = frequency(bits, now);
  const std::uint64_t odds =
      std::max(counter - firstFrequency, 0) * static_cast<std::uint64_t>(logFactor) + 1;
  const bool rises = counter < UINT8_MAX && (random() >> 32) * odds >> 32 == 0;
  return ofFrequency(rises ? counter + 1 : counter, now);
}

}  // namespace dictum::store
