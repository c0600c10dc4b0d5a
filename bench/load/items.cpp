#include "bench/load/items.hpp"

#include <algorithm>
#include <bit>

namespace dictum::load {

void ItemSource::draw(std::span<Item> items) noexcept {
  switch (order_) {
    case Order::Sequential: std::ranges::generate(items, [this] { return nextInSequence(); }); break;
    case Order::Random: std::ranges::generate(items, [this] { return nextRandom(); }); break;
    case Order::Skewed: std::ranges::generate(items, [this] { return nextSkewed(); }); break;
  }
}

Item ItemSource::nextInSequence() noexcept {
  const Item item{population_.firstKey + position_.key, position_.field};
  if (++position_.field == population_.fields) {
    position_.field = 0;
    if (++position_.key == population_.keys) position_.key = 0;
  }
  return item;
}

Item ItemSource::nextRandom() noexcept {
  const std::uint64_t random = randomWord();
  return {population_.firstKey + below(population_.keys, random >> 32), below(population_.fields, random)};
}

Item ItemSource::nextSkewed() noexcept {
  const auto octaves = static_cast<std::uint32_t>(std::bit_width(population_.keys));
  for (;;) {
    const std::uint64_t random = randomWord();
    const std::uint32_t width = 1U << below(octaves, random >> 32);
    const std::uint32_t rank = width - 1 + below(width, random);
    if (rank < population_.keys)
      return {population_.firstKey + rank, below(population_.fields, randomWord())};
  }
}

}  // namespace dictum::load
