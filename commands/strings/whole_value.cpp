// The commands that read or replace a whole string.

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "commands/core/call.hpp"
#include "commands/core/deadlines.hpp"
#include "commands/strings/condition.hpp"
#include "commands/strings/errors.hpp"
#include "commands/strings/lifetime.hpp"
#include "commands/strings/rows.hpp"
#include "store/types/string.hpp"

namespace dictum::commands::strings {

namespace {

using store::String;

constexpr store::Event setEvent{store::EventClass::String, "set"};

struct SetOptions {
  /// MSETEX takes neither GET nor a condition on the value.
  static SetOptions read(Arguments& args, bool forOneKey = true) {
    SetOptions options;
    while (!args.done()) {
      if (!options.keepTtl && options.lifetime.accept(args)) continue;
      if (forOneKey && !options.onlyIfMissing && !options.onlyIfPresent && options.condition.accept(args))
        continue;
      if (!options.onlyIfPresent && args.accept("nx"))
        options.onlyIfMissing = true;
      else if (!options.onlyIfMissing && args.accept("xx"))
        options.onlyIfPresent = true;
      else if (forOneKey && args.accept("get"))
        options.get = true;
      else if (!options.lifetime.form && args.accept("keepttl"))
        options.keepTtl = true;
      else
        args.fail(errors::syntax);
    }
    return options;
  }

  bool allows(bool exists) const noexcept { return exists ? !onlyIfMissing : !onlyIfPresent; }

  Lifetime lifetime;
  Condition condition;
  bool onlyIfMissing = false;
  bool onlyIfPresent = false;
  bool get = false;
  bool keepTtl = false;
};

[[gnu::flatten]] void overwrite(Call& call, Key key, Bytes value) {
  auto target = call.db.write(key);
  target.announceOverwriteBy(store::Type::String);
  target->assign(value);
  target.changed(setEvent);
}

void storeString(Call& call, store::WriteHandle<String>& string, Bytes value, store::Deadline deadline,
                 const SetOptions& options) {
  if (hasPassed(call, deadline)) {
    deleteKey(call, string);
    return;
  }
  string.announceOverwriteBy(store::Type::String);
  string->assign(value, options.keepTtl ? string->deadline() : deadline);
  string.changed(setEvent);
  if (deadline) string.announce(store::events::expire);
  if (deadline || options.condition.given())
    replicateAsSet(call, string->key(), value, deadline, options.keepTtl);
}

/// Whether a command that writes can send the old string from where it lies. It cannot while effects go
/// anywhere, as a failure of the AOF replaces the reply to a write.
bool repliesWithoutCopy(const Call& call, const String& string) noexcept {
  return string.size() >= store::SharedBytes::smallest && !call.replicating();
}

std::size_t bytesCopiedToReply(const Call& call, const String& string) noexcept {
  return repliesWithoutCopy(call, string) ? 0 : string.size();
}

void replyWithOldValue(Call& call, const String& string) {
  if (!string.exists())
    call.reply.null();
  else if (repliesWithoutCopy(call, string) && !call.pacer().inJob())
    call.replyWithString(*string.entry());
  else
    call.replyWithLongText(string.text());
}

Status setWith(Call& call, Key key, Bytes value, const SetOptions& options) {
  const store::Deadline deadline = options.lifetime.deadline(call);
  if (call.args.failed()) return call.args.error();

  auto string = call.db.write<String>(key);
  if (options.get) string.countAsRead();
  bool allowed = options.allows(string->exists());
  const bool compares = allowed && options.condition.given();
  if (options.get || compares) {
    if (!string) return string.error();
    const std::size_t bytesRead =
        options.condition.bytesReadOf(string->text()) + (options.get ? bytesCopiedToReply(call, *string) : 0);
    if (call.isLong(0, bytesRead)) return call.runAsJob();
  }
  if (compares) {
    if (const Status valid = options.condition.checkOperand(); string->exists() && valid.failed())
      return valid;
    allowed = options.condition.holdsFor(string->textIfExists(), call.pacer());
  }
  if (options.get) replyWithOldValue(call, *string);
  if (!allowed) return options.get ? Status() : call.reply.null();

  call.commit();
  storeString(call, string, value, deadline, options);
  return options.get ? Status() : call.reply.ok();
}

[[gnu::noinline]] Status setWithOptions(Call& call, Key key, Bytes value) {
  return setWith(call, key, value, SetOptions::read(call.args));
}

Status set(Call& call) {
  const auto [key, value] = call.args.read<Key, Bytes>();
  if (!call.args.done()) return setWithOptions(call, key, value);
  overwrite(call, key, value);
  return call.reply.ok();
}

template <TimeForm Form>
Status setExpiring(Call& call) {
  const auto [key, amount, value] = call.args.read<Key, Bytes, Bytes>();
  return setWith(call, key, value, {.lifetime = {Form, amount}});
}

Status getset(Call& call) {
  const auto [key, value] = call.args.read<Key, Bytes>();
  return setWith(call, key, value, {.get = true});
}

Status setnx(Call& call) {
  const auto [key, value] = call.args.read<Key, Bytes>();
  auto target = call.db.write(key);
  if (target->exists()) return call.reply.integer(0);
  target->assign(value);
  target.changed(setEvent);
  return call.reply.integer(1);
}

[[gnu::flatten]] Status get(Call& call) {
  const auto string = call.db.read<String>(call.args.read<Key>());
  if (!string) return string.error();
  return string->exists() ? call.replyWithString(*string->entry()) : call.reply.null();
}

Status getdel(Call& call) {
  auto string = call.db.write<String>(call.args.read<Key>());
  string.countAsRead();
  if (!string) return string.error();
  if (call.isLong(0, bytesCopiedToReply(call, *string))) return call.runAsJob();

  replyWithOldValue(call, *string);
  call.commit();
  if (string->erase()) string.changed(store::events::del);
  return {};
}

Status getex(Call& call) {
  const auto key = call.args.read<Key>();
  Lifetime lifetime;
  bool persist = false;
  while (!call.args.done()) {
    if (!lifetime.form && call.args.accept("persist"))
      persist = true;
    else if (persist || !lifetime.accept(call.args))
      call.args.fail(errors::syntax);
  }
  if (call.args.failed()) return call.args.error();

  auto string = call.db.write<String>(key);
  string.countAsRead();
  if (!string) return string.error();
  if (!string->exists()) return call.reply.null();
  const store::Deadline deadline = lifetime.deadline(call);
  if (call.args.failed()) return call.args.error();
  if (call.isLong(0, bytesCopiedToReply(call, *string))) return call.runAsJob();

  replyWithOldValue(call, *string);
  call.commit();
  if (deadline) {
    expireAt(call, string, *deadline);
  } else if (persist && string->deadline()) {
    string->setDeadline(std::nullopt);
    string.changed(store::events::persist);
  }
  return {};
}

Status mget(Call& call) {
  // Pinning a key costs as much as copying a short value, so only long ones make it worth being a job.
  constexpr std::size_t discount = 4;
  std::size_t copied = 0;
  call.reply.array(call.args.remaining());
  for (const Key key : call.args.rest()) {
    const auto string = call.db.read<String>(key);
    if (!string || !string->exists()) {
      call.reply.null();
    } else if (string->entry()->embedsValue()) {
      call.reply.bulk(string->text());
    } else {
      // A longer one is sent from where it lies.
      if (string->size() < store::SharedBytes::smallest) copied += string->size();
      if (call.isLong(0, copied / discount)) return call.runAsJob();
      call.replyWithString(*string->entry());
    }
  }
  return {};
}

void overwriteAll(Call& call, const Names& pairs) {
  for (std::size_t at = 0; at < pairs.size(); at += 2) overwrite(call, pairs[at], pairs[at + 1].bytes);
}

Status mset(Call& call) {
  const Names pairs = call.args.rest();
  if (pairs.size() % 2 != 0) return call.wrongArity();
  overwriteAll(call, pairs);
  return call.reply.ok();
}

Status msetnx(Call& call) {
  const Names pairs = call.args.rest();
  if (pairs.size() % 2 != 0) return call.wrongArity();
  for (std::size_t at = 0; at < pairs.size(); at += 2)
    if (call.db.peek(pairs[at])->exists()) return call.reply.integer(0);
  overwriteAll(call, pairs);
  return call.reply.integer(1);
}

Status msetex(Call& call) {
  const std::size_t count = call.args.readInteger(1, INT32_MAX, errors::msetexKeyCount);
  if (call.args.remaining() < 2 * count) call.args.fail(errors::msetexPairCount);
  const Names pairs = call.args.take(2 * count);
  const SetOptions options = SetOptions::read(call.args, false);
  const store::Deadline deadline = options.lifetime.deadline(call);
  if (call.args.failed()) return call.args.error();

  if (options.onlyIfMissing || options.onlyIfPresent)
    for (std::size_t at = 0; at < pairs.size(); at += 2)
      if (!options.allows(call.db.peek(pairs[at])->exists())) return call.reply.integer(0);
  for (std::size_t at = 0; at < pairs.size(); at += 2) {
    auto target = call.db.write(pairs[at]);
    target.announceOverwriteBy(store::Type::String);
    target->assign(pairs[at + 1].bytes, options.keepTtl ? target->deadline() : deadline);
    target.changed();
    if (deadline) target.announce(store::events::expire);
    target.announce(setEvent);
    replicateAsSet(call, pairs[at], pairs[at + 1].bytes, deadline, options.keepTtl);
  }
  return call.reply.integer(1);
}

void findMsetexKeys(Words words, std::vector<std::size_t>& positions) {
  const auto count = words.size() > 1 ? store::parseInteger(words[1]) : std::nullopt;
  if (!count || static_cast<std::size_t>(*count) > (words.size() - 2) / 2) return;
  for (std::size_t pair = 0; pair < static_cast<std::size_t>(*count); ++pair)
    positions.push_back(2 + 2 * pair);
}

constexpr KeySpec msetexSpecs[] = {
    {.search = KeySpec::Search::Counted, .use = use::overwrite, .index = 1, .step = 2}};

KeyUse useOfSet(Words words) {
  const bool returnsOld =
      std::ranges::any_of(words.subspan(3), [](Bytes word) { return isKeyword(word, "get"); });
  if (returnsOld) return use::readAndUpdate;
  return Condition::isAmong(words.subspan(3)) ? use::update : use::overwrite;
}

constexpr Command wholeValueCommands[] = {
    {"get", get, Arity{2}, ReadOnly | Fast, firstKey, "key", "Returns a string."},
    {"set", set, Arity{-3}, Write | Grows | Brief, firstKey.withUseFrom(useOfSet),
     "key value [NX|XX|IFEQ ifeq-value|IFNE ifne-value|IFDEQ ifdeq-digest|IFDNE ifdne-digest] [GET] [EX "
     "seconds|PX milliseconds|EXAT unix-time-seconds|PXAT "
     "unix-time-milliseconds|KEEPTTL]",
     "Makes a key hold a string, whatever it held before."},
    {"setnx", setnx, Arity{3}, Write | Grows | Fast, firstKey.usedTo(use::create), "key value",
     "Stores a string unless the key exists."},
    {"setex", setExpiring<inSeconds>, Arity{4}, Write | Grows | Brief, firstKey.usedTo(use::overwrite),
     "key seconds value", "Stores a string that expires after some seconds."},
    {"psetex", setExpiring<inMillis>, Arity{4}, Write | Grows | Brief, firstKey.usedTo(use::overwrite),
     "key milliseconds value", "Stores a string that expires after some milliseconds."},
    {"getset", getset, Arity{3}, Write | Grows | Fast, firstKey, "key value",
     "Replaces a string and returns the old one."},
    {"getdel", getdel, Arity{2}, Write | Fast, firstKey.usedTo(use::pop), "key",
     "Returns a string and deletes its key."},
    {"getex", getex, Arity{-2}, Write | Fast, firstKey,
     "key [EX seconds|PX milliseconds|EXAT unix-time-seconds|PXAT unix-time-milliseconds|PERSIST]",
     "Returns a string and changes its deadline."},
    {"mget", mget, Arity{-2}, ReadOnly | Fast, allKeys, "key [key ...]",
     "Returns several strings, with null for a key that holds none."},
    {"mset", mset, Arity{-3}, Write | Grows, everyOtherKey.usedTo(use::overwrite),
     "key value [key value ...]", "Stores several strings at once."},
    {"msetnx", msetnx, Arity{-3}, Write | Grows, everyOtherKey.usedTo(use::create),
     "key value [key value ...]", "Stores several strings, or none if any of the keys exists."},
    {"msetex", msetex, Arity{-4}, Write | Grows,
     noKeys.withFinder(findMsetexKeys, msetexSpecs).usedTo(use::overwrite),
     "numkeys key value [key value ...] [NX|XX] [EX seconds|PX milliseconds|EXAT unix-time-seconds|PXAT "
     "unix-time-milliseconds|KEEPTTL]",
     "Stores several strings with one TTL, or none if a key fails the condition."},
};

}  // namespace

std::span<const Command> wholeValueRows() { return wholeValueCommands; }

}  // namespace dictum::commands::strings
