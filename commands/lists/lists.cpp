#include "commands/lists/lists.hpp"

#include "commands/core/command_table.hpp"
#include "commands/lists/rows.hpp"

namespace dictum::commands {

void addListCommands(CommandTable& table) {
  using namespace lists;
  for (const auto rows : {pushPopRows(), moveRows(), indexRows(), searchRows()}) table.add(Group::List, rows);
}

}  // namespace dictum::commands
