#pragma once

#include <array>
#include <bit>
#include <cstdint>

#ifdef __SSE2__
#include <emmintrin.h>
#elif defined(__ARM_NEON)
#include <arm_neon.h>
#endif

namespace dictum {

/// The hash bits that one bucket stores, a tag a slot.
using Tags = std::array<std::uint16_t, 8>;

/// Some of a bucket's slots. Iterating it yields their numbers in rising order.
class SlotSet {
 public:
  constexpr explicit SlotSet(unsigned bits) noexcept : bits_(bits) {}

  constexpr bool empty() const noexcept { return bits_ == 0; }
  constexpr unsigned size() const noexcept { return std::popcount(bits_); }
  constexpr unsigned first() const noexcept { return std::countr_zero(bits_); }
  /// The first slot, or `fallback` if none comes before it.
  constexpr unsigned firstOr(unsigned fallback) const noexcept {
    return std::countr_zero(bits_ | 1U << fallback);
  }

  constexpr SlotSet begin() const noexcept { return *this; }
  static constexpr SlotSet end() noexcept { return SlotSet(0); }
  constexpr unsigned operator*() const noexcept { return first(); }
  constexpr void operator++() noexcept { bits_ &= bits_ - 1; }
  constexpr bool operator==(const SlotSet&) const noexcept = default;

 private:
  unsigned bits_;
};

/// Searches a bucket's tags in plain C++.
struct PortableMatcher {
  static SlotSet equal(const Tags& tags, std::uint16_t tag) noexcept {
    unsigned bits = 0;
    for (unsigned slot = 0; slot < tags.size(); ++slot)
      bits |= static_cast<unsigned>(tags[slot] == tag) << slot;
    return SlotSet(bits);
  }

  static SlotSet odd(const Tags& tags) noexcept {
    unsigned bits = 0;
    for (unsigned slot = 0; slot < tags.size(); ++slot) bits |= (tags[slot] & 1U) << slot;
    return SlotSet(bits);
  }
};

#ifdef __SSE2__

/// Searches all of a bucket's tags with one vector instruction.
class VectorMatcher {
 public:
  static SlotSet equal(const Tags& tags, std::uint16_t tag) noexcept {
    return signs(_mm_cmpeq_epi16(load(tags), _mm_set1_epi16(static_cast<short>(tag))));
  }
  static SlotSet odd(const Tags& tags) noexcept { return signs(_mm_slli_epi16(load(tags), 15)); }

 private:
  static __m128i load(const Tags& tags) noexcept { return std::bit_cast<__m128i>(tags); }
  static SlotSet signs(__m128i lanes) noexcept {
    return SlotSet(_mm_movemask_epi8(_mm_packs_epi16(lanes, _mm_setzero_si128())));
  }
};

#elif defined(__ARM_NEON) && defined(__aarch64__)

/// Searches all of a bucket's tags with one vector instruction.
class VectorMatcher {
 public:
  static SlotSet equal(const Tags& tags, std::uint16_t tag) noexcept {
    return chosen(vceqq_u16(vld1q_u16(tags.data()), vdupq_n_u16(tag)));
  }
  static SlotSet odd(const Tags& tags) noexcept {
    return chosen(vtstq_u16(vld1q_u16(tags.data()), vdupq_n_u16(1)));
  }

 private:
  static SlotSet chosen(uint16x8_t lanes) noexcept {
    static constexpr Tags weights = {1, 2, 4, 8, 16, 32, 64, 128};
    return SlotSet(vaddvq_u16(vandq_u16(lanes, vld1q_u16(weights.data()))));
  }
};

#else

using VectorMatcher = PortableMatcher;

#endif

}  // namespace dictum
