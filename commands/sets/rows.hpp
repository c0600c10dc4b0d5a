#pragma once

#include <span>

#include "commands/core/command.hpp"

namespace dictum::commands::sets {

std::span<const Command> memberRows();

}  // namespace dictum::commands::sets
