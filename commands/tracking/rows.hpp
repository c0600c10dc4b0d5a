#pragma once

#include <span>

#include "commands/core/command.hpp"

namespace dictum::commands {

/// The subcommands of CLIENT for client-side caching. Their owner is the `Tracking`.
std::span<const Command> trackingRows();

}  // namespace dictum::commands
