#include "commands/connection/connection.hpp"

#include <optional>

#include "commands/connection/errors.hpp"
#include "commands/connection/plain_word.hpp"
#include "commands/core/clients.hpp"
#include "commands/core/command_table.hpp"
#include "commands/core/database_index.hpp"
#include "commands/core/user.hpp"
#include "commands/core/version.hpp"

namespace dictum::commands {

namespace {

Status ping(Call& call) {
  if (call.args.remaining() > 1) return call.wrongArity();
  if (call.client.subscriptions.any() && call.client.version == protocol::Version::Resp2)
    return call.reply.bulks(std::array<Bytes, 2>{"pong", call.args.peek()});
  return call.args.done() ? call.reply.status("PONG") : call.reply.bulk(call.args.peek());
}

Status echo(Call& call) { return call.reply.bulk(call.args.read<Bytes>()); }

Status selectDatabase(Call& call) {
  if (call.inCluster() && store::parseInteger(call.args.peek()).value_or(0) != 0)
    return errors::selectInCluster;
  store::Database& database = readDatabase(call);
  if (call.args.failed()) return call.args.error();
  call.client.database = &database;
  return call.reply.ok();
}

Status quit(Call& call) {
  call.client.state = Client::State::Closing;
  return call.reply.ok();
}

Status describeServer(Client& client) {
  protocol::Reply reply = client.reply();
  reply.map(7);
  for (const Bytes text : std::initializer_list<Bytes>{"server", "redis", "version", redisVersion, "proto"})
    reply.bulk(text);
  reply.integer(static_cast<int>(client.version));
  reply.bulk("id");
  reply.integer(client.id);
  const char* role = client.database->environment().heldBy(store::Hold::Replica) ? "replica" : "master";
  const char* mode = client.routed ? "cluster" : "standalone";
  for (const Bytes text : {"mode", mode, "role", role, "modules"}) reply.bulk(text);
  return reply.array(0);
}

constexpr std::uint32_t handshake = NoScript | WhileLoading | WhileStale | Fast | NoAuth | WhileBusy;

constexpr Command connectionCommands[] = {
    {"ping", ping, Arity{-1}, Fast | WhileSubscribed | HealthCheck, noKeys, "[message]",
     "Answers PONG, or the message."},
    {"echo", echo, Arity{2}, Fast | WhileLoading | WhileStale, noKeys, "message",
     "Answers with the message."},
    {"select", selectDatabase, Arity{2}, Fast | WhileLoading | WhileStale, noKeys, "index",
     "Moves the connection to another database."},
    {"hello", method<&ConnectionCommands::hello>, Arity{-1}, handshake, noKeys,
     "[protover [AUTH username password] [SETNAME clientname]]",
     "Logs in, chooses the protocol version, and describes the server."},
    {"quit", quit, Arity{-1}, handshake | WhileSubscribed | Immediate, noKeys, "",
     "Closes the connection once its replies have left."},
    {"reset", method<&ConnectionCommands::reset>, Arity{1}, handshake | WhileSubscribed | Immediate, noKeys,
     "", "Makes the connection as it was when new."},
};

}  // namespace

ConnectionCommands::ConnectionCommands(CommandTable& table, Clients& clients, UserDirectory& users)
    : clients_(clients), users_(users) {
  table.add(Group::Connection, connectionCommands, this);
}

Status ConnectionCommands::hello(Call& call) const {
  auto version = call.client.version;
  if (!call.args.done())
    version = static_cast<protocol::Version>(
        call.args.readInteger(2, 3, errors::unsupportedProtocol, errors::protocolNotInteger));

  std::optional<Bytes> name;
  Words credentials;
  while (!call.args.done()) {
    if (call.args.accept("auth", 2)) {
      credentials = call.args.take(2).words();
    } else if (call.args.accept("setname", 1)) {
      name = call.args.read<Bytes>();
      if (!isPlainWord(*name)) return errors::badClientName;
    } else {
      return call.error("ERR Syntax error in HELLO option '", call.args.peek(), '\'');
    }
  }
  if (call.args.failed()) return call.args.error();
  if (!credentials.empty()) {
    const Status status = users_.logIn(call, credentials[0], credentials[1]);
    if (status.failed()) return status;
  }
  if (clients_.mustLogIn(call.client)) return errors::helloBeforeLogin;

  if (name) call.client.name = *name;
  call.client.version = version;
  return describeServer(call.client);
}

Status ConnectionCommands::reset(Call& call) {
  Client& client = call.client;
  clients_.reset(client);
  clients_.logOut(client);
  client.database = &call.store().database(0);
  client.version = protocol::Version::Resp2;
  client.replies = Client::Replies::On;
  client.noTouch = client.noEvict = client.readsFromReplica = client.asking = false;
  client.name.clear();
  return call.reply.status("RESET");
}

}  // namespace dictum::commands
