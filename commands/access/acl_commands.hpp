#pragma once

namespace dictum::commands {

class Access;
class CommandTable;

/// Adds AUTH and ACL, but for ACL LOAD and ACL SAVE, which need a server.
void addAccessCommands(CommandTable& table, Access& access);

}  // namespace dictum::commands
