#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "store/rdb/source.hpp"
#include "store/snapshot/sink.hpp"

namespace dictum::test {

/// Keeps a snapshot in memory, with a backlog that the test sets, and gives it to a loader.
struct MemoryFile final : store::SnapshotSink, store::rdb::Source {
  void write(store::rdb::Chunk chunk) override { bytes += chunk.view(); }
  void close(bool isWhole) override {
    whole = isWhole;
    // A checksum of 0 is not checked.
    bytes.append(8, '\0');
  }
  std::size_t backlog() const noexcept override { return pretendedBacklog; }
  bool holdsWritesBack() const noexcept override { return holdsBack; }
  std::string_view next() override { return std::exchange(read, true) ? std::string_view() : bytes; }

  std::string bytes;
  std::optional<bool> whole;
  std::size_t pretendedBacklog = 0;
  bool holdsBack = true;
  bool read = false;
};

}  // namespace dictum::test
