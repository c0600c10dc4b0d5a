#include "commands/sort/sort.hpp"

namespace dictum::commands {

void addSortCommands(CommandTable&) {}

}  // namespace dictum::commands
