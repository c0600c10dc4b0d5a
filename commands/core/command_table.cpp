#include "commands/core/command_table.hpp"

#include <algorithm>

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
    if (container.subcommands.empty()) {
      const std::string& name = madeNames_.emplace_back(store::concat(container.name, "|help"));
      const Command helpRow{
          name, help, Arity{2}, WhileLoading | WhileStale, noKeys, "", "Lists the subcommands."};
      container.subcommands.push_back(&addOne(group, helpRow, &container));
    }
    container.subcommands.insert(container.subcommands.end() - 1, &added);
  }
  while (byName_.dict().rehash(100)) {
  }
}

Registered& CommandTable::addOne(Group group, const Command& row, void* owner) {
  const std::uint8_t nameWords = row.name.find('|') == std::string_view::npos ? 1 : 2;
  const auto index = static_cast<std::uint16_t>(commands_.size());
  Registered& added = commands_.emplace_back(Registered{row, group, nameWords, index, owner});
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

const Registered* CommandTable::resolveAnew(Words words, std::uint64_t spelling) const noexcept {
  const Registered* command = find(words[0]);
  if (!command || command->isSubcommand()) return nullptr;
  if (spelling != unpackable && command->subcommands.empty())
    spellings_[slotOf(spelling)] = {spelling, command};
  return withSubcommand(*command, words);
}

const Registered* CommandTable::resolveHidden(Words words) const noexcept {
  for (const Registered* command : renamed_)
    if (isKeyword(words[0], command->name)) return withSubcommand(*command, words);
  return nullptr;
}

}  // namespace dictum::commands
