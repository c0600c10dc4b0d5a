#pragma once

namespace dictum::commands {

class CommandTable;

void addKeyCommands(CommandTable& table);

}  // namespace dictum::commands
