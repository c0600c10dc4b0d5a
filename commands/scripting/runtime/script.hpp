#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace dictum::commands::scripting {

/// What a script declares in its shebang, or a function as it is registered.
class ScriptFlags {
 public:
  /// Returns false if there is no such flag.
  bool add(std::string_view name) noexcept {
    const auto* const found = std::ranges::find(known, name);
    if (found == known.end()) return false;
    bits_ |= 1U << (found - known.begin());
    return true;
  }

  bool noWrites() const noexcept { return (bits_ & 1U) != 0; }
  bool allowOom() const noexcept { return (bits_ & 2U) != 0; }
  bool allowStale() const noexcept { return (bits_ & 4U) != 0; }
  bool noCluster() const noexcept { return (bits_ & 8U) != 0; }
  bool allowCrossSlotKeys() const noexcept { return (bits_ & 16U) != 0; }

  std::vector<std::string_view> names() const {
    std::vector<std::string_view> set;
    for (std::size_t bit = 0; bit < known.size(); ++bit)
      if ((bits_ >> bit & 1U) != 0) set.push_back(known[bit]);
    return set;
  }

 private:
  static constexpr std::array<std::string_view, 5> known{"no-writes", "allow-oom", "allow-stale",
                                                         "no-cluster", "allow-cross-slot-keys"};
  unsigned bits_ = 0;
};

/// Compiled code that a client can run: a script of EVAL's, or a function of a library.
struct Script {
  enum class Kind : std::uint8_t { Eval, Function };

  Kind kind;
  /// The digest, or the function's name.
  std::string name;
  /// Of the Lua function, in its sandbox's registry.
  int reference = 0;
  ScriptFlags flags;
  /// False for a script without a shebang, which may be run as read-only whether it is or not.
  bool declaresFlags = true;
};

}  // namespace dictum::commands::scripting
