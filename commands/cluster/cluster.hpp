#pragma once

namespace dictum::commands {

class CommandTable;

/// The commands of Redis Cluster. Each gives the error of a server that is not in cluster mode, by which
/// clients and tools tell that it is standalone.
void addClusterCommands(CommandTable& table);

}  // namespace dictum::commands
