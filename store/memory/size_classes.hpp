#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "store/memory/heap.hpp"

/// The sizes of the blocks that slabs are cut into. Each such size is a class, and they are numbered from 1.
namespace dictum::store::size_classes {

constexpr std::size_t slabBytes = std::size_t{64} << 10;
constexpr std::size_t largest = slabBytes / 8;
constexpr std::size_t finestStep = 4;
/// The class of a size that is left to the heap.
constexpr unsigned none = 0;

namespace detail {

/// Past a few hundred bytes, it is the largest size of which as many fit in a slab. A smaller one would save
/// nothing.
constexpr std::size_t roundUp(std::size_t bytes) noexcept {
  if (bytes <= 256) return bytes;
  const std::size_t aligned = (bytes + 7) / 8 * 8;
  return slabBytes / (slabBytes / aligned) / 8 * 8;
}

struct Table {
  std::array<std::uint8_t, largest / finestStep + 1> classOfSteps{};
  std::array<std::uint16_t, 256> sizeOfClass{};
  unsigned count = 1;
};

constexpr Table makeTable() noexcept {
  Table table;
  for (std::size_t bytes = finestStep; bytes <= largest; bytes += finestStep) {
    const std::size_t size = roundUp(bytes);
    if (size > heap::goodSize(bytes)) continue;
    if (size != table.sizeOfClass[table.count - 1])
      table.sizeOfClass[table.count++] = static_cast<std::uint16_t>(size);
    table.classOfSteps[bytes / finestStep] = static_cast<std::uint8_t>(table.count - 1);
  }
  table.classOfSteps[0] = 1;
  return table;
}

inline constexpr Table table = makeTable();

}  // namespace detail

/// How many classes there are, `none` included.
constexpr unsigned count = detail::table.count;

/// The smallest class that holds `bytes`; `none` if there is no such class, or if the heap has a closer fit.
constexpr unsigned classOf(std::size_t bytes) noexcept {
  return bytes <= largest ? detail::table.classOfSteps[(bytes + finestStep - 1) / finestStep] : none;
}

constexpr std::size_t sizeOf(unsigned sizeClass) noexcept { return detail::table.sizeOfClass[sizeClass]; }

}  // namespace dictum::store::size_classes
