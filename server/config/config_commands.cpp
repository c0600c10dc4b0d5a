#include "server/config/config_commands.hpp"

#include <algorithm>
#include <map>
#include <span>
#include <stdexcept>
#include <utility>
#include <vector>

#include "commands/core/call.hpp"
#include "commands/core/command_table.hpp"
#include "commands/diagnostics/secrets.hpp"
#include "server/config/option_table.hpp"
#include "server/config/redaction.hpp"
#include "server/config/rewrite.hpp"
#include "store/text/glob.hpp"

namespace dictum::server {

using commands::Bytes;
using commands::Call;
using commands::Status;

namespace {

constexpr commands::Error noConfFile{"ERR The server is running without a config file"};

commands::Error setFailed(const Call& call, Bytes name, std::string_view cause) {
  return call.error("ERR CONFIG SET failed (possibly related to argument '", name, "') - ", cause);
}

struct Assignment {
  const Option* option;
  /// The one of its names that the client used, in lower case.
  std::string name;
  Bytes value;
};

constexpr std::string_view immutable = "can't set immutable config";

bool isFixed(const Backing& backing, const Settings& settings) {
  return backing.support == Support::AtStartUp && (!backing.isFixedOnlyInACluster || settings.clusterEnabled);
}

/// Reads CONFIG SET's pairs. A fault in any name wins over a fault in a value.
std::vector<Assignment> readAssignments(Call& call, const Settings& settings) {
  std::vector<Assignment> assignments;
  const bool mentionsSecret =
      std::ranges::any_of(commands::Arguments(call.args).rest().words(), commands::resemblesSecretDirective);
  if (call.args.remaining() % 2 != 0) call.args.fail(commands::errors::syntax);
  while (!call.args.done()) {
    const auto [name, value] = call.args.read<Bytes, Bytes>();
    const Option* const option = findOption(name);
    if (!option)
      call.args.fail(call.error("ERR Unknown option or number of arguments for CONFIG SET - '",
                                mentionsSecret || !maySayUnknownName(name) ? Bytes("(redacted)") : name,
                                '\''));
    else if (option->backing.isProtected && !permits(settings.enableProtectedConfigs, call.client.peer.local))
      call.args.fail(setFailed(call, name, "can't set protected config"));
    else if (isFixed(option->backing, settings))
      call.args.fail(setFailed(call, name, immutable));
    else if (std::ranges::count(assignments, store::lowerCase(name), &Assignment::name) > 0)
      call.args.fail(setFailed(call, name, "duplicate parameter"));
    else
      assignments.push_back({option, store::lowerCase(name), value});
  }
  return assignments;
}

std::span<const commands::Command> configRows() {
  using namespace commands;
  constexpr std::uint32_t flags = Admin | NoScript | WhileLoading | WhileStale;
  static constexpr Command rows[] = {
      {"config", nullptr, Arity{-2}, NoFlags, noKeys, "", "Reads and changes the server's options."},
      {"config|get", method<&ConfigCommands::get>, Arity{-3}, flags, noKeys, "parameter [parameter ...]",
       "Returns the options whose names match any of the patterns."},
      {"config|set", method<&ConfigCommands::set>, Arity{-4}, flags, noKeys,
       "parameter value [parameter value ...]", "Changes all of the options, or none."},
      {"config|resetstat", method<&ConfigCommands::resetStatistics>, Arity{2}, flags, noKeys, "",
       "Sets the counters that INFO reports back to zero."},
      {"config|rewrite", method<&ConfigCommands::rewrite>, Arity{2}, flags, noKeys, "",
       "Writes the current options to the conf file, and keeps its comments."},
  };
  return rows;
}

}  // namespace

ConfigCommands::ConfigCommands(commands::CommandTable& table, Settings& settings, Hooks hooks)
    : settings_(settings), hooks_(std::move(hooks)) {
  table.add(commands::Group::Server, configRows(), this);
}

Status ConfigCommands::get(Call& call) const {
  // By name in lower case. A name that is asked for in full comes back as the client spelt it.
  std::map<std::string, std::string> matches;
  for (const Bytes pattern : call.args.rest().words()) {
    if (pattern.find_first_of("*?[") == Bytes::npos) {
      if (findOption(pattern)) matches.try_emplace(store::lowerCase(pattern), pattern);
      continue;
    }
    for (const Option& option : allOptions())
      for (const std::string& name : splitAtSpaces(option.names))
        if (store::globMatches(pattern, name, store::LetterCase::Ignored)) matches.try_emplace(name, name);
  }

  call.reply.map(matches.size());
  for (const auto& [name, spelling] : matches) {
    call.reply.bulk(spelling);
    call.reply.bulk(findOption(name)->get(settings_));
  }
  return {};
}

Status ConfigCommands::set(Call& call) {
  const std::vector<Assignment> assignments = readAssignments(call, settings_);
  if (call.args.failed()) return call.args.error();

  Settings wanted = settings_;
  for (const auto& [option, name, value] : assignments)
    if (const auto cause = option->set(wanted, value)) return setFailed(call, name, *cause);
  if (wanted.clusterEnabled != settings_.clusterEnabled) return setFailed(call, "cluster-enabled", immutable);
  // As in Redis, emptying a `requirepass` that is empty already leaves the passwords of a `user` line.
  const auto setsPassword = [](const Assignment& given) { return given.option->name() == "requirepass"; };
  if (std::ranges::any_of(assignments, setsPassword) &&
      !(wanted.requirePass.empty() && settings_.requirePass.empty()))
    wanted.password = commands::Passwords(wanted.requirePass);
  for (const Option& option : allOptions())
    if (option.refuses(wanted)) return setFailed(call, option.name(), option.description);
  if (const auto cause = hooks_.apply(wanted)) return setFailed(call, assignments.front().name, *cause);

  settings_ = std::move(wanted);
  return call.reply.ok();
}

Status ConfigCommands::resetStatistics(Call& call) const {
  hooks_.resetStatistics();
  return call.reply.ok();
}

Status ConfigCommands::rewrite(Call& call) const {
  if (settings_.file.empty()) return noConfFile;
  try {
    rewriteConfFile(settings_);
  } catch (const std::runtime_error& error) {
    return call.error("ERR Rewriting config file: ", error.what());
  }
  return call.reply.ok();
}

}  // namespace dictum::server
