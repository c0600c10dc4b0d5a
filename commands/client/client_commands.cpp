#include "commands/client/client_commands.hpp"

#include <algorithm>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "commands/client/description.hpp"
#include "commands/client/errors.hpp"
#include "commands/client/filter.hpp"
#include "commands/client/own_connection.hpp"
#include "commands/core/dispatcher.hpp"

namespace dictum::commands {

namespace {

std::vector<Client*> clientsMatching(const Clients& clients, const ClientFilter& filter) {
  std::vector<Client*> found;
  for (const auto& [id, client] : clients.all())
    if (filter.matches(*client)) found.push_back(client);
  return found;
}

/// Reads all the arguments that are left as ids, and passes over those that no client has.
std::vector<Client*> readClientsById(const Clients& clients, Arguments& args) {
  std::vector<Client*> found;
  while (!args.done())
    if (Client* client = clients.find(args.readWith(store::parseInteger, errors::invalidClientId)))
      found.push_back(client);
  return found;
}

std::vector<Client*> readClientsToList(const Clients& clients, Call& call) {
  // With ID alone, the clients come in the order in which they are asked for.
  const Words words = call.args.request().words().subspan(call.args.position());
  const bool oneCondition = std::ranges::count_if(words, ClientFilter::isCondition) == 1;
  if (oneCondition && call.args.accept("id", 1)) return readClientsById(clients, call.args);
  return clientsMatching(clients, ClientFilter::read(call, false));
}

constexpr std::string_view killSyntax =
    "[ip:port] "
    "[ID client-id [client-id ...]] [TYPE <NORMAL|MASTER|PRIMARY|REPLICA|PUBSUB>] [USER username] [ADDR "
    "ip:port] "
    "[LADDR ip:port] [SKIPME <YES|NO>] [MAXAGE seconds] [IDLE seconds] [NAME name] [FLAGS flags] [LIB-NAME "
    "libname] "
    "[LIB-VER libver] [DB db] [CAPA capa] [IP ip] [NOT-ID client-id [client-id ...]] [NOT-TYPE type] "
    "[NOT-USER username] "
    "[NOT-ADDR ip:port] [NOT-LADDR ip:port] [NOT-NAME name] [NOT-FLAGS flags] [NOT-LIB-NAME libname] "
    "[NOT-LIB-VER libver] [NOT-DB db] [NOT-CAPA capa] [NOT-IP ip]";
constexpr std::string_view listSyntax = killSyntax.substr(killSyntax.find("[ID"));

constexpr std::uint32_t administrative = Admin | NoScript | WhileLoading | WhileStale;

constexpr Command clientCommands[] = {
    {"client", nullptr, Arity{-2}, NoFlags, noKeys, "", "Describes and controls connections."},
    {"client|list", method<&ClientCommands::list>, Arity{-2}, administrative, noKeys, listSyntax,
     "Describes the connections that meet the conditions, one a line."},
    {"client|kill", method<&ClientCommands::kill>, Arity{-3}, administrative, noKeys, killSyntax,
     "Closes the connection from one address, or all that meet the conditions."},
    {"client|pause", method<&ClientCommands::pause>, Arity{-3}, administrative, noKeys, "timeout [WRITE|ALL]",
     "Holds back all commands, or only writes, for some milliseconds."},
    {"client|unpause", method<&ClientCommands::unpause>, Arity{2}, administrative, noKeys, "",
     "Ends a pause of writes early."},
    {"client|unblock", method<&ClientCommands::unblock>, Arity{-3}, administrative, noKeys,
     "client-id [TIMEOUT|ERROR]", "Ends another client's wait, as a timeout or with an error."},
};

}  // namespace

ClientCommands::ClientCommands(CommandTable& table, Clients& clients, Dispatcher& dispatcher)
    : clients_(clients), dispatcher_(dispatcher) {
  table.add(Group::Connection, clientCommands, this);
  table.add(Group::Connection, ownConnectionRows());
}

Status ClientCommands::list(Call& call) const {
  const std::vector<Client*> listed = readClientsToList(clients_, call);
  if (call.args.failed()) return call.args.error();

  const std::size_t longest = call.environment().limits.protoMaxBulkLen;
  std::string lines;
  for (const Client* client : listed) {
    lines += describeClient(*client, call.now());
    if (lines.size() > longest) return errors::replyTooLong;
  }
  return call.reply.verbatim(lines);
}

Status ClientCommands::kill(Call& call) {
  const bool byAddressAlone = call.args.remaining() == 1;
  const auto filter =
      byAddressAlone ? ClientFilter::byAddress(call.args.read<Bytes>()) : ClientFilter::read(call, true);
  if (call.args.failed()) return call.args.error();

  const std::vector<Client*> victims = clientsMatching(clients_, filter);
  for (Client* victim : victims) {
    if (victim == &call.client)
      victim->state = Client::State::Closing;
    else
      clients_.kill(*victim);
  }
  if (!byAddressAlone) return call.reply.integer(victims.size());
  return victims.empty() ? Status(errors::noSuchClient) : call.reply.ok();
}

Status ClientCommands::pause(Call& call) {
  if (call.args.remaining() > 2) return call.misusedSubcommand();
  // A wrong mode is reported before a wrong timeout.
  Arguments timeout(call.args.take(1), 0);
  const auto scope = call.args.accept("write") ? Pause::Scope::Writes : Pause::Scope::All;
  if (!call.args.done() && !call.args.accept("all")) return errors::unknownPauseMode;
  const store::Deadline end = readTimeoutMillis(timeout, call.now());
  if (timeout.failed()) return timeout.error();

  // A timeout of 0 starts no pause, but may widen one.
  if (end || dispatcher_.pause().end()) dispatcher_.pause().beginForClient(scope, end.value_or(call.now()));
  return call.reply.ok();
}

Status ClientCommands::unpause(Call& call) {
  dispatcher_.pause().set(Pause::Purpose::Client, Pause::Scope::None);
  return call.reply.ok();
}

Status ClientCommands::unblock(Call& call) {
  if (call.args.remaining() > 2) return call.misusedSubcommand();
  const auto id = store::parseInteger(call.args.read<Bytes>());
  const auto error = call.args.accept("error") ? std::optional(errors::unblockedByClient) : std::nullopt;
  if (!call.args.done() && !call.args.accept("timeout")) return errors::unknownUnblockReason;
  if (!id) return errors::notInteger;

  Client* waiter = clients_.find(*id);
  return call.reply.integer(waiter != nullptr && dispatcher_.blocked().interrupt(*waiter, error));
}

}  // namespace dictum::commands
