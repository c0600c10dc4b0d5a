#include "commands/bitmaps/bitmaps.hpp"

namespace dictum::commands {

void addBitmapCommands(CommandTable&) {}

}  // namespace dictum::commands
