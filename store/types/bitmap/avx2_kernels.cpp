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

/// Adds two bits to the bit of `digit` in each of 256 columns, and returns the carries.
[[gnu::target("avx2")]] Vector addColumns(Vector& digit, Vector first, Vector second) noexcept {
  const Vector odd = first ^ second;
  const Vector carries = (first & second) | (odd & digit);
  digit ^= odd;
  return carries;
}

/// Adds four vectors to the two lowest digits, and returns the carries, which are worth four each.
[[gnu::target("avx2")]] Vector addFour(Vector& ones, Vector& twos, const char* bytes) noexcept {
  const Vector first = addColumns(ones, load(bytes, 0), load(bytes, 1));
  const Vector second = addColumns(ones, load(bytes, 2), load(bytes, 3));
  return addColumns(twos, first, second);
}

/// The same for four vectors from each of two places, and three digits.
[[gnu::target("avx2")]] Vector addEight(Vector& ones, Vector& twos, Vector& fours, const char* some,
                                        const char* others) noexcept {
  const Vector first = addFour(ones, twos, some);
  const Vector second = addFour(ones, twos, others);
  return addColumns(fours, first, second);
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
    const Vector first = addEight(ones, twos, fours, at, at + quarter);
    const Vector second = addEight(ones, twos, fours, at + 2 * quarter, at + 3 * quarter);
    sixteens += countInLanes(addColumns(eights, first, second));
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
