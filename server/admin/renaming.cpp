#include "server/admin/renaming.hpp"

#include <algorithm>
#include <stdexcept>
#include <string_view>

namespace dictum::server {

void renameCommands(commands::CommandTable& table, std::span<const Renaming> renamings, Logger& logger) {
  constexpr std::string_view onlyInRedis[] = {"asking", "cluster",  "failover",  "lolwut",
                                              "module", "readonly", "readwrite", "restore-asking"};

  for (const auto& [name, newName, place] : renamings) {
    const commands::Registered* const command = table.find(name);
    if (command == nullptr && std::ranges::count(onlyInRedis, store::lowerCase(name)) > 0) {
      logger.warning(place, ": rename-command has no effect: Dictum has no ", store::upperCase(name));
      continue;
    }
    if (!command || command->isSubcommand())
      throw std::runtime_error(store::concat(place, ": rename-command: there is no command ", name));
    if (table.find(newName))
      throw std::runtime_error(store::concat(place, ": rename-command: the new name of ", name, " is taken"));
    table.rename(name, newName);
  }
}

}  // namespace dictum::server
