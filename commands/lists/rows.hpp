#pragma once

#include <span>

#include "commands/core/command.hpp"

namespace dictum::commands::lists {

std::span<const Command> pushPopRows();
std::span<const Command> moveRows();
std::span<const Command> indexRows();
std::span<const Command> searchRows();

}  // namespace dictum::commands::lists
