// The commands that set, read and remove a key's deadline.

#include "commands/core/call.hpp"
#include "commands/core/deadlines.hpp"
#include "commands/keys/errors.hpp"
#include "commands/keys/rows.hpp"

namespace dictum::commands::keys {

namespace {

/// The options NX, XX, GT and LT. For GT and LT, a key without a TTL counts as expiring last.
struct Condition {
  static Condition read(Call& call) {
    Condition condition;
    while (!call.args.done()) {
      if (call.args.accept("nx"))
        condition.ifNone = true;
      else if (call.args.accept("xx"))
        condition.ifSome = true;
      else if (call.args.accept("gt"))
        condition.ifLater = true;
      else if (call.args.accept("lt"))
        condition.ifEarlier = true;
      else
        call.args.fail(call.error("ERR Unsupported option ", call.args.peek()));
    }
    if (condition.ifNone && (condition.ifSome || condition.ifLater || condition.ifEarlier))
      call.args.fail(errors::nxWithOthers);
    if (condition.ifLater && condition.ifEarlier) call.args.fail(errors::gtWithLt);
    return condition;
  }

  bool allows(store::Deadline present, store::Millis wanted) const noexcept {
    if (!present) return !ifSome && !ifLater;
    return !ifNone && (!ifLater || wanted > *present) && (!ifEarlier || wanted < *present);
  }

  bool ifNone = false;
  bool ifSome = false;
  bool ifLater = false;
  bool ifEarlier = false;
};

Status expireIn(Call& call, TimeForm form) {
  const auto [key, amountText] = call.args.read<Key, Bytes>();
  const Condition condition = Condition::read(call);
  if (call.args.failed()) return call.args.error();
  const auto amount = store::parseInteger(amountText);
  if (!amount) return errors::notInteger;
  const store::Deadline deadline = form.deadline(*amount, call.now());
  if (!deadline) return call.invalidExpireTime();

  auto value = call.db.write(key);
  if (!value->exists() || !condition.allows(value->deadline(), *deadline)) return call.reply.integer(0);
  expireAt(call, value, *deadline);
  return call.reply.integer(1);
}

template <TimeForm Form>
Status expire(Call& call) {
  return expireIn(call, Form);
}

template <TimeForm Form>
Status timeLeft(Call& call) {
  const auto value = call.db.inspect(call.args.read<Key>());
  if (!value->exists()) return call.reply.integer(-2);
  if (!value->deadline()) return call.reply.integer(-1);
  const std::uint64_t millis = *value->deadline() - (Form.absolute ? 0 : call.now());
  return call.reply.integer((millis + Form.unitMillis / 2) / Form.unitMillis);
}

Status persist(Call& call) {
  auto value = call.db.write(call.args.read<Key>());
  if (!value->deadline()) return call.reply.integer(0);
  value->setDeadline(std::nullopt);
  value.changed(store::events::persist);
  return call.reply.integer(1);
}

constexpr Command expiryCommands[] = {
    {"expire", expire<inSeconds>, Arity{-3}, Write | Fast, firstKey.usedTo(use::update),
     "key seconds [NX|XX|GT|LT]", "Makes a key expire after some seconds."},
    {"pexpire", expire<inMillis>, Arity{-3}, Write | Fast, firstKey.usedTo(use::update),
     "key milliseconds [NX|XX|GT|LT]", "Makes a key expire after some milliseconds."},
    {"expireat", expire<atSecond>, Arity{-3}, Write | Fast, firstKey.usedTo(use::update),
     "key unix-time-seconds [NX|XX|GT|LT]", "Makes a key expire at a Unix time in seconds."},
    {"pexpireat", expire<atMilli>, Arity{-3}, Write | Fast, firstKey.usedTo(use::update),
     "key unix-time-milliseconds [NX|XX|GT|LT]", "Makes a key expire at a Unix time in milliseconds."},
    {"ttl", timeLeft<inSeconds>, Arity{2}, ReadOnly | Fast, firstKey, "key",
     "Returns the seconds that a key has left; -1 if it has no deadline, -2 if it is missing."},
    {"pttl", timeLeft<inMillis>, Arity{2}, ReadOnly | Fast, firstKey, "key", "As TTL, in milliseconds."},
    {"expiretime", timeLeft<atSecond>, Arity{2}, ReadOnly | Fast, firstKey, "key",
     "Returns a key's deadline as a Unix time in seconds."},
    {"pexpiretime", timeLeft<atMilli>, Arity{2}, ReadOnly | Fast, firstKey, "key",
     "As EXPIRETIME, in milliseconds."},
    {"persist", persist, Arity{2}, Write | Fast, firstKey.usedTo(use::update), "key",
     "Removes a key's deadline."},
};

}  // namespace

std::span<const Command> expiryRows() { return expiryCommands; }

}  // namespace dictum::commands::keys
