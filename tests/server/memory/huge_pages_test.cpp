#include "server/system/huge_pages.hpp"

#include <gtest/gtest.h>
#include <sys/mman.h>
#include <sys/utsname.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <sstream>
#include <utility>
#include <vector>

namespace dictum::server {

namespace {

/// Three stretches, of which the middle one lacks a page.
class ThreeStretches : public testing::Test {
 protected:
  static constexpr std::size_t size = HugePages::stretchBytes;
  static constexpr std::size_t page = 4096;
  using Indexes = std::vector<std::size_t>;

  void SetUp() override {
    if (!HugePages::available()) GTEST_SKIP() << "This system has no huge pages to collapse into";
    mapped = ::mmap(nullptr, 4 * size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    ASSERT_NE(mapped, MAP_FAILED);
    bytes = {static_cast<char*>(mapped) + (size - reinterpret_cast<std::uintptr_t>(mapped) % size), 3 * size};
    std::ranges::fill(bytes, 'x');
    giveBackFirstPageOf(1);
  }
  void TearDown() override {
    if (mapped != MAP_FAILED) ::munmap(mapped, 4 * size);
  }

  std::uintptr_t stretch(std::size_t index) const {
    return reinterpret_cast<std::uintptr_t>(&bytes[index * size]);
  }
  void giveBackFirstPageOf(std::size_t index) const { ::madvise(&bytes[index * size], page, MADV_DONTNEED); }
  bool hasFirstPageOf(std::size_t index) const {
    unsigned char resident = 0;
    return ::mincore(&bytes[index * size], page, &resident) == 0 && (resident & 1) != 0;
  }
  Indexes due() {
    const std::vector<std::uintptr_t> all = pages.survey();
    Indexes found;
    for (std::size_t index = 0; index < 3; ++index)
      if (std::ranges::binary_search(all, stretch(index))) found.push_back(index);
    return found;
  }

  HugePages pages;
  void* mapped = MAP_FAILED;
  std::span<char> bytes;
};

TEST_F(ThreeStretches, OnlyFullOnesAreCollapsedAndKeepTheirBytes) {
  ASSERT_EQ(due(), (Indexes{0, 2}));
  giveBackFirstPageOf(2);
  EXPECT_TRUE(pages.collapse(stretch(2)));
  EXPECT_FALSE(hasFirstPageOf(2));

  // A page that is busy makes the kernel ask for another try.
  while (!due().empty())
    if (!pages.collapse(stretch(0))) GTEST_SKIP() << "The kernel has no huge page to spare";
  EXPECT_EQ(std::ranges::count(bytes.first(size), 'x'), size);

  giveBackFirstPageOf(0);
  EXPECT_EQ(due(), Indexes());
  EXPECT_EQ(std::ranges::count(bytes.first(size).subspan(page), 'x'), size - page);
  bytes.front() = 'y';
  EXPECT_EQ(due(), Indexes{0});
}

std::pair<int, int> kernelVersion() {
  utsname system{};
  ::uname(&system);
  std::pair<int, int> version;
  char dot = 0;
  std::istringstream(system.release) >> version.first >> dot >> version.second;
  return version;
}

TEST_F(ThreeStretches, OneThatIsFreedInPartAndFilledBetweenSurveysIsCollapsedAgain) {
  if (kernelVersion() < std::pair(6, 7)) GTEST_SKIP() << "This kernel does not tell which pages are huge";
  for (int round = 0; round < 2; ++round) {
    for (Indexes left = due(); !left.empty(); left = due())
      if (!pages.collapse(stretch(left.front()))) GTEST_SKIP() << "The kernel has no huge page to spare";
    giveBackFirstPageOf(0);
    bytes.front() = 'y';
    EXPECT_EQ(due(), Indexes{0});
  }
}

}  // namespace

}  // namespace dictum::server
