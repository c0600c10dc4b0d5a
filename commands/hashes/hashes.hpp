#pragma once

namespace dictum::commands {

class CommandTable;

void addHashCommands(CommandTable& table);

}  // namespace dictum::commands
