// The commands that place members, and say where they are.

#include <concepts>
#include <optional>

#include "commands/core/call.hpp"
#include "commands/geo/measures.hpp"
#include "commands/geo/rows.hpp"
#include "commands/sorted_sets/add.hpp"
#include "store/types/geo/geohash.hpp"
#include "store/types/sorted_set/sorted_set.hpp"

namespace dictum::commands::geo {

namespace {

using store::SortedSet;
using store::geo::pointOf;

Status geoadd(Call& call) {
  const auto key = call.args.read<Key>();
  sorted_sets::AddOptions options;
  for (;;) {
    if (call.args.accept("nx"))
      options.onlyNew = true;
    else if (call.args.accept("xx"))
      options.onlyExisting = true;
    else if (call.args.accept("ch"))
      options.countChanged = true;
    else
      break;
  }
  if (call.args.done() || call.args.remaining() % 3 != 0 || (options.onlyNew && options.onlyExisting))
    return errors::syntax;

  return readAndAddMembers(call, key, options, 3, [&] {
    return sorted_sets::Addition{store::geo::scoreOf(readPoint(call)), call.args.read<Name>()};
  });
}

/// Replies with an array of what `write` makes of the score of each member that is named, if it has one.
Status replyForEachMember(Call& call, std::invocable<std::optional<double>> auto write) {
  const auto set = call.db.read<SortedSet>(call.args.read<Key>());
  if (!set) return set.error();
  if (call.isLong(call.args.remaining())) return call.runAsJob();
  call.reply.array(call.args.remaining());
  for (const Name member : call.args.rest()) {
    call.pace();
    write(set->score(member));
  }
  return {};
}

Status geopos(Call& call) {
  return replyForEachMember(call, [&](std::optional<double> score) {
    if (score)
      writePoint(call.reply, pointOf(*score));
    else
      call.reply.nullArray();
  });
}

Status geohash(Call& call) {
  return replyForEachMember(call, [&](std::optional<double> score) {
    if (!score) return call.reply.null();
    const auto text = store::geo::geohashOf(pointOf(*score));
    return call.reply.bulk({text.data(), text.size()});
  });
}

Status geodist(Call& call) {
  const auto [key, first, second] = call.args.read<Key, Name, Name>();
  if (call.args.remaining() > 1) return errors::syntax;
  const double unit = call.args.done() ? 1 : readUnit(call.args);
  if (call.args.failed()) return call.args.error();

  const auto set = call.db.read<SortedSet>(key);
  if (!set) return set.error();
  const auto from = set->score(first);
  const auto to = set->score(second);
  if (!from || !to) return call.reply.null();
  return writeDistance(call.reply, store::geo::distance(pointOf(*from), pointOf(*to)) / unit);
}

constexpr Command memberCommands[] = {
    {"geoadd", geoadd, Arity{-5}, Write | Grows, firstKey.withMembers(4, 3).usedTo(use::update),
     "key [NX|XX] [CH] longitude latitude member [longitude latitude member ...]",
     "Puts members at places on the earth, in a sorted set."},
    {"geopos", geopos, Arity{-2}, ReadOnly, firstKey.withMembers(2, 1), "key [member [member ...]]",
     "Returns the longitude and latitude of members."},
    {"geohash", geohash, Arity{-2}, ReadOnly, firstKey.withMembers(2, 1), "key [member [member ...]]",
     "Returns the places of members as standard geohashes."},
    {"geodist", geodist, Arity{-4}, ReadOnly | Brief, firstKey.withMembers(2, 1),
     "key member1 member2 [M|KM|FT|MI]", "Returns how far two members are apart."},
};

}  // namespace

std::span<const Command> memberRows() { return memberCommands; }

}  // namespace dictum::commands::geo
