#include "server/config/snapshot_text.hpp"

#include <utility>

#include "dict/hash.hpp"
#include "server/config/value_type.hpp"
#include "store/text/concat.hpp"
#include "store/text/number.hpp"

namespace dictum::server {

namespace {

constexpr std::pair<std::string_view, ShutdownFlag> shutdownWords[] = {
    {"save", ShutdownSave}, {"nosave", ShutdownNoSave}, {"now", ShutdownNow}, {"force", ShutdownForce}};

}  // namespace

std::optional<std::vector<SaveRule>> readSaveRules(std::string_view text) {
  const std::vector<std::string> words = splitAtSpaces(text);
  if (words.size() % 2 != 0) return std::nullopt;
  std::vector<SaveRule> rules;
  for (std::size_t at = 0; at < words.size(); at += 2) {
    const SaveRule rule{store::parseInteger(words[at]).value_or(-1),
                        store::parseInteger(words[at + 1]).value_or(-1)};
    if (rule.seconds < 1 || rule.changes < 0) return std::nullopt;
    rules.push_back(rule);
  }
  return rules;
}

std::string saveRulesText(const std::vector<SaveRule>& rules) {
  std::string text;
  for (const auto& [seconds, changes] : rules)
    text += store::concat(text.empty() ? "" : " ", seconds, ' ', changes);
  return text;
}

std::uint8_t shutdownFlagNamed(std::string_view word) noexcept {
  for (const auto& [name, flag] : shutdownWords)
    if (CaselessEqual()(word, name)) return flag;
  return 0;
}

std::string shutdownFlagsText(std::uint8_t flags) {
  std::vector<std::string> words;
  for (const auto& [name, flag] : shutdownWords)
    if ((flags & flag) != 0) words.emplace_back(name);
  return words.empty() ? "default" : join(words, " ");
}

}  // namespace dictum::server
