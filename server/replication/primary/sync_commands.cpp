#include "server/replication/primary/sync_commands.hpp"

#include <algorithm>
#include <span>
#include <string>
#include <utility>

#include "server/config/value_type.hpp"
#include "server/replication/primary/errors.hpp"
#include "server/system/tcp.hpp"
#include "store/rdb/checksum.hpp"
#include "store/rdb/writer.hpp"
#include "store/text/number.hpp"

namespace dictum::server {

using commands::Bytes;
using commands::Call;
using commands::isKeyword;
using commands::Status;

namespace {

void readFilter(Call& call, ReplicaOptions& options) {
  options.wantsKeys = options.wantsFunctions = false;
  for (const std::string& part : splitAtSpaces(call.args.read<Bytes>())) {
    if (!isKeyword(part, "functions"))
      call.args.fail(call.error("ERR Unsupported rdb-filter-only option: ", part));
    options.wantsFunctions = true;
  }
}

/// The first of three numbers that have dots between them.
std::optional<std::int64_t> majorVersionIn(Bytes version) {
  if (std::ranges::count(version, '.') != 2 || version.find_first_not_of("0123456789.") != Bytes::npos)
    return std::nullopt;
  return store::parseInteger(version.substr(0, version.find('.')));
}

void readOption(Call& call, ReplicaOptions& options) {
  namespace errors = commands::errors;
  commands::Arguments& args = call.args;
  if (args.accept("listening-port")) {
    options.port = args.read<std::int64_t>();
  } else if (args.accept("ip-address")) {
    options.host =
        args.readWith([](Bytes host) { return mayBeHost(host) ? std::optional(host) : std::nullopt; },
                      errors::badAnnouncedHost);
  } else if (args.accept("capa")) {
    const auto capability = args.read<Bytes>();
    if (isKeyword(capability, "eof")) options.supportsEof = true;
    if (isKeyword(capability, "psync2")) options.supportsPsync2 = true;
  } else if (args.accept("version")) {
    const auto version = args.read<Bytes>();
    const auto majorVersion = majorVersionIn(version);
    if (!majorVersion) args.fail(call.error("ERR Unrecognized version format: ", version));
    options.readsValkeyFormat = majorVersion >= 9;
  } else if (call.inCluster() && args.accept("set-cluster-node-id")) {
    // Valkey's replicas send it, for a kind of failover that Dictum does not start.
    args.read<Bytes>();
  } else if (args.accept("rdb-only")) {
    options.wantsStream = args.readInteger(0, 1, errors::notZeroOrOne, errors::notInteger) == 0;
  } else if (args.accept("rdb-filter-only")) {
    readFilter(call, options);
  } else {
    args.fail(call.error("ERR Unrecognized REPLCONF option: ", args.peek()));
  }
}

std::span<const commands::Command> syncRows() {
  using namespace commands;
  static constexpr Command rows[] = {
      {"replconf", method<&SyncCommands::replconf>, Arity{-1},
       Admin | NoScript | WhileLoading | WhileStale | WhileBusy, noKeys, "[option value [option value ...]]",
       "Passes options and acknowledgements between a replica and its primary."},
      {"sync", method<&SyncCommands::sync>, Arity{1}, Admin | NoScript | NoMulti, noKeys, "",
       "Turns the connection into a replica's: a snapshot follows, and then every write."},
      {"psync", method<&SyncCommands::psync>, Arity{-3}, Admin | NoScript | NoMulti, noKeys,
       "replicationid offset [FAILOVER]",
       "Like SYNC, but goes on from an offset if the backlog reaches back to it."},
  };
  return rows;
}

}  // namespace

SyncCommands::SyncCommands(commands::CommandTable& table, commands::Scripting& scripting,
                           Connections& connections, History& history, HistoryWriter& writer,
                           Replicas& replicas, Upstream upstream)
    : scripting_(scripting),
      connections_(connections),
      history_(history),
      writer_(writer),
      replicas_(replicas),
      upstream_(std::move(upstream)) {
  table.add(commands::Group::Server, syncRows(), this);
  connections.onReset([this](const commands::Client& client) { announced_.erase(client.id); });
}

ReplicaOptions SyncCommands::optionsOf(const commands::Client& client) const {
  const auto found = announced_.find(client.id);
  return found != announced_.end() ? found->second
                                   : ReplicaOptions{.host = std::string(hostIn(client.peer.address))};
}

Status SyncCommands::replconf(Call& call) {
  if (call.args.remaining() % 2 != 0) return commands::errors::syntax;
  if (call.client.role == Connection::Role::Primary) {
    if (call.args.accept("getack")) upstream_.acknowledge();
    return {};
  }
  // These have no reply, and mean nothing off a link. In a transaction, each request needs one.
  if (call.args.accept("ack") || call.args.accept("getack"))
    return call.mayBlock() ? Status() : call.reply.ok();

  ReplicaOptions options = optionsOf(call.client);
  while (!call.args.done()) readOption(call, options);
  if (call.args.failed()) return call.args.error();
  announced_.insert_or_assign(call.client.id, std::move(options));
  return call.reply.ok();
}

Status SyncCommands::sync(Call& call) {
  if (upstream_.failingOver()) return commands::errors::syncDuringFailover;
  if (upstream_.down()) return commands::errors::noPrimaryLink;
  return startFullSync(call, optionsOf(call.client));
}

Status SyncCommands::psync(Call& call) {
  const auto [id, firstByte] = call.args.read<Bytes, std::int64_t>();
  if (call.args.accept("failover"))
    if (const Status promoted = upstream_.takeOver(id); promoted.failed()) return promoted;
  if (upstream_.failingOver()) return commands::errors::syncDuringFailover;
  if (upstream_.down()) return commands::errors::noPrimaryLink;
  if (call.args.failed()) return call.args.error();
  ReplicaOptions options = optionsOf(call.client);
  options.knowsOffsets = true;

  // PSYNC counts bytes from 1.
  const Position position{std::string(id), static_cast<Offset>(firstByte) - 1};
  if (!options.wantsStream || !options.wantsKeys || !history_.canResumeFrom(position)) {
    if (id != "?") ++counters_.notResumed;
    return startFullSync(call, std::move(options));
  }
  ++counters_.resumed;
  writer_.open();
  call.reply.status(options.supportsPsync2 ? "CONTINUE " + history_.id() : "CONTINUE");
  replicas_.add(*connections_.of(call.client), std::move(options), position.offset);
  return {};
}

Status SyncCommands::startFullSync(Call& call, ReplicaOptions options) {
  ++counters_.full;
  if (options.wantsStream) writer_.open();
  std::optional<Offset> start;
  if (!options.wantsKeys) {
    sendWithoutKeys(call, options);
    if (!options.wantsStream) {
      call.client.state = Connection::State::Closing;
      return {};
    }
    writer_.restart();
    start = history_.offset();
  }
  replicas_.add(*connections_.of(call.client), std::move(options), start);
  return {};
}

/// This needs no snapshot.
void SyncCommands::sendWithoutKeys(Call& call, const ReplicaOptions& options) {
  store::rdb::Writer writer(call.environment(), false);
  writer.header();
  if (options.wantsFunctions)
    for (const std::string& source : scripting_.librarySources()) writer.library(source);
  writer.end();
  store::rdb::Chunk file = writer.take();
  file.appendLittleEndian(store::rdb::checksum(0, file.view()));

  // Whoever has no keys must never resume, so it is told an id that leads nowhere.
  if (options.knowsOffsets)
    call.reply.status(store::concat("FULLRESYNC ", randomReplicationId(), ' ', history_.offset()));
  call.reply.raw(store::concat('$', file.size(), "\r\n", file.view()));
}

}  // namespace dictum::server
