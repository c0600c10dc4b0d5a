#pragma once

#include <deque>
#include <span>
#include <string>
#include <string_view>

#include "commands/core/command.hpp"
#include "dict/map.hpp"

namespace dictum::commands {

class CommandTable {
 public:
  /// Adds rows that outlive the table, and a HELP for each container among them. A container comes before its
  /// subcommands. `owner` is the object for the rows whose handler is a `method`.
  void add(Group group, std::span<const Command> rows, void* owner = nullptr);

  /// By full name in any letter case, such as `get` or `CLIENT|id`.
  const Registered* find(std::string_view name) const noexcept;
  /// The command or subcommand that a request of at least one word names.
  const Registered* resolve(Words words) const noexcept;

  /// Subcommands too, in the order that they were added.
  const std::deque<Registered>& all() const noexcept { return commands_; }

 private:
  Registered& addOne(Group group, const Command& row, void* owner);

  std::deque<Registered> commands_;
  std::deque<std::string> helpNames_;
  Map<std::string_view, Registered*, CaselessHash, CaselessEqual> byName_;
};

}  // namespace dictum::commands
