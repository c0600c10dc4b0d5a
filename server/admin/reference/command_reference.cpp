#include <algorithm>
#include <map>

#include "commands/core/command_table.hpp"
#include "commands/introspection/traits.hpp"
#include "server/admin/reference/markdown.hpp"
#include "server/admin/reference/reference.hpp"

namespace dictum::server {

namespace {

constexpr std::string_view commandsIntroduction = R"(# Commands

<!-- Generated from the command table. Change a command's row, not this page. -->

Keywords are in capitals, `[a]` is optional, `<a|b>` is a choice that must be made, and `a [a ...]` repeats.
A command with subcommands also has `HELP`. [compatibility.md](compatibility.md) lists what differs from Redis.
)";

std::string usageOf(const commands::Command& command) {
  std::string usage = store::upperCase(command.name);
  std::ranges::replace(usage, '|', ' ');
  return command.syntax.empty() ? usage : store::concat(usage, ' ', command.syntax);
}

}  // namespace

std::string commandReference(const commands::CommandTable& table) {
  std::map<commands::Group, std::map<std::string, std::string_view>> groups;
  for (const commands::Registered& command : table.all())
    if (command.handler && !command.name.ends_with("|help"))
      groups[command.group][usageOf(command)] = command.summary;

  std::string contents;
  std::string sections;
  for (const auto& [group, summaries] : groups) {
    const std::string_view name = commands::introspection::groupName(group);
    contents += store::concat(contents.empty() ? "\nGroups: [" : ", [", name, "](#", name, ')');
    sections += store::concat("\n## ", name, "\n\n", markdown::tableHead({"Command", "What it does"}));
    for (const auto& [usage, summary] : summaries)
      sections += markdown::tableRow({markdown::code(usage), summary});
  }
  return store::concat(commandsIntroduction, contents, '\n', sections);
}

}  // namespace dictum::server
