// The commands that find the members in an area.

#include "store/types/geo/search.hpp"

#include <cstddef>
#include <cstdint>
#include <optional>
#include <variant>
#include <vector>

#include "commands/collections/store_form.hpp"
#include "commands/core/call.hpp"
#include "commands/geo/measures.hpp"
#include "commands/geo/query.hpp"
#include "commands/geo/rows.hpp"
#include "commands/sorted_sets/effects.hpp"
#include "store/keyspace/scratch.hpp"
#include "store/types/geo/geohash.hpp"
#include "store/types/sorted_set/gathered_members.hpp"

namespace dictum::commands::geo {

namespace {

using store::GatheredMembers;
using store::SortedSet;

constexpr store::Event searchStoreEvent{store::EventClass::SortedSet, "geosearchstore"};
constexpr store::Event radiusStoreEvent{store::EventClass::SortedSet, "georadiusstore"};

/// The work of finding out whether one member lies in the area.
std::size_t stepsToTest(const store::geo::Area& area) {
  constexpr std::size_t verticesAStep = 32;
  const auto* polygon = std::get_if<store::geo::Polygon>(&area.shape);
  return polygon ? 1 + polygon->vertices.size() / verticesAStep : 1;
}

/// Gathers the members in the area. Gives up and returns false if that is work for a job.
bool findMatches(Call& call, const SortedSet& source, const Query& query, GatheredMembers& matches) {
  const store::geo::Candidates candidates(source, query.area);
  const std::size_t steps = stepsToTest(query.area);
  const bool mayBeLong = call.isLong(source, candidates.size()) || call.isLong(candidates.size() * steps);
  // With ANY the first few candidates may do, so such a search is a job only once it has proved long.
  if (mayBeLong && !query.any) return false;

  const std::size_t enough = query.any ? query.count.value_or(SIZE_MAX) : SIZE_MAX;
  std::size_t work = 0;
  bool provedLong = false;
  candidates.forEachWhile([&](store::ScoredMember each) {
    const std::size_t cost = steps + each.member.size() / store::Pacer::bytesPerElement;
    call.pace(cost);
    if (const auto distance = query.area.distanceTo(store::geo::pointOf(each.score))) {
      matches.add(each, *distance);
      if (matches.size() == enough) return false;
    }
    provedLong = mayBeLong && call.isLong(work += cost);
    return !provedLong;
  });
  return !provedLong;
}

Status listMatches(Call& call, const Query& query, const GatheredMembers& matches) {
  call.reply.array(matches.size());
  matches.forEach([&](const GatheredMembers::Member& match) {
    if (query.details() > 0) call.reply.array(1 + query.details());
    call.reply.bulk(match.member);
    if (query.withDistance) writeDistance(call.reply, match.distance / query.unit);
    if (query.withHash) call.reply.integer(store::geo::bitsOf(match.score));
    if (query.withPoint) writePoint(call.reply, store::geo::pointOf(match.score));
  });
  return {};
}

Status storeMatches(Call& call, const Query& query, GatheredMembers& matches, store::Event event) {
  if (query.storesDistance) matches.scoreByDistance(query.unit, call.pacer());
  matches.sortByScore(call.pacer());
  store::Draft<SortedSet> result(call.environment());
  result.fill(matches, call.pacer());
  // Servers differ in which members COUNT keeps, at the edges of the map, and in how distances round.
  sorted_sets::replicateMembers(call, *query.destination, result);
  return storeAndCountEach(call, *query.destination, result, event);
}

Status search(Call& call, Form form, std::optional<Key> destination = std::nullopt) {
  Query query;
  store::Scratch<GatheredMembers> matches(call.environment());
  {
    // The source is closed before the destination, which may be the same key, is opened.
    const auto source = call.db.read<SortedSet>(call.args.read<Key>());
    if (!source) return source.error();
    query = readQuery(call, form, *source, destination);
    if (call.args.failed()) return call.args.error();
    if (!query.destination) call.promise(ReplyType::Array);
    if (!findMatches(call, *source, query, *matches)) return call.runAsJob();
  }
  if (query.order != Order::AsFound)
    matches->sortByDistance(
        query.order == Order::NearestFirst ? store::Direction::Ascending : store::Direction::Descending,
        query.count.value_or(SIZE_MAX), call.pacer());
  if (!query.destination) return listMatches(call, query, *matches);
  return storeMatches(call, query, *matches, form == Form::Search ? searchStoreEvent : radiusStoreEvent);
}

Status geosearch(Call& call) { return search(call, Form::Search); }
Status geosearchstore(Call& call) { return search(call, Form::Search, call.args.read<Key>()); }
Status georadius(Call& call) { return search(call, Form::AroundPoint); }
Status georadiusbymember(Call& call) { return search(call, Form::AroundMember); }

/// The key behind each STORE or STOREDIST, although only the last is written.
void findDestinations(Words words, std::vector<std::size_t>& positions) {
  for (std::size_t at = 5; at + 1 < words.size(); ++at)
    if (isKeyword(words[at], "store") || isKeyword(words[at], "storedist")) positions.push_back(++at);
}

template <int FirstOption>
constexpr KeySpec destinationSpecs[] = {{KeySpec::Search::Keyword, use::overwrite, FirstOption, "STORE"},
                                        {KeySpec::Search::Keyword, use::overwrite, FirstOption, "STOREDIST"}};

constexpr Command searchCommands[] = {
    {"geosearch", geosearch, Arity{-7}, ReadOnly, firstKey,
     "key [FROMMEMBER member|FROMLONLAT longitude latitude] "
     "<BYRADIUS radius <M|KM|FT|MI>|BYBOX width height <M|KM|FT|MI>|"
     "BYPOLYGON num-vertices longitude latitude [longitude latitude ...]> "
     "[ASC|DESC] [COUNT count [ANY]] [WITHCOORD] [WITHDIST] [WITHHASH]",
     "Returns the members that lie in a circle, a box or a polygon."},
    {"geosearchstore", geosearchstore, Arity{-8}, Write | Grows, twoKeys.usedTo(use::overwrite, use::read),
     "destination source [FROMMEMBER member|FROMLONLAT longitude latitude] "
     "<BYRADIUS radius <M|KM|FT|MI>|BYBOX width height <M|KM|FT|MI>|"
     "BYPOLYGON num-vertices longitude latitude [longitude latitude ...]> "
     "[ASC|DESC] [COUNT count [ANY]] [STOREDIST]",
     "Stores the members that lie in a circle, a box or a polygon."},
    {"georadius", georadius, Arity{-6}, Write | Grows,
     firstKey.withFinder(findDestinations, destinationSpecs<6>).usedTo(use::read, use::overwrite),
     "key longitude latitude radius <M|KM|FT|MI> [WITHCOORD] [WITHDIST] [WITHHASH] [COUNT count [ANY]] "
     "[ASC|DESC] [STORE key|STOREDIST key]",
     "An older way to return or store the members near a point."},
    {"georadius_ro", georadius, Arity{-6}, ReadOnly, firstKey,
     "key longitude latitude radius <M|KM|FT|MI> [WITHCOORD] [WITHDIST] [WITHHASH] [COUNT count [ANY]] "
     "[ASC|DESC]",
     "An older way to return the members near a point."},
    {"georadiusbymember", georadiusbymember, Arity{-5}, Write | Grows,
     firstKey.withFinder(findDestinations, destinationSpecs<5>).usedTo(use::read, use::overwrite),
     "key member radius <M|KM|FT|MI> [WITHCOORD] [WITHDIST] [WITHHASH] [COUNT count [ANY]] [ASC|DESC] "
     "[STORE key|STOREDIST key]",
     "An older way to return or store the members near a member."},
    {"georadiusbymember_ro", georadiusbymember, Arity{-5}, ReadOnly, firstKey,
     "key member radius <M|KM|FT|MI> [WITHCOORD] [WITHDIST] [WITHHASH] [COUNT count [ANY]] [ASC|DESC]",
     "An older way to return the members near a member."},
};

}  // namespace

std::span<const Command> searchRows() { return searchCommands; }

}  // namespace dictum::commands::geo
