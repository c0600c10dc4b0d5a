#pragma once

namespace dictum::commands {

class CommandTable;

void addBitmapCommands(CommandTable& table);

}  // namespace dictum::commands
