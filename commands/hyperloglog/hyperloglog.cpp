#include "commands/hyperloglog/hyperloglog.hpp"

namespace dictum::commands {

void addHyperLogLogCommands(CommandTable&) {}

}  // namespace dictum::commands
