#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <string_view>

namespace dictum::commands {

/// The error replies that have been given.
struct ErrorCounts {
  void add(std::string_view error);

  std::uint64_t total = 0;
  /// By the error's first word.
  std::map<std::string, std::uint64_t, std::less<>> byCode;
};

}  // namespace dictum::commands
