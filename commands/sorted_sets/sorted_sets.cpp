#include "commands/sorted_sets/sorted_sets.hpp"

namespace dictum::commands {

void addSortedSetCommands(CommandTable&) {}

}  // namespace dictum::commands
