#include "commands/client/filter.hpp"

#include "commands/access/user.hpp"
#include "commands/client/errors.hpp"

namespace dictum::commands {

namespace {

ClientType typeOf(const Client& client) noexcept {
  if (client.role == Client::Role::Primary) return ClientType::Primary;
  if (client.role == Client::Role::Replica) return ClientType::Replica;
  return client.subscriptions.any() ? ClientType::Subscriber : ClientType::Normal;
}

}  // namespace

ClientType readClientType(Call& call) {
  Arguments& args = call.args;
  if (args.accept("pubsub")) return ClientType::Subscriber;
  if (args.accept("master")) return ClientType::Primary;
  if (args.accept("replica") || args.accept("slave")) return ClientType::Replica;
  if (!args.accept("normal")) args.fail(call.error("ERR Unknown client type '", args.peek(), '\''));
  return ClientType::Normal;
}

ClientFilter ClientFilter::read(Call& call) {
  Arguments& args = call.args;
  ClientFilter filter{.spared = &call.client};
  while (!args.done()) {
    if (args.accept("id", 1)) {
      filter.id = args.readInteger(1, maxInteger, errors::clientIdNotPositive);
    } else if (args.accept("type", 1)) {
      filter.type = readClientType(call);
    } else if (args.accept("addr", 1)) {
      filter.address = args.read<Bytes>();
    } else if (args.accept("laddr", 1)) {
      filter.localAddress = args.read<Bytes>();
    } else if (args.accept("user", 1)) {
      const auto user = args.read<Bytes>();
      if (user != defaultUser) args.fail(call.error("ERR No such user '", user, '\''));
    } else if (args.accept("skipme", 1)) {
      filter.spared = args.accept("yes") ? &call.client : nullptr;
      if (!filter.spared && !args.accept("no")) args.fail(errors::syntax);
    } else {
      args.fail(errors::syntax);
    }
  }
  return filter;
}

bool ClientFilter::matches(const Client& client) const noexcept {
  // An internal client has no address, rather than an empty one.
  const auto isAt = [](std::optional<Bytes> wanted, Bytes own) {
    return !wanted || (!own.empty() && own == *wanted);
  };
  return &client != spared && (!id || id == client.id) && (!type || type == typeOf(client)) &&
         isAt(address, client.peer.address) && isAt(localAddress, client.peer.localAddress);
}

}  // namespace dictum::commands
