#include "commands/introspection/introspection.hpp"

namespace dictum::commands {

void addIntrospectionCommands(CommandTable&) {}

}  // namespace dictum::commands
