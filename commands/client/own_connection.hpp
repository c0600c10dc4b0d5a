#pragma once

#include <span>

#include "commands/core/command.hpp"

namespace dictum::commands {

/// The subcommands of CLIENT that concern only the caller.
std::span<const Command> ownConnectionRows();

}  // namespace dictum::commands
