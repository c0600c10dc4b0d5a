#include "commands/core/command_table.hpp"

#include <algorithm>
#include <utility>

#include "commands/core/call.hpp"
#include "store/text/concat.hpp"

namespace dictum::commands {

namespace {

Status help(Call& call) {
  const auto& container = *static_cast<const Registered*>(call.command.owner);
  call.reply.array(1 + 2 * container.subcommands.size());
  call.reply.status(store::upperCase(container.name) +
                    " <subcommand> [<arg> [value] [opt] ...]. Subcommands are:");
  for (const Registered* subcommand : container.subcommands) {
    const std::string_view gap = subcommand->syntax.empty() ? "" : " ";
    call.reply.status(store::concat(store::upperCase(subcommand->ownName()), gap, subcommand->syntax));
    call.reply.status(store::concat("    ", subcommand->summary));
  }
  return {};
}

Categories categoriesOf(Group group) noexcept {
  switch (group) {
    case Group::String: return category::String;
    case Group::Generic: return category::Keyspace;
    case Group::Hash: return category::Hash;
    case Group::Set: return category::Set;
    case Group::List: return category::List;
    case Group::SortedSet: return category::SortedSet;
    case Group::Bitmap: return category::Bitmap;
    case Group::HyperLogLog: return category::HyperLogLog;
    case Group::Geo: return category::Geo;
    case Group::Stream: return category::Stream;
    case Group::Transactions: return category::Transaction;
    case Group::Scripting: return category::Scripting;
    case Group::Connection: return category::Connection;
    case Group::PubSub:
    case Group::Server: break;
  }
  return 0;
}

Categories categoriesFromFlags(const Command& row) noexcept {
  constexpr std::pair<std::uint32_t, Categories> implied[] = {
      {Write, category::Write}, {Messaging, category::PubSub}, {Admin, category::Admin},
      {Fast, category::Fast},   {Blocks, category::Blocking},  {Admin | Dangerous, category::Dangerous}};
  Categories categories = row.has(Fast) ? Categories{} : category::Slow;
  for (const auto& [flags, category] : implied)
    if (row.has(flags)) categories |= category;
  // What a script reads is decided by the commands that it calls.
  if (row.has(ReadOnly) && !row.has(RunsScript)) categories |= category::Read;
  return categories;
}

/// Fills in what a row leaves to its group and its flags.
Command completed(Command row, Group group) noexcept {
  if (row.categories == 0 && row.handler != nullptr) row.categories = categoriesOf(group);
  row.categories |= categoriesFromFlags(row);
  if (row.keys.firstUse != 0) return row;
  const KeyUse ofKeys = row.has(ReadOnly) ? use::read : use::readAndUpdate;
  row.keys = row.keys.usedTo(row.has(Messaging) ? KeyUse{use::NotKey} : ofKeys);
  return row;
}

const Registered* withSubcommand(const Registered& command, Words words) noexcept {
  if (command.subcommands.empty() || words.size() == 1) return &command;
  const auto named = std::ranges::find_if(command.subcommands, [&](const Registered* subcommand) {
    return isKeyword(words[1], subcommand->ownName());
  });
  return named == command.subcommands.end() ? nullptr : *named;
}

}  // namespace

void CommandTable::add(Group group, std::span<const Command> rows, void* owner) {
  for (const Command& row : rows) {
    Registered& added = addOne(group, row, owner);
    if (!added.isSubcommand()) continue;
    Registered** const found = byName_.find(row.name.substr(0, row.name.find('|')));
    check(found != nullptr, "a subcommand was declared before its container");
    Registered& container = **found;
    if (added.ownName() == "help") {
      check(container.subcommands.empty(), "a HELP of its own must be a container's first subcommand");
      container.subcommands.push_back(&added);
      continue;
    }
    if (container.subcommands.empty()) {
      const std::string& name = madeNames_.emplace_back(store::concat(container.name, "|help"));
      const Command helpRow{name,
                            help,
                            Arity{2},
                            WhileLoading | WhileStale,
                            noKeys,
                            "",
                            "Lists the subcommands.",
                            container.categories & category::Connection};
      container.subcommands.push_back(&addOne(group, helpRow, &container));
    }
    container.subcommands.insert(container.subcommands.end() - 1, &added);
  }
  while (byName_.dict().rehash(100)) {
  }
  onGrowth_();
}

Registered& CommandTable::addOne(Group group, const Command& row, void* owner) {
  const std::uint8_t nameWords = row.name.find('|') == std::string_view::npos ? 1 : 2;
  check(commands_.size() < mostCommands, "the command table is full");
  const auto index = static_cast<std::uint16_t>(commands_.size());
  Registered& added =
      commands_.emplace_back(Registered{completed(row, group), group, nameWords, index, owner});
  spellings_ = {};
  addName(added.name, added);
  return added;
}

void CommandTable::addName(std::string_view name, Registered& command) {
  check(byName_.insert(name, &command), "two commands have one name");
  longestName_ = std::max(longestName_, name.size());
}

void CommandTable::rename(std::string_view name, std::string_view newName) {
  Registered** const found = byName_.find(name);
  check(found != nullptr && !(*found)->isSubcommand(), "there is no such command to rename");
  Registered& command = **found;
  byName_.erase(name);
  spellings_ = {};
  renamed_.push_back(&command);
  command.renamed = true;
  for (const Registered* subcommand : command.subcommands) {
    byName_.erase(subcommand->name);
    subcommand->renamed = true;
  }
  if (!newName.empty()) addName(madeNames_.emplace_back(newName), command);
  while (byName_.dict().rehash(100)) {
  }
}

const Registered* CommandTable::find(std::string_view name) const noexcept {
  Registered* const* found = name.size() <= longestName_ ? byName_.find(name) : nullptr;
  return found ? *found : nullptr;
}

const Registered* CommandTable::resolveAnew(Words words) const noexcept {
  const Registered* command = find(words[0]);
  if (!command || command->isSubcommand()) return nullptr;
  if (command->subcommands.empty()) spellings_.add(words[0], *command);
  return withSubcommand(*command, words);
}

const Registered* CommandTable::resolveHidden(Words words) const noexcept {
  for (const Registered* command : renamed_)
    if (isKeyword(words[0], command->name)) return withSubcommand(*command, words);
  return nullptr;
}

}  // namespace dictum::commands
