#include "server/config/redaction.hpp"

#include <algorithm>
#include <cstddef>
#include <string>

#include "commands/diagnostics/secrets.hpp"
#include "dict/hash.hpp"
#include "server/config/option_table.hpp"

namespace dictum::server {

namespace {

constexpr std::string_view nameCharacters =
    "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_.";
constexpr std::size_t longestShownName = 64;

bool startsSecretDirective(std::string_view word) {
  // The bytes above ASCII are those of the long dashes that word processors make of `--`.
  const std::string_view name =
      word.substr(std::min(word.find_first_not_of("-\xE2\x80\x93\x94"), word.size()));
  if (CaselessEqual()(name, "user")) return name.size() < word.size();
  // With a typing error or two, but not the ordinary words that are part of such a name.
  if (!commands::resemblesSecretDirective(name)) return false;
  const std::string nearest = nearestOptionName(name);
  return CaselessEqual()(name, "rename-command") ||
         (nearest != "user" && commands::isSecretDirective(nearest));
}

}  // namespace

std::string_view leadingName(std::string_view word) {
  return word.substr(0, word.find_first_not_of(nameCharacters));
}

bool maySayUnknownName(std::string_view word) {
  return word.size() <= longestShownName && leadingName(word) == word &&
         !commands::resemblesSecretDirective(word);
}

bool hasSecretDirective(std::string_view text) {
  constexpr std::string_view separators = " \t\r\n=";
  // The last word is left out, as no value follows it.
  for (auto end = text.find_first_of(separators); end != std::string_view::npos;
       end = text.find_first_of(separators)) {
    if (startsSecretDirective(text.substr(0, end))) return true;
    text.remove_prefix(end + 1);
  }
  return false;
}

}  // namespace dictum::server
