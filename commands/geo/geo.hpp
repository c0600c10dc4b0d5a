#pragma once

namespace dictum::commands {

class CommandTable;

void addGeoCommands(CommandTable& table);

}  // namespace dictum::commands
