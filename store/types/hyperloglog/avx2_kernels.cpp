// The kernels in AVX2, 32 registers a step.

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>

#include "store/types/hyperloglog/kernels.hpp"

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace dictum::store::hll {

#ifdef __x86_64__

namespace {

namespace avx2 {

/// The operators take it as four lanes of 64 bits.
using Vector = __m256i;
constexpr std::size_t width = sizeof(Vector);
/// The bytes that a vector of registers takes in the dense form.
constexpr std::size_t packedWidth = width / 4 * 3;

[[gnu::target("avx2")]] Vector load(const std::uint8_t* ranks) noexcept {
  return _mm256_loadu_si256(reinterpret_cast<const __m256i_u*>(ranks));
}

[[gnu::target("avx2")]] void store(std::uint8_t* ranks, Vector vector) noexcept {
  _mm256_storeu_si256(reinterpret_cast<__m256i_u*>(ranks), vector);
}

[[gnu::target("avx2")]] void merge(Registers& registers, const Registers& others) noexcept {
  for (std::size_t index = 0; index < registerCount; index += width)
    store(&registers[index], _mm256_max_epu8(load(&registers[index]), load(&others[index])));
}

[[gnu::target("avx2")]] void mergeDense(Registers& registers, const char* body) noexcept {
  // Each half of the vector takes 12 bytes. The upper one is loaded 4 bytes early, to stay inside the body.
  // A group's bytes a, b, c become the words ab and bc, which hold two registers each.
  const Vector toWords = _mm256_setr_epi8(0, 1, 1, 2, 3, 4, 4, 5, 6, 7, 7, 8, 9, 10, 10, 11,  //
                                          4, 5, 5, 6, 7, 8, 8, 9, 10, 11, 11, 12, 13, 14, 14, 15);
  // This moves the registers of the first word to where the second has them: bits 4 to 15.
  const Vector alignWords = _mm256_set1_epi32(1 << 16 | 16);
  for (std::size_t index = 0; index < registerCount; index += width, body += packedWidth) {
    const Vector packed = _mm256_loadu2_m128i(reinterpret_cast<const __m128i_u*>(body + 8),
                                              reinterpret_cast<const __m128i_u*>(body));
    const Vector words = _mm256_mullo_epi16(_mm256_shuffle_epi8(packed, toWords), alignWords);
    const Vector ranks = (_mm256_srli_epi16(words, 4) & _mm256_set1_epi16(0x003f)) |
                         (_mm256_srli_epi16(words, 2) & _mm256_set1_epi16(0x3f00));
    store(&registers[index], _mm256_max_epu8(load(&registers[index]), ranks));
  }
}

[[gnu::target("avx2")]] void packDense(const Registers& registers, char* body) noexcept {
  const Vector dropFourthBytes =
      _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 0, 0, 0, 0));
  const Vector joinHalves = _mm256_setr_epi32(0, 1, 2, 4, 5, 6, 0, 0);
  for (std::size_t index = 0; index < registerCount; index += width, body += packedWidth) {
    // Multiplying and adding neighbours joins two registers into 12 bits, and two of those into 24.
    const Vector pairs = _mm256_maddubs_epi16(load(&registers[index]), _mm256_set1_epi16(64 << 8 | 1));
    const Vector groups = _mm256_madd_epi16(pairs, _mm256_set1_epi32(4096 << 16 | 1));
    const Vector packed =
        _mm256_permutevar8x32_epi32(_mm256_shuffle_epi8(groups, dropFourthBytes), joinHalves);
    _mm_storeu_si128(reinterpret_cast<__m128i_u*>(body), _mm256_castsi256_si128(packed));
    _mm_storeu_si64(body + 16, _mm256_extracti128_si256(packed, 1));
  }
}

[[gnu::target("avx2")]] std::uint8_t lowestRank(const Registers& registers) noexcept {
  Vector lowest = load(registers.data());
  for (std::size_t index = 0; index < registerCount; index += 2 * width)
    lowest =
        _mm256_min_epu8(lowest, _mm256_min_epu8(load(&registers[index]), load(&registers[index + width])));
  std::array<std::uint8_t, width> lanes{};
  store(lanes.data(), lowest);
  return std::ranges::min(lanes);
}

[[gnu::target("avx2")]] std::uint32_t sumOfLanes(Vector lanes) noexcept {
  return static_cast<std::uint32_t>(lanes[0] + lanes[1] + lanes[2] + lanes[3]);
}

/// Each rank is about half as common as the one below it, so all but a few registers lie in the window of
/// the 16 lowest ranks. A shuffle can look those up in a table.
constexpr std::size_t windowSize = 16;
/// So few vectors that a count of them fits in half a byte.
constexpr std::size_t blockVectors = 8;

/// Counts the registers of one block that lie above the window, which are those whose place has its top bit.
[[gnu::target("avx2")]] void countOutliers(const std::uint8_t* block, Vector toPlace,
                                           Histogram& counts) noexcept {
  for (std::size_t first = 0; first < blockVectors * width; first += width) {
    auto above = static_cast<unsigned>(_mm256_movemask_epi8(_mm256_add_epi8(load(block + first), toPlace)));
    for (; above != 0; above &= above - 1) ++counts[block[first + std::countr_zero(above)]];
  }
}

[[gnu::target("avx2")]] Histogram histogram(const Registers& registers) noexcept {
  Histogram counts{};
  const std::size_t lowest = std::min<std::size_t>(lowestRank(registers), counts.size() - windowSize);
  // A shuffle takes a byte's low half as its place in the table, and gives 0 if the byte has its top bit.
  const Vector toPlace = _mm256_set1_epi8(static_cast<char>(128 - windowSize - lowest));

  // Two ranks are counted at once: a pair's table gives 1 for its first rank, and 16 for its second.
  struct Pair {
    Vector table;
    Vector firsts;
    Vector weighted;
  };
  std::array<Pair, windowSize / 2> pairs{};
  for (std::size_t pair = 0; pair < pairs.size(); ++pair) {
    const Vector own = _mm256_cmpeq_epi16(_mm256_broadcastsi128_si256(_mm_setr_epi16(0, 1, 2, 3, 4, 5, 6, 7)),
                                          _mm256_set1_epi16(static_cast<short>(pair)));
    pairs[pair].table = own & _mm256_set1_epi16(16 << 8 | 1);
  }

  for (std::size_t index = 0; index < registerCount; index += blockVectors * width) {
    Vector places[blockVectors];
    Vector anyPlace{};
#pragma GCC unroll 8
    for (std::size_t at = 0; at < blockVectors; ++at) {
      places[at] = _mm256_add_epi8(load(&registers[index + at * width]), toPlace);
      anyPlace |= places[at];
    }
    for (Pair& pair : pairs) {
      Vector found{};
#pragma GCC unroll 8
      for (const Vector& place : places)
        found = _mm256_add_epi8(found, _mm256_shuffle_epi8(pair.table, place));
      pair.firsts += _mm256_sad_epu8(found & _mm256_set1_epi8(0x0f), Vector{});
      pair.weighted += _mm256_sad_epu8(found, Vector{});
    }
    if (_mm256_movemask_epi8(anyPlace) != 0) countOutliers(&registers[index], toPlace, counts);
  }

  for (std::size_t pair = 0; pair < pairs.size(); ++pair) {
    counts[lowest + 2 * pair] = sumOfLanes(pairs[pair].firsts);
    counts[lowest + 2 * pair + 1] = sumOfLanes(pairs[pair].weighted - pairs[pair].firsts) / 16;
  }
  return counts;
}

}  // namespace avx2

}  // namespace

const Kernels* avx2Kernels() noexcept {
  static constexpr Kernels all{avx2::merge, avx2::mergeDense, avx2::packDense, avx2::histogram};
  return __builtin_cpu_supports("avx2") ? &all : nullptr;
}

#else

const Kernels* avx2Kernels() noexcept { return nullptr; }

#endif

}  // namespace dictum::store::hll
