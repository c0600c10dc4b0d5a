#include "store/memory/slab_pool.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <memory>
#include <mutex>

#include "dict/check.hpp"
#include "dict/system_memory.hpp"

namespace dictum::store::slab_pool {

namespace {

constexpr std::size_t slabsPerSegment = segmentBytes / size_classes::slabBytes;
static_assert(slabsPerSegment * sizeof(Slab) <= size_classes::slabBytes);

struct Pool {
  /// Is never held while pages are given back.
  std::mutex mutex;
  SlabStack returned;
  /// The newest segment, and the first slab in it that has never been taken.
  char* segment = nullptr;
  std::size_t nextSlab = slabsPerSegment;
};

constinit Pool pool;

char* mapSegment() noexcept {
  auto* mapped = static_cast<char*>(SystemMemory::map(2 * segmentBytes));
  check(mapped != nullptr, "out of memory");
  // The kernel maps downwards, so the highest place adjoins the last segment, and they become one mapping.
  const std::size_t behind = reinterpret_cast<std::uintptr_t>(mapped) % segmentBytes;
  char* segment = mapped + segmentBytes - behind;
  SystemMemory::unmap(mapped, segmentBytes - behind);
  if (behind != 0) SystemMemory::unmap(segment + segmentBytes, behind);
  return segment;
}

}  // namespace

Slab& take() noexcept {
  const std::scoped_lock lock(pool.mutex);
  if (Slab* slab = pool.returned.pop()) return *slab;
  if (pool.nextSlab == slabsPerSegment) {
    const bool first = pool.segment == nullptr;
    pool.segment = mapSegment();
    pool.nextSlab = 1;
    // A small server touches a page or two of each slab. Beyond that, the system's setting decides.
    if (first) ::madvise(pool.segment, segmentBytes, MADV_NOHUGEPAGE);
  }
  char* start = pool.segment + pool.nextSlab++ * size_classes::slabBytes;
  Slab* slab = std::construct_at(&slabOf(start));
  slab->start = start;
  return *slab;
}

void giveBack(SlabStack slabs) noexcept {
  while (Slab* slab = slabs.pop()) {
    keepOnly(*slab, 0);
    const std::scoped_lock lock(pool.mutex);
    pool.returned.push(*slab);
  }
}

std::uint32_t wholePages(std::size_t bytes) noexcept {
  static const auto pageBytes = static_cast<std::size_t>(::sysconf(_SC_PAGESIZE));
  return static_cast<std::uint32_t>((bytes + pageBytes - 1) & ~(pageBytes - 1));
}

void keepOnly(Slab& slab, std::size_t bytes) noexcept {
  const std::uint32_t kept = wholePages(bytes);
  if (kept >= slab.residentBytes) return;
  ::madvise(slab.start + kept, size_classes::slabBytes - kept, MADV_DONTNEED);
  slab.residentBytes = kept;
}

}  // namespace dictum::store::slab_pool
