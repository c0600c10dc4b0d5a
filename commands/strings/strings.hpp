#pragma once

namespace dictum::commands {

class CommandTable;

void addStringCommands(CommandTable& table);

}  // namespace dictum::commands
