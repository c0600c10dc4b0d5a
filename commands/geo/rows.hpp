#pragma once

#include <span>

#include "commands/core/command.hpp"

namespace dictum::commands::geo {

std::span<const Command> memberRows();
std::span<const Command> searchRows();

}  // namespace dictum::commands::geo
