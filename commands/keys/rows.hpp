#pragma once

#include <span>

#include "commands/core/command.hpp"

namespace dictum::commands::keys {

std::span<const Command> existenceRows();
std::span<const Command> transferRows();
std::span<const Command> dumpRows();
std::span<const Command> expiryRows();
std::span<const Command> searchRows();
std::span<const Command> databaseRows();
std::span<const Command> objectRows();

}  // namespace dictum::commands::keys
