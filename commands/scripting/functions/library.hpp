#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "commands/scripting/runtime/script.hpp"

namespace dictum::commands::scripting {

struct Function : Script {
  std::optional<std::string> description;
};

/// The functions that one piece of code has registered.
struct Library {
  std::string code;
  /// By name. Names within one library may differ only in letter case.
  std::map<std::string, Function, std::less<>> functions;
};

/// Who sent a library's code, which decides how long it may take to load.
enum class Origin : std::uint8_t {
  Client,
  /// A snapshot, the AOF or a primary: some server has accepted the code already.
  Server,
};

/// Whether it may name a library or a function.
inline bool isPlainName(std::string_view name) {
  const auto isPlain = [](char letter) {
    return letter == '_' || (letter >= '0' && letter <= '9') || (letter >= 'a' && letter <= 'z') ||
           (letter >= 'A' && letter <= 'Z');
  };
  return !name.empty() && std::ranges::all_of(name, isPlain);
}

}  // namespace dictum::commands::scripting
