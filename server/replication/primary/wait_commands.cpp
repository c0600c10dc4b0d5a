#include "server/replication/primary/wait_commands.hpp"

#include <span>

#include "server/replication/primary/errors.hpp"

namespace dictum::server {

namespace {

std::span<const commands::Command> waitRows() {
  using namespace commands;
  static constexpr Command rows[] = {
      {"wait", method<&WaitCommands::wait>, Arity{3}, Blocks, noKeys, "numreplicas timeout",
       "Waits until that many replicas have applied the connection's writes.", category::Connection},
      {"waitaof", method<&WaitCommands::waitForAof>, Arity{4}, Blocks, noKeys, "numlocal numreplicas timeout",
       "Waits until the connection's writes are on disk, in this server's AOF and in that many replicas'.",
       category::Connection},
  };
  return rows;
}

}  // namespace

WaitCommands::WaitCommands(commands::CommandTable& table, commands::Dispatcher& dispatcher, const Aof& aof,
                           HistoryWriter& writer, const Replicas& replicas)
    : dispatcher_(dispatcher), aof_(aof), writer_(writer), replicas_(replicas) {
  table.add(commands::Group::Generic, waitRows(), this);
}

commands::Status WaitCommands::wait(commands::Call& call) {
  if (call.environment().heldBy(store::Hold::Replica)) return commands::errors::waitOnReplica;
  const auto replicas = call.args.read<std::int64_t>();
  const store::Deadline deadline = commands::readTimeoutMillis(call.args, call.now());
  if (call.args.failed()) return call.args.error();
  return await(call, {&call.client, &dispatcher_.caller(), replicas, std::nullopt}, deadline);
}

commands::Status WaitCommands::waitForAof(commands::Call& call) {
  namespace errors = commands::errors;
  const bool localAof = call.args.readInteger(0, 1, errors::notZeroOrOne, errors::notInteger) == 1;
  const std::int64_t replicas =
      call.args.readInteger(0, commands::maxInteger, errors::notPositive, errors::notInteger);
  const store::Deadline deadline = commands::readTimeoutMillis(call.args, call.now());
  if (call.args.failed()) return call.args.error();
  if (call.environment().heldBy(store::Hold::Replica)) return errors::waitAofOnReplica;
  if (localAof && !aof_.on()) return errors::waitWithoutAof;
  return await(call, {&call.client, &dispatcher_.caller(), replicas, localAof}, deadline);
}

commands::Status WaitCommands::await(commands::Call& call, const Waiter& waiter, store::Deadline deadline) {
  if (met(waiter) || !call.mayBlock()) {
    reply(call.reply, waiter);
    return {};
  }
  const auto kept = std::make_shared<const Waiter>(waiter);
  waiters_.push_back(kept);
  mustAsk_ = mustAsk_ || replicasFor(waiter) < waiter.replicas;
  return call.block(
      {.deadline = deadline, .lastReply = [this, kept](protocol::Reply last) { reply(last, *kept); }});
}

void WaitCommands::advance() {
  if (waiters_.empty()) return;
  if (!dispatcher_.pause().active() && std::exchange(mustAsk_, false)) writer_.askForAcknowledgements();
  const std::pair state(replicas_.acknowledgements(), aof_.syncedOffset());
  const bool changed = std::exchange(compared_, state) != state;
  const bool aofOn = aof_.on();

  std::erase_if(waiters_, [&](const std::weak_ptr<const Waiter>& waiting) {
    if (!changed && aofOn) return waiting.expired();
    const auto waiter = waiting.lock();
    if (!waiter) return true;
    if (waiter->localAof == true && !aofOn)
      return dispatcher_.blocked().interrupt(*waiter->client, commands::errors::waitWithoutAof);
    return changed && met(*waiter) && dispatcher_.blocked().interrupt(*waiter->client);
  });
}

std::int64_t WaitCommands::replicasFor(const Waiter& waiter) const noexcept {
  const Offset offset = waiter.author->replicationOffset;
  return static_cast<std::int64_t>(waiter.localAof.has_value() ? replicas_.countDurable(offset)
                                                               : replicas_.countAcknowledged(offset));
}

bool WaitCommands::inLocalAof(const Waiter& waiter) const noexcept {
  return aof_.on() && aof_.syncedOffset() >= waiter.author->aofOffset;
}

bool WaitCommands::met(const Waiter& waiter) const noexcept {
  return replicasFor(waiter) >= waiter.replicas && (waiter.localAof != true || inLocalAof(waiter));
}

void WaitCommands::reply(protocol::Reply reply, const Waiter& waiter) const {
  if (waiter.localAof.has_value()) {
    reply.array(2);
    reply.integer(inLocalAof(waiter));
  }
  reply.integer(replicasFor(waiter));
}

}  // namespace dictum::server
