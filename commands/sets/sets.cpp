#include "commands/sets/sets.hpp"

#include "commands/core/command_table.hpp"
#include "commands/sets/rows.hpp"

namespace dictum::commands {

void addSetCommands(CommandTable& table) {
  using namespace sets;
  for (const auto rows : {memberRows(), randomRows(), algebraRows()}) table.add(Group::Set, rows);
}

}  // namespace dictum::commands
