#include "commands/keys/keys.hpp"

namespace dictum::commands {

void addKeyCommands(CommandTable&) {}

}  // namespace dictum::commands
