#include "commands/geo/geo.hpp"

#include "commands/core/command_table.hpp"
#include "commands/geo/rows.hpp"

namespace dictum::commands {

void addGeoCommands(CommandTable& table) {
  for (const auto rows : {geo::memberRows(), geo::searchRows()}) table.add(Group::Geo, rows);
}

}  // namespace dictum::commands
