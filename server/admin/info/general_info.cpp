#include "server/admin/info/general_info.hpp"

#include <sys/resource.h>

#include <algorithm>

#include "commands/core/version.hpp"
#include "server/system/process.hpp"
#include "server/system/supervisor.hpp"

namespace dictum::server {

namespace {

/// Dashboards ask for these counts of what Dictum does not do.
constexpr std::string_view neverHappen[] = {"acl_access_denied_cmd",
                                            "acl_access_denied_key",
                                            "acl_access_denied_channel",
                                            "latest_fork_usec",
                                            "total_forks",
                                            "tracking_total_keys",
                                            "tracking_total_items",
                                            "tracking_total_prefixes",
                                            "io_threaded_reads_processed",
                                            "io_threaded_writes_processed"};

std::string randomId(store::Random& random) {
  std::string id(40, '0');
  for (char& digit : id) digit = "0123456789abcdef"[random() % 16];
  return id;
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
                         commands::Clients& clients, commands::PubSub& pubSub, Connections& connections)
    : settings_(settings),
      store_(dispatcher.store()),
      dispatcher_(dispatcher),
      clients_(clients),
      pubSub_(pubSub),
      connections_(connections),
      runId_(randomId(dispatcher.store().environment().random)),
      started_(dispatcher.store().environment().now) {
  const auto by = [this](void (GeneralInfo::*section)(InfoFields&)) {
    return std::bind_front(section, this);
  };
  using Section = Info::Section;
  info.add(Section::Server, by(&GeneralInfo::server));
  info.add(Section::Clients, by(&GeneralInfo::clientFields));
  info.add(Section::Stats, by(&GeneralInfo::stats));
  info.add(Section::Cpu, processorFields);
  info.add(Section::Errorstats, by(&GeneralInfo::errorstats));
  info.add(Section::Cluster, [](InfoFields& fields) { fields.add("cluster_enabled", 0); });
  info.add(Section::Keyspace, by(&GeneralInfo::keyspace));
  info.onReset([this] { resetStatistics(); });
}

void GeneralInfo::sample() {
  const auto now = std::chrono::steady_clock::now();
  const double seconds = std::chrono::duration<double>(now - std::exchange(sampled_, now)).count();
  commandRate_.update(dispatcher_.counters().commands, seconds);
  inputRate_.update(connections_.counters().bytesRead, seconds);
  outputRate_.update(connections_.counters().bytesWritten, seconds);
  std::ranges::rotate(recentBuffers_, recentBuffers_.end() - 1);
  recentBuffers_.front() = largestBuffers();
}

GeneralInfo::Buffers GeneralInfo::largestBuffers() const {
  Buffers largest;
  for (const auto& [id, client] : clients_.all())
    largest.include({client->input.size(), client->output.size()});
  return largest;
}

void GeneralInfo::resetStatistics() {
  store::Counters& counters = store_.environment().counters;
  counters = {.changes = counters.changes};
  dispatcher_.counters() = {};
  connections_.counters() = {};
  commandRate_ = inputRate_ = outputRate_ = {};
}

std::size_t GeneralInfo::sumOverDatabases(auto count) const {
  std::size_t sum = 0;
  for (int index = 0; index < store_.databaseCount(); ++index) sum += count(store_.database(index));
  return sum;
}

void GeneralInfo::server(InfoFields& fields) {
  const store::Environment& environment = store_.environment();
  const std::int64_t uptime = (environment.now - started_) / 1000;
  fields.add("redis_version", commands::redisVersion);
  fields.add("dictum_version", commands::dictumVersion);
  fields.add("redis_git_sha1", "00000000");
  fields.add("redis_git_dirty", 0);
  fields.add("redis_mode", "standalone");
  fields.add("os", operatingSystem());
  fields.add("arch_bits", 64);
  fields.add("multiplexing_api", "epoll");
  fields.add("io_backend", connections_.transport().name());
  fields.add("gcc_version", __GNUC__, '.', __GNUC_MINOR__, '.', __GNUC_PATCHLEVEL__);
  fields.add("process_id", ::getpid());
  fields.add("process_supervised", Supervisor(settings_.supervised).present() ? "systemd" : "no");
  fields.add("run_id", runId_);
  fields.add("tcp_port", settings_.port);
  fields.add("server_time_usec", dispatcher_.clock().now().count());
  fields.add("uptime_in_seconds", uptime);
  fields.add("uptime_in_days", uptime / 86400);
  fields.add("hz", settings_.hz);
  fields.add("configured_hz", settings_.hz);
  fields.add("lru_clock", store::Usage::secondsClock(environment.now));
  fields.add("executable", executablePath());
  fields.add("config_file", settings_.file);
  fields.add("io_threads_active", 0);
}

void GeneralInfo::clientFields(InfoFields& fields) {
  const auto isNoReplica = [](const auto& one) {
    return one.second->role != commands::Client::Role::Replica;
  };
  Buffers largest = largestBuffers();
  for (const Buffers& earlier : recentBuffers_) largest.include(earlier);

  fields.add("connected_clients", std::ranges::count_if(clients_.all(), isNoReplica));
  fields.add("cluster_connections", 0);
  fields.add("maxclients", settings_.maxClients);
  fields.add("client_recent_max_input_buffer", largest.input);
  fields.add("client_recent_max_output_buffer", largest.output);
  fields.add("blocked_clients", dispatcher_.blocked().size());
  fields.add("tracking_clients", 0);
  fields.add("clients_in_timeout_table", dispatcher_.blocked().withDeadline());
  fields.add("total_blocking_keys",
             sumOverDatabases([](const store::Database& db) { return db.blocked().size(); }));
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
  fields.add("expired_keys", keys.expired);
  fields.add("evicted_keys", keys.evicted);
  fields.add("evicted_clients", network.evicted);
  fields.add("keyspace_hits", keys.hits);
  fields.add("keyspace_misses", keys.misses);
  fields.add("pubsub_channels", pubSub_.channelCount());
  fields.add("pubsub_patterns", pubSub_.patternCount());
  fields.add("pubsubshard_channels", pubSub_.shardChannelCount());
  fields.add("total_error_replies", dispatcher_.counters().errors.total);
  fields.add("total_reads_processed", network.reads);
  fields.add("total_writes_processed", network.writes);
  fields.add("client_query_buffer_limit_disconnections", network.inputOverflows);
  fields.add("client_output_buffer_limit_disconnections", network.outputOverflows);
  const auto& errors = dispatcher_.counters().errors.byCode;
  fields.add("acl_access_denied_auth", errors.contains("WRONGPASS") ? errors.at("WRONGPASS") : 0);
  for (const std::string_view name : neverHappen) fields.add(name, 0);
  fields.add("dicts_rehashing", sumOverDatabases([](const store::Database& db) {
               return int{db.keyspace().keys().rehashing()} + int{db.keyspace().expires().rehashing()};
             }));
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
               ",avg_ttl=", keyspace.averageTtl(store_.environment().now));
  }
}

}  // namespace dictum::server
