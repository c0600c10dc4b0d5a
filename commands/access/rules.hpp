#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "commands/access/account.hpp"
#include "commands/core/arguments.hpp"

namespace dictum::commands {

class CommandTable;

/// What the meaning of ACL rules depends on.
struct RuleContext {
  /// Null while it is not built yet. Any name then passes for a command.
  const CommandTable* table = nullptr;
  /// `acl-pubsub-default allchannels`.
  bool allChannels = false;
};

struct BadRule {
  /// Of its first word among the rules.
  std::size_t index;
  /// It may be a password.
  std::string text;
  /// One of `rule_errors`.
  std::string_view cause;
};

/// Applies the rules of ACL SETUSER, in order. A selector may be one word or spread over several. After a
/// rule that is not valid the account is half changed, so pass a copy.
std::optional<BadRule> applyRules(Account& account, Words rules, const RuleContext& context);

}  // namespace dictum::commands
