#pragma once

#include <gtest/gtest.h>

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <unordered_map>

#include "dict/system_memory.hpp"

namespace dictum::test {

/// The memory that a dict holds, and which of its requests to refuse. It finds any leak when it goes.
struct Ledger {
  Ledger() = default;
  Ledger(const Ledger&) = delete;
  Ledger& operator=(const Ledger&) = delete;
  ~Ledger() { EXPECT_EQ(bytes(), 0U) << "buckets were leaked"; }

  std::size_t bytes() const { return allocatedBytes + mappedBytes; }

  /// Refuses `count` requests, after granting the next `granted`.
  void refuse(std::size_t granted = 0, std::size_t count = SIZE_MAX) {
    grantsLeft = granted;
    refusalsLeft = count;
  }
  void grantAll() { refusalsLeft = 0; }

  bool grant() {
    if (refusalsLeft == 0) return true;
    if (grantsLeft > 0) {
      --grantsLeft;
      return true;
    }
    --refusalsLeft;
    ++refused;
    return false;
  }

  std::unordered_map<void*, std::size_t> blocks;
  std::size_t allocatedBytes = 0;
  std::size_t mappedBytes = 0;
  std::size_t grantsLeft = 0;
  std::size_t refusalsLeft = 0;
  std::size_t refused = 0;
};

/// System memory that goes through a ledger, and is as unhelpful as `DictMemory` allows.
struct LedgerMemory {
  static constexpr std::size_t pieceBytes = 64 * 1024;

  void* allocate(std::size_t bytes) const {
    if (!ledger->grant()) return nullptr;
    void* block = std::memset(SystemMemory::allocate(bytes), 0xff, bytes);
    ledger->blocks[block] = bytes;
    ledger->allocatedBytes += bytes;
    return block;
  }

  void deallocate(void* block, std::size_t bytes) const {
    EXPECT_EQ(ledger->blocks[block], bytes);
    ledger->blocks.erase(block);
    ledger->allocatedBytes -= bytes;
    SystemMemory::deallocate(block, bytes);
  }

  void* map(std::size_t bytes) const {
    if (!ledger->grant()) return nullptr;
    ledger->mappedBytes += bytes;
    return SystemMemory::map(bytes);
  }

  void unmap(void* address, std::size_t bytes) const {
    EXPECT_EQ(bytes % pieceBytes, 0U);
    ledger->mappedBytes -= bytes;
    SystemMemory::unmap(address, bytes);
  }

  Ledger* ledger;
};

}  // namespace dictum::test
