#include "server/admin/renaming.hpp"

#include <stdexcept>
#include <string_view>

#include "commands/introspection/word_list.hpp"

namespace dictum::server {

void renameCommands(commands::CommandTable& table, std::span<const Renaming> renamings, Log& log) {
  constexpr std::string_view onlyInRedis =
      "asking bgrewriteaof bgsave cluster dump failover lastsave latency lolwut migrate module monitor "
      "pfdebug pfselftest psync readonly readwrite replconf replicaof restore restore-asking role save "
      "slaveof slowlog sync wait waitaof";

  for (const auto& [name, newName, place] : renamings) {
    const commands::Registered* const command = table.find(name);
    if (command == nullptr && commands::introspection::isAmong(store::lowerCase(name), onlyInRedis)) {
      log.warning(place, ": rename-command has no effect: Dictum has no ", store::upperCase(name));
      continue;
    }
    if (!command || command->isSubcommand())
      throw std::runtime_error(place + ": rename-command: there is no such command");
    if (table.find(newName)) throw std::runtime_error(place + ": rename-command: the new name is taken");
    table.rename(name, newName);
  }
}

}  // namespace dictum::server
