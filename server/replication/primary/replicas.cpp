#include "server/replication/primary/replicas.hpp"

#include <algorithm>
#include <array>
#include <cassert>
#include <utility>

#include "server/replication/primary/full_sync.hpp"
#include "server/system/tcp.hpp"

namespace dictum::server {

namespace {

using Stage = Replica::Stage;

std::string nameOf(const Replica& replica) { return endpointText(replica.host, replica.port); }

/// Whether the history must be kept from where it has been sent to.
bool holdsHistory(const Replica& replica) { return replica.wantsStream && replica.stage != Stage::Waiting; }

std::optional<Offset> parseOffset(std::string_view text) {
  const auto number = store::parseInteger(text);
  return number >= 0 ? std::optional<Offset>(*number) : std::nullopt;
}

/// `visit` may drop the replica that it is given.
void forEach(std::list<Replica>& replicas, auto visit) {
  for (auto next = replicas.begin(); next != replicas.end();) visit(*next++);
}

}  // namespace

Replicas::Replicas(const Settings& settings, store::Store& store, commands::Clients& clients,
                   Connections& connections, Snapshots& snapshots, Files& files, Logger& logger,
                   History& history, HistoryWriter& writer)
    : settings_(settings),
      clients_(clients),
      environment_(store.environment()),
      connections_(connections),
      snapshots_(snapshots),
      files_(files),
      logger_(logger),
      history_(history),
      writer_(writer) {
  connections.onReset([this](const commands::Client& client) { forget(client); });
}

void Replicas::add(Connection& connection, ReplicaOptions options, std::optional<Offset> resume) {
  // No message may get into the stream.
  clients_.reset(connection);
  connection.role = Connection::Role::Replica;
  connection.reader = this;
  clients_.wake(connection);

  Replica& replica = replicas_.emplace_back(Replica{std::move(options)});
  replica.connection = &connection;
  replica.stage = resume ? Stage::Online : Stage::Waiting;
  replica.sent = resume.value_or(0);
  replica.heardAt = environment_.now;
  if (resume)
    logger_.notice("Replica ", nameOf(replica), " resumes ", history_.offset() - *resume, " bytes behind");
  else
    logger_.notice("Replica ", nameOf(replica), " asks for a full sync");
}

void Replicas::forget(const commands::Client& client) {
  if (client.role != Connection::Role::Replica) return;
  const auto found = std::ranges::find(replicas_, &client, &Replica::connection);
  if (found == replicas_.end()) return;
  logger_.notice("Replica ", nameOf(*found), " is gone");
  replicas_.erase(found);
}

void Replicas::drop(const Replica& replica, std::string_view cause) {
  logger_.warning("Dropping replica ", nameOf(replica), ": ", cause);
  clients_.kill(*replica.connection);
}

void Replicas::dropAll(std::string_view cause) {
  forEach(replicas_, [&](const Replica& replica) { drop(replica, cause); });
}

void Replicas::startFullSync(bool atOnce) {
  const auto waits = [](const Replica& replica) { return replica.stage == Stage::Waiting; };
  const auto first = std::ranges::find_if(replicas_, waits);
  if (first == replicas_.end() || snapshots_.busy() || environment_.heldBy(store::Hold::Loading)) return;
  const auto joins = [&](const Replica& replica) {
    return waits(replica) && replica.supportsEof == first->supportsEof &&
           replica.dialect() == first->dialect();
  };
  const std::int64_t enough = settings_.fullSyncMaxReplicas;
  if (!atOnce && first->supportsEof && environment_.now - first->heardAt < settings_.fullSyncDelay * 1000 &&
      (enough == 0 || std::ranges::count_if(replicas_, joins) < enough))
    return;

  const std::shared_ptr<FullSync> sync = startSnapshot(*first);
  for (Replica& replica : replicas_) {
    if (!joins(replica)) continue;
    replica.stage = Stage::Receiving;
    replica.sync = sync;
    replica.sent = history_.offset();
    if (replica.knowsOffsets)
      replica.connection->reply().status(store::concat("FULLRESYNC ", history_.id(), ' ', replica.sent));
    clients_.wake(*replica.connection);
    logger_.notice("Sending a snapshot to replica ", nameOf(replica));
  }
}

std::shared_ptr<FullSync> Replicas::startSnapshot(const ReplicaOptions& options) {
  writer_.restart();
  if (const auto dialect = options.dialect(); dialect && !snapshots_.canWrite(*dialect))
    logger_.warning(
        "Some streams hold state that only Redis's format has room for, so the snapshot is sent in "
        "that. A Valkey replica cannot load it.");
  return options.supportsEof ? std::make_shared<FullSync>(snapshots_, options.dialect())
                             : std::make_shared<FullSync>(snapshots_, options.dialect(), files_);
}

bool Replicas::hurryForClients(bool streamWaits) {
  bool urgent = false;
  for (const Replica& replica : replicas_) {
    if (!replica.sync || replica.sync->whole()) continue;
    // Requests also wait for jobs and for MIGRATE's target. Hurrying would not help those, and would pile up
    // the whole snapshot in memory until the replica is cut off.
    urgent = snapshots_.isAwaited() && !environment_.heldBy(store::Hold::Pause) &&
             (streamWaits || connections_.anyPostponed());
    replica.sync->setUrgent(urgent);
  }
  return urgent;
}

bool Replicas::feed() {
  bool more = false;
  forEach(replicas_, [&](Replica& replica) { more = feed(replica) || more; });
  release();
  return more;
}

bool Replicas::feed(Replica& replica) {
  assert((replica.sync != nullptr) == (replica.stage == Stage::Receiving));
  assert(!holdsHistory(replica) || replica.sent >= history_.backlog().begin());
  if (exceedsLimit(replica)) {
    replica.connection->overflowed = true;
    drop(replica, "it is too far behind");
    return false;
  }
  if (replica.stage == Stage::Receiving) return sendFullSync(replica);
  return replica.stage == Stage::Online && send(*replica.connection, history_.backlog(), replica.sent) &&
         replica.sent < history_.offset();
}

bool Replicas::sendFullSync(Replica& replica) {
  const FullSync& sync = *replica.sync;
  if (!sync.failure().empty()) {
    drop(replica, sync.failure());
    return false;
  }
  Connection& connection = *replica.connection;
  const bool more = send(connection, sync.bytes(), replica.syncSent);
  if (!connection.running() || !sync.whole() || replica.syncSent < sync.bytes().end()) return more;
  // At once, as its acknowledgement may come in the next turn.
  endFullSync(replica);
  return true;
}

void Replicas::endFullSync(Replica& replica) {
  logger_.notice("Sent ", replica.syncSent, " bytes of snapshot to replica ", nameOf(replica));
  replica.sync.reset();
  replica.stage = replica.supportsEof ? Stage::Loading : Stage::Online;
  replica.heardAt = environment_.now;
  if (replica.wantsStream) return;
  clients_.wake(*replica.connection);
  connections_.traffic().hangUp(*replica.connection);
}

/// Returns whether it has sent something and the socket has room for more. If not, the replica may be gone.
bool Replicas::send(Connection& connection, const Backlog& bytes, Offset& sent) {
  if (sent == bytes.end() || connection.congested) return false;
  std::array<std::string_view, Traffic::maxPieces> pieces;
  const std::size_t taken = connections_.traffic().stream(connection, bytes.read(sent, pieces));
  if (!connection.running()) return false;
  sent += taken;
  bytesSent_ += taken;
  return !connection.congested;
}

/// Frees what no replica needs, but for the backlog.
void Replicas::release() {
  Offset needed = history_.offset() - std::min<Offset>(history_.offset(), settings_.backlogSize);
  for (const Replica& replica : replicas_) {
    if (holdsHistory(replica)) needed = std::min(needed, replica.sent);
    if (!replica.sync) continue;
    Offset slowest = replica.syncSent;
    for (const Replica& other : replicas_)
      if (other.sync == replica.sync) slowest = std::min(slowest, other.syncSent);
    replica.sync->advanceTo(slowest);
  }
  history_.dropBefore(needed);
}

/// Also keeps the time that it has been past the soft limit.
bool Replicas::exceedsLimit(Replica& replica) const noexcept {
  std::size_t held = holdsHistory(replica) ? history_.offset() - replica.sent : 0;
  // The backlog is there anyway. Cutting a replica off within it would only have it resume, again and again.
  if (std::cmp_less_equal(held, settings_.backlogSize)) held = 0;
  if (replica.sync) held += replica.sync->excessFor(replica.syncSent);

  const commands::OutputLimit& limit = settings_.outputLimits.replica;
  std::optional<store::Millis>& since = replica.overSoftLimitSince;
  since = limit.reachesSoft(held) ? std::optional(since.value_or(environment_.now)) : std::nullopt;
  return limit.reachesHard(held) || (since && environment_.now - *since > limit.softSeconds * 1000);
}

void Replicas::everySecond() {
  forEach(replicas_, [this](Replica& replica) {
    if (timedOut(replica)) {
      drop(replica, "it has been silent for longer than repl-timeout");
    } else if (replica.stage == Stage::Waiting || (replica.sync && replica.syncSent == 0)) {
      replica.connection->output.append("\n");
      clients_.wake(*replica.connection);
    }
  });
}

bool Replicas::timedOut(const Replica& replica) const noexcept {
  const auto longAgo = [this](store::Millis then) {
    return environment_.now - then > settings_.replicationTimeout * 1000;
  };
  if (replica.stage == Stage::Loading || (replica.stage == Stage::Online && replica.knowsOffsets))
    return longAgo(replica.heardAt);
  return replica.connection->congested && longAgo(replica.connection->lastActive);
}

bool Replicas::read(Connection& connection) {
  using Outcome = protocol::RequestParser::Outcome;
  constexpr std::size_t longestRequest = 1024;
  Replica& replica = *std::ranges::find(replicas_, &connection, &Replica::connection);
  for (;;) {
    words_.clear();
    const auto [outcome, length] = connection.parser.parse(connection.input.view(), longestRequest, words_);
    if (outcome == Outcome::Incomplete && connection.input.size() <= longestRequest) return false;
    if (outcome != Outcome::Complete || !take(replica, words_.views)) break;
    connection.input.consume(length);
    if (connection.input.empty()) return false;
  }
  drop(replica, "it has sent something other than an acknowledgement");
  return false;
}

/// Returns false for a request that a replica may not send, as there is no way to answer it.
bool Replicas::take(Replica& replica, std::span<const std::string_view> words) {
  using commands::isKeyword;
  if (replica.stage != Stage::Waiting) replica.heardAt = environment_.now;
  // A replica that is loading sends empty lines.
  if (words.empty() || isKeyword(words[0], "ping")) return true;
  if (!isKeyword(words[0], "replconf")) return false;
  if (words.size() < 3 || !isKeyword(words[1], "ack")) return true;
  const bool withDurable = words.size() >= 5 && isKeyword(words[3], "fack");
  if (const auto offset = parseOffset(words[2]))
    acknowledge(replica, *offset, withDurable ? parseOffset(words[4]) : std::nullopt);
  return true;
}

void Replicas::acknowledge(Replica& replica, Offset offset, std::optional<Offset> durable) {
  if (replica.stage == Stage::Loading) {
    logger_.notice("Replica ", nameOf(replica), " is online");
    replica.stage = Stage::Online;
  }
  if (replica.stage != Stage::Online || !replica.knowsOffsets) return;
  replica.acknowledged = std::min(offset, replica.sent);
  replica.durable = std::min(durable, replica.acknowledged);
  ++acknowledgements_;
}

std::size_t Replicas::countAcknowledged(Offset offset) const noexcept {
  return std::ranges::count_if(replicas_, [&](const Replica& one) { return one.acknowledged >= offset; });
}

std::size_t Replicas::countDurable(Offset offset) const noexcept {
  return std::ranges::count_if(replicas_, [&](const Replica& one) { return one.durable >= offset; });
}

std::size_t Replicas::countGood(std::int64_t maxLag) const noexcept {
  return std::ranges::count_if(replicas_, [&](const Replica& one) {
    return one.stage == Stage::Online && (environment_.now - one.heardAt) / 1000 <= maxLag;
  });
}

bool Replicas::caughtUpWith(Offset offset) const noexcept {
  return std::ranges::all_of(replicas_, [&](const Replica& one) {
    if (one.stage != Stage::Online) return false;
    return one.knowsOffsets ? one.acknowledged >= offset : one.sent >= offset;
  });
}

std::size_t Replicas::bufferBytes() const noexcept {
  std::size_t bytes = 0;
  for (const Replica& replica : replicas_)
    if (replica.sync) bytes += replica.sync->bufferBytes() / replica.sync.use_count();
  return bytes;
}

}  // namespace dictum::server
