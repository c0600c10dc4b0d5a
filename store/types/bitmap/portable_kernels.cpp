// The kernels in plain C++, a word at a time.

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <functional>

#include "store/types/bitmap/kernels.hpp"

// Plain x86-64 has no instruction that counts bits. The loader picks the clone that suits the processor.
#if defined(__x86_64__) && defined(__GLIBC__)
#define DICTUM_WITH_POPCNT [[gnu::target_clones("popcnt", "default")]]
#else
#define DICTUM_WITH_POPCNT
#endif

namespace dictum::store::bitmap {

namespace {

namespace portable {

using Word = std::uint64_t;

/// Four words a step keep the processor busy between two tests of a loop's condition.
constexpr std::size_t stride = 4 * sizeof(Word);

Word wordAt(const char* bytes, std::size_t index = 0) noexcept {
  Word word = 0;
  std::memcpy(&word, bytes + index * sizeof word, sizeof word);
  return word;
}

DICTUM_WITH_POPCNT std::uint64_t countBetween(const char* at, const char* end) noexcept {
  std::uint64_t total = 0;
  for (; static_cast<std::size_t>(end - at) >= stride; at += stride)
    total += __builtin_popcountll(wordAt(at, 0)) + __builtin_popcountll(wordAt(at, 1)) +
             __builtin_popcountll(wordAt(at, 2)) + __builtin_popcountll(wordAt(at, 3));
  for (; at != end; ++at) total += __builtin_popcount(static_cast<std::uint8_t>(*at));
  return total;
}

std::uint64_t count(const char* bytes, std::size_t size) noexcept {
  return countBetween(bytes, bytes + size);
}

std::size_t skip(const char* bytes, std::size_t size, std::uint8_t filler) noexcept {
  const Word fillers = filler * Word{0x0101010101010101};
  std::size_t at = 0;
  const auto differences = [&](std::size_t index) { return wordAt(bytes + at, index) ^ fillers; };
  while (at + stride <= size && (differences(0) | differences(1) | differences(2) | differences(3)) == 0)
    at += stride;
  while (at != size && static_cast<std::uint8_t>(bytes[at]) == filler) ++at;
  return at;
}

void combine(Operation operation, char* target, const char* left, const char* right,
             std::size_t size) noexcept {
  const auto transform = [=](auto apply) {
    std::size_t at = 0;
    for (; at + sizeof(Word) <= size; at += sizeof(Word)) {
      const Word word = apply(wordAt(left + at), wordAt(right + at));
      std::memcpy(target + at, &word, sizeof word);
    }
    for (; at < size; ++at) target[at] = static_cast<char>(apply(left[at], right[at]));
  };
  switch (operation) {
    case Operation::And: transform(std::bit_and()); break;
    case Operation::Or: transform(std::bit_or()); break;
    case Operation::Xor: transform(std::bit_xor()); break;
    case Operation::AndNot: transform([](auto kept, auto mask) { return kept & ~mask; }); break;
  }
}

}  // namespace portable

}  // namespace

const Kernels& portableKernels() noexcept {
  static constexpr Kernels all{portable::count, portable::skip, portable::combine};
  return all;
}

}  // namespace dictum::store::bitmap
