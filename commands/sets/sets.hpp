#pragma once

namespace dictum::commands {

class CommandTable;

void addSetCommands(CommandTable& table);

}  // namespace dictum::commands
