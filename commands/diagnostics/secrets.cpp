#include "commands/diagnostics/secrets.hpp"

#include <algorithm>

namespace dictum::commands {

namespace {

constexpr std::string_view secretOptions[] = {
    "requirepass",
    "masterauth",
    "primaryauth",
    "masteruser",
    "primaryuser",
    "tls-key-file-pass",
    "tls-client-key-file-pass",
};

/// How many secrets follow the word at `position`. A request that is wrong in some way is shown too, so a
/// keyword counts wherever it might have been meant as one.
std::size_t secretsAfter(std::string_view command, Words words, std::size_t position) {
  const auto is = [word = words[position]](std::string_view keyword) { return isKeyword(word, keyword); };
  if (command == "auth") return words.size();
  if (command == "hello") return is("auth") ? 2 : 0;
  if (command == "config|set") return std::ranges::any_of(secretOptions, is) ? 1 : 0;
  if (command != "migrate") return 0;
  if (is("auth2")) return 2;
  return is("auth") ? 1 : 0;
}

}  // namespace

std::vector<std::string_view> withoutSecrets(const Request& request) {
  const Words words = request.words.words();
  std::vector<std::string_view> shown(words.begin(), words.end());
  std::size_t secretsEnd = 0;
  for (std::size_t position = 0; position < words.size(); ++position) {
    if (position < secretsEnd) shown[position] = "(redacted)";
    secretsEnd = std::max(secretsEnd, position + 1 + secretsAfter(request.command->name, words, position));
  }
  return shown;
}

}  // namespace dictum::commands
