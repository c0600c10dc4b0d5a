#include "commands/bitmaps/bitmaps.hpp"

#include "commands/bitmaps/rows.hpp"
#include "commands/core/command_table.hpp"

namespace dictum::commands {

void addBitmapCommands(CommandTable& table) {
  for (const auto rows : {bitmaps::bitRows(), bitmaps::operatorRows(), bitmaps::fieldRows()})
    table.add(Group::Bitmap, rows);
}

}  // namespace dictum::commands
