#pragma once

namespace dictum::commands {

class CommandTable;

void addStreamCommands(CommandTable& table);

}  // namespace dictum::commands
