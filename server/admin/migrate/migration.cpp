#include "server/admin/migrate/migration.hpp"

#include <algorithm>
#include <utility>

#include "protocol/buffer.hpp"
#include "protocol/reply.hpp"
#include "server/admin/migrate/errors.hpp"
#include "store/rdb/payload.hpp"

namespace dictum::server {

using namespace commands;

namespace {

constexpr std::size_t keyPosition = 3;
constexpr std::size_t firstOptionPosition = 6;

void findMigratingKeys(Words words, std::vector<std::size_t>& positions) {
  for (std::size_t at = firstOptionPosition; at < words.size(); ++at) {
    if (isKeyword(words[at], "auth")) {
      at += 1;
    } else if (isKeyword(words[at], "auth2")) {
      at += 2;
    } else if (isKeyword(words[at], "keys")) {
      while (words[keyPosition].empty() && ++at < words.size()) positions.push_back(at);
      return;
    }
  }
  if (keyPosition < words.size()) positions.push_back(keyPosition);
}

void appendRequest(protocol::Buffer& out, Words words) {
  protocol::Reply(out, protocol::Version::Resp2).bulks(words);
}

constexpr KeySpec migratingKeySpecs[] = {
    {KeySpec::Search::Range, use::pop, keyPosition},
    {KeySpec::Search::Keyword, use::pop | use::Incomplete, -2, "KEYS", -1}};

constexpr Command migrationCommands[] = {
    {"migrate", method<&Migration::migrate>, Arity{-6}, Write | Dangerous,
     noKeys.withFinder(findMigratingKeys, migratingKeySpecs).usedTo(use::pop),
     "host port key destination-db timeout [COPY] [REPLACE] [AUTH password|AUTH2 username password] "
     "[KEYS key [key ...]]",
     "Moves keys to another server, and serves nobody meanwhile."},
};

}  // namespace

struct Migration::Order {
  Route route;
  Names keys;
  Target::Timeout timeout{};
  bool copies = false;
  bool replaces = false;
};

Migration::Migration(const TlsSettings& settings, const TlsContexts& tls, CommandTable& table, Cron& cron,
                     Info& info, Logger& logger)
    : settings_(settings), tls_(tls), logger_(logger) {
  constexpr int secondsToKeep = 10;
  table.add(Group::Generic, migrationCommands, this);
  cron.everySecond([this] {
    if (route_ && ++idleSeconds_ > secondsToKeep) hangUp();
  });
  info.add(Info::Section::Stats,
           [this](InfoFields& fields) { fields.add("migrate_cached_sockets", int{route_.has_value()}); });
}

Status Migration::migrate(Call& call) {
  Order order = readOrder(call.args);
  if (call.args.failed()) return call.args.error();
  if (settings_.tlsCluster) order.route.tlsRevision = settings_.tlsRevision;
  std::vector<Key> keys;
  for (const Key key : order.keys)
    if (call.db.read(key)->exists()) keys.push_back(key);
  if (keys.empty()) return call.reply.status("NOKEY");

  Status status = open(call, order);
  if (!status.failed() && !sendKeys(call, order, keys)) status = errors::migrateCannotWrite;
  if (status.failed()) {
    hangUp();
    return status;
  }

  std::string firstError;
  std::vector<Bytes> effect{"DEL"};
  for (auto key = keys.begin(); key != keys.end() && route_; ++key) {
    if (const Status confirmed = awaitConfirmation(call, order); confirmed.failed()) {
      if (firstError.empty()) firstError = confirmed.error();
    } else if (!order.copies) {
      auto value = call.db.write(*key);
      if (!value->erase()) continue;
      value.changed(store::events::del);
      effect.push_back(key->bytes);
    }
  }
  if (effect.size() > 1) call.replicate(effect);
  if (!firstError.empty()) return call.error(firstError);
  return call.reply.ok();
}

Migration::Order Migration::readOrder(Arguments& args) {
  constexpr std::int64_t defaultMillis = 1000;
  Order order;
  order.route.host = args.read<Bytes>();
  order.route.port = args.read<Bytes>();
  order.keys = args.take(1);
  // A fault in the options wins over one in these.
  const auto database = store::parseInteger(args.read<Bytes>());
  const auto timeout = store::parseInteger(args.read<Bytes>());
  const auto readCredentials = [&](std::size_t count) {
    const Words words = args.take(count).words();
    order.route.credentials.assign(words.begin(), words.end());
  };

  while (!args.done()) {
    if (args.accept("copy"))
      order.copies = true;
    else if (args.accept("replace"))
      order.replaces = true;
    else if (args.accept("auth"))
      readCredentials(1);
    else if (args.accept("auth2"))
      readCredentials(2);
    else if (!args.accept("keys"))
      args.fail(errors::syntax);
    else if (order.keys[0].bytes.empty())
      order.keys = args.rest();
    else
      args.fail(errors::migrateKeyAndKeys);
  }
  if (!database || !timeout) args.fail(errors::notInteger);
  order.route.database = database.value_or(0);
  order.timeout = Target::Timeout(timeout > 0 ? *timeout : defaultMillis);
  return order;
}

/// No key is sent until the target has agreed to the login and the database, or it might land elsewhere.
Status Migration::open(const Call& call, const Order& order) {
  const Route& route = order.route;
  idleSeconds_ = 0;
  if (route_ == route && target_.idle()) return {};
  hangUp();
  if (const Status connected = target_.connect(route.host, route.port, order.timeout); connected.failed())
    return connected;
  if (const auto cause = route.tlsRevision ? target_.startTls(*tls_.client(), order.timeout) : std::nullopt) {
    logger_.warning("No TLS with MIGRATE's target ", route.host, " port ", route.port, ": ", *cause);
    return errors::migrateCannotConnect;
  }
  route_ = route;

  const auto ask = [&](const std::vector<Bytes>& words) -> Status {
    protocol::Buffer request;
    appendRequest(request, words);
    if (!target_.send(request.view(), order.timeout)) return errors::migrateCannotWrite;
    return awaitConfirmation(call, order);
  };
  if (!route.credentials.empty()) {
    std::vector<Bytes> login{"AUTH"};
    login.insert(login.end(), route.credentials.begin(), route.credentials.end());
    if (const Status loggedIn = ask(login); loggedIn.failed()) return loggedIn;
  }
  return ask({"SELECT", store::IntegerText(route.database).view()});
}

bool Migration::sendKeys(Call& call, const Order& order, std::span<const Key> keys) {
  constexpr std::size_t worthSending = std::size_t{64} << 10;
  protocol::Buffer requests;
  for (const Key key : keys) {
    const store::Entry& entry = *call.db.peek(key)->entry();
    // To RESTORE, 0 means for ever.
    const store::Deadline deadline = entry.deadline();
    const store::IntegerText timeLeft(deadline ? std::max<store::Millis>(*deadline - call.now(), 1) : 0);
    const store::rdb::Chunk payload = store::rdb::dump(entry, call.environment());
    const Bytes words[] = {"RESTORE", key.bytes, timeLeft.view(), payload.view(), "REPLACE"};
    appendRequest(requests, Words(words).first(order.replaces ? 5 : 4));
    if (requests.size() < worthSending) continue;
    if (!target_.send(requests.view(), order.timeout)) return false;
    requests.clear();
  }
  return target_.send(requests.view(), order.timeout);
}

/// Hangs up unless the reply is an OK or an error.
Status Migration::awaitConfirmation(const Call& call, const Order& order) {
  const std::string line = target_.receiveLine(order.timeout).value_or("");
  if (line == "+OK") return {};
  if (line.starts_with('-')) return call.error("ERR Target instance replied with error: ", line.substr(1));
  hangUp();
  return errors::migrateCannotRead;
}

void Migration::hangUp() {
  // In TLS 1.3, a target refuses this server's certificate only after the handshake has ended here.
  if (const std::string cause = target_.tlsFailure(); route_ && !cause.empty())
    logger_.warning("No TLS with MIGRATE's target ", route_->host, " port ", route_->port, ": ", cause);
  target_ = Target();
  route_.reset();
}

}  // namespace dictum::server
