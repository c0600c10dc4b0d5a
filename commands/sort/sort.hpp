#pragma once

namespace dictum::commands {

class CommandTable;

void addSortCommands(CommandTable& table);

}  // namespace dictum::commands
