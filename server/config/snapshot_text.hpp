#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "server/config/snapshot_settings.hpp"

namespace dictum::server {

/// Pairs of seconds and changes, such as `3600 1 300 100`.
std::optional<std::vector<SaveRule>> readSaveRules(std::string_view text);
std::string saveRulesText(const std::vector<SaveRule>& rules);

/// The `ShutdownFlag` that a word such as `NOSAVE` stands for; 0 if there is none.
std::uint8_t shutdownFlagNamed(std::string_view word) noexcept;
std::string shutdownFlagsText(std::uint8_t flags);
constexpr bool contradictory(std::uint8_t shutdownFlags) noexcept {
  return (shutdownFlags & ShutdownSave) != 0 && (shutdownFlags & ShutdownNoSave) != 0;
}

}  // namespace dictum::server
