// The kernels in AVX2. Each leaves the bytes after its last whole step to its portable twin.

#include <cstddef>
#include <cstdint>

#include "store/types/bitmap/kernels.hpp"

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace dictum::store::bitmap {

#ifdef __x86_64__

namespace {

namespace avx2 {

/// The operators take it as four lanes of 64 bits.
using Vector = __m256i;
constexpr std::size_t width = sizeof(Vector);

[[gnu::target("avx2")]] Vector load(const char* bytes, std::size_t index = 0) noexcept {
  return _mm256_loadu_si256(reinterpret_cast<const __m256i_u*>(bytes + index * width));
}

/// The number of set bits in each lane, looked up half a byte at a time.
[[gnu::target("avx2")]] Vector countInLanes(Vector bits) noexcept {
  const Vector counts =
      _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
  const Vector lowHalves = _mm256_set1_epi8(0x0f);
  const Vector low = _mm256_shuffle_epi8(counts, bits & lowHalves);
  const Vector high = _mm256_shuffle_epi8(counts, _mm256_srli_epi16(bits, 4) & lowHalves);
  return _mm256_sad_epu8(low + high, Vector{});
}

/// Two bits in each of 256 columns. Their sum is 1 where they `differ`, and elsewhere twice the `first`.
/// Adding bits in this form takes a tenth fewer instructions (Demenkov, Kojevnikov, Kulikov and
/// Yaroslavtsev).
struct Pair {
  Vector first;
  Vector differ;
};

[[gnu::target("avx2")]] Pair loadPair(const char* bytes) noexcept {
  const Vector first = load(bytes);
  return {first, first ^ load(bytes, 1)};
}

/// Adds a pair to the bit of `digit` in each column, and returns the carries.
[[gnu::target("avx2")]] Vector addPair(Vector& digit, const Pair& pair) noexcept {
  const Vector carries = (pair.differ & digit) | (~pair.differ & pair.first);
  digit ^= pair.differ;
  return carries;
}

/// The same for two pairs, whose carries are a pair again. Each carry is found as its difference from the
/// digit between the two additions.
[[gnu::target("avx2")]] Pair addPairs(Vector& digit, const Pair& left, const Pair& right) noexcept {
  const Vector between = digit ^ left.differ;
  const Vector leftDifference = left.differ | (left.first ^ digit);
  const Vector rightDifference = ~right.differ & (right.first ^ between);
  digit = between ^ right.differ;
  return {between ^ leftDifference, leftDifference ^ rightDifference};
}

/// Adds four vectors from each of two places to the two lowest digits. The carries are worth four each.
[[gnu::target("avx2")]] Pair addEight(Vector& ones, Vector& twos, const char* some,
                                      const char* others) noexcept {
  const Pair left = addPairs(ones, loadPair(some), loadPair(some + 2 * width));
  const Pair right = addPairs(ones, loadPair(others), loadPair(others + 2 * width));
  return addPairs(twos, left, right);
}

/// Harley and Seal's method: each column has a binary counter, and only what overflows it has to be counted.
/// The four quarters of the bytes are read side by side, as the processor fetches ahead in each of them, and
/// one alone would leave it waiting for memory.
[[gnu::target("avx2")]] std::uint64_t count(const char* bytes, std::size_t size) noexcept {
  constexpr std::size_t step = 4 * width;
  const std::size_t quarter = size / 4 / step * step;
  Vector ones{};
  Vector twos{};
  Vector fours{};
  Vector eights{};
  Vector sixteens{};
  for (const char* at = bytes; at != bytes + quarter; at += step) {
    const Pair left = addEight(ones, twos, at, at + quarter);
    const Pair right = addEight(ones, twos, at + 2 * quarter, at + 3 * quarter);
    sixteens += countInLanes(addPair(eights, addPairs(fours, left, right)));
  }
  Vector sums = (sixteens << 4) + (countInLanes(eights) << 3) + (countInLanes(fours) << 2) +
                (countInLanes(twos) << 1) + countInLanes(ones);
  std::size_t at = 4 * quarter;
  for (; at + width <= size; at += width) sums += countInLanes(load(bytes + at));
  const auto total = static_cast<std::uint64_t>(sums[0] + sums[1] + sums[2] + sums[3]);
  return total + portableKernels().count(bytes + at, size - at);
}

[[gnu::target("avx2")]] std::size_t skip(const char* bytes, std::size_t size, std::uint8_t filler) noexcept {
  const Vector fillers = _mm256_set1_epi8(static_cast<char>(filler));
  std::size_t at = 0;
  for (; at + 4 * width <= size; at += 4 * width) {
    const Vector differences = (load(bytes + at, 0) ^ fillers) | (load(bytes + at, 1) ^ fillers) |
                               (load(bytes + at, 2) ^ fillers) | (load(bytes + at, 3) ^ fillers);
    if (_mm256_testz_si256(differences, differences) == 0) break;
  }
  return at + portableKernels().skip(bytes + at, size - at, filler);
}

template <Operation Chosen>
[[gnu::target("avx2")]] void transform(char* target, const char* left, const char* right,
                                       std::size_t size) noexcept {
  std::size_t at = 0;
#pragma GCC unroll 4
  for (; at + width <= size; at += width) {
    Vector bits = load(left + at);
    if constexpr (Chosen == Operation::And) bits &= load(right + at);
    if constexpr (Chosen == Operation::Or) bits |= load(right + at);
    if constexpr (Chosen == Operation::Xor) bits ^= load(right + at);
    if constexpr (Chosen == Operation::AndNot) bits &= ~load(right + at);
    _mm256_storeu_si256(reinterpret_cast<__m256i_u*>(target + at), bits);
  }
  if (at != size) portableKernels().combine(Chosen, target + at, left + at, right + at, size - at);
}

void combine(Operation operation, char* target, const char* left, const char* right,
             std::size_t size) noexcept {
  switch (operation) {
    case Operation::And: transform<Operation::And>(target, left, right, size); break;
    case Operation::Or: transform<Operation::Or>(target, left, right, size); break;
    case Operation::Xor: transform<Operation::Xor>(target, left, right, size); break;
    case Operation::AndNot: transform<Operation::AndNot>(target, left, right, size); break;
  }
}

}  // namespace avx2

}  // namespace

const Kernels* avx2Kernels() noexcept {
  static constexpr Kernels all{avx2::count, avx2::skip, avx2::combine};
  return __builtin_cpu_supports("avx2") ? &all : nullptr;
}

#else

const Kernels* avx2Kernels() noexcept { return nullptr; }

#endif

}  // namespace dictum::store::bitmap
