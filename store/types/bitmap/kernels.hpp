#pragma once

#include <cstddef>
#include <cstdint>

namespace dictum::store::bitmap {

/// `AndNot` keeps the left operand's bits that the right one lacks.
enum class Operation : std::uint8_t { And, Or, Xor, AndNot };

/// The inner loops of the bit operations, for one instruction set. They take any size and alignment, and
/// touch no byte outside those given.
struct Kernels {
  /// How many bits are set.
  std::uint64_t (*count)(const char* bytes, std::size_t size) noexcept;
  /// The index of the first byte that is not `filler`, or `size`.
  std::size_t (*skip)(const char* bytes, std::size_t size, std::uint8_t filler) noexcept;
  /// `target` may be `left` or `right`, but must not overlap them otherwise.
  void (*combine)(Operation operation, char* target, const char* left, const char* right,
                  std::size_t size) noexcept;
};

const Kernels& portableKernels() noexcept;
/// Null on a processor without AVX2.
const Kernels* avx2Kernels() noexcept;

/// The fastest that this processor runs.
inline const Kernels& kernels() noexcept {
  const Kernels* avx2 = avx2Kernels();
  return avx2 ? *avx2 : portableKernels();
}

}  // namespace dictum::store::bitmap
