#include "server/replication/primary/confirmations.hpp"

#include <span>

#include "server/replication/primary/errors.hpp"

namespace dictum::server {

namespace {

std::span<const commands::Command> confirmationRows() {
  using namespace commands;
  static constexpr Command rows[] = {
      {"wait", method<&Confirmations::wait>, Arity{3}, NoScript | Blocks, noKeys, "numreplicas timeout",
       "Waits until that many replicas have applied the connection's writes.", category::Connection},
      {"waitaof", method<&Confirmations::waitForAof>, Arity{4}, NoScript | Blocks, noKeys,
       "numlocal numreplicas timeout",
       "Waits until the connection's writes are on disk, in this server's log and in that many replicas'.",
       category::Connection},
  };
  return rows;
}

}  // namespace

Confirmations::Confirmations(commands::CommandTable& table, commands::Dispatcher& dispatcher, const Aof& aof,
                             Source& source, const Replicas& replicas)
    : dispatcher_(dispatcher), aof_(aof), source_(source), replicas_(replicas) {
  table.add(commands::Group::Generic, confirmationRows(), this);
}

commands::Status Confirmations::wait(commands::Call& call) {
  if (call.environment().heldBy(store::Hold::Replica)) return commands::errors::waitOnReplica;
  const auto replicas = call.args.read<std::int64_t>();
  const store::Deadline deadline = commands::readTimeoutMillis(call.args, call.now());
  if (call.args.failed()) return call.args.error();
  return await(call, {&call.client, replicas, std::nullopt}, deadline);
}

commands::Status Confirmations::waitForAof(commands::Call& call) {
  namespace errors = commands::errors;
  const bool ownLog = call.args.readInteger(0, 1, errors::notZeroOrOne, errors::notInteger) == 1;
  const std::int64_t replicas =
      call.args.readInteger(0, commands::maxInteger, errors::notPositive, errors::notInteger);
  const store::Deadline deadline = commands::readTimeoutMillis(call.args, call.now());
  if (call.args.failed()) return call.args.error();
  if (call.environment().heldBy(store::Hold::Replica)) return errors::waitForLogOnReplica;
  if (ownLog && !aof_.on()) return errors::waitWithoutAof;
  return await(call, {&call.client, replicas, ownLog}, deadline);
}

commands::Status Confirmations::await(commands::Call& call, const Demand& demand, store::Deadline deadline) {
  if (met(demand) || !call.mayBlock()) {
    reply(call.reply, demand);
    return {};
  }
  const auto kept = std::make_shared<const Demand>(demand);
  demands_.push_back(kept);
  mustAsk_ = mustAsk_ || replicasFor(demand) < demand.replicas;
  return call.block(
      {.deadline = deadline, .lastReply = [this, kept](protocol::Reply last) { reply(last, *kept); }});
}

void Confirmations::advance() {
  if (demands_.empty()) return;
  if (!dispatcher_.pause().active() && std::exchange(mustAsk_, false)) source_.askForAcknowledgements();
  const std::pair state(replicas_.acknowledgements(), aof_.syncedOffset());
  const bool news = std::exchange(compared_, state) != state;
  const bool logOn = aof_.on();

  std::erase_if(demands_, [&](const std::weak_ptr<const Demand>& waiting) {
    if (!news && logOn) return waiting.expired();
    const auto demand = waiting.lock();
    if (!demand) return true;
    if (demand->ownLog == true && !logOn)
      return dispatcher_.blocked().interrupt(*demand->client, commands::errors::waitWithoutAof);
    return news && met(*demand) && dispatcher_.blocked().interrupt(*demand->client);
  });
}

std::int64_t Confirmations::replicasFor(const Demand& demand) const noexcept {
  const Offset offset = demand.client->replicationOffset;
  return static_cast<std::int64_t>(demand.ownLog.has_value() ? replicas_.countDurable(offset)
                                                             : replicas_.countAcknowledged(offset));
}

bool Confirmations::inOwnLog(const Demand& demand) const noexcept {
  return aof_.on() && aof_.syncedOffset() >= demand.client->aofOffset;
}

bool Confirmations::met(const Demand& demand) const noexcept {
  return replicasFor(demand) >= demand.replicas && (demand.ownLog != true || inOwnLog(demand));
}

void Confirmations::reply(protocol::Reply reply, const Demand& demand) const {
  if (demand.ownLog.has_value()) {
    reply.array(2);
    reply.integer(inOwnLog(demand));
  }
  reply.integer(replicasFor(demand));
}

}  // namespace dictum::server
