#pragma once

#include <optional>
#include <string_view>

#include "commands/core/command_table.hpp"
#include "commands/core/selector.hpp"

namespace dictum::commands {

// The ACL rules that start with `+` or `-`. They name a command as its row does, whatever `rename-command`
// has made of it.

/// Appends a rule to `Selector::commandRules`. Returns the cause if it is not valid. Without a table, any
/// name passes for a command.
std::optional<std::string_view> addCommandRule(Selector& selector, std::string_view rule,
                                               const CommandTable* table);

/// Drops each rule that a later one overrides by name, as `-config` does `+config` and `+config|get`. Call it
/// after adding rules, and before resolving them.
void dropOverriddenCommandRules(Selector& selector);

/// Works out which of the table's commands the selector's rules allow.
void resolveCommandRules(Selector& selector, const CommandTable& table);

/// The category with that name, in any letter case; none if there is no such category.
Categories categoryNamed(std::string_view name) noexcept;

/// Whether Redis 8.8 or Valkey 9.1 has a command with this name, in lower case, that Dictum lacks. A file
/// that was written for those servers may name one.
bool isOnlyInPeers(std::string_view command) noexcept;

/// No user name, pattern or rule may have such a byte, as it could not be written to a file and read back.
bool hasSpaceOrNul(std::string_view text) noexcept;

}  // namespace dictum::commands
