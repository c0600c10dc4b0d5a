#include "store/types/bitmap/bits.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <functional>

// Plain x86-64 has no instruction that counts bits. The loader picks the clone that suits the processor.
#if defined(__x86_64__) && defined(__GLIBC__)
#define DICTUM_WITH_POPCNT [[gnu::target_clones("popcnt", "default")]]
#else
#define DICTUM_WITH_POPCNT
#endif

namespace dictum::store::bitmap {

namespace {

using Word = std::uint64_t;

/// Four words a step keep the processor busy between two tests of a loop's condition.
constexpr std::size_t stride = 4 * sizeof(Word);

Word wordAt(const char* bytes, std::size_t index = 0) noexcept {
  Word word = 0;
  std::memcpy(&word, bytes + index * sizeof word, sizeof word);
  return word;
}

DICTUM_WITH_POPCNT std::uint64_t countInBytes(const char* at, const char* end) noexcept {
  std::uint64_t total = 0;
  for (; static_cast<std::size_t>(end - at) >= stride; at += stride)
    total += __builtin_popcountll(wordAt(at, 0)) + __builtin_popcountll(wordAt(at, 1)) +
             __builtin_popcountll(wordAt(at, 2)) + __builtin_popcountll(wordAt(at, 3));
  for (; at != end; ++at) total += __builtin_popcount(static_cast<std::uint8_t>(*at));
  return total;
}

/// The first byte that is not `filler`, or `end`.
const char* skip(const char* at, const char* end, std::uint8_t filler) noexcept {
  const Word fillers = filler * Word{0x0101010101010101};
  const auto differences = [&](std::size_t index) { return wordAt(at, index) ^ fillers; };
  while (static_cast<std::size_t>(end - at) >= stride &&
         (differences(0) | differences(1) | differences(2) | differences(3)) == 0)
    at += stride;
  while (at != end && static_cast<std::uint8_t>(*at) == filler) ++at;
  return at;
}

/// Replaces each word of `target` by what `apply` makes of it and of the word of `operand` beside it.
void transform(char* target, std::string_view operand, auto apply) noexcept {
  std::size_t at = 0;
  for (; at + sizeof(Word) <= operand.size(); at += sizeof(Word)) {
    const Word word = apply(wordAt(target + at), wordAt(operand.data() + at));
    std::memcpy(target + at, &word, sizeof word);
  }
  for (; at < operand.size(); ++at) target[at] = static_cast<char>(apply(target[at], operand[at]));
}

/// The bits of its byte that come at or after `bit`.
std::uint8_t maskFrom(std::uint64_t bit) noexcept { return static_cast<std::uint8_t>(0xff >> bit % 8); }

}  // namespace

std::uint64_t count(std::string_view bytes, Range range) noexcept {
  if (range.empty()) return 0;
  const char* first = bytes.data() + range.begin / 8;
  const char* last = bytes.data() + range.end / 8;
  const auto countBefore = [](const char* byte, std::uint64_t bit) {
    return bit % 8 == 0 ? 0 : std::popcount(static_cast<std::uint8_t>(*byte & ~maskFrom(bit)));
  };
  return countInBytes(first, last) + countBefore(last, range.end) - countBefore(first, range.begin);
}

std::optional<std::uint64_t> find(std::string_view bytes, Range range, bool wanted) noexcept {
  if (range.empty()) return std::nullopt;
  const std::uint8_t filler = wanted ? 0 : 0xff;
  const char* at = bytes.data() + range.begin / 8;
  auto matches = static_cast<std::uint8_t>((*at ^ filler) & maskFrom(range.begin));
  if (matches == 0) {
    const char* end = bytes.data() + bytesFor(range.end);
    at = skip(at + 1, end, filler);
    if (at == end) return std::nullopt;
    matches = static_cast<std::uint8_t>(*at ^ filler);
  }
  const std::uint64_t bit = (at - bytes.data()) * 8 + std::countl_zero(matches);
  return bit < range.end ? std::optional(bit) : std::nullopt;
}

void combine(Operation operation, std::span<char> target, std::string_view operand) noexcept {
  switch (operation) {
    case Operation::And:
      transform(target.data(), operand, std::bit_and());
      std::ranges::fill(target.subspan(operand.size()), '\0');
      break;
    case Operation::Or: transform(target.data(), operand, std::bit_or()); break;
    case Operation::Xor: transform(target.data(), operand, std::bit_xor()); break;
    case Operation::AndNot:
      transform(target.data(), operand, [](auto kept, auto mask) { return kept & ~mask; });
      break;
  }
}

void setUniqueBits(std::span<char> target, std::span<const std::string_view> operands) noexcept {
  // A block at a time, so that the bits seen so far fit on the stack.
  constexpr std::size_t blockSize = 4096;
  for (std::size_t start = 0; start < target.size(); start += blockSize) {
    const std::span<char> unique = target.subspan(start, std::min(blockSize, target.size() - start));
    std::array<char, blockSize> seen{};
    for (const std::string_view operand : operands) {
      const std::string_view block = operand.substr(std::min(start, operand.size()), blockSize);
      for (std::size_t at = 0; at < block.size(); ++at) {
        unique[at] = static_cast<char>((unique[at] & ~block[at]) | (block[at] & ~seen[at]));
        seen[at] = static_cast<char>(seen[at] | block[at]);
      }
    }
  }
}

void invert(std::span<char> bytes) noexcept {
  transform(bytes.data(), {bytes.data(), bytes.size()}, [](auto word, auto) { return ~word; });
}

}  // namespace dictum::store::bitmap
