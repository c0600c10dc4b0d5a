#include "commands/keys/keys.hpp"

#include "commands/core/command_table.hpp"
#include "commands/keys/rows.hpp"

namespace dictum::commands {

void addKeyCommands(CommandTable& table) {
  using namespace keys;
  for (const auto rows :
       {existenceRows(), transferRows(), dumpRows(), expiryRows(), searchRows(), objectRows()})
    table.add(Group::Generic, rows);
  table.add(Group::Server, databaseRows());
}

}  // namespace dictum::commands
