#include "server/admin/renaming.hpp"

#include <algorithm>
#include <stdexcept>
#include <string_view>

#include "server/config/value_type.hpp"
#include "store/text/concat.hpp"

namespace dictum::server {

namespace {

/// The commands of Redis 8.8 and Valkey 9.1 that Dictum lacks. A conf file that was written for those
/// servers may rename one.
constexpr std::string_view commandsOfPeers =
    "clusterscan hotkeys lolwut sflush "
    "arcount ardel ardelrange arget argetrange argrep arinfo arinsert arlastitems arlen armget armset arnext "
    "arop arring arscan arseek arset "
    "vadd vcard vdim vemb vgetattr vinfo vismember vlinks vrandmember vrange vrem vsetattr vsim";

}  // namespace

void renameCommands(commands::CommandTable& table, std::span<const Renaming> renamings, Logger& logger) {
  for (const auto& [name, newName, place] : renamings) {
    const commands::Registered* const command = table.find(name);
    if (command == nullptr &&
        std::ranges::count(splitAtSpaces(commandsOfPeers), store::lowerCase(name)) > 0) {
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
