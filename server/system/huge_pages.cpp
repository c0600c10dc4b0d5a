#include "server/system/huge_pages.hpp"

#include <fcntl.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <fstream>
#include <sstream>
#include <string>
#include <utility>

#include "server/system/descriptor.hpp"

namespace dictum::server {

namespace {

constexpr std::size_t stretchBytes = HugePages::stretchBytes;
/// Stretches are 2 MiB only where pages are this size.
constexpr std::size_t smallPageBytes = 4096;
/// MADV_COLLAPSE, which Debian 12's C library does not name.
constexpr int collapseAdvice = 25;

// NOLINTNEXTLINE(performance-no-int-to-ptr)
void* pointerTo(std::uintptr_t address) noexcept { return reinterpret_cast<void*>(address); }

std::uintptr_t firstStretchFrom(std::uintptr_t address) noexcept {
  return (address + stretchBytes - 1) & ~(stretchBytes - 1);
}

/// The stretches of private memory that no file backs, in ascending order.
std::vector<std::uintptr_t> anonymousStretches() {
  // A mapping that is far larger than the machine's memory is nearly all empty, as a sanitizer's is.
  const std::size_t largest = 8 * static_cast<std::size_t>(::sysconf(_SC_PHYS_PAGES)) * smallPageBytes;
  std::vector<std::uintptr_t> stretches;
  std::ifstream maps("/proc/self/maps");
  for (std::string line; std::getline(maps, line);) {
    std::istringstream fields(line);
    std::uintptr_t start = 0;
    std::uintptr_t end = 0;
    char dash = 0;
    std::string permissions;
    std::string offset;
    std::string device;
    std::string inode;
    fields >> std::hex >> start >> dash >> end >> permissions >> offset >> device >> inode;
    if (permissions != "rw-p" || inode != "0" || end - start > largest) continue;
    for (std::uintptr_t at = firstStretchFrom(start); at + stretchBytes <= end; at += stretchBytes)
      stretches.push_back(at);
  }
  // The list can repeat a mapping that changes while it is read.
  std::ranges::sort(stretches);
  stretches.erase(std::ranges::unique(stretches).begin(), stretches.end());
  return stretches;
}

/// Which pages of a stretch are in physical memory; none if it is no longer mapped.
class Residency {
 public:
  explicit Residency(std::uintptr_t stretch) noexcept : stretch_(stretch) {
    if (::mincore(pointerTo(stretch), stretchBytes, pages_.data()) != 0) pages_ = {};
  }

  bool full() const noexcept { return std::ranges::all_of(pages_, isResident); }

  /// Advice about one small page of a huge one has the kernel split that, and free what is not in use.
  void split() const noexcept {
    const auto* const page = std::ranges::find_if(pages_, isResident);
    if (page == pages_.end()) return;
    const auto index = static_cast<std::size_t>(page - pages_.begin());
    ::madvise(pointerTo(stretch_ + index * smallPageBytes), smallPageBytes, MADV_COLD);
  }

 private:
  static bool isResident(unsigned char page) noexcept { return (page & 1) != 0; }

  std::uintptr_t stretch_;
  std::array<unsigned char, stretchBytes / smallPageBytes> pages_{};
};

/// Asks the kernel how a stretch is mapped, with the PAGEMAP_SCAN of Linux 6.7. Debian 12's headers lack
/// that.
class PageMap {
 public:
  /// False also if the kernel cannot tell.
  bool isOnSmallPages(std::uintptr_t stretch) const noexcept {
    constexpr std::uint64_t isHuge = 1 << 6;
    std::array<std::uint64_t, 3> region{};
    Scan scan{.start = stretch,
              .end = stretch + smallPageBytes,
              .regions = reinterpret_cast<std::uintptr_t>(region.data()),
              .regionCount = 1,
              .required = isHuge,
              .reported = isHuge};
    return ::ioctl(file_.get(), _IOWR('f', 16, Scan), &scan) == 0;
  }

 private:
  /// The kernel returns how many regions have the `required` properties.
  struct Scan {
    std::uint64_t size = sizeof(Scan);
    std::uint64_t flags = 0;
    std::uint64_t start = 0;
    std::uint64_t end = 0;
    std::uint64_t reached = 0;
    std::uint64_t regions = 0;
    std::uint64_t regionCount = 0;
    std::uint64_t mostPages = 0;
    std::uint64_t inverted = 0;
    std::uint64_t required = 0;
    std::uint64_t anyOf = 0;
    std::uint64_t reported = 0;
  };

  Descriptor file_{::open("/proc/self/pagemap", O_RDONLY | O_CLOEXEC)};
};

/// Touches a huge page and frees it, so that the kernel hands it out next. A virtual machine that returns its
/// free memory to the host takes milliseconds over the first touch, which no other thread should wait for.
void warmNextHugePage() noexcept {
  void* const area =
      ::mmap(nullptr, 2 * stretchBytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (area == MAP_FAILED) return;
  void* const page = pointerTo(firstStretchFrom(reinterpret_cast<std::uintptr_t>(area)));
  ::madvise(page, stretchBytes, MADV_HUGEPAGE);
  *static_cast<volatile char*>(page) = 0;
  ::munmap(area, 2 * stretchBytes);
}

}  // namespace

bool HugePages::available() {
  std::string setting;
  std::getline(std::ifstream("/sys/kernel/mm/transparent_hugepage/enabled"), setting);
  return !setting.empty() && setting.find("[never]") == std::string::npos &&
         std::cmp_equal(::sysconf(_SC_PAGESIZE), smallPageBytes) &&
         ::madvise(nullptr, 0, collapseAdvice) == 0;
}

std::vector<std::uintptr_t> HugePages::survey() {
  const PageMap pageMap;
  std::vector<std::uintptr_t> due;
  std::vector<std::uintptr_t> stillCollapsed;
  std::vector<std::uintptr_t> stillRefused;
  for (const std::uintptr_t stretch : anonymousStretches()) {
    const Residency residency(stretch);
    const bool collapsed = std::ranges::binary_search(collapsed_, stretch);
    if (!residency.full()) {
      if (collapsed) residency.split();
    } else if (std::ranges::binary_search(refused_, stretch)) {
      stillRefused.push_back(stretch);
    } else {
      if (collapsed) stillCollapsed.push_back(stretch);
      // A part may have been given back and filled again since the last survey.
      if (!collapsed || pageMap.isOnSmallPages(stretch)) due.push_back(stretch);
    }
  }
  collapsed_ = std::move(stillCollapsed);
  refused_ = std::move(stillRefused);
  return due;
}

bool HugePages::collapse(std::uintptr_t stretch) {
  warmNextHugePage();
  // The kernel would fill in the pages that have been given back since the survey.
  if (!Residency(stretch).full()) return true;
  const bool collapsed = ::madvise(pointerTo(stretch), stretchBytes, collapseAdvice) == 0;
  if (!collapsed && errno != EINVAL) return errno == EAGAIN;
  std::vector<std::uintptr_t>& list = collapsed ? collapsed_ : refused_;
  const auto place = std::ranges::lower_bound(list, stretch);
  if (place == list.end() || *place != stretch) list.insert(place, stretch);
  return true;
}

}  // namespace dictum::server
