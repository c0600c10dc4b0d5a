#include "commands/client/filter.hpp"

#include <algorithm>
#include <cstdint>
#include <set>
#include <string>

#include "commands/client/description.hpp"
#include "commands/client/errors.hpp"
#include "commands/core/user.hpp"

namespace dictum::commands {

namespace {

using Test = ClientFilter::Test;

enum class ClientType : std::uint8_t { Normal, Subscriber, Primary, Replica };

ClientType typeOf(const Client& client) noexcept {
  if (client.role == Client::Role::Primary) return ClientType::Primary;
  if (client.role == Client::Role::Replica) return ClientType::Replica;
  return client.subscriptions.any() ? ClientType::Subscriber : ClientType::Normal;
}

ClientType readClientType(Call& call) {
  Arguments& args = call.args;
  if (args.accept("pubsub")) return ClientType::Subscriber;
  if (args.accept("master") || args.accept("primary")) return ClientType::Primary;
  if (args.accept("replica") || args.accept("slave")) return ClientType::Replica;
  if (!args.accept("normal")) args.fail(call.error("ERR Unknown client type '", args.peek(), '\''));
  return ClientType::Normal;
}

// The texts that a condition may compare. Each is empty where the client has none.

Bytes addressOf(const Client& client) { return client.peer.address; }
Bytes localAddressOf(const Client& client) { return client.peer.localAddress; }
Bytes clientNameOf(const Client& client) { return client.name; }
Bytes libraryNameOf(const Client& client) { return client.libraryName; }
Bytes libraryVersionOf(const Client& client) { return client.libraryVersion; }

Bytes ipOf(const Client& client) {
  const Bytes host = addressOf(client).substr(0, addressOf(client).rfind(':'));
  return host.starts_with('[') ? host.substr(1, host.size() - 2) : host;
}

Test hasText(Bytes (*textOf)(const Client&), Bytes wanted) {
  return [=](const Client& client) { return !wanted.empty() && textOf(client) == wanted; };
}

// These read a condition's operands. `negated` only words their errors.

template <Bytes (*TextOf)(const Client&)>
Test readTextTest(Call& call, bool) {
  return hasText(TextOf, call.args.read<Bytes>());
}

Test readIdTest(Call& call, bool) {
  std::set<ClientId> ids;
  do {
    ids.insert(call.args.readInteger(1, maxInteger, errors::clientIdNotPositive));
  } while (store::parseInteger(call.args.peek()));
  return [ids = std::move(ids)](const Client& client) { return ids.contains(client.id); };
}

Test readTypeTest(Call& call, bool) {
  return [type = readClientType(call)](const Client& client) { return typeOf(client) == type; };
}

Test readUserTest(Call& call, bool) {
  const auto user = call.args.read<Bytes>();
  const UserDirectory* const users = call.client.user->directory;
  if (users == nullptr || !users->hasUser(user)) call.args.fail(call.error("ERR No such user '", user, '\''));
  return [user](const Client& client) {
    return client.role != Client::Role::Primary && client.user->name == user;
  };
}

Test isOtherThan(const Client* skipped) {
  return [skipped](const Client& client) { return &client != skipped; };
}

Test readSkipTest(Call& call, bool) {
  if (call.args.accept("yes")) return isOtherThan(&call.client);
  if (!call.args.accept("no")) call.args.fail(errors::syntax);
  return isOtherThan(nullptr);
}

Test wasSecondsAgo(store::Millis Client::* moment, std::int64_t seconds, store::Millis now) {
  return [=](const Client& client) { return (now - client.*moment) / 1000 >= seconds; };
}

Test readAgeTest(Call& call, bool) {
  const std::int64_t seconds =
      call.args.readInteger(1, maxInteger, errors::maxAgeNotPositive, errors::maxAgeNotInteger);
  return wasSecondsAgo(&Client::created, seconds, call.now());
}

Test readIdleTest(Call& call, bool) {
  const std::int64_t seconds =
      call.args.readInteger(1, maxInteger, errors::idleNotPositive, errors::idleNotInteger);
  return wasSecondsAgo(&Client::lastActive, seconds, call.now());
}

Test readDatabaseTest(Call& call, bool negated) {
  const Bytes name = negated ? "NOT-DB" : "DB";
  const int last = call.store().databaseCount() - 1;
  const auto index = store::parseInteger(call.args.read<Bytes>());
  if (!index)
    call.args.fail(call.error("ERR ", name, " is not an integer or out of range"));
  else if (*index < 0 || *index > last)
    call.args.fail(call.error("ERR ", name, " number should be between 0 and ", last));
  return [index](const Client& client) { return index == client.database->index(); };
}

Test hasAllLetters(std::string (*lettersOf)(const Client&), Bytes wanted) {
  return [=](const Client& client) { return wanted.find_first_not_of(lettersOf(client)) == Bytes::npos; };
}

Test readFlagsTest(Call& call, bool negated) {
  // Some of these stand for modes that no client of Dictum's can be in.
  constexpr Bytes knownFlags = "AbBcdeEiIMNOPrRStTuUx";
  const auto wanted = call.args.read<Bytes>();
  if (wanted.find_first_not_of(knownFlags) != Bytes::npos)
    call.args.fail(call.error("ERR Unknown flags found in the ", negated ? "NOT-FLAGS" : "provided",
                              " filter: ", wanted));
  return hasAllLetters(flagLetters, wanted);
}

Test readCapabilityTest(Call& call, bool negated) {
  const auto wanted = call.args.read<Bytes>();
  if (wanted.find_first_not_of('r') != Bytes::npos)
    call.args.fail(
        call.error("ERR Unknown capa found in the ", negated ? "NOT-CAPA" : "provided", " filter: ", wanted));
  return hasAllLetters(capabilityLetters, wanted);
}

struct ClientCondition {
  std::string_view name;
  Test (*read)(Call& call, bool negated);
  bool negatable = true;
};

constexpr ClientCondition clientConditions[] = {
    {"id", readIdTest},
    {"type", readTypeTest},
    {"user", readUserTest},
    {"addr", readTextTest<addressOf>},
    {"laddr", readTextTest<localAddressOf>},
    {"ip", readTextTest<ipOf>},
    {"name", readTextTest<clientNameOf>},
    {"lib-name", readTextTest<libraryNameOf>},
    {"lib-ver", readTextTest<libraryVersionOf>},
    {"db", readDatabaseTest},
    {"flags", readFlagsTest},
    {"capa", readCapabilityTest},
    {"skipme", readSkipTest, false},
    {"maxage", readAgeTest, false},
    {"idle", readIdleTest, false},
};

/// The condition that a word names, or null, and whether the word negates it.
std::pair<const ClientCondition*, bool> conditionNamed(Bytes word) noexcept {
  constexpr Bytes negation = "not-";
  const bool negated = isKeyword(word.substr(0, negation.size()), negation);
  if (negated) word.remove_prefix(negation.size());
  for (const ClientCondition& condition : clientConditions)
    if (isKeyword(word, condition.name) && (condition.negatable || !negated)) return {&condition, negated};
  return {nullptr, false};
}

}  // namespace

ClientFilter ClientFilter::read(Call& call, bool skipsCaller) {
  ClientFilter filter;
  if (skipsCaller) filter.tests_[{"skipme", false}] = isOtherThan(&call.client);
  while (!call.args.done()) {
    const auto [condition, negated] = conditionNamed(call.args.read<Bytes>());
    if (condition && !call.args.done())
      filter.tests_[{condition->name, negated}] = condition->read(call, negated);
    else
      call.args.fail(errors::syntax);
  }
  return filter;
}

ClientFilter ClientFilter::byAddress(Bytes address) {
  ClientFilter filter;
  filter.tests_[{"addr", false}] = hasText(addressOf, address);
  return filter;
}

bool ClientFilter::isCondition(Bytes word) noexcept { return conditionNamed(word).first != nullptr; }

bool ClientFilter::matches(const Client& client) const {
  return std::ranges::all_of(tests_, [&](const auto& entry) {
    const bool negated = entry.first.second;
    return entry.second(client) != negated;
  });
}

}  // namespace dictum::commands
