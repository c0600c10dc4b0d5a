#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <random>
#include <string_view>

namespace dictum {

namespace detail {

template <class Word>
Word load(const char* bytes) noexcept {
  Word word = 0;
  std::memcpy(&word, bytes, sizeof word);
  return word;
}

/// The bytes of `text` after its last whole 8-byte word, as a little-endian number. Reads nothing outside
/// `text`.
[[gnu::always_inline]] inline std::uint64_t lastBytes(std::string_view text) noexcept {
  const char* bytes = text.data();
  const std::size_t size = text.size();
  if (size >= 8) return load<std::uint64_t>(bytes + size - 8) >> 8 >> (56 - 8 * (size % 8));
  if (size >= 4)
    return load<std::uint32_t>(bytes) | std::uint64_t{load<std::uint32_t>(bytes + size - 4)}
                                            << 8 * (size - 4);
  if (size == 0) return 0;
  const auto inPlace = [bytes](std::size_t at) {
    return std::uint64_t{load<std::uint8_t>(bytes + at)} << 8 * at;
  };
  return inPlace(0) | inPlace(size / 2) | inPlace(size - 1);
}

/// SipHash's four words of state. `Word` is a 64-bit integer, or a vector of them to hash several texts at
/// once.
template <class Word, int CompressionRounds, int FinalRounds>
class SipState {
 public:
  [[gnu::always_inline]] SipState(std::uint64_t key0, std::uint64_t key1) noexcept
      : v0_(Word{} + (key0 ^ 0x736f6d6570736575)),
        v1_(Word{} + (key1 ^ 0x646f72616e646f6d)),
        v2_(Word{} + (key0 ^ 0x6c7967656e657261)),
        v3_(Word{} + (key1 ^ 0x7465646279746573)) {}

  [[gnu::always_inline]] void absorb(const Word& word) noexcept {
    v3_ ^= word;
    for (int i = 0; i < CompressionRounds; ++i) round();
    v0_ ^= word;
  }

  /// For vectors: absorbs only in the lanes that `active` chooses.
  [[gnu::always_inline]] void absorbWhere(const auto& active, const Word& word) noexcept {
    SipState next = *this;
    next.absorb(word);
    v0_ = active ? next.v0_ : v0_;
    v1_ = active ? next.v1_ : v1_;
    v2_ = active ? next.v2_ : v2_;
    v3_ = active ? next.v3_ : v3_;
  }

  [[gnu::always_inline]] void finish(Word& hash) noexcept {
    v2_ ^= 0xff;
    for (int i = 0; i < FinalRounds; ++i) round();
    hash = v0_ ^ v1_ ^ v2_ ^ v3_;
  }

 private:
  [[gnu::always_inline]] static void rotate(Word& word, int bits) noexcept {
    word = word << bits | word >> (64 - bits);
  }

  [[gnu::always_inline]] static void mix(Word& sum, Word& rotated, int bits) noexcept {
    sum += rotated;
    rotate(rotated, bits);
    rotated ^= sum;
  }

  [[gnu::always_inline]] void round() noexcept {
    mix(v0_, v1_, 13);
    mix(v2_, v3_, 16);
    rotate(v0_, 32);
    mix(v0_, v3_, 21);
    mix(v2_, v1_, 17);
    rotate(v2_, 32);
  }

  Word v0_, v1_, v2_, v3_;
};

}  // namespace detail

/// SipHash with a 128-bit key. Whoever does not know the key cannot choose texts that collide.
template <int CompressionRounds, int FinalRounds>
struct BasicSipHash {
  std::uint64_t key0 = 0;
  std::uint64_t key1 = 0;

  static BasicSipHash withRandomKey() {
    std::random_device device;
    std::uniform_int_distribution<std::uint64_t> word;
    return {word(device), word(device)};
  }

  std::uint64_t operator()(std::string_view text) const noexcept {
    detail::SipState<std::uint64_t, CompressionRounds, FinalRounds> state(key0, key1);
    for (std::size_t at = 0; at + 8 <= text.size(); at += 8)
      state.absorb(detail::load<std::uint64_t>(text.data() + at));
    state.absorb(detail::lastBytes(text) | std::uint64_t{text.size()} << 56);
    std::uint64_t hash = 0;
    state.finish(hash);
    return hash;
  }
};

/// SipHash-1-3, for any text that an outsider chooses.
using SipHash = BasicSipHash<1, 3>;

constexpr char lowerAscii(char letter) noexcept {
  return letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter + ('a' - 'A')) : letter;
}

/// For tables whose keys the program chooses. The low 32 bits are Bernstein's hash of the text in lower case.
/// The high 32 bits, by which a `Dict` chooses the bucket, are a mix of those.
struct CaselessHash {
  constexpr std::uint64_t operator()(std::string_view text) const noexcept {
    std::uint32_t hash = 5381;
    for (const char letter : text) hash = hash * 33 + static_cast<unsigned char>(lowerAscii(letter));
    return std::uint64_t{hash} * 0x9e3779b9 << 32 | hash;
  }
};

/// The equality that goes with `CaselessHash`.
struct CaselessEqual {
  constexpr bool operator()(std::string_view left, std::string_view right) const noexcept {
    if (left.size() != right.size()) return false;
    for (std::size_t at = 0; at < left.size(); ++at)
      if (lowerAscii(left[at]) != lowerAscii(right[at])) return false;
    return true;
  }
};

/// Thomas Wang's 64-bit mix: a bijection, for integer keys.
struct IntegerHash {
  constexpr std::uint64_t operator()(std::uint64_t value) const noexcept {
    value = (value << 21) - value - 1;
    value = (value ^ value >> 24) * 265;
    value = (value ^ value >> 14) * 21;
    value ^= value >> 28;
    return value + (value << 31);
  }
};

/// MurmurHash64A, for formats that prescribe it. Collisions that hold for every seed are known.
struct MurmurHash {
  std::uint64_t seed = 0;

  std::uint64_t operator()(std::string_view text) const noexcept {
    constexpr std::uint64_t multiplier = 0xc6a4a7935bd1e995;
    const auto fold = [](std::uint64_t word) { return word ^ word >> 47; };
    std::uint64_t hash = seed ^ text.size() * multiplier;
    for (std::size_t at = 0; at + 8 <= text.size(); at += 8)
      hash =
          (hash ^ fold(detail::load<std::uint64_t>(text.data() + at) * multiplier) * multiplier) * multiplier;
    if (text.size() % 8 != 0) hash = (hash ^ detail::lastBytes(text)) * multiplier;
    return fold(fold(hash) * multiplier);
  }
};

}  // namespace dictum
