#pragma once

namespace dictum::commands {

class CommandTable;

void addListCommands(CommandTable& table);

}  // namespace dictum::commands
