#include "server/replication/replication_report.hpp"

#include <algorithm>
#include <span>
#include <string>

namespace dictum::server {

namespace {

// In the order of `PrimaryLink::State`, `Replica::Stage` and `Failover::State`.
constexpr std::string_view linkStateNames[] = {"connect", "connecting", "handshake", "sync", "connected"};
constexpr std::string_view replicaStageNames[] = {"wait_bgsave", "send_bulk", "send_bulk", "online"};
constexpr std::string_view failoverStateNames[] = {"no-failover", "waiting-for-sync", "failover-in-progress"};

/// Clients take a value with commas for a list of pairs.
std::string withoutCommas(std::string text) {
  std::ranges::replace(text, ',', ';');
  return text;
}

std::span<const commands::Command> reportRows() {
  using namespace commands;
  static constexpr Command rows[] = {
      {"role", method<&ReplicationReport::role>, Arity{1},
       NoScript | WhileLoading | WhileStale | Fast | Dangerous, noKeys, "",
       "Says whether the server is a primary or a replica, and how far its links have come.",
       category::Admin},
  };
  return rows;
}

}  // namespace

ReplicationReport::ReplicationReport(const Settings& settings, commands::CommandTable& table,
                                     store::Store& store, Info& info, const History& history,
                                     Replicas& replicas, PrimaryLink& link, const Failover& failover,
                                     SyncCounters& syncs)
    : settings_(settings),
      environment_(store.environment()),
      history_(history),
      replicas_(replicas),
      link_(link),
      failover_(failover),
      syncs_(syncs) {
  table.add(commands::Group::Server, reportRows(), this);
  info.add(Info::Section::Replication, [this](InfoFields& fields) {
    fields.add("role", link_.primary() ? "slave" : "master");
    if (link_.primary()) describeLink(fields);
    describeReplicas(fields);
    describeHistory(fields);
  });
  info.add(Info::Section::Memory, [this](InfoFields& fields) { describeMemory(fields); });
  info.add(Info::Section::Stats, [this](InfoFields& fields) { describeTraffic(fields); });
  info.onReset([this] {
    syncs_ = {};
    link_.resetStatistics();
    replicas_.bytesSent() = 0;
    sampled_ = lastSecond_ = {};
  });
}

commands::Status ReplicationReport::role(commands::Call& call) const {
  protocol::Reply& reply = call.reply;
  if (const Address* primary = link_.primary()) {
    reply.array(5);
    reply.bulk("slave");
    reply.bulk(primary->host);
    reply.integer(primary->port);
    reply.bulk(linkStateNames[static_cast<std::size_t>(link_.state())]);
    return link_.state() == PrimaryLink::State::Up ? reply.integer(history_.offset()) : reply.integer(-1);
  }
  reply.array(3);
  reply.bulk("master");
  reply.integer(history_.offset());
  reply.array(std::ranges::count(replicas_.all(), Replica::Stage::Online, &Replica::stage));
  for (const Replica& replica : replicas_.all()) {
    if (replica.stage != Replica::Stage::Online) continue;
    reply.array(3);
    reply.bulk(replica.host);
    reply.bulkNumber(replica.port);
    reply.bulkNumber(replica.acknowledged.value_or(0));
  }
  return {};
}

void ReplicationReport::sample() noexcept {
  const Traffic total{link_.bytesReceived(), replicas_.bytesSent()};
  lastSecond_ = {total.in - sampled_.in, total.out - sampled_.out};
  sampled_ = total;
}

std::int64_t ReplicationReport::secondsSince(store::Millis then) const noexcept {
  return std::max<store::Millis>(environment_.now - then, 0) / 1000;
}

void ReplicationReport::describeLink(InfoFields& fields) const {
  const PrimaryLink::Record& record = link_.record();
  const bool up = link_.state() == PrimaryLink::State::Up;
  fields.add("master_host", link_.primary()->host);
  fields.add("master_port", link_.primary()->port);
  fields.add("master_link_status", up ? "up" : "down");
  fields.add("master_last_io_seconds_ago", up ? secondsSince(record.heardAt) : -1);
  fields.add("master_sync_in_progress", int{link_.download() != nullptr});
  fields.add("slave_read_repl_offset", history_.offset() + link_.pendingBytes());
  fields.add("slave_repl_offset", history_.offset());
  if (link_.download()) describeDownload(fields, *link_.download());
  if (!up)
    fields.add("master_link_down_since_seconds", record.downSince ? secondsSince(*record.downSince) : -1);
  if (!record.failure.empty()) fields.add("master_link_error", withoutCommas(record.failure));
  fields.add("master_stream_errors", record.faults);
  if (record.faults > 0) fields.add("master_stream_last_error", withoutCommas(record.lastFault));
  fields.add("slave_priority", settings_.replicaPriority);
  fields.add("slave_read_only", int{settings_.replicaReadOnly});
  fields.add("replica_announced", int{settings_.replicaAnnounced});
}

void ReplicationReport::describeDownload(InfoFields& fields, const Download& download) const {
  // As in Redis, a transfer of unknown length has a total of 0.
  const auto total = static_cast<std::int64_t>(download.length().value_or(0));
  const auto received = static_cast<std::int64_t>(download.received());
  fields.add("master_sync_total_bytes", total);
  fields.add("master_sync_read_bytes", received);
  fields.add("master_sync_left_bytes", total - received);
  fields.addDecimal("master_sync_perc",
                    total == 0 ? 0 : 100 * static_cast<double>(received) / static_cast<double>(total), 2);
  fields.add("master_sync_last_io_seconds_ago", secondsSince(link_.record().heardAt));
}

void ReplicationReport::describeReplicas(InfoFields& fields) const {
  fields.add("connected_slaves", replicas_.all().size());
  if (settings_.minReplicasToWrite > 0 && settings_.minReplicasMaxLag > 0)
    fields.add("min_slaves_good_slaves", replicas_.countGood(settings_.minReplicasMaxLag));
  std::size_t number = 0;
  for (const Replica& replica : replicas_.all())
    fields.add(store::concat("slave", number++), "ip=", replica.host, ",port=", replica.port,
               ",state=", replicaStageNames[static_cast<std::size_t>(replica.stage)],
               ",offset=", replica.acknowledged.value_or(0),
               ",lag=", replica.stage == Replica::Stage::Online ? secondsSince(replica.heardAt) : 0);
}

/// Two of these name a byte, counted from 1.
void ReplicationReport::describeHistory(InfoFields& fields) const {
  const std::optional<Position>& fork = history_.fork();
  fields.add("master_failover_state", failoverStateNames[static_cast<std::size_t>(failover_.state())]);
  fields.add("master_replid", history_.id());
  fields.add("master_replid2", fork ? fork->id : std::string(idLength, '0'));
  fields.add("master_repl_offset", history_.offset());
  fields.add("second_repl_offset", fork ? static_cast<std::int64_t>(fork->offset + 1) : -1);
  fields.add("repl_backlog_active", int{history_.kept()});
  fields.add("repl_backlog_size", settings_.backlogSize);
  fields.add("repl_backlog_first_byte_offset", history_.kept() ? history_.backlog().begin() + 1 : 0);
  fields.add("repl_backlog_histlen", history_.backlog().size());
}

/// What is held beyond `repl-backlog-size` is there for a slow replica, and counts only in the total.
void ReplicationReport::describeMemory(InfoFields& fields) const {
  const std::size_t stream = history_.backlog().memoryUsage();
  fields.add("mem_replication_backlog", std::min<std::size_t>(stream, settings_.backlogSize));
  fields.add("mem_total_replication_buffers", stream + replicas_.bufferBytes());
}

void ReplicationReport::describeTraffic(InfoFields& fields) const {
  fields.add("total_net_repl_input_bytes", link_.bytesReceived());
  fields.add("total_net_repl_output_bytes", replicas_.bytesSent());
  fields.addDecimal("instantaneous_input_repl_kbps", static_cast<double>(lastSecond_.in) / 1024, 2);
  fields.addDecimal("instantaneous_output_repl_kbps", static_cast<double>(lastSecond_.out) / 1024, 2);
  fields.add("sync_full", syncs_.full);
  fields.add("sync_partial_ok", syncs_.resumed);
  fields.add("sync_partial_err", syncs_.notResumed);
  fields.add("unexpected_error_replies", link_.record().recentFaults);
}

}  // namespace dictum::server
