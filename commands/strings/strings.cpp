#include "commands/strings/strings.hpp"

#include "commands/core/command_table.hpp"
#include "commands/strings/rows.hpp"

namespace dictum::commands {

void addStringCommands(CommandTable& table) {
  using namespace strings;
  for (const auto rows :
       {wholeValueRows(), rangeRows(), counterRows(), boundedCounterRows(), comparisonRows(), lcsRows()})
    table.add(Group::String, rows);
}

}  // namespace dictum::commands
