#include "commands/sorted_sets/sorted_sets.hpp"

#include "commands/core/command_table.hpp"
#include "commands/sorted_sets/rows.hpp"

namespace dictum::commands {

void addSortedSetCommands(CommandTable& table) {
  using namespace sorted_sets;
  for (const auto rows : {addRows(), memberRows(), rangeRows(), popRows(), combineRows()})
    table.add(Group::SortedSet, rows);
}

}  // namespace dictum::commands
