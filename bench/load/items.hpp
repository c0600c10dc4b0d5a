#pragma once

#include <cstdint>
#include <span>

namespace dictum::load {

/// What a request is about: a key and, in a collection, one of its fields.
struct Item {
  std::uint32_t key = 0;
  std::uint32_t field = 0;
};

enum class Order : std::uint8_t {
  /// Every field of the first key, then of the next; after the last key, the first again.
  Sequential,
  Random,
  /// Zipf's law in steps: the first key, the next 2, the next 4 and so on each get the same share.
  Skewed,
};

/// The items that a run draws from.
struct Population {
  /// Keys and fields are written with eight digits.
  static constexpr std::uint32_t limit = 100'000'000;

  std::uint32_t firstKey = 0;
  std::uint32_t keys = 1;
  std::uint32_t fields = 1;
};

/// SplitMix64's finaliser: neighbouring numbers give unrelated words.
constexpr std::uint64_t scramble(std::uint64_t word) noexcept {
  word = (word ^ word >> 30) * 0xbf58476d1ce4e5b9;
  word = (word ^ word >> 27) * 0x94d049bb133111eb;
  return word ^ word >> 31;
}

/// Maps the low 32 bits of `random` to a number below `bound`, without dividing.
constexpr std::uint32_t below(std::uint32_t bound, std::uint64_t random) noexcept {
  return static_cast<std::uint32_t>((random & 0xffffffff) * bound >> 32);
}

/// An endless stream of items, the same for the same seed.
class ItemSource {
 public:
  ItemSource(Population population, Order order, std::uint64_t seed) noexcept
      : population_(population), order_(order), state_(scramble(seed)) {}

  void draw(std::span<Item> items) noexcept;

 private:
  Item nextInSequence() noexcept;
  Item nextRandom() noexcept;
  Item nextSkewed() noexcept;
  std::uint64_t randomWord() noexcept { return scramble(state_ += 0x9e3779b97f4a7c15); }

  Population population_;
  Order order_;
  std::uint64_t state_;
  Item position_;
};

}  // namespace dictum::load
