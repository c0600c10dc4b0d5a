#include "commands/core/unknown_command.hpp"

#include <algorithm>

#include "commands/core/arguments.hpp"
#include "store/text/concat.hpp"

namespace dictum::commands {

namespace {

/// How much of a client's text an error repeats.
constexpr std::size_t longestQuote = 128;

std::string_view quotable(std::string_view text, std::size_t limit = longestQuote) {
  return text.substr(0, std::min(limit, text.find('\0')));
}

/// These are unknown once they have been renamed.
bool mayCarryPassword(std::string_view name) {
  return isKeyword(name, "auth") || isKeyword(name, "acl") || isKeyword(name, "hello") ||
         isKeyword(name, "config") || isKeyword(name, "migrate");
}

}  // namespace

std::string unknownCommandError(const CommandTable& table, Words words) {
  if (const Registered* container = table.find(words[0]); container && !container->subcommands.empty())
    return store::concat("ERR unknown subcommand '", quotable(words[1]), "'. Try ",
                         store::upperCase(container->name), " HELP.");
  std::string arguments;
  for (const std::string_view word : words.subspan(1)) {
    if (arguments.size() >= longestQuote || mayCarryPassword(words[0])) break;
    arguments += store::concat('\'', quotable(word, longestQuote - arguments.size()), "' ");
  }
  return store::concat("ERR unknown command '", quotable(words[0]),
                       "', with args beginning with: ", arguments);
}

}  // namespace dictum::commands
