#pragma once

#include <cstddef>

namespace dictum::store::heap {

/// What this thread has allocated, less what it has released, since its last `publish`. Only the allocators
/// change it. A thread that frees what another allocated counts below zero, which wraps around and still adds
/// up.
inline constinit thread_local std::size_t unpublished = 0;

}  // namespace dictum::store::heap
