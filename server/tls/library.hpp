#pragma once

#include <string>

/// What concerns OpenSSL as a whole.
namespace dictum::server::openssl {

/// Has OpenSSL allocate with `operator new`, so that `used_memory` includes it. This works only before its
/// first use in the process, and does nothing later.
void countMemory() noexcept;

/// Why the last call failed, in OpenSSL's words. It empties this thread's queue of errors.
std::string takeError();

}  // namespace dictum::server::openssl
