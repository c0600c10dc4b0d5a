#include "commands/sets/sets.hpp"

namespace dictum::commands {

void addSetCommands(CommandTable&) {}

}  // namespace dictum::commands
