#pragma once

#include <stdexcept>

#include "store/text/concat.hpp"

namespace dictum::store::rdb {

/// Why some bytes cannot be loaded. Nearly every read can fail, so this unwinds to the loader or the reader
/// of payloads, which turn it into a value. It never leaves this folder.
class Refusal : public std::runtime_error {
 public:
  using runtime_error::runtime_error;
};

[[noreturn, gnu::cold, gnu::noinline]] void refuse(const auto&... cause) { throw Refusal(concat(cause...)); }

inline void require(bool condition, const char* cause) {
  if (!condition) [[unlikely]]
    refuse(cause);
}

}  // namespace dictum::store::rdb
