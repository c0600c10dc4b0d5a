#include "commands/access/acl_commands.hpp"

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "commands/access/access.hpp"
#include "commands/access/command_rules.hpp"
#include "commands/access/errors.hpp"
#include "commands/access/rule_text.hpp"
#include "commands/core/command_table.hpp"

namespace dictum::commands {

namespace {

Access& accessOf(const Call& call) noexcept { return *static_cast<Access*>(call.command.owner); }

Status auth(Call& call) {
  if (call.args.remaining() > 2) return errors::syntax;
  const bool namesUser = call.args.remaining() == 2;
  if (!namesUser && accessOf(call).defaultAccount().passwords.empty()) return errors::noPasswordIsSet;

  const Bytes user = namesUser ? call.args.read<Bytes>() : defaultUser;
  const Status status = accessOf(call).logIn(call, user, call.args.read<Bytes>());
  return status.failed() ? status : call.reply.ok();
}

Status aclWhoAmI(Call& call) { return call.reply.bulk(call.client.user->name); }

Status aclSetUser(Call& call) {
  Access& access = accessOf(call);
  const auto name = call.args.read<Bytes>();
  if (hasSpaceOrNul(name)) return errors::badUserName;

  const RuleContext context = access.ruleContext();
  const Account* const existing = access.find(name);
  Account account = existing ? *existing : Account(name, context.allChannels);
  if (const auto bad = applyRules(account, call.args.rest().words(), context))
    return bad->cause == rule_errors::openBracket
               ? call.error("ERR Unmatched parenthesis in acl selector starting at '", bad->text, "'.")
               : call.error("ERR Error in ACL SETUSER modifier '", bad->text, "': ", bad->cause);
  access.setUser(std::move(account), &call.client);
  return call.reply.ok();
}

Status aclDeleteUsers(Call& call) {
  const Words names = call.args.rest().words();
  if (std::ranges::count(names, defaultUser) > 0) return errors::defaultUserStays;
  return call.reply.integer(accessOf(call).removeUsers(names, &call.client));
}

Status aclGetUser(Call& call) {
  const Account* const account = accessOf(call).find(call.args.read<Bytes>());
  if (!account) return call.reply.null();
  describeAccount(call.reply, *account);
  return {};
}

Status aclList(Call& call) {
  call.reply.array(accessOf(call).accounts().size());
  for (const auto& [name, account] : accessOf(call).accounts()) call.reply.bulk(userLine(*account));
  return {};
}

Status aclUsers(Call& call) {
  call.reply.array(accessOf(call).accounts().size());
  for (const auto& [name, account] : accessOf(call).accounts()) call.reply.bulk(name);
  return {};
}

Status aclCategoryList(Call& call) {
  if (call.args.remaining() > 1) return call.misusedSubcommand();
  if (call.args.done()) return call.reply.bulks(std::span(category::names));
  const Categories wanted = categoryNamed(call.args.peek());
  if (wanted == 0) return call.error("ERR Unknown category '", call.args.peek().substr(0, 128), '\'');
  std::vector<Bytes> names;
  for (const Registered& command : accessOf(call).table().all())
    if ((command.categories & wanted) != 0) names.push_back(command.name);
  return call.reply.bulks(names);
}

Status aclDryRun(Call& call) {
  const auto name = call.args.read<Bytes>();
  const Account* const account = accessOf(call).find(name);
  if (!account) return call.error("ERR User '", name, "' not found");
  const Names words = call.args.rest();
  const Request request{accessOf(call).table().resolve(words.words()), words};
  if (!request.command) return call.error("ERR Command '", words[0].bytes, "' not found");
  if (!request.command->arity.admits(words.size())) return call.error(wrongArityError(*request.command));

  const Denial denial = account->check(request, {call.db.index(), call.store().databaseCount()});
  return denial ? call.reply.bulk(denialMessage(denial, *account, request, true)) : call.reply.ok();
}

Status aclGeneratePassword(Call& call) {
  if (call.args.remaining() > 1) return call.misusedSubcommand();
  const std::int64_t bits =
      call.args.done() ? 256 : call.args.readInteger(1, 4096, errors::badPasswordBits, errors::notInteger);
  if (call.args.failed()) return call.args.error();
  const auto password = randomPassword(static_cast<std::size_t>(bits + 3) / 4);
  return password ? Status(call.reply.bulk(*password)) : errors::noRandomness;
}

Status aclLog(Call& call) {
  if (call.args.remaining() > 1) return call.misusedSubcommand();
  AclLog& log = accessOf(call).log();
  if (call.args.accept("reset")) {
    log.clear();
    return call.reply.ok();
  }
  const std::int64_t count = call.args.done() ? 10 : call.args.read<std::int64_t>();
  if (call.args.failed()) return call.args.error();
  log.describe(call.reply, static_cast<std::size_t>(std::max<std::int64_t>(count, 0)), call.now());
  return {};
}

constexpr std::uint32_t aboutAccess = NoScript | WhileLoading | WhileStale;

constexpr Command loginCommands[] = {
    {"auth", auth, Arity{-2}, aboutAccess | Fast | NoAuth | WhileBusy, noKeys, "[username] password",
     "Logs the connection in."},
};

constexpr Command aclCommands[] = {
    {"acl", nullptr, Arity{-2}, NoFlags, noKeys, "", "Shows and changes the users and what they may do."},
    {"acl|cat", aclCategoryList, Arity{-2}, aboutAccess, noKeys, "[category]",
     "Lists the categories of commands, or the commands in one."},
    {"acl|deluser", aclDeleteUsers, Arity{-3}, aboutAccess | Admin, noKeys, "username [username ...]",
     "Removes users, and closes their connections."},
    {"acl|dryrun", aclDryRun, Arity{-4}, aboutAccess | Admin, noKeys, "username command [arg [arg ...]]",
     "Tells whether a user may run a request, without running it."},
    {"acl|genpass", aclGeneratePassword, Arity{-2}, aboutAccess, noKeys, "[bits]",
     "Returns a random password, of 256 bits by default."},
    {"acl|getuser", aclGetUser, Arity{3}, aboutAccess | Admin, noKeys, "username",
     "Describes a user's flags, password hashes and permissions."},
    {"acl|list", aclList, Arity{2}, aboutAccess | Admin, noKeys, "",
     "Returns each user as a line of an ACL file."},
    {"acl|log", aclLog, Arity{-2}, aboutAccess | Admin, noKeys, "[count|RESET]",
     "Returns the latest denied requests and failed logins, or forgets them."},
    {"acl|setuser", aclSetUser, Arity{-3}, aboutAccess | Admin, noKeys, "username [rule [rule ...]]",
     "Creates or changes a user by all of the rules, or by none."},
    {"acl|users", aclUsers, Arity{2}, aboutAccess | Admin, noKeys, "", "Lists the names of the users."},
    {"acl|whoami", aclWhoAmI, Arity{2}, aboutAccess, noKeys, "",
     "Returns the name of the connection's user."},
};

}  // namespace

void addAccessCommands(CommandTable& table, Access& access) {
  table.add(Group::Connection, loginCommands, &access);
  table.add(Group::Server, aclCommands, &access);
}

}  // namespace dictum::commands
