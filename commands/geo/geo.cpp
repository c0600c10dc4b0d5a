#include "commands/geo/geo.hpp"

namespace dictum::commands {

void addGeoCommands(CommandTable&) {}

}  // namespace dictum::commands
