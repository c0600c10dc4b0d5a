#pragma once

#include <span>

#include "commands/core/command.hpp"

namespace dictum::commands::streams {

std::span<const Command> editRows();
std::span<const Command> deleteRows();
std::span<const Command> idempotenceRows();
std::span<const Command> nackRows();
std::span<const Command> rangeRows();
std::span<const Command> readRows();
std::span<const Command> groupRows();
std::span<const Command> pendingRows();
std::span<const Command> claimRows();
std::span<const Command> infoRows();

}  // namespace dictum::commands::streams
