#pragma once

namespace dictum::commands {

class CommandTable;

/// MODULE, for tools that ask which modules are loaded. There are never any.
void addModuleCommands(CommandTable& table);

}  // namespace dictum::commands
