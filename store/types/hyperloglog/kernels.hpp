#pragma once

#include "store/types/hyperloglog/registers.hpp"

namespace dictum::store::hll {

/// The loops over all registers, for one instruction set. No register is above 63, and a `body` is that of
/// the dense form, at any alignment.
struct Kernels {
  /// These two raise each of `registers` to its counterpart in the other argument.
  void (*merge)(Registers& registers, const Registers& others) noexcept;
  void (*mergeDense)(Registers& registers, const char* body) noexcept;
  void (*packDense)(const Registers& registers, char* body) noexcept;
  Histogram (*histogram)(const Registers& registers) noexcept;
};

const Kernels& portableKernels() noexcept;
/// Null on a processor without AVX2.
const Kernels* avx2Kernels() noexcept;

/// The fastest that this processor runs.
inline const Kernels& kernels() noexcept {
  const Kernels* avx2 = avx2Kernels();
  return avx2 ? *avx2 : portableKernels();
}

}  // namespace dictum::store::hll
