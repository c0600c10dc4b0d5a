// COMMAND: what the command table says of itself.

#include "commands/introspection/introspection.hpp"

#include <algorithm>
#include <array>
#include <tuple>
#include <utility>
#include <vector>

#include "commands/core/call.hpp"
#include "commands/core/command_table.hpp"
#include "commands/introspection/docs.hpp"
#include "commands/introspection/errors.hpp"
#include "commands/introspection/key_specs.hpp"
#include "commands/introspection/tips.hpp"
#include "commands/introspection/traits.hpp"
#include "store/text/glob.hpp"

namespace dictum::commands {

namespace introspection {

namespace {

using Commands = std::vector<const Registered*>;

const CommandTable& tableOf(const Call& call) {
  return *static_cast<const CommandTable*>(call.command.owner);
}

Commands topLevelCommands(const CommandTable& table) {
  Commands commands;
  for (const Registered& command : table.all())
    if (!command.isSubcommand() && !command.renamed) commands.push_back(&command);
  return commands;
}

/// The commands that the arguments name, with null for an unknown one; or all, if there are no arguments.
Commands readCommands(Call& call) {
  if (call.args.done()) return topLevelCommands(tableOf(call));
  Commands commands;
  for (const Bytes name : call.args.rest().words()) commands.push_back(tableOf(call).find(name));
  return commands;
}

/// A name of a few bytes asks for a description of thousands, so the reply's length needs a bound.
Status describeEach(Call& call, protocol::Reply::Mark start, const Commands& commands,
                    void (*describe)(protocol::Reply&, const Registered&)) {
  for (const Registered* command : commands) {
    if (command)
      describe(call.reply, *command);
    else
      call.reply.null();
    if (std::cmp_greater(call.reply.bytesSince(start), call.environment().limits.protoMaxBulkLen)) {
      call.reply.discardFrom(start);
      return errors::replyTooLong;
    }
  }
  return {};
}

void writeStatusSet(protocol::Reply& reply, const auto& texts) {
  reply.set(texts.size());
  for (const std::string_view text : texts) reply.status(text);
}

/// The first key, the last and the step, which is all that clients older than key specs know.
void writeKeyRange(protocol::Reply& reply, const KeyPositions& keys) {
  std::array<std::int64_t, 3> range{keys.first, keys.last, keys.step};
  if (keys.first == 0 && !keys.finderSpecs.empty() && keys.finderSpecs[0].search == KeySpec::Search::Range) {
    const KeySpec& spec = keys.finderSpecs[0];
    range = {spec.index, spec.index + spec.last, spec.step};
  }
  for (const std::int64_t number : range) reply.integer(number);
}

void writeInfo(protocol::Reply& reply, const Registered& command) {
  reply.array(10);
  reply.bulk(command.name);
  reply.integer(command.arity.words);
  writeStatusSet(reply, flagNames(command));
  writeKeyRange(reply, command.keys);
  writeStatusSet(reply, aclCategories(command));
  const std::vector<std::string> tips = tipsOf(command);
  reply.set(tips.size());
  for (const std::string& tip : tips) reply.bulk(tip);
  writeKeySpecs(reply, command);
  if (command.subcommands.empty())
    reply.set(0);
  else
    reply.array(command.subcommands.size());
  for (const Registered* subcommand : command.subcommands) writeInfo(reply, *subcommand);
}

Status info(Call& call) {
  const Commands commands = readCommands(call);
  const auto start = call.reply.mark();
  call.reply.array(commands.size());
  return describeEach(call, start, commands, writeInfo);
}

Status docs(Call& call) {
  Commands commands = readCommands(call);
  std::erase(commands, nullptr);
  const auto start = call.reply.mark();
  call.reply.map(commands.size());
  return describeEach(call, start, commands, writeDocs);
}

Status count(Call& call) { return call.reply.integer(topLevelCommands(tableOf(call)).size()); }

bool isInCategory(const Registered& command, Bytes category) {
  return std::ranges::any_of(aclCategories(command),
                             [&](std::string_view own) { return isKeyword(category, own.substr(1)); });
}

Status list(Call& call) {
  Bytes filter = "pattern";
  Bytes operand = "*";
  if (call.args.accept("filterby", 2)) std::tie(filter, operand) = call.args.read<Bytes, Bytes>();
  call.args.expectEnd();
  if (call.args.failed()) return call.args.error();
  const bool byPattern = isKeyword(filter, "pattern");
  const bool byCategory = isKeyword(filter, "aclcat");
  if (!byPattern && !byCategory && !isKeyword(filter, "module")) return errors::syntax;

  std::vector<std::string_view> names;
  for (const Registered& command : tableOf(call).all()) {
    if (command.renamed) continue;
    if ((byPattern && store::globMatches(operand, command.name, store::LetterCase::Ignored)) ||
        (byCategory && isInCategory(command, operand)))
      names.push_back(command.name);
  }
  return call.reply.bulks(names);
}

template <bool WithFlags>
Status getKeys(Call& call) {
  const Words words = call.args.rest().words();
  const Registered* const command = tableOf(call).resolve(words);
  if (!command) return errors::getKeysUnknownCommand;
  if (keySpecsOf(*command).empty() || command->has(Messaging)) return errors::getKeysWithoutKeys;
  if (!command->arity.admits(words.size())) return errors::getKeysWrongArity;

  std::vector<KeyPositions::Access> keys = command->keys.accesses(words);
  // A key is listed once, in whichever databases it is used.
  keys.erase(std::ranges::unique(keys, {}, &KeyPositions::Access::position).begin(), keys.end());
  const bool countsNone =
      command->keys.countAt != 0 && store::parseInteger(words[command->keys.countAt]) == 0;
  if ((keys.empty() || countsNone) && !command->has(RunsScript)) return errors::getKeysBadArguments;

  call.reply.array(keys.size());
  for (const KeyPositions::Access& key : keys) {
    if (WithFlags) call.reply.array(2);
    call.reply.bulk(words[key.position]);
    if (WithFlags) writeKeyFlags(call.reply, key.use);
  }
  return {};
}

constexpr std::uint32_t anyTime = WhileLoading | WhileStale;

constexpr Command rows[] = {
    {"command", info, Arity{-1}, anyTime, noKeys, "", "Describes every command.", category::Connection},
    {"command|count", count, Arity{2}, anyTime, noKeys, "", "Returns how many commands there are.",
     category::Connection},
    {"command|docs", docs, Arity{-2}, anyTime, noKeys, "[command-name [command-name ...]]",
     "Returns the summary and the arguments of the commands, or of all.", category::Connection},
    {"command|getkeys", getKeys<false>, Arity{-3}, anyTime, noKeys, "command [arg [arg ...]]",
     "Picks the keys out of a request.", category::Connection},
    {"command|getkeysandflags", getKeys<true>, Arity{-3}, anyTime, noKeys, "command [arg [arg ...]]",
     "Picks the keys out of a request, and tells what it may do to each.", category::Connection},
    {"command|info", info, Arity{-2}, anyTime, noKeys, "[command-name [command-name ...]]",
     "Returns the arity, flags and key positions of the commands, or of all.", category::Connection},
    {"command|list", list, Arity{-2}, anyTime, noKeys,
     "[FILTERBY <MODULE module-name|ACLCAT category|PATTERN pattern>]",
     "Returns the names of commands and subcommands.", category::Connection},
};

}  // namespace

}  // namespace introspection

void addIntrospectionCommands(CommandTable& table) { table.add(Group::Server, introspection::rows, &table); }

}  // namespace dictum::commands
