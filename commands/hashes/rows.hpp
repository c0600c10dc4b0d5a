#pragma once

#include <span>

#include "commands/core/command.hpp"

namespace dictum::commands::hashes {

std::span<const Command> fieldRows();
std::span<const Command> listingRows();

}  // namespace dictum::commands::hashes
