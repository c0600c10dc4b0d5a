#pragma once

#include <cstdio>
#include <cstdlib>

namespace dictum {

/// Ends the process because an invariant is broken: going on could give a wrong answer.
[[noreturn, gnu::cold]] inline void panic(const char* reason) noexcept {
  std::fprintf(stderr, "dictum: %s\n", reason);
  std::abort();
}

/// Panics unless `invariant` holds, in every kind of build.
inline void check(bool invariant, const char* reason) noexcept {
  if (!invariant) [[unlikely]]
    panic(reason);
}

}  // namespace dictum
