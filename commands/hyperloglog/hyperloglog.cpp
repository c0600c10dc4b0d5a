#include "commands/hyperloglog/hyperloglog.hpp"

#include "commands/core/command_table.hpp"
#include "commands/hyperloglog/rows.hpp"

namespace dictum::commands {

void addHyperLogLogCommands(CommandTable& table) {
  for (const auto rows : {hyperloglog::countingRows(), hyperloglog::debuggingRows()})
    table.add(Group::HyperLogLog, rows);
}

}  // namespace dictum::commands
