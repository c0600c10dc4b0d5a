// The kernels in plain C++.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

#include "store/types/hyperloglog/dense.hpp"
#include "store/types/hyperloglog/kernels.hpp"

namespace dictum::store::hll {

namespace {

namespace portable {

void merge(Registers& registers, const Registers& others) noexcept {
  for (std::size_t index = 0; index < registerCount; ++index)
    registers[index] = std::max(registers[index], others[index]);
}

void mergeDense(Registers& registers, const char* body) noexcept {
  // Unpacking first leaves a plain maximum of two arrays, which compiles to vector instructions.
  Registers unpacked;
  for (std::size_t group = 0; group < registerCount / 4; ++group) {
    const std::uint32_t bits = dense::loadGroup(body, group);
    for (std::size_t at = 0; at < 4; ++at) unpacked[group * 4 + at] = bits >> 6 * at & 63;
  }
  merge(registers, unpacked);
}

void packDense(const Registers& registers, char* body) noexcept {
  for (std::size_t group = 0; group < registerCount / 4; ++group) {
    std::uint32_t bits = 0;
    for (std::size_t at = 0; at < 4; ++at) bits |= std::uint32_t{registers[group * 4 + at]} << 6 * at;
    dense::storeGroup(body, group, bits);
  }
}

Histogram histogram(const Registers& registers) noexcept {
  // Neighbours are often equal. With a tally each, an increment need not wait for the one before it.
  std::array<Histogram, 4> tallies{};
  for (std::size_t index = 0; index < registerCount; index += tallies.size())
    for (std::size_t lane = 0; lane < tallies.size(); ++lane) ++tallies[lane][registers[index + lane]];

  Histogram sums{};
  for (const Histogram& tally : tallies)
    for (std::size_t rank = 0; rank < sums.size(); ++rank) sums[rank] += tally[rank];
  return sums;
}

}  // namespace portable

}  // namespace

const Kernels& portableKernels() noexcept {
  static constexpr Kernels all{portable::merge, portable::mergeDense, portable::packDense,
                               portable::histogram};
  return all;
}

}  // namespace dictum::store::hll
