#pragma once

namespace dictum::commands {

class CommandTable;

void addSortedSetCommands(CommandTable& table);

}  // namespace dictum::commands
