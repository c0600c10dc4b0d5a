#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "commands/core/command.hpp"
#include "commands/core/spelling_cache.hpp"
#include "dict/map.hpp"

namespace dictum::commands {

class CommandTable {
 public:
  /// Adds rows that outlive the table, and a HELP for each container that brings none. A container comes
  /// before its subcommands. `owner` is the object for the rows whose handler is a `method`.
  void add(Group group, std::span<const Command> rows, void* owner = nullptr);

  /// `listener` is called after each later `add`.
  void onGrowth(std::function<void()> listener) { onGrowth_ = std::move(listener); }

  /// Makes a command answer to `newName` alone, or to nothing if that is empty. `name` must be found and be
  /// no subcommand, and `newName` must not be found. Call it before the first request.
  void rename(std::string_view name, std::string_view newName);

  /// By full name in any letter case, such as `get` or `CLIENT|id`.
  const Registered* find(std::string_view name) const noexcept;
  /// The command or subcommand that a request of at least one word names.
  const Registered* resolve(Words words) const noexcept {
    const Registered* const known = spellings_.find(words[0]);
    return known ? known : resolveAnew(words);
  }

  /// The same for a command that has been renamed, by the name in its row.
  const Registered* resolveHidden(Words words) const noexcept;

  /// Subcommands too, in the order that they were added.
  const std::deque<Registered>& all() const noexcept { return commands_; }

 private:
  [[gnu::noinline]] const Registered* resolveAnew(Words words) const noexcept;
  Registered& addOne(Group group, const Command& row, void* owner);
  void addName(std::string_view name, Registered& command);

  std::deque<Registered> commands_;
  /// The names that no row holds.
  std::deque<std::string> madeNames_;
  std::size_t longestName_ = 0;
  std::vector<const Registered*> renamed_;
  Map<std::string_view, Registered*, CaselessHash, CaselessEqual> byName_;
  /// Only of commands without subcommands.
  mutable SpellingCache spellings_;
  std::function<void()> onGrowth_ = [] {};
};

}  // namespace dictum::commands
