#pragma once

#include <span>

#include "commands/core/command.hpp"

namespace dictum::commands::pubsub {

/// Add these to the table with the `PubSub` as their owner.
std::span<const Command> rows();

}  // namespace dictum::commands::pubsub
