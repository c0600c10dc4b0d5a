#pragma once

namespace dictum::commands {

class CommandTable;

void addIntrospectionCommands(CommandTable& table);

}  // namespace dictum::commands
