#pragma once

#include <span>

#include "commands/core/command.hpp"

namespace dictum::commands::bitmaps {

std::span<const Command> bitRows();
std::span<const Command> operatorRows();
std::span<const Command> fieldRows();

}  // namespace dictum::commands::bitmaps
