#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>

#include "store/memory/relocator.hpp"

/// The pages of the heap and of the calling thread's slabs. Without jemalloc these give nothing or do
/// nothing.
namespace dictum::store::pages {

struct Statistics {
  /// The bytes of the blocks in use, of the pages that hold any, and of all pages in physical memory.
  std::size_t allocated = 0;
  std::size_t active = 0;
  std::size_t resident = 0;

  /// The gaps between the blocks.
  std::size_t waste() const noexcept { return active > allocated ? active - allocated : 0; }
};

/// Takes some tens of microseconds.
std::optional<Statistics> statistics() noexcept;

/// The allocators' own account, for people.
std::optional<std::string> report();

/// Gives all free pages back to the system now.
void purge() noexcept;

/// Moves blocks out of sparse runs of pages into fuller ones, so that whole pages fall free. May be null.
std::unique_ptr<Relocator> makePacker();

}  // namespace dictum::store::pages
