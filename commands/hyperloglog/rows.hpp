#pragma once

#include <span>

#include "commands/core/command.hpp"

namespace dictum::commands::hyperloglog {

std::span<const Command> countingRows();
std::span<const Command> debuggingRows();

}  // namespace dictum::commands::hyperloglog
