#include "server/replication/replication.hpp"

#include <algorithm>
#include <cassert>
#include <span>
#include <stdexcept>
#include <utility>

#include "commands/engine.hpp"
#include "server/config/value_type.hpp"
#include "server/system/tcp.hpp"
#include "store/text/number.hpp"

namespace dictum::server {

namespace {

using commands::Error;

constexpr Error badPrimaryPort{"ERR Invalid master port"};
constexpr Error badPrimaryHost{"ERR Invalid master host"};
constexpr Error replicaOfInCluster{"ERR REPLICAOF not allowed in cluster mode."};
constexpr Error takeoverInCluster{"ERR PSYNC FAILOVER not allowed in cluster mode."};
constexpr Error replicaOfDuringFailover{"ERR REPLICAOF not allowed while failing over."};
constexpr Error readOnlyReplica{"READONLY You can't write against a read only replica."};
constexpr Error staleReplica{
    "MASTERDOWN Link with MASTER is down and replica-serve-stale-data is set to 'no'."};
constexpr Error tooFewReplicas{"NOREPLICAS Not enough good replicas to write."};
constexpr Error unblockedByDemotion{
    "UNBLOCKED force unblock from blocking operation, instance state changed (master -> replica?)"};

/// Reads the words of REPLICAOF, as a command or as an option. None for `NO ONE`.
std::optional<Address> readPrimary(commands::Arguments& args) {
  const auto host = args.read<commands::Bytes>();
  if (commands::isKeyword(host, "no") && args.accept("one")) return std::nullopt;
  const std::int64_t port = args.readInteger(0, 65535, badPrimaryPort);
  if (!mayBeHost(host)) args.fail(badPrimaryHost);
  return Address{std::string(host), port};
}

std::optional<Address> primaryIn(const Settings& settings) {
  if (settings.replicaOf.empty()) return std::nullopt;
  const std::vector<std::string> texts = splitAtSpaces(settings.replicaOf);
  const std::vector<std::string_view> words(texts.begin(), texts.end());
  commands::Arguments args(commands::Names(words), 0);
  std::optional<Address> primary = readPrimary(args);
  args.expectEnd();
  if (args.failed()) throw std::runtime_error("replicaof needs a host and a port, or \"no one\"");
  return primary;
}

std::span<const commands::Command> roleRows() {
  using namespace commands;
  constexpr std::uint32_t flags = Admin | NoScript | WhileStale;
  static constexpr Command rows[] = {
      {"replicaof", method<&Replication::replicaOf>, Arity{3}, flags, noKeys, "<host port|NO ONE>",
       "Makes the server a replica of another, or a primary again."},
      {"slaveof", method<&Replication::replicaOf>, Arity{3}, flags, noKeys, "<host port|NO ONE>",
       "An older name of REPLICAOF."},
  };
  return rows;
}

}  // namespace

Replication::Replication(Settings& settings, commands::Engine& engine, Cron& cron, Info& info, Logger& logger,
                         Connections& connections, Snapshots& snapshots, Persistence& persistence)
    : settings_(settings),
      dispatcher_(engine.dispatcher()),
      clients_(engine.clients()),
      logger_(logger),
      persistence_(persistence),
      writer_(settings, engine.dispatcher(), history_),
      replicas_(settings, engine.store(), clients_, connections, snapshots, persistence.files(), logger,
                history_, writer_),
      link_(settings, engine.table(), dispatcher_, clients_, connections, persistence, logger, history_,
            [this](std::string_view cause) { replicas_.dropAll(cause); }),
      failover_(engine.table(), dispatcher_, logger, history_, writer_, replicas_, link_,
                {.follow = [this](Address primary) { follow(std::move(primary)); },
                 .promote =
                     [this] {
                       link_.applyArrived();
                       promote();
                     }}),
      syncCommands_(engine.table(), engine.scripting(), connections, history_, writer_, replicas_,
                    {.down = [this] { return linkIsDown(); },
                     .acknowledge = [this] { link_.wantAcknowledgement(); },
                     .failingOver = [this] { return failover_.active(); },
                     .takeOver =
                         [this](std::string_view id) {
                           return settings_.clusterEnabled ? takeoverInCluster : failover_.takeOver(id);
                         }}),
      waitCommands_(engine.table(), dispatcher_, persistence.aof(), writer_, replicas_),
      report_(settings, engine.table(), engine.store(), info, history_, replicas_, link_, failover_,
              syncCommands_.counters()) {
  engine.table().add(commands::Group::Server, roleRows(), this);
  connections.beforeReplies([this] { flush(); });
  cron.addChore("replication", [this](const Slice& slice) { return advance(slice); });
  cron.everyTick([this] { link_.everyTick(); });
  cron.everySecond([this] {
    link_.everySecond();
    replicas_.everySecond();
    if (!link_.primary()) writer_.everySecond(!replicas_.all().empty());
    report_.sample();
  });
  persistence.setReplicasCaughtUp([this] { return replicasCaughtUp(); });
  persistence.shutdown().onApplyArrived([this] { link_.applyArrived(); });
  persistence.shutdown().setChecksSnapshot([this] { return link_.willInstallSnapshot(); });
  connections.beforePromotion([this] { link_.applyArrived(); });
  persistence.reloadCommands().onReloaded([this] { startOver(); });
  persistence.onResumable([this](const SnapshotLoad& snapshot) { resumeFrom(snapshot); });
  snapshots.addFieldsFrom([this] { return positionFields(); });

  std::optional<Address> primary = primaryIn(settings);
  if (!primary)
    settings.replicaOf.clear();
  else if (settings.clusterEnabled)
    throw std::runtime_error("replicaof is not allowed in cluster mode: use CLUSTER REPLICATE");
  else
    follow(std::move(*primary));
}

void Replication::apply(const Settings& wanted) {
  if (!wanted.replicaReadOnly) link_.expectLocalWrites();
  setObstacles(wanted);
}

commands::Status Replication::replicaOf(commands::Call& call) {
  if (settings_.clusterEnabled) return replicaOfInCluster;
  if (failover_.active()) return replicaOfDuringFailover;
  std::optional<Address> wanted = readPrimary(call.args);
  if (call.args.failed()) return call.args.error();
  const Address* const present = link_.primary();
  if (wanted && follows(*wanted)) return call.reply.status("OK Already connected to specified master");
  // Redis would be loading by now. A promotion must not throw away a snapshot that has arrived whole.
  if (!wanted && link_.checksSnapshot() && !dispatcher_.pause().active()) return stillLoading;
  // A transaction must see no write but its own, so there the stream has been applied before EXEC.
  if (!wanted && call.mayBlock()) link_.applyArrived();

  if (wanted)
    follow(std::move(*wanted));
  else if (present)
    promote();
  return call.reply.ok();
}

void Replication::becomeReplicaOf(Address primary) {
  if (!follows(primary)) follow(std::move(primary));
}

void Replication::becomePrimary(bool inTransaction) {
  if (!link_.primary()) return;
  if (!inTransaction) link_.applyArrived();
  promote();
}

void Replication::pauseWrites(bool paused) {
  using commands::Pause;
  dispatcher_.pause().set(Pause::Purpose::Failover, paused ? Pause::Scope::Writes : Pause::Scope::None);
  // Otherwise a WAIT during the pause would ask, and so move the offset.
  if (paused) writer_.askForAcknowledgements();
}

std::optional<store::Millis> Replication::dataAge() const noexcept {
  const std::optional<store::Millis> currentAt =
      linkIsDown() ? link_.record().downSince : std::optional(link_.record().heardAt);
  if (!link_.primary() || !history_.kept() || !currentAt) return std::nullopt;
  return std::max<store::Millis>(dispatcher_.store().environment().now - *currentAt, 0);
}

bool Replication::follows(const Address& primary) const noexcept {
  const Address* const present = link_.primary();
  return present != nullptr && primary.port == present->port &&
         commands::isKeyword(primary.host, present->host);
}

void Replication::follow(Address primary) {
  logger_.notice("Becoming a replica of ", endpointText(primary.host, primary.port));
  // CONFIG REWRITE must not give a cluster node that directive.
  if (!settings_.clusterEnabled) settings_.replicaOf = store::concat(primary.host, ' ', primary.port);
  dispatcher_.store().environment().hold(store::Hold::Replica, true);
  disconnectBlockedClients();
  link_.follow(std::move(primary));
  setObstacles(settings_);
}

void Replication::promote() {
  link_.follow(std::nullopt);
  logger_.notice("Becoming a primary at offset ", history_.offset());
  settings_.replicaOf.clear();
  dispatcher_.store().environment().hold(store::Hold::Replica, false);
  replicas_.dropAll("this server has become a primary");
  if (history_.kept()) history_.branch(randomReplicationId());
  writer_.attach();
  setObstacles(settings_);
}

/// What a snapshot of this instant says of its place in the history, under Redis's names.
store::SnapshotPreamble::Fields Replication::positionFields() {
  if (!history_.kept() || persistence_.reloadCommands().savesInTransaction()) return {};
  // On a primary, the stream selects its database again for whoever starts from here.
  writer_.restart();
  return {{"repl-stream-db", std::to_string(history_.database())},
          {"repl-id", history_.id()},
          {"repl-offset", std::to_string(history_.offset())}};
}

/// Takes up the history at the place of the snapshot that start-up has loaded.
void Replication::resumeFrom(const SnapshotLoad& snapshot) {
  const auto numberIn = [&](std::string_view field) {
    return store::parseInteger(snapshot.auxiliary(field).value_or("")).value_or(-1);
  };
  const std::string id = snapshot.auxiliary("repl-id").value_or("");
  const std::int64_t offset = numberIn("repl-offset");
  const std::int64_t database = numberIn("repl-stream-db");
  if (!isReplicationId(id) || offset < 0 || database < 0 || database >= dispatcher_.store().databaseCount())
    return;
  logger_.notice("The snapshot is at offset ", offset, " of replication id ", id);
  history_.adopt({id, static_cast<Offset>(offset)}, static_cast<int>(database));
  if (link_.primary()) return;
  // Replicas may have writes under the old id that came after the snapshot.
  history_.branch(randomReplicationId());
  writer_.attach();
}

/// The data has been replaced in a way that no stream tells of, so nobody may resume from the old history.
void Replication::startOver() {
  constexpr std::string_view cause = "this server's data has been reloaded from a file";
  failover_.abort(cause);
  link_.startOver(cause);
  replicas_.dropAll(cause);
  writer_.detach();
  history_.forget(history_.offset());
}

/// Serving one would be a write of this server's own. They are disconnected, so that they look for the
/// primary.
void Replication::disconnectBlockedClients() {
  for (const auto& [id, client] : clients_.all())
    if (dispatcher_.blocked().interrupt(*client, unblockedByDemotion))
      client->state = commands::Client::State::Closing;
}

bool Replication::advance(const Slice& slice) {
  assert(dispatcher_.store().environment().heldBy(store::Hold::Replica) == (link_.primary() != nullptr));
  failover_.advance();
  // REPLICAOF cannot do this itself: its transaction may have writes, which belong to the history.
  if (link_.primary()) writer_.detach();
  const bool linkBehind = link_.advance(slice);
  replicas_.startFullSync(persistence_.shutdown().waiting());
  const bool urgent = replicas_.hurryForClients(link_.appliesLeftover());
  return flush() || linkBehind || urgent;
}

/// Sends what has come about since the last call. In a turn this is before the clients get their replies.
bool Replication::flush() {
  link_.acknowledge();
  waitCommands_.advance();
  const bool more = replicas_.feed();
  setObstacles(settings_);
  return more;
}

bool Replication::replicasCaughtUp() {
  // To stop now would leave no primary.
  if (failover_.active()) return false;
  if (replicas_.caughtUpWith(writer_.endOfWrites())) return true;
  writer_.askForAcknowledgements();
  replicas_.feed();
  return false;
}

void Replication::setObstacles(const Settings& settings) {
  using commands::Obstacle;
  const auto set = [&obstacles = dispatcher_.gate().obstacles()](Obstacle obstacle, bool stands,
                                                                 Error error) {
    if (stands != obstacles.isRaised(obstacle)) obstacles.set(obstacle, stands, error);
  };
  const bool isReplica = link_.primary() != nullptr;
  const bool needsReplicas = !isReplica && settings.minReplicasToWrite > 0 && settings.minReplicasMaxLag > 0;
  set(Obstacle::ReadOnlyReplica, isReplica && settings.replicaReadOnly, readOnlyReplica);
  set(Obstacle::Stale, linkIsDown() && !settings.replicaServesStaleData, staleReplica);
  set(Obstacle::TooFewReplicas,
      needsReplicas &&
          std::cmp_less(replicas_.countGood(settings.minReplicasMaxLag), settings.minReplicasToWrite),
      tooFewReplicas);
}

}  // namespace dictum::server
