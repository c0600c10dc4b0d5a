#pragma once

#include <span>

#include "commands/core/command.hpp"

namespace dictum::commands::cluster {

/// Add these to the table with the `Cluster` as their owner.
std::span<const Command> rows();

}  // namespace dictum::commands::cluster
