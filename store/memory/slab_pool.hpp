#pragma once

#include <cstddef>
#include <cstdint>

#include "store/memory/size_classes.hpp"
#include "store/memory/slab.hpp"

/// The process's supply of slabs, for any thread. It maps *segments*, each aligned to its size and with the
/// descriptions of its slabs in place of the first one, so that a block's address leads to its slab. A
/// segment stays mapped, but a slab in the pool takes no physical memory.
namespace dictum::store::slab_pool {

constexpr std::size_t segmentBytes = std::size_t{16} << 20;

inline Slab& slabOf(void* block) noexcept {
  const std::size_t offset = reinterpret_cast<std::uintptr_t>(block) % segmentBytes;
  return reinterpret_cast<Slab*>(static_cast<char*>(block) - offset)[offset / size_classes::slabBytes];
}

/// A slab with no resident page. Running out of memory ends the process.
Slab& take() noexcept;

/// Gives the slabs' pages back to the system, and the slabs to the pool. Takes some microseconds for each.
void giveBack(SlabStack slabs) noexcept;

/// `bytes`, rounded up to whole pages.
std::uint32_t wholePages(std::size_t bytes) noexcept;

/// Gives back to the system the slab's pages that hold none of its first `bytes`.
void keepOnly(Slab& slab, std::size_t bytes) noexcept;

}  // namespace dictum::store::slab_pool
