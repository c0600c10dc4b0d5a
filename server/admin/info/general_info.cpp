#include "server/admin/info/general_info.hpp"

#include <sys/resource.h>

#include <algorithm>

#include "server/system/process.hpp"

namespace dictum::server {

namespace {

/// Dashboards ask for these counts of what Dictum does not do.
constexpr std::string_view neverHappen[] = {"latest_fork_usec", "total_forks", "io_threaded_reads_processed",
                                            "io_threaded_writes_processed"};

std::chrono::microseconds mainThreadTime() noexcept {
  const ProcessorTime time = processorTime(RUSAGE_THREAD);
  return time.user + time.system;
}

/// About how many of the keys with a deadline are past it and not removed yet, by a sample.
double staleKeys(const store::Keyspace& keyspace, store::Environment& environment) {
  constexpr int bucketsSampled = 32;
  std::size_t seen = 0;
  std::size_t stale = 0;
  for (int bucket = 0; bucket < bucketsSampled && !keyspace.expires().empty(); ++bucket)
    keyspace.expires().scan(environment.random(), [&](const store::Entry& entry) {
      ++seen;
      stale += entry.expiredAt(environment.now) ? 1 : 0;
    });
  return seen == 0 ? 0 : static_cast<double>(stale * keyspace.expires().size()) / static_cast<double>(seen);
}

void processorFields(InfoFields& fields) {
  for (const auto& [who, suffix] : {std::pair<int, std::string_view>(RUSAGE_SELF, ""),
                                    {RUSAGE_CHILDREN, "_children"},
                                    {RUSAGE_THREAD, "_main_thread"}}) {
    using Seconds = std::chrono::duration<double>;
    const ProcessorTime time = processorTime(who);
    fields.addDecimal(store::concat("used_cpu_sys", suffix), Seconds(time.system).count(), 6);
    fields.addDecimal(store::concat("used_cpu_user", suffix), Seconds(time.user).count(), 6);
  }
}

}  // namespace

GeneralInfo::GeneralInfo(Info& info, const Settings& settings, commands::Dispatcher& dispatcher,
                         commands::Clients& clients, commands::PubSub& pubSub, Connections& connections,
                         Cron& cron)
    : settings_(settings),
      store_(dispatcher.store()),
      dispatcher_(dispatcher),
      clients_(clients),
      pubSub_(pubSub),
      connections_(connections),
      cron_(cron) {
  const auto by = [this](void (GeneralInfo::*section)(InfoFields&)) {
    return std::bind_front(section, this);
  };
  using Section = Info::Section;
  info.add(Section::Clients, by(&GeneralInfo::clientFields));
  info.add(Section::Stats, by(&GeneralInfo::stats));
  info.add(Section::Stats, by(&GeneralInfo::loopStats));
  info.add(Section::Stats, by(&GeneralInfo::expiryStats));
  // A cluster node counts its links itself.
  if (!settings.clusterEnabled)
    info.add(Section::Memory, [](InfoFields& fields) { fields.add("mem_cluster_links", 0); });
  info.add(Section::Cpu, processorFields);
  info.add(Section::Errorstats, by(&GeneralInfo::errorstats));
  info.add(Section::Cluster,
           [this](InfoFields& fields) { fields.add("cluster_enabled", int{settings_.clusterEnabled}); });
  info.add(Section::Keyspace, by(&GeneralInfo::keyspace));
  info.onReset([this] { resetStatistics(); });
}

void GeneralInfo::sample() {
  const auto now = std::chrono::steady_clock::now();
  const double seconds = std::chrono::duration<double>(now - std::exchange(sampled_, now)).count();
  commandRate_.update(dispatcher_.counters().commands, seconds);
  inputRate_.update(connections_.counters().bytesRead, seconds);
  outputRate_.update(connections_.counters().bytesWritten, seconds);
  turnRate_.update(connections_.counters().turns, seconds);
  busyRate_.update(busyMicros(), seconds);
  std::ranges::rotate(recentBuffers_, recentBuffers_.end() - 1);
  recentBuffers_.front() = largestBuffers();
}

GeneralInfo::Buffers GeneralInfo::largestBuffers() const {
  Buffers largest;
  for (const auto& [id, client] : clients_.all())
    largest.include({client->inputSize(), client->outputSize()});
  return largest;
}

void GeneralInfo::resetStatistics() {
  store::Counters& counters = store_.environment().counters;
  counters = {.changes = counters.changes};
  dispatcher_.counters() = {};
  connections_.counters() = {};
  commandRate_ = inputRate_ = outputRate_ = turnRate_ = busyRate_ = {};
  timeAtReset_ = mainThreadTime();
  cron_.databases().resetStatistics();
}

std::int64_t GeneralInfo::busyMicros() const noexcept { return (mainThreadTime() - timeAtReset_).count(); }

std::size_t GeneralInfo::sumOverDatabases(auto count) const {
  std::size_t sum = 0;
  for (int index = 0; index < store_.databaseCount(); ++index) sum += count(store_.database(index));
  return sum;
}

void GeneralInfo::clientFields(InfoFields& fields) {
  using commands::Client;
  const auto countClients = [&](auto counts) {
    return std::ranges::count_if(clients_.all(), [&](const auto& one) { return counts(*one.second); });
  };
  Buffers largest = largestBuffers();
  for (const Buffers& earlier : recentBuffers_) largest.include(earlier);

  fields.add("connected_clients",
             countClients([](const Client& client) { return client.role != Client::Role::Replica; }));
  if (!settings_.clusterEnabled) fields.add("cluster_connections", 0);
  fields.add("maxclients", settings_.maxClients);
  fields.add("client_recent_max_input_buffer", largest.input);
  fields.add("client_recent_max_output_buffer", largest.output);
  fields.add("blocked_clients", dispatcher_.blocked().size() + clients_.postponedCount());
  fields.add("pubsub_clients", countClients([](const Client& client) { return client.subscriptions.any(); }));
  fields.add("watching_clients", countClients([](const Client& client) { return !client.watches.empty(); }));
  fields.add("clients_in_timeout_table", dispatcher_.blocked().withDeadline());
  fields.add("total_blocking_keys",
             sumOverDatabases([](const store::Database& db) { return db.blocked().size(); }));
  fields.add("total_blocking_keys_on_nokey", dispatcher_.blocked().keysWatchedForDeletion());
  fields.add("total_watched_keys",
             sumOverDatabases([](const store::Database& db) { return db.watched().size(); }));
}

void GeneralInfo::stats(InfoFields& fields) {
  const NetworkCounters& network = connections_.counters();
  const store::Counters& keys = store_.environment().counters;
  fields.add("total_connections_received", network.accepted);
  fields.add("total_commands_processed", dispatcher_.counters().commands);
  fields.addDecimal("instantaneous_ops_per_sec", commandRate_.perSecond, 0);
  fields.add("total_net_input_bytes", network.bytesRead);
  fields.add("total_net_output_bytes", network.bytesWritten);
  fields.addDecimal("instantaneous_input_kbps", inputRate_.perSecond / 1024, 2);
  fields.addDecimal("instantaneous_output_kbps", outputRate_.perSecond / 1024, 2);
  fields.add("rejected_connections", network.rejected);
  fields.add("expired_subkeys", keys.expiredFields);
  fields.add("expired_keys", keys.expired);
  fields.add("evicted_keys", keys.evicted);
  fields.add("evicted_clients", network.evicted);
  fields.add("keyspace_hits", keys.hits);
  fields.add("keyspace_misses", keys.misses);
  fields.add("pubsub_channels", pubSub_.channelCount());
  fields.add("pubsub_patterns", pubSub_.patternCount());
  fields.add("pubsubshard_channels", pubSub_.shardChannelCount());
  fields.add("total_error_replies", dispatcher_.counters().errors.total);
  fields.add("dump_payload_sanitizations", keys.payloadsChecked);
  fields.add("total_reads_processed", network.reads);
  fields.add("total_writes_processed", network.writes);
  fields.add("client_query_buffer_limit_disconnections", network.inputOverflows);
  fields.add("client_output_buffer_limit_disconnections", network.outputOverflows);
  for (const std::string_view name : neverHappen) fields.add(name, 0);
  fields.add("dicts_rehashing", sumOverDatabases([](const store::Database& db) {
               return int{db.keyspace().keys().rehashing()} + int{db.keyspace().expires().rehashing()};
             }));
}

void GeneralInfo::loopStats(InfoFields& fields) {
  fields.add("eventloop_cycles", connections_.counters().turns);
  fields.add("eventloop_duration_sum", busyMicros());
  fields.addDecimal("instantaneous_eventloop_cycles_per_sec", turnRate_.perSecond, 0);
  fields.addDecimal("instantaneous_eventloop_duration_usec",
                    turnRate_.perSecond > 0 ? busyRate_.perSecond / turnRate_.perSecond : 0, 0);
}

void GeneralInfo::expiryStats(InfoFields& fields) {
  double stale = 0;
  std::size_t withDeadline = 0;
  std::size_t local = 0;
  for (int index = 0; index < store_.databaseCount(); ++index) {
    const store::Keyspace& keyspace = store_.database(index).keyspace();
    stale += staleKeys(keyspace, store_.environment());
    withDeadline += keyspace.expires().size();
    local += keyspace.localDeadlines().size();
  }
  fields.addDecimal("expired_stale_perc",
                    withDeadline == 0 ? 0 : 100 * stale / static_cast<double>(withDeadline), 2);
  fields.add("expired_time_cap_reached_count", cron_.databases().expiryOverruns());
  fields.add("slave_expires_tracked_keys", local);
}

void GeneralInfo::errorstats(InfoFields& fields) {
  for (const auto& [code, count] : dispatcher_.counters().errors.byCode)
    fields.add("errorstat_" + code, "count=", count);
}

void GeneralInfo::keyspace(InfoFields& fields) {
  for (int index = 0; index < store_.databaseCount(); ++index) {
    const store::Keyspace& keyspace = store_.database(index).keyspace();
    if (keyspace.size() == 0) continue;
    fields.add(store::concat("db", index), "keys=", keyspace.size(), ",expires=", keyspace.expires().size(),
               ",avg_ttl=", keyspace.averageTtl(store_.environment().now),
               ",subexpiry=", keyspace.timedHashCount());
  }
}

}  // namespace dictum::server
