#include "commands/access/access.hpp"

#include "commands/access/errors.hpp"
#include "commands/access/user.hpp"
#include "commands/core/clients.hpp"
#include "commands/core/command_table.hpp"

namespace dictum::commands {

namespace {

Status whoAmI(Call& call) { return call.reply.bulk(defaultUser); }

constexpr std::uint32_t aboutAccess = NoScript | WhileLoading | WhileStale;

constexpr Command loginCommands[] = {
    {"auth", method<&Access::auth>, Arity{-2}, aboutAccess | Fast | NoAuth | WhileBusy, noKeys,
     "[username] password", "Logs the connection in."},
};

constexpr Command aclCommands[] = {
    {"acl", nullptr, Arity{-2}, NoFlags, noKeys, "", "Tells about users."},
    {"acl|whoami", whoAmI, Arity{2}, aboutAccess, noKeys, "", "Returns the name of the connection's user."},
};

}  // namespace

Access::Access(CommandTable& table, Clients& clients, Dispatcher& /*dispatcher*/) : clients_(clients) {
  table.add(Group::Connection, loginCommands, this);
  table.add(Group::Server, aclCommands);
}

void Access::setPassword(const Passwords& passwords) {
  passwords_ = passwords;
  clients_.requireLogin(!passwords_.empty());
}

Status Access::logIn(Client& client, std::string_view user, std::string_view password) const {
  const bool matches = passwords_.empty() || passwords_.contains(password);
  if (!matches || user != defaultUser) return errors::wrongPassword;
  client.login = Client::Login::In;
  return {};
}

Status Access::auth(Call& call) const {
  if (call.args.remaining() > 2) return errors::syntax;
  const bool namesUser = call.args.remaining() == 2;
  if (!namesUser && passwords_.empty()) return errors::noPasswordIsSet;

  const Bytes user = namesUser ? call.args.read<Bytes>() : defaultUser;
  const Status status = logIn(call.client, user, call.args.read<Bytes>());
  return status.failed() ? status : call.reply.ok();
}

}  // namespace dictum::commands
