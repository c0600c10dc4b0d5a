// The commands that add or take elements at one end of a list.

#include <algorithm>

#include "commands/collections/multi_pop.hpp"
#include "commands/core/call.hpp"
#include "commands/lists/ends.hpp"
#include "commands/lists/rows.hpp"

namespace dictum::commands::lists {

namespace {

using store::ListEnd;
using ListHandle = store::WriteHandle<List>;

template <ListEnd End, bool Creates>
Status push(Call& call) {
  auto list = call.db.write<List>(call.args.read<Key>());
  if (!list) return list.error();
  if (!Creates && !list->exists()) return call.reply.integer(0);

  const Words elements = call.args.rest().words();
  for (const Bytes element : elements) list->push(End, element);
  list.changed(pushEvent(End), elements.size());
  return call.reply.integer(list->size());
}

void popOneToReply(Call& call, ListHandle& list, ListEnd end) {
  list->forEach(end, 0, 1, [&](Bytes element) { call.reply.bulk(element); });
  list->drop(end, 1);
  list.changed(popEvent(end));
}

/// Moves `count` elements from the list to the reply, as an array. It commits.
void popToReply(Call& call, ListHandle& list, ListEnd end, std::size_t count) {
  call.reply.array(count);
  list->forEach(end, 0, count, [&](Bytes element) { call.reply.bulk(element); });
  const List::Trim trim = list->measureTrim(end == left ? count : 0, end == left ? 0 : count, call.pacer());
  call.commit();
  list->trim(trim);
  if (count != 0) list.changed(popEvent(end), count);
}

template <ListEnd End>
Status pop(Call& call) {
  if (call.args.remaining() > 2) return call.wrongArity();
  const auto key = call.args.read<Key>();
  const bool counted = !call.args.done();
  const std::size_t wanted = counted ? call.args.readInteger(0, maxInteger, errors::notPositive) : 1;
  if (call.args.failed()) return call.args.error();

  auto list = call.db.write<List>(key);
  if (!list) return list.error();
  if (!list->exists()) return counted ? call.reply.nullArray() : call.reply.null();

  if (!counted) {
    popOneToReply(call, list, End);
    return {};
  }
  const std::size_t count = std::min(wanted, list->size());
  if (call.isLong(*list, count)) return call.runAsJob();
  popToReply(call, list, End, count);
  return {};
}

constexpr std::string_view popCommand(ListEnd end) { return end == left ? "LPOP" : "RPOP"; }

template <ListEnd End>
Status blockingPop(Call& call) {
  const MultiPop request = readKeysAndTimeout(call);
  if (call.args.failed()) return call.args.error();

  return popFromFirst<List>(call, request, store::Type::List, [&](ListHandle& list) {
    call.reply.array(2);
    call.reply.bulk(list->key().bytes);
    popOneToReply(call, list, End);
    call.replicateAs(popCommand(End), list->key());
    return Status();
  });
}

Status lmpop(Call& call) {
  const MultiPop request = readMultiPop(call, "left", "right");
  if (call.args.failed()) return call.args.error();

  const ListEnd end = request.fromFirstEnd ? left : right;
  return popFromFirst<List>(call, request, store::Type::List, [&](ListHandle& list) -> Status {
    const std::size_t count = std::min(request.count, list->size());
    if (call.isLong(*list, count)) return call.runAsJob();
    call.reply.array(2);
    call.reply.bulk(list->key().bytes);
    popToReply(call, list, end, count);
    call.replicateAs(popCommand(end), list->key(), count);
    return {};
  });
}

constexpr Command pushPopCommands[] = {
    {"lpush", push<left, true>, Arity{-3}, Write | Grows | Fast, firstKey.usedTo(use::insert),
     "key element [element ...]", "Adds elements at the head of a list, one after the other."},
    {"rpush", push<right, true>, Arity{-3}, Write | Grows | Fast, firstKey.usedTo(use::insert),
     "key element [element ...]", "Adds elements at the tail of a list."},
    {"lpushx", push<left, false>, Arity{-3}, Write | Grows | Fast, firstKey.usedTo(use::insert),
     "key element [element ...]", "Adds elements at the head of a list, if there is one."},
    {"rpushx", push<right, false>, Arity{-3}, Write | Grows | Fast, firstKey.usedTo(use::insert),
     "key element [element ...]", "Adds elements at the tail of a list, if there is one."},
    {"lpop", pop<left>, Arity{-2}, Write | Fast, firstKey.usedTo(use::pop), "key [count]",
     "Takes elements from the head of a list."},
    {"rpop", pop<right>, Arity{-2}, Write | Fast, firstKey.usedTo(use::pop), "key [count]",
     "Takes elements from the tail of a list."},
    {"blpop", blockingPop<left>, Arity{-3}, Write | Blocks, allKeysButLast.usedTo(use::pop),
     "key [key ...] timeout", "Takes the head of the first of these lists that exists, or waits for one."},
    {"brpop", blockingPop<right>, Arity{-3}, Write | Blocks, allKeysButLast.usedTo(use::pop),
     "key [key ...] timeout", "Takes the tail of the first of these lists that exists, or waits for one."},
    {"lmpop", lmpop, Arity{-4}, Write, noKeys.withCountAt(1).usedTo(use::pop),
     "numkeys key [key ...] <LEFT|RIGHT> [COUNT count]",
     "Takes elements from one end of the first of these lists that exists."},
    {"blmpop", lmpop, Arity{-5}, Write | Blocks, noKeys.withCountAt(2).usedTo(use::pop),
     "timeout numkeys key [key ...] <LEFT|RIGHT> [COUNT count]",
     "Takes elements from one end of the first of these lists that exists, or waits for one."},
};

}  // namespace

std::span<const Command> pushPopRows() { return pushPopCommands; }

}  // namespace dictum::commands::lists
