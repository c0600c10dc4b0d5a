// The commands that take an element from one list and add it to another, or to the same.

#include <string>

#include "commands/core/call.hpp"
#include "commands/lists/ends.hpp"
#include "commands/lists/rows.hpp"

namespace dictum::commands::lists {

namespace {

using store::ListEnd;

struct Move {
  Key source;
  Key destination;
  ListEnd from = right;
  ListEnd to = left;
};

ListEnd readEnd(Arguments& args) {
  if (args.accept("left")) return left;
  if (!args.accept("right")) args.fail(errors::syntax);
  return right;
}

/// LMOVE names its ends; RPOPLPUSH does not.
template <bool NamesEnds>
Move readMove(Arguments& args) {
  Move move{args.read<Key>(), args.read<Key>()};
  if (NamesEnds) {
    move.from = readEnd(args);
    move.to = readEnd(args);
  }
  return move;
}

Status rotate(Call& call, store::WriteHandle<List>& list, const Move& move) {
  std::string moved;
  list->forEach(move.from, 0, 1, [&](Bytes element) { moved = element; });
  list->drop(move.from, 1);
  list->push(move.to, moved);
  list.changed(pushEvent(move.to));
  list.announce(popEvent(move.from));
  return call.reply.bulk(moved);
}

/// `source` is a list that exists.
Status moveFrom(Call& call, store::WriteHandle<List>& source, const Move& move) {
  if (move.source == move.destination) return rotate(call, source, move);
  auto destination = call.db.write<List>(move.destination);
  if (!destination) return destination.error();

  source->forEach(move.from, 0, 1, [&](Bytes element) {
    destination->push(move.to, element);
    call.reply.bulk(element);
  });
  source->drop(move.from, 1);
  destination.changed(pushEvent(move.to));
  source.changedUncounted();
  source.announce(popEvent(move.from));
  return {};
}

template <bool NamesEnds>
Status plainMove(Call& call) {
  const Move move = readMove<NamesEnds>(call.args);
  if (call.args.failed()) return call.args.error();

  auto source = call.db.write<List>(move.source);
  if (!source) return source.error();
  if (!source->exists()) return call.reply.null();
  return moveFrom(call, source, move);
}

constexpr std::string_view endKeyword(ListEnd end) { return end == left ? "LEFT" : "RIGHT"; }

template <bool NamesEnds>
Status blockingMove(Call& call) {
  const Move move = readMove<NamesEnds>(call.args);
  const store::Deadline deadline = readTimeoutSeconds(call.args, call.now());
  if (call.args.failed()) return call.args.error();

  auto source = call.db.write<List>(move.source);
  if (!source) return source.error();
  if (!source->exists()) {
    // Redis replies with a null here, but with a null array after a timeout.
    if (!call.mayBlock()) return call.reply.null();
    return call.block({call.args.request().slice(1, 1), store::Type::List, deadline});
  }

  if (const Status moved = moveFrom(call, source, move); moved.failed()) return moved;
  if (NamesEnds)
    call.replicateAs("LMOVE", move.source, move.destination, endKeyword(move.from), endKeyword(move.to));
  else
    call.replicateAs("RPOPLPUSH", move.source, move.destination);
  return {};
}

constexpr Command moveCommands[] = {
    {"lmove", plainMove<true>, Arity{5}, Write | Grows, twoKeys.usedTo(use::pop, use::insert),
     "source destination <LEFT|RIGHT> <LEFT|RIGHT>",
     "Moves an element from one end of a list to one end of another."},
    {"rpoplpush", plainMove<false>, Arity{3}, Write | Grows, twoKeys.usedTo(use::pop, use::insert),
     "source destination", "Moves the tail of a list to the head of another."},
    {"blmove", blockingMove<true>, Arity{6}, Write | Grows | Blocks, twoKeys.usedTo(use::pop, use::insert),
     "source destination <LEFT|RIGHT> <LEFT|RIGHT> timeout",
     "Moves an element from one end of a list to one end of another, or waits for one."},
    {"brpoplpush", blockingMove<false>, Arity{4}, Write | Grows | Blocks,
     twoKeys.usedTo(use::pop, use::insert), "source destination timeout",
     "Moves the tail of a list to the head of another, or waits for one."},
};

}  // namespace

std::span<const Command> moveRows() { return moveCommands; }

}  // namespace dictum::commands::lists
