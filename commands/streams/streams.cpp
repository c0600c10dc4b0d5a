#include "commands/streams/streams.hpp"

namespace dictum::commands {

void addStreamCommands(CommandTable&) {}

}  // namespace dictum::commands
