#include "server/replication/primary/admission.hpp"

#include <span>
#include <string>
#include <utility>

#include "server/config/value_type.hpp"
#include "server/replication/primary/errors.hpp"
#include "server/system/tcp.hpp"
#include "store/rdb/checksum.hpp"
#include "store/rdb/writer.hpp"

namespace dictum::server {

using commands::Bytes;
using commands::Call;
using commands::isKeyword;
using commands::Status;

namespace {

void readFilter(Call& call, Introduction& introduction) {
  introduction.wantsKeys = introduction.wantsFunctions = false;
  for (const std::string& part : splitAtSpaces(call.args.read<Bytes>())) {
    if (!isKeyword(part, "functions"))
      call.args.fail(call.error("ERR Unsupported rdb-filter-only option: ", part));
    introduction.wantsFunctions = true;
  }
}

void readOption(Call& call, Introduction& introduction) {
  namespace errors = commands::errors;
  commands::Arguments& args = call.args;
  if (args.accept("listening-port")) {
    introduction.port = args.read<std::int64_t>();
  } else if (args.accept("ip-address")) {
    introduction.host =
        args.readWith([](Bytes host) { return mayBeHost(host) ? std::optional(host) : std::nullopt; },
                      errors::badAnnouncedHost);
  } else if (args.accept("capa")) {
    const auto capability = args.read<Bytes>();
    if (isKeyword(capability, "eof")) introduction.takesEndMarks = true;
    if (isKeyword(capability, "psync2")) introduction.takesNewIds = true;
  } else if (args.accept("rdb-only")) {
    introduction.wantsStream = args.readInteger(0, 1, errors::notZeroOrOne, errors::notInteger) == 0;
  } else if (args.accept("rdb-filter-only")) {
    readFilter(call, introduction);
  } else {
    args.fail(call.error("ERR Unrecognized REPLCONF option: ", args.peek()));
  }
}

std::span<const commands::Command> admissionRows() {
  using namespace commands;
  static constexpr Command rows[] = {
      {"replconf", method<&Admission::replconf>, Arity{-1},
       Admin | NoScript | WhileLoading | WhileStale | WhileBusy, noKeys, "[option value [option value ...]]",
       "Passes options and acknowledgements between a replica and its primary."},
      {"sync", method<&Admission::sync>, Arity{1}, Admin | NoScript | NoMulti, noKeys, "",
       "Turns the connection into a replica's: a snapshot follows, and then every write."},
      {"psync", method<&Admission::psync>, Arity{-3}, Admin | NoScript | NoMulti, noKeys,
       "replicationid offset", "Like SYNC, but goes on from an offset if the backlog reaches back to it."},
  };
  return rows;
}

}  // namespace

Admission::Admission(commands::CommandTable& table, commands::Scripting& scripting, Connections& connections,
                     History& history, Source& source, Replicas& replicas, Upstream upstream)
    : scripting_(scripting),
      connections_(connections),
      history_(history),
      source_(source),
      replicas_(replicas),
      upstream_(std::move(upstream)) {
  table.add(commands::Group::Server, admissionRows(), this);
  connections.onReset([this](const commands::Client& client) { introductions_.erase(client.id); });
}

Introduction Admission::introductionOf(const commands::Client& client) const {
  const auto found = introductions_.find(client.id);
  return found != introductions_.end() ? found->second
                                       : Introduction{.host = std::string(hostIn(client.peer.address))};
}

Status Admission::replconf(Call& call) {
  if (call.args.remaining() % 2 != 0) return commands::errors::syntax;
  if (call.client.role == Connection::Role::Primary) {
    if (call.args.accept("getack")) upstream_.acknowledge();
    return {};
  }
  // These have no reply, and mean nothing off a link. In a transaction, each request needs one.
  if (call.args.accept("ack") || call.args.accept("getack"))
    return call.mayBlock() ? Status() : call.reply.ok();

  Introduction introduction = introductionOf(call.client);
  while (!call.args.done()) readOption(call, introduction);
  if (call.args.failed()) return call.args.error();
  introductions_.insert_or_assign(call.client.id, std::move(introduction));
  return call.reply.ok();
}

Status Admission::sync(Call& call) {
  if (upstream_.down()) return commands::errors::noPrimaryLink;
  return admitInFull(call, introductionOf(call.client));
}

Status Admission::psync(Call& call) {
  const auto [id, firstByte] = call.args.read<Bytes, std::int64_t>();
  if (call.args.accept("failover")) return commands::errors::failoverUnsupported;
  if (upstream_.down()) return commands::errors::noPrimaryLink;
  if (call.args.failed()) return call.args.error();
  Introduction introduction = introductionOf(call.client);
  introduction.knowsOffsets = true;

  // PSYNC counts bytes from 1.
  const Position position{std::string(id), static_cast<Offset>(firstByte) - 1};
  if (!introduction.wantsStream || !introduction.wantsKeys || !history_.leadsOnFrom(position)) {
    if (id != "?") ++counters_.notResumed;
    return admitInFull(call, std::move(introduction));
  }
  ++counters_.resumed;
  source_.open();
  call.reply.status(introduction.takesNewIds ? "CONTINUE " + history_.id() : "CONTINUE");
  replicas_.add(*connections_.of(call.client), std::move(introduction), position.offset);
  return {};
}

Status Admission::admitInFull(Call& call, Introduction introduction) {
  ++counters_.full;
  if (introduction.wantsStream) source_.open();
  std::optional<Offset> start;
  if (!introduction.wantsKeys) {
    sendWithoutKeys(call, introduction);
    if (!introduction.wantsStream) {
      call.client.state = Connection::State::Closing;
      return {};
    }
    source_.restart();
    start = history_.offset();
  }
  replicas_.add(*connections_.of(call.client), std::move(introduction), start);
  return {};
}

/// This needs no snapshot.
void Admission::sendWithoutKeys(Call& call, const Introduction& introduction) {
  store::rdb::Writer writer(call.environment(), false);
  writer.header();
  if (introduction.wantsFunctions)
    for (const std::string& source : scripting_.librarySources()) writer.library(source);
  writer.end();
  store::rdb::Chunk file = writer.take();
  file.appendLittleEndian(store::rdb::checksum(0, file.view()));

  // Whoever has no keys must never resume, so it is told an id that leads nowhere.
  if (introduction.knowsOffsets)
    call.reply.status(store::concat("FULLRESYNC ", randomReplicationId(), ' ', history_.offset()));
  call.reply.raw(store::concat('$', file.size(), "\r\n", file.view()));
}

}  // namespace dictum::server
