#include "commands/streams/streams.hpp"

#include "commands/core/command_table.hpp"
#include "commands/streams/rows.hpp"

namespace dictum::commands {

void addStreamCommands(CommandTable& table) {
  using namespace streams;
  for (const auto rows : {editRows(), deleteRows(), idempotenceRows(), rangeRows(), readRows(), groupRows(),
                          pendingRows(), claimRows(), nackRows(), infoRows()})
    table.add(Group::Stream, rows);
}

}  // namespace dictum::commands
