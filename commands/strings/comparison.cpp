// The commands that delete a string only if it is still what the client last saw, and the digest for that.

#include "commands/core/call.hpp"
#include "commands/strings/condition.hpp"
#include "commands/strings/errors.hpp"
#include "commands/strings/lifetime.hpp"
#include "commands/strings/rows.hpp"
#include "store/keyspace/paced_bytes.hpp"
#include "store/types/string.hpp"

namespace dictum::commands::strings {

namespace {

using store::String;

Status digest(Call& call) {
  const auto string = call.db.read<String>(call.args.read<Key>());
  if (!string) return string.error();
  if (call.isLong(0, string->size())) return call.runAsJob();
  return string->exists() ? call.reply.bulk(digestOf(string->text(), call.pacer())) : call.reply.null();
}

Status delex(Call& call) {
  const auto key = call.args.read<Key>();
  if (!call.args.done() && call.args.remaining() != 2) return call.wrongArity();

  auto string = call.db.write<String>(key);
  if (!call.args.done()) string.countAsRead();
  if (!string->exists()) return call.reply.integer(0);
  if (!call.args.done()) {
    if (!string) return errors::conditionNeedsString;
    Condition condition;
    if (!condition.accept(call.args)) return errors::conditionUnknown;
    if (const Status valid = condition.checkOperand(); valid.failed()) return valid;
    if (call.isLong(0, condition.bytesReadOf(string->text()))) return call.runAsJob();
    if (!condition.holdsFor(string->text(), call.pacer())) return call.reply.integer(0);
  }
  call.commit();
  deleteKey(call, string);
  return call.reply.integer(1);
}

Status delifeq(Call& call) {
  const auto [key, expected] = call.args.read<Key, Bytes>();
  auto string = call.db.write<String>(key);
  if (!string) return string.error();
  if (!string->exists() || string->size() != expected.size()) return call.reply.integer(0);
  if (call.isLong(0, expected.size())) return call.runAsJob();
  if (!store::paced::equal(string->text(), expected, call.pacer())) return call.reply.integer(0);
  call.commit();
  deleteKey(call, string);
  return call.reply.integer(1);
}

KeyUse useOfDelex(Words words) {
  return Condition::isAmong(words.subspan(2)) ? use::removeFrom : use::deleteKey;
}

constexpr Command comparisonCommands[] = {
    {"digest", digest, Arity{2}, ReadOnly | Fast, firstKey, "key",
     "Returns a string's hash, for IFDEQ and IFDNE."},
    {"delex", delex, Arity{-2}, Write | Fast, firstKey.usedTo(use::removeFrom).withUseFrom(useOfDelex),
     "key [IFEQ ifeq-value|IFNE ifne-value|IFDEQ ifdeq-digest|IFDNE ifdne-digest]",
     "Deletes a key, if its string or the digest of that meets the condition."},
    {"delifeq", delifeq, Arity{3}, Write | Fast, firstKey.usedTo(use::deleteKey), "key value",
     "Deletes a key if it holds this string."},
};

}  // namespace

std::span<const Command> comparisonRows() { return comparisonCommands; }

}  // namespace dictum::commands::strings
