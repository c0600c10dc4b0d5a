#include "commands/diagnostics/secrets.hpp"

#include <algorithm>
#include <string>

#include "store/text/concat.hpp"

namespace dictum::commands {

namespace {

constexpr std::string_view secretDirectives[] = {
    "requirepass",
    "masterauth",
    "primaryauth",
    "masteruser",
    "primaryuser",
    "tls-key-file-pass",
    "tls-client-key-file-pass",
    "user",
    "rename-command",
};

/// Each of the longer names has two of these, so one typing error leaves the other.
constexpr std::string_view secretNameParts[] = {"requi", "pas",  "master",    "primary",
                                                "auth",  "user", "key-file-", "rename"};
/// Ordinary options that have such a part.
constexpr std::string_view ordinaryNameStarts[] = {"cluster-", "tls-auth-", "lazyfree-", "hide-user-"};

/// How many secrets follow the word at `position`. A request that is wrong in some way is shown too, so a
/// keyword counts wherever it might have been meant as one.
std::size_t secretsAfter(std::string_view command, Words words, std::size_t position) {
  const auto is = [word = words[position]](std::string_view keyword) { return isKeyword(word, keyword); };
  if (command == "auth") return words.size();
  if (command == "acl|setuser" || command == "acl|getuser" || command == "acl|deluser")
    return position == 1 ? words.size() : 0;
  // The request that is tried may be any of the others here.
  if (command == "acl|dryrun") return position == 3 ? words.size() : 0;
  if (command == "hello") return is("auth") ? 2 : 0;
  if (command == "config|set") return position > 0 && resemblesSecretDirective(words[position]) ? 1 : 0;
  // Cluster clients ask COMMAND GETKEYS about a whole MIGRATE request before they send it.
  if (command != "migrate" && !command.starts_with("command|getkeys")) return 0;
  if (is("auth2")) return 2;
  return is("auth") ? 1 : 0;
}

/// Whether `word` may be an option's name and its secret in one, as `requirepass=secret` is.
bool mayHoldSecret(std::string_view command, std::string_view word) {
  return command == "config|set" && resemblesSecretDirective(word) && !isSecretDirective(word);
}

}  // namespace

bool isSecretDirective(std::string_view name) {
  return std::ranges::any_of(secretDirectives,
                             [name](std::string_view secret) { return isKeyword(name, secret); });
}

bool resemblesSecretDirective(std::string_view word) {
  constexpr std::size_t longerThanAnyName = 64;
  const std::string name = store::lowerCase(word.substr(0, longerThanAnyName));
  const auto startsWith = [&name](std::string_view start) { return name.starts_with(start); };
  const auto has = [&name](std::string_view part) { return name.find(part) != std::string::npos; };
  return std::ranges::none_of(ordinaryNameStarts, startsWith) && std::ranges::any_of(secretNameParts, has);
}

std::vector<std::string_view> withoutSecrets(const Request& request) {
  const Words words = request.words.words();
  std::vector<std::string_view> shown(words.begin(), words.end());
  std::size_t secretsEnd = 0;
  for (std::size_t position = 0; position < words.size(); ++position) {
    if (position < secretsEnd || mayHoldSecret(request.command->name, words[position]))
      shown[position] = "(redacted)";
    secretsEnd = std::max(secretsEnd, position + 1 + secretsAfter(request.command->name, words, position));
  }
  return shown;
}

}  // namespace dictum::commands
