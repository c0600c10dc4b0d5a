#pragma once

// For the one file of each fuzz target.

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "dict/check.hpp"

namespace dictum::fuzz {

/// The target defines this. It fails by `check`, by an exception that leaves it, or by a sanitizer's report.
/// The input ends where its memory does, so reading past it is caught.
void tryInput(std::string_view input);

}  // namespace dictum::fuzz

// NOLINTNEXTLINE(readability-identifier-naming, misc-definitions-in-headers): libFuzzer looks for this name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  dictum::fuzz::tryInput({reinterpret_cast<const char*>(data), size});
  return 0;
}
