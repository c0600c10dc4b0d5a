#include "commands/lists/lists.hpp"

namespace dictum::commands {

void addListCommands(CommandTable&) {}

}  // namespace dictum::commands
