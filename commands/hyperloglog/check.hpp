#pragma once

#include "commands/core/status.hpp"
#include "commands/hyperloglog/errors.hpp"

namespace dictum::commands::hyperloglog {

/// Fails unless the handle's key is missing, or is a string that starts as a HyperLogLog does.
Status checkHeader(auto& handle) {
  if (!handle) return handle.error();
  if (!handle->hasHeader()) return errors::notHyperLogLog;
  return {};
}

/// Also fails if its registers are damaged.
Status checkWhole(auto& handle) {
  if (const Status status = checkHeader(handle); status.failed()) return status;
  if (!handle->intact()) return errors::hllCorrupt;
  return {};
}

}  // namespace dictum::commands::hyperloglog
