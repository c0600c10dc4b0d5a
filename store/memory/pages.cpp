#include "store/memory/pages.hpp"

#ifdef DICTUM_HAS_JEMALLOC
#include <jemalloc/jemalloc.h>
#endif

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>

#include "store/memory/heap.hpp"
#include "store/memory/slab_allocator.hpp"
#include "store/memory/slabs.hpp"
#include "store/text/concat.hpp"

namespace dictum::store::pages {

#ifdef DICTUM_HAS_JEMALLOC

namespace {

bool readStatistic(const char* name, std::size_t& value) noexcept {
  std::size_t size = sizeof value;
  return mallctl(name, &value, &size, nullptr, 0) == 0;
}

/// What `experimental.utilization.query` tells of a block. A slab of jemalloc's is a run of pages, cut into
/// equal regions, and a bin is all slabs with regions of one size.
struct Utilization {
  /// The slab from which the bin's next block will come.
  std::uintptr_t fillingSlab;
  std::size_t slabVacancies;
  std::size_t slabRegions;
  std::size_t slabBytes;
  std::size_t binVacancies;
  std::size_t binRegions;
};

class Packer final : public Relocator {
 public:
  bool findQuery() noexcept {
    std::size_t length = query_.size();
    return mallctlnametomib("experimental.utilization.query", query_.data(), &length) == 0;
  }

 private:
  void* relocate(void* block, std::size_t bytes) noexcept override {
    if (!liesInSparseSlab(block)) return block;
    // The thread's cache would hand out regions of the very slabs that are to be emptied.
    const std::size_t size = heap::goodSize(bytes);
    void* moved = mallocx(size, MALLOCX_TCACHE_NONE);
    if (!moved) return block;
    std::memcpy(moved, block, size);
    sdallocx(block, size, MALLOCX_TCACHE_NONE);
    return moved;
  }

  void* relocateSlabBlock(void* block, std::size_t bytes) noexcept override {
    const bool inSlab = slabs::enabled() && size_classes::classOf(bytes) != size_classes::none;
    return inSlab ? SlabAllocator::ofThisThread().pack(block) : relocate(block, bytes);
  }

  bool liesInSparseSlab(void* block) const noexcept {
    Utilization use{};
    std::size_t size = sizeof use;
    if (mallctlbymib(query_.data(), query_.size(), &use, &size, static_cast<void*>(&block), sizeof block) !=
        0)
      return false;
    const bool binHasRoom = use.binVacancies > 2 * use.slabRegions && 20 * use.binVacancies > use.binRegions;
    const bool filling = std::bit_cast<std::uintptr_t>(block) - use.fillingSlab < use.slabBytes;
    // A little fuller than the average will do, or nothing might move where all slabs are alike.
    return binHasRoom && !filling &&
           4 * use.slabVacancies * use.binRegions >= 3 * use.binVacancies * use.slabRegions;
  }

  std::array<std::size_t, 3> query_{};
};

}  // namespace

std::optional<Statistics> statistics() noexcept {
  std::uint64_t epoch = 1;
  Statistics result;
  const bool read = mallctl("epoch", nullptr, nullptr, &epoch, sizeof epoch) == 0 &&
                    readStatistic("stats.allocated", result.allocated) &&
                    readStatistic("stats.active", result.active) &&
                    readStatistic("stats.resident", result.resident);
  if (!read) return std::nullopt;
  const SlabAllocator& allocator = SlabAllocator::ofThisThread();
  result.allocated += allocator.allocatedBytes();
  result.active += allocator.activeBytes();
  result.resident += allocator.residentBytes();
  return result;
}

std::optional<std::string> report() {
  std::string text;
  malloc_stats_print([](void* out, const char* piece) { static_cast<std::string*>(out)->append(piece); },
                     &text, nullptr);
  const SlabAllocator& allocator = SlabAllocator::ofThisThread();
  text += concat("Slabs: allocated ", allocator.allocatedBytes(), ", active ", allocator.activeBytes(),
                 ", resident ", allocator.residentBytes(), '\n');
  for (unsigned sizeClass = 1; sizeClass < size_classes::count; ++sizeClass)
    if (const SlabAllocator::Usage& usage = allocator.usage(sizeClass); usage.slabs > 0)
      text += concat("  size ", size_classes::sizeOf(sizeClass), ": blocks ", usage.blocks(), ", slabs ",
                     usage.slabs, ", allocations ", usage.allocations, '\n');
  return text;
}

void purge() noexcept {
  SlabAllocator::ofThisThread().purge();
  mallctl(concat("arena.", MALLCTL_ARENAS_ALL, ".purge").c_str(), nullptr, nullptr, nullptr, 0);
}

std::unique_ptr<Relocator> makePacker() {
  auto packer = std::make_unique<Packer>();
  return packer->findQuery() ? std::move(packer) : nullptr;
}

#else

std::optional<Statistics> statistics() noexcept { return std::nullopt; }
std::optional<std::string> report() { return std::nullopt; }
void purge() noexcept {}
std::unique_ptr<Relocator> makePacker() { return nullptr; }

#endif

}  // namespace dictum::store::pages
