#include "commands/access/command_rules.hpp"

#include <algorithm>
#include <ranges>
#include <set>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "commands/access/errors.hpp"
#include "commands/introspection/word_list.hpp"
#include "store/text/concat.hpp"

namespace dictum::commands {

namespace {

using introspection::isAmong;

constexpr std::string_view commandsOfPeers =
    "clusterscan hotkeys lolwut sflush trimslots "
    "arcount ardel ardelrange arget argetrange argrep arinfo arinsert arlastitems arlen armget armset arnext "
    "arop arring arscan arseek arset "
    "vadd vcard vdim vemb vgetattr vinfo vismember vlinks vrandmember vrange vrem vsetattr vsim "
    "client|import-source script|debug "
    "cluster|cancelslotmigrations cluster|flushslot cluster|getslotmigrations cluster|migrateslots";

/// Of the modules that come with Redis 8: what stands before the dot in their commands, and their categories.
constexpr std::string_view modulePrefixes = "bf cf cms ft _ft json search tdigest timeseries topk ts";
constexpr std::string_view moduleCategories = "bloom cms cuckoo json search tdigest timeseries topk";

std::string_view containerOf(std::string_view name) noexcept { return name.substr(0, name.find('|')); }

const Registered* rowNamed(const CommandTable& table, std::string_view name) noexcept {
  const auto found = std::ranges::find(table.all(), name, &Registered::name);
  return found == table.all().end() ? nullptr : &*found;
}

/// `name` is a command, `container|subcommand` or `command|first-argument`.
std::optional<std::string_view> faultInName(const CommandTable& table, std::string_view name, bool allows) {
  if (rowNamed(table, name) != nullptr || isOnlyInPeers(name)) return std::nullopt;
  const std::size_t bar = name.rfind('|');
  if (bar == std::string_view::npos) return rule_errors::unknownName;
  if (isOnlyInPeers(name.substr(0, bar))) return std::nullopt;

  const Registered* const command = rowNamed(table, name.substr(0, bar));
  if (command == nullptr || !allows) return rule_errors::unknownName;
  if (command->isSubcommand()) return rule_errors::firstArgumentOfSubcommand;
  if (bar + 1 == name.size()) return rule_errors::syntax;
  // To Redis, whatever follows DEBUG is a first argument.
  if (!command->subcommands.empty() && command->name != "debug") return rule_errors::unknownName;
  return std::nullopt;
}

void setAllowed(Selector& selector, const Registered& command, bool allowed) {
  selector.commands[command.index] = allowed;
  for (const Registered* subcommand : command.subcommands) selector.commands[subcommand->index] = allowed;
}

void resolveRule(Selector& selector, const CommandTable& table, std::string_view name, bool allows) {
  if (name.starts_with('@')) {
    const Categories category = categoryNamed(name.substr(1));
    for (const Registered& command : table.all())
      if ((command.categories & category) != 0) setAllowed(selector, command, allows);
    std::erase_if(selector.firstArguments,
                  [category](const auto& allowed) { return (allowed.first->categories & category) != 0; });
  } else if (const Registered* const named = rowNamed(table, name)) {
    // The earlier rules about its first arguments have been dropped.
    setAllowed(selector, *named, allows);
  } else if (const Registered* const command = rowNamed(table, containerOf(name));
             command != nullptr && allows) {
    selector.firstArguments.emplace_back(command, name.substr(command->name.size() + 1));
  }
}

}  // namespace

std::optional<std::string_view> addCommandRule(Selector& selector, std::string_view rule,
                                               const CommandTable* table) {
  const std::string lower = store::lowerCase(rule);
  const std::string_view name = std::string_view(lower).substr(1);
  if (name == "@all") {
    selector.commandRules = {lower};
    return std::nullopt;
  }
  if (name.starts_with('@')) {
    if (categoryNamed(name.substr(1)) == 0 && !isAmong(name.substr(1), moduleCategories))
      return rule_errors::unknownName;
  } else if (table != nullptr) {
    if (const auto fault = faultInName(*table, name, rule.front() == '+')) return fault;
  }
  if (hasSpaceOrNul(name)) return rule_errors::syntax;

  selector.commandRules.push_back(lower);
  return std::nullopt;
}

void dropOverriddenCommandRules(Selector& selector) {
  const std::vector<std::string> rules = std::exchange(selector.commandRules, {});
  std::set<std::string_view> laterNames;
  for (const std::string& rule : std::views::reverse(rules)) {
    const std::string_view name = std::string_view(rule).substr(1);
    if (!laterNames.contains(name) && !laterNames.contains(containerOf(name)))
      selector.commandRules.push_back(rule);
    laterNames.insert(name);
  }
  std::ranges::reverse(selector.commandRules);
}

void resolveCommandRules(Selector& selector, const CommandTable& table) {
  check(selector.commandRules.front().substr(1) == "@all", "command rules start from all commands or none");
  selector.firstArguments.clear();
  selector.commands.reset();
  if (selector.commandRules.front().starts_with('+')) selector.commands.set();
  for (const std::string_view rule : std::span(selector.commandRules).subspan(1))
    resolveRule(selector, table, rule.substr(1), rule.front() == '+');
}

Categories categoryNamed(std::string_view name) noexcept {
  for (std::size_t bit = 0; bit < std::size(category::names); ++bit)
    if (isKeyword(name, category::names[bit])) return Categories{1} << bit;
  return 0;
}

bool isOnlyInPeers(std::string_view command) noexcept {
  const std::size_t dot = command.find('.');
  return dot == std::string_view::npos ? isAmong(command, commandsOfPeers)
                                       : isAmong(command.substr(0, dot), modulePrefixes);
}

bool hasSpaceOrNul(std::string_view text) noexcept {
  using namespace std::string_view_literals;
  return text.find_first_of(" \t\n\v\f\r\0"sv) != std::string_view::npos;
}

}  // namespace dictum::commands
