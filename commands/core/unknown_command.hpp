#pragma once

#include <string>

#include "commands/core/command_table.hpp"

namespace dictum::commands {

/// The error for a request that names no command of `table`, or no subcommand of one.
std::string unknownCommandError(const CommandTable& table, Words words);

}  // namespace dictum::commands
