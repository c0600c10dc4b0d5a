#pragma once

namespace dictum::commands {

class CommandTable;

void addHyperLogLogCommands(CommandTable& table);

}  // namespace dictum::commands
