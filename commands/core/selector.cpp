#include "commands/core/selector.hpp"

#include <algorithm>

#include "commands/core/command_table.hpp"

namespace dictum::commands {

namespace {

Denial denialAt(Denial::Reason reason, std::size_t position) noexcept {
  return {reason, static_cast<std::uint32_t>(position)};
}

/// A command that only tells of a key, as TYPE does, needs neither right, but still a pattern that matches.
KeyRights rightsNeededFor(KeyUse keyUse) noexcept {
  return static_cast<KeyRights>(((keyUse & use::Access) != 0 ? mayRead : 0) |
                                ((keyUse & (use::Insert | use::Update | use::Delete)) != 0 ? mayWrite : 0));
}

bool allowsKey(const Selector& selector, std::string_view key, KeyRights needed) noexcept {
  return std::ranges::any_of(selector.keys, [&](const KeyPattern& allowed) {
    return (needed & ~allowed.rights) == 0 && allowed.pattern.matches(key);
  });
}

Denial checkKeys(const Selector& selector, const KeyPositions& keys, Words words) {
  Denial denial;
  bool isFirst = true;
  keys.forEach(words, [&](std::size_t position) {
    const KeyUse keyUse = std::exchange(isFirst, false) ? keys.useOfFirst(words) : keys.otherUse;
    if (!denial && (keyUse & use::NotKey) == 0 &&
        !allowsKey(selector, words[position], rightsNeededFor(keyUse)))
      denial = denialAt(Denial::Reason::KeyName, position);
  });
  return denial;
}

Denial checkChannels(const Selector& selector, Channels channels, Words words) noexcept {
  const std::size_t end = channels == Channels::First ? 2 : words.size();
  for (std::size_t position = 1; position < end; ++position)
    if (!selector.allowsChannel(words[position], channels == Channels::Patterns))
      return denialAt(Denial::Reason::Channel, position);
  return {};
}

bool allowsFirstArgument(const Selector& selector, const Request& request) noexcept {
  const Words words = request.words.words();
  return words.size() > 1 && std::ranges::any_of(selector.firstArguments, [&](const auto& allowed) {
           return allowed.first == request.command && isKeyword(words[1], allowed.second);
         });
}

bool usesSelectedDatabase(const Registered& command) noexcept {
  const bool hasKeys = (command.keys.first != 0 || command.keys.movable()) && !command.has(Messaging);
  return hasKeys || (command.categories & (category::Keyspace | category::Read | category::Write)) != 0;
}

Denial checkDatabases(const std::set<int>& allowed, const Request& request, DatabaseChoice database) {
  const Registered& command = *request.command;
  const Words words = request.words.words();
  // The command itself refuses a word that names no database.
  const auto checkWord = [&](std::size_t position) {
    const auto index = store::parseInteger(words[position]);
    const bool denied =
        index && *index >= 0 && *index < database.count && !allowed.contains(static_cast<int>(*index));
    return denied ? denialAt(Denial::Reason::Database, position) : Denial();
  };
  if (command.name == "select") return checkWord(1);
  if (command.name == "swapdb") return checkWord(1) ? checkWord(1) : checkWord(2);

  const bool denied =
      command.name == "flushall"
          ? std::distance(allowed.begin(), allowed.lower_bound(database.count)) < database.count
          : usesSelectedDatabase(command) && !allowed.contains(database.selected);
  if (denied) return {Denial::Reason::Database};
  const std::size_t target = command.keys.databaseFinder ? command.keys.databaseFinder(words) : 0;
  return target == 0 ? Denial() : checkWord(target);
}

}  // namespace

AclPattern::AclPattern(std::string_view text)
    : text_(text), literalSize_(std::min(text.find_first_of("*?[\\"), text.size())) {
  if (literalSize_ == text.size())
    rest_ = Rest::Nothing;
  else if (text.substr(literalSize_) == "*")
    rest_ = Rest::Anything;
}

Denial Selector::check(const Request& request, DatabaseChoice database) const {
  const Registered& command = *request.command;
  const Words words = request.words.words();
  if (databases)
    if (const Denial denial = checkDatabases(*databases, request, database)) return denial;
  if (!commands[command.index] && !command.has(NoAuth) && !allowsFirstArgument(*this, request))
    return {Denial::Reason::Command};
  if (command.keys.channels != Channels::None) return checkChannels(*this, command.keys.channels, words);
  return allKeys ? Denial() : checkKeys(*this, command.keys, words);
}

void Selector::prepareShortcut(const CommandTable& table) {
  oneKeyCommands_.reset();
  prefixes_.clear();
  if (databases) return;
  for (const Registered& command : table.all()) {
    const KeyPositions& positions = command.keys;
    const bool hasOneKey = positions.first == 1 && positions.last == 1 && !positions.movable() &&
                           positions.channels == Channels::None && !command.arity.admits(1);
    oneKeyCommands_[command.index] = hasOneKey && commands[command.index];
  }
  if (allKeys) prefixes_.emplace_back();
  for (const auto& [pattern, rights] : keys)
    if (rights == mayReadAndWrite && pattern.prefix()) prefixes_.push_back(*pattern.prefix());
}

bool Selector::allowsChannel(std::string_view channel, bool isPattern) const noexcept {
  return allChannels || std::ranges::any_of(channels, [&](const AclPattern& allowed) {
           return isPattern ? allowed.text() == channel : allowed.matches(channel);
         });
}

bool Selector::readsAllKeys() const noexcept {
  return allKeys || std::ranges::any_of(keys, [](const KeyPattern& allowed) {
           return (allowed.rights & mayRead) != 0 && allowed.pattern.text() == "*";
         });
}

}  // namespace dictum::commands
