#include "commands/hashes/hashes.hpp"

#include "commands/core/command_table.hpp"
#include "commands/hashes/rows.hpp"

namespace dictum::commands {

void addHashCommands(CommandTable& table) {
  using namespace hashes;
  for (const auto rows : {fieldRows(), listingRows(), fieldTtlRows(), combinedRows()})
    table.add(Group::Hash, rows);
}

}  // namespace dictum::commands
