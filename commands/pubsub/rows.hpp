#pragma once

#include <span>

#include "commands/core/command.hpp"

namespace dictum::commands::pubsub {

/// Their owner is the `PubSub`.
std::span<const Command> rows();

}  // namespace dictum::commands::pubsub
