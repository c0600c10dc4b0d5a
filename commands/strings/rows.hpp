#pragma once

#include <span>

#include "commands/core/command.hpp"

namespace dictum::commands::strings {

std::span<const Command> wholeValueRows();
std::span<const Command> rangeRows();
std::span<const Command> counterRows();
std::span<const Command> boundedCounterRows();
std::span<const Command> comparisonRows();
std::span<const Command> lcsRows();

}  // namespace dictum::commands::strings
