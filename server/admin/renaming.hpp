#pragma once

#include <span>

#include "commands/core/command_table.hpp"
#include "server/config/settings.hpp"
#include "server/system/logger.hpp"

namespace dictum::server {

/// Carries out `rename-command`, in order. Throws for a name that is unknown or taken, but only warns of a
/// command of Redis's that Dictum lacks. A new name may be a secret, so no message has it.
void renameCommands(commands::CommandTable& table, std::span<const Renaming> renamings, Logger& logger);

}  // namespace dictum::server
