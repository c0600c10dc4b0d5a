#pragma once

#include "store/memory/heap.hpp"

namespace dictum::store::heap {

/// Has the calling thread `publish` once more as it ends. A thread frees its own function, with all that it
/// captured, only after the function has returned, so a `publish` in it comes too early for those bytes, and
/// `used` would be off by them for good. Every short-lived thread needs this.
inline void publishAtThreadExit() noexcept {
  struct Publisher {
    ~Publisher() { publish(); }
  };
  static thread_local const Publisher publisher;
}

}  // namespace dictum::store::heap
