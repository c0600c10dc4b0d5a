#pragma once

#include <span>

#include "commands/core/command.hpp"

namespace dictum::commands::sorted_sets {

std::span<const Command> addRows();
std::span<const Command> memberRows();
std::span<const Command> rangeRows();
std::span<const Command> popRows();
std::span<const Command> combineRows();

}  // namespace dictum::commands::sorted_sets
