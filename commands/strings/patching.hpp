#pragma once

#include <cstddef>

#include "commands/core/call.hpp"
#include "store/types/string.hpp"

/// A small write to a long string can be long work: the string may have to be padded, moved to a larger
/// block, or copied because a reply or another key shares its bytes.
namespace dictum::commands::strings {

using Patch = store::String::Patch;

inline bool isLongPatch(Call& call, const store::String& string, const Patch& patch) {
  // Up to a MiB or so, the allocator often grows a block where it lies, which a job could not.
  constexpr std::size_t discount = 4;
  return string.mayMoveManyBytes(patch) && call.isLong(0, string.bytesMovedBy(patch) / discount);
}

/// Commits the command, and writes the patch.
inline void commitPatch(Call& call, store::String& string, const Patch& patch) {
  if (call.pacer().inJob()) [[unlikely]]
    string.applyInSteps(patch, call.pacer(), [&call] { call.commit(); });
  else
    string.apply(patch);
}

}  // namespace dictum::commands::strings
