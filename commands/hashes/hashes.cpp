#include "commands/hashes/hashes.hpp"

namespace dictum::commands {

void addHashCommands(CommandTable&) {}

}  // namespace dictum::commands
