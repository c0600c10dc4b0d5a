#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

#include "store/keyspace/entry.hpp"

namespace dictum::store {

class Keyspace;

/// Frees what nobody can reach any more: at once if that is quick, and otherwise on a thread of its own.
class Reclaimer {
 public:
  Reclaimer();
  /// Waits until all is freed.
  ~Reclaimer();

  void dispose(OwnedEntry entry) noexcept {
    if (entry && !entry->embedsValue()) [[unlikely]]
      disposeLarge(std::move(entry));
  }
  void dispose(Keyspace keyspace) noexcept;
  /// Frees anything at all on the thread.
  void discard(std::shared_ptr<void> garbage) noexcept;
  /// Counts that many bytes in `pendingBytes` until all that waits for the thread now is freed.
  void countAsPending(std::size_t bytes) noexcept;
  /// Counts a keyspace in `pendingBytes` until it is destroyed, whoever holds it meanwhile.
  void countAsPending(Keyspace& keyspace) noexcept;

  /// How many values and keyspaces wait for the thread, and how many it has freed.
  std::size_t pending() const noexcept;
  std::uint64_t freed() const noexcept;
  /// At least the bytes that are still to be freed. A large keyspace would take too long to measure, so it
  /// counts as all the memory that was in use at its `countAsPending`. Call this before `heap::used`: in the
  /// other order, bytes freed in between would look as if they were live.
  std::size_t pendingBytes() const noexcept;

 private:
  class PendingBytes;
  class Worker;

  [[gnu::noinline]] void disposeLarge(OwnedEntry entry) noexcept;

  std::unique_ptr<PendingBytes> pendingBytes_;
  std::unique_ptr<Worker> worker_;
};

}  // namespace dictum::store
