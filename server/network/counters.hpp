#pragma once

#include <cstdint>

namespace dictum::server {

struct NetworkCounters {
  std::uint64_t accepted = 0;
  std::uint64_t rejected = 0;
  std::uint64_t inputOverflows = 0;
  std::uint64_t outputOverflows = 0;
  std::uint64_t evicted = 0;
  std::uint64_t bytesRead = 0;
  std::uint64_t bytesWritten = 0;
  std::uint64_t turns = 0;
  std::uint64_t reads = 0;
  std::uint64_t writes = 0;
};

}  // namespace dictum::server
