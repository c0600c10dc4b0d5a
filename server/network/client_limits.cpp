#include "server/network/client_limits.hpp"

#include <algorithm>
#include <functional>
#include <utility>
#include <vector>

#include "server/system/tcp.hpp"

namespace dictum::server {

namespace {

constexpr std::string_view tooManyClients = "-ERR max number of clients reached\r\n";
constexpr std::string_view deniedByProtectedMode =
    "-DENIED Dictum is running in protected mode and has no password, so it accepts connections only from "
    "its own machine. Set a password with requirepass, or, if every host that can reach it is trusted, set "
    "protected-mode to no.\r\n";

std::size_t heldBy(const Connection& connection) noexcept {
  return connection.counted.filled + connection.countedCiphertext.filled;
}

}  // namespace

ClientLimits::ClientLimits(const Settings& settings, commands::Dispatcher& dispatcher,
                           commands::Clients& clients, ConnectionsBySocket& connections,
                           NetworkCounters& counters, Logger& logger) noexcept
    : settings_(settings),
      dispatcher_(dispatcher),
      clients_(clients),
      environment_(dispatcher.store().environment()),
      connections_(connections),
      counters_(counters),
      logger_(logger) {}

std::optional<std::string_view> ClientLimits::refusalOf(const commands::Peer& peer) const noexcept {
  if (std::cmp_greater_equal(connections_.size(), settings_.maxClients)) return tooManyClients;
  if (!peer.local && settings_.protectedMode && settings_.password.empty()) return deniedByProtectedMode;
  return std::nullopt;
}

bool ClientLimits::overflows(Connection& connection) noexcept {
  const commands::OutputLimit limit = clients_.outputLimitOf(connection);
  std::optional<store::Millis>& since = connection.overSoftLimitSince;
  if (limit.reachesSoft(connection.outputSize())) {
    since = since.value_or(environment_.now);
    softLimitReached_ = true;
  } else {
    since.reset();
  }
  if (limit.reachesHard(connection.outputSize()) ||
      (since && environment_.now - *since > limit.softSeconds * 1000))
    connection.overflowed = true;
  return connection.overflowed;
}

bool ClientLimits::timedOut(const Connection& connection) const noexcept {
  const bool waits = connection.state == Connection::State::Blocked ||
                     connection.state == Connection::State::Postponed ||
                     connection.state == Connection::State::Working || connection.subscriptions.any() ||
                     connection.woken || connection.behind;
  return settings_.idleTimeout != 0 && connection.role == Connection::Role::Normal && !waits &&
         environment_.now - connection.lastActive > settings_.idleTimeout * 1000;
}

bool ClientLimits::stalledMidRecord(Connection& connection) noexcept {
  constexpr int longestWait = 60;
  if (!connection.tls || !connection.tls->midRecord()) return false;
  anyMidRecord_ = true;
  // The links of replication have `repl-timeout`, and a client that the server does not read is not at fault.
  const bool isLink = connection.reader != nullptr;
  if (isLink || connection.delayed || unreadBytesOf(connection.socket.get()) > 0) return false;
  return ++connection.secondsMidRecord > longestWait;
}

void ClientLimits::sweep() {
  const bool anyMidRecord = std::exchange(anyMidRecord_, false);
  if (!std::exchange(softLimitReached_, false) && !anyMidRecord && settings_.idleTimeout == 0) return;
  dispatcher_.readClock();
  for (auto& [socket, connection] : connections_.entries()) {
    const bool idle = timedOut(connection) || stalledMidRecord(connection);
    if (idle) logger_.verbose("Closing idle client ", connection.peer.address);
    if (idle || overflows(connection)) clients_.kill(connection);
  }
}

void ClientLimits::recount(Connection& connection) noexcept {
  connection.detachedInput = connection.largeArguments.received();
  const std::size_t filled = connection.heldInput() + connection.outputSize();
  const std::size_t unfilled = connection.input.capacity() - connection.input.size() +
                               connection.output.capacity() - connection.output.size() +
                               connection.largeArguments.missing();
  const BufferUse now{filled + unfilled, filled};
  const BufferUse before = std::exchange(connection.counted, now);
  buffers_.capacity += now.capacity - before.capacity;
  buffers_.filled += now.filled - before.filled;
}

void ClientLimits::recountCiphertext(Connection& connection) noexcept {
  const protocol::Buffer& unsent = connection.tls->unsent();
  const BufferUse before = std::exchange(connection.countedCiphertext, {unsent.capacity(), unsent.size()});
  buffers_.capacity += unsent.capacity() - before.capacity;
  buffers_.filled += unsent.size() - before.filled;
}

void ClientLimits::evict() {
  const std::size_t limit = settings_.clientMemoryLimit();
  if (limit == 0 || buffers_.filled <= limit) [[likely]]
    return;
  std::vector<Connection*> candidates;
  std::size_t filled = 0;
  for (auto& [socket, connection] : connections_.entries()) {
    const bool spared = connection.noEvict || connection.role == Connection::Role::Replica ||
                        connection.role == Connection::Role::Primary;
    if (spared || connection.state == Connection::State::Killed || heldBy(connection) == 0) continue;
    candidates.push_back(&connection);
    filled += heldBy(connection);
  }
  std::ranges::sort(candidates, std::greater(), [](const Connection* one) { return heldBy(*one); });
  for (auto next = candidates.begin(); filled > limit; ++next) {
    Connection& connection = **next;
    filled -= heldBy(connection);
    ++counters_.evicted;
    logger_.warning("Closed client ", connection.id, " at ", connection.peer.address,
                    ": it holds most of maxmemory-clients");
    clients_.kill(connection);
  }
}

}  // namespace dictum::server
