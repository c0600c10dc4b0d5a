#pragma once

#include <span>

#include "commands/core/command.hpp"

namespace dictum::commands::sets {

std::span<const Command> memberRows();
std::span<const Command> randomRows();
std::span<const Command> algebraRows();

}  // namespace dictum::commands::sets
