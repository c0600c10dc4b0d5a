#include "server/admin/renaming.hpp"

#include <stdexcept>

#include "commands/access/command_rules.hpp"
#include "store/text/concat.hpp"

namespace dictum::server {

void renameCommands(commands::CommandTable& table, std::span<const Renaming> renamings, Logger& logger) {
  for (const auto& [name, newName, place] : renamings) {
    const commands::Registered* const command = table.find(name);
    if (command == nullptr && commands::isOnlyInPeers(store::lowerCase(name))) {
      logger.warning(place, ": rename-command has no effect: Dictum has no ", store::upperCase(name));
      continue;
    }
    // With two names, the first may be the secret one: they may be swapped, or it was given by an earlier
    // line.
    if (!command || command->isSubcommand())
      throw std::runtime_error(store::concat(place, ": rename-command: there is no ",
                                             newName.empty() ? "command " + name : "such command"));
    if (table.find(newName) == command) continue;
    if (table.find(newName)) throw std::runtime_error(place + ": rename-command: the new name is taken");
    table.rename(name, newName);
  }
}

}  // namespace dictum::server
