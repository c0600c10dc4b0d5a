#include "bench/dict/workload.hpp"

#include <algorithm>
#include <cstddef>
#include <random>

namespace dictum::bench {
namespace {

Key keyNumbered(std::size_t number) {
  Key key = {'k', 'e', 'y', ':'};
  for (auto digit = key.rbegin(); *digit != ':'; ++digit, number /= 10)
    *digit = static_cast<char>('0' + number % 10);
  return key;
}

}  // namespace

Workload::Workload(std::size_t size) {
  std::mt19937_64 random(size);
  inserts.reserve(size);
  for (std::size_t number = 0; number < size; ++number) inserts.push_back(keyNumbered(number));
  erases = inserts;
  std::ranges::shuffle(erases, random);

  const std::size_t lookUps = std::clamp<std::size_t>(size, 200'000, 2'000'000);
  for (std::size_t i = 0; i < lookUps; ++i) {
    hits.push_back(keyNumbered(random() % size));
    misses.push_back(keyNumbered(size + random() % size));
  }
}

}  // namespace dictum::bench
