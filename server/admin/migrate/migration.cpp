#include "server/admin/migrate/migration.hpp"

#include <algorithm>
#include <limits>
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

/// Gathers small writes into few packets, and passes large ones on as they are.
class BufferedSender {
 public:
  explicit BufferedSender(Target& target) noexcept : target_(target) {}

  protocol::Reply encoder() noexcept { return {buffer_, protocol::Version::Resp2}; }
  bool failed() const noexcept { return failed_; }

  void write(std::string_view bytes) {
    constexpr std::size_t worthSending = std::size_t{64} << 10;
    if (bytes.size() < worthSending) buffer_.append(std::exchange(bytes, {}));
    if (buffer_.size() + bytes.size() < worthSending) return;
    flush();
    failed_ = failed_ || !target_.send(bytes);
  }
  void flush() {
    failed_ = failed_ || !target_.send(buffer_.view());
    buffer_.clear();
  }

 private:
  Target& target_;
  protocol::Buffer buffer_;
  bool failed_ = false;
};

void deleteMigratedKeys(Call& call, std::span<const Key> keys) {
  call.commit();
  std::vector<Bytes> effect{"DEL"};
  for (const Key key : keys) {
    auto value = call.db.write(key);
    if (!value->erase()) continue;
    value.changed(store::events::del);
    effect.push_back(key.bytes);
  }
  if (effect.size() > 1) call.replicate(effect);
}

constexpr KeySpec migratingKeySpecs[] = {
    {KeySpec::Search::Range, use::pop, keyPosition},
    {KeySpec::Search::Keyword, use::pop | use::Incomplete, -2, "KEYS", -1}};

constexpr Command migrationCommands[] = {
    {"migrate", method<&Migration::migrate>, Arity{-6}, Write | Dangerous,
     noKeys.withFinder(findMigratingKeys, migratingKeySpecs).usedTo(use::pop),
     "host port key destination-db timeout [COPY] [REPLACE] [AUTH password|AUTH2 username password] "
     "[KEYS key [key ...]]",
     "Moves keys to another server. Writes to them wait meanwhile."},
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
    for (Link& link : idleLinks_) ++link.idleSeconds;
    std::erase_if(idleLinks_, [](const Link& link) { return link.idleSeconds > secondsToKeep; });
  });
  info.add(Info::Section::Stats,
           [this](InfoFields& fields) { fields.add("migrate_cached_sockets", idleLinks_.size()); });
}

Status Migration::migrate(Call& call) {
  Order order = readOrder(call.args);
  if (call.args.failed()) return call.args.error();
  if (settings_.tlsCluster) order.route.tlsRevision = settings_.tlsRevision;
  std::vector<Key> keys;
  for (const Key key : order.keys)
    if (call.db.read(key)->exists()) keys.push_back(key);
  if (keys.empty()) return call.reply.status("NOKEY");
  // However small the keys are, the target may take any time.
  if (call.isLong(std::numeric_limits<std::int32_t>::max())) return call.runAsJob();

  std::optional<Link> kept = takeIdleLink(order.route);
  Link link = kept ? std::move(*kept) : Link{std::move(order.route), Target(waiter_, call.pacer())};
  link.target.setTimeout(order.timeout);
  Status status = kept ? Status() : open(call, link);
  // From here on the target may have some of the keys, so a second run would not do the same.
  call.failIfInterrupted(errors::migrateCannotRead);
  if (!status.failed() && !sendKeys(call, order, keys, link.target)) status = errors::migrateCannotWrite;
  if (status.failed()) {
    link.inStep = false;
    release(std::move(link));
    return status;
  }

  std::string firstError;
  std::vector<Key> confirmedKeys;
  for (auto key = keys.begin(); key != keys.end() && link.inStep; ++key) {
    const Status confirmed = awaitConfirmation(call, link);
    if (!confirmed.failed())
      confirmedKeys.push_back(*key);
    else if (firstError.empty())
      firstError = confirmed.error();
    call.pace();
  }
  release(std::move(link));
  if (!order.copies && !confirmedKeys.empty()) deleteMigratedKeys(call, confirmedKeys);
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

std::optional<Migration::Link> Migration::takeIdleLink(const Route& route) {
  for (auto found = std::ranges::find(idleLinks_, route, &Link::route); found != idleLinks_.end();
       found = std::ranges::find(idleLinks_, route, &Link::route)) {
    Link link = std::move(*found);
    idleLinks_.erase(found);
    if (link.target.idle()) return link;
  }
  return std::nullopt;
}

void Migration::release(Link link) {
  constexpr std::size_t mostIdleLinks = 16;
  // In TLS 1.3, a target refuses this server's certificate only after the handshake has ended here.
  if (const std::string cause = link.target.tlsFailure(); !cause.empty())
    logger_.warning("No TLS with MIGRATE's target ", link.route.host, " port ", link.route.port, ": ", cause);
  if (!link.inStep) return;
  if (idleLinks_.size() == mostIdleLinks) idleLinks_.erase(idleLinks_.begin());
  link.idleSeconds = 0;
  idleLinks_.push_back(std::move(link));
}

/// No key is sent until the target has agreed to the login and the database, or it might land elsewhere.
Status Migration::open(const Call& call, Link& link) {
  const Route& route = link.route;
  if (const Status connected = link.target.connect(route.host, route.port); connected.failed())
    return connected;
  if (route.tlsRevision) {
    // TLS may have been turned off during the wait for the connection.
    if (!tls_.client()) return errors::migrateCannotConnect;
    if (!link.target.startTls(*tls_.client())) return errors::migrateCannotConnect;
  }

  const auto ask = [&](const std::vector<Bytes>& words) -> Status {
    protocol::Buffer request;
    protocol::Reply(request, protocol::Version::Resp2).bulks(words);
    if (!link.target.send(request.view())) return errors::migrateCannotWrite;
    return awaitConfirmation(call, link);
  };
  if (!route.credentials.empty()) {
    std::vector<Bytes> login{"AUTH"};
    login.insert(login.end(), route.credentials.begin(), route.credentials.end());
    if (const Status loggedIn = ask(login); loggedIn.failed()) return loggedIn;
  }
  return ask({"SELECT", store::IntegerText(route.database).view()});
}

bool Migration::sendKeys(Call& call, const Order& order, std::span<const Key> keys, Target& target) {
  BufferedSender sender(target);
  protocol::Reply request = sender.encoder();
  for (auto key = keys.begin(); key != keys.end() && !sender.failed(); ++key) {
    const store::Entry& entry = *call.db.peek(*key)->entry();
    store::rdb::ChunkList payload = store::rdb::dump(entry, call.environment(), call.pacer());
    // To RESTORE, 0 means for ever.
    const store::Deadline deadline = entry.deadline();
    request.array(order.replaces ? 5 : 4);
    request.bulk(call.inCluster() ? "RESTORE-ASKING" : "RESTORE");
    request.bulk(key->bytes);
    request.bulkNumber(deadline ? std::max<store::Millis>(*deadline - call.now(), 1) : 0);
    request.bulkHeader(payload.size());
    std::move(payload).consume([&](std::string_view piece) {
      sender.write(piece);
      call.pacer().stepBytes(piece.size());
    });
    request.raw("\r\n");
    if (order.replaces) request.bulk("REPLACE");
  }
  sender.flush();
  return !sender.failed();
}

/// The link is out of step unless the reply is an OK or an error.
Status Migration::awaitConfirmation(const Call& call, Link& link) {
  const std::string line = link.target.receiveLine().value_or("");
  if (line == "+OK") return {};
  if (line.starts_with('-')) return call.error("ERR Target instance replied with error: ", line.substr(1));
  link.inStep = false;
  return errors::migrateCannotRead;
}

}  // namespace dictum::server
