#pragma once

#include <span>

#include "commands/core/command.hpp"

namespace dictum::commands::hashes {

std::span<const Command> fieldRows();
std::span<const Command> listingRows();
std::span<const Command> fieldTtlRows();
std::span<const Command> combinedRows();

}  // namespace dictum::commands::hashes
