// The commands that find the members in an area.

#include "store/types/geo/search.hpp"

#include <algorithm>
#include <cstdint>
#include <optional>
#include <vector>

#include "commands/collections/result_effect.hpp"
#include "commands/core/call.hpp"
#include "commands/geo/measures.hpp"
#include "commands/geo/query.hpp"
#include "commands/geo/rows.hpp"
#include "commands/sorted_sets/replicate_members.hpp"
#include "store/types/geo/geohash.hpp"

namespace dictum::commands::geo {

namespace {

using store::SortedSet;
using store::geo::Match;

constexpr store::Event searchStoreEvent{store::EventClass::SortedSet, "geosearchstore"};
constexpr store::Event radiusStoreEvent{store::EventClass::SortedSet, "georadiusstore"};

/// Members that are equally far are in the order of the set.
void keepFirst(std::vector<Match>& matches, std::size_t count, Order order) {
  const auto before = [&](const Match& left, const Match& right) {
    if (left.distance != right.distance)
      return (left.distance < right.distance) == (order == Order::NearestFirst);
    return store::ScoredMember{left.member, left.score} < store::ScoredMember{right.member, right.score};
  };
  if (count < matches.size()) {
    std::ranges::nth_element(matches, matches.begin() + static_cast<std::ptrdiff_t>(count), before);
    matches.resize(count);
  }
  std::ranges::sort(matches, before);
}

std::vector<Match> matchesOf(const SortedSet& source, const Query& query) {
  const std::size_t count = query.count.value_or(SIZE_MAX);
  std::vector<Match> matches = store::geo::search(source, query.area, query.any ? count : SIZE_MAX);
  if (query.order != Order::AsFound) keepFirst(matches, count, query.order);
  return matches;
}

Status listMatches(Call& call, const Query& query, std::span<const Match> matches) {
  call.reply.array(matches.size());
  for (const Match& match : matches) {
    if (query.details() > 0) call.reply.array(1 + query.details());
    call.reply.bulk(match.member);
    if (query.withDistance) writeDistance(call.reply, match.distance / query.unit);
    if (query.withHash) call.reply.integer(store::geo::bitsOf(match.score));
    if (query.withPoint) writePoint(call.reply, store::geo::pointOf(match.score));
  }
  return {};
}

Status storeMatches(Call& call, const Query& query, std::span<const Match> matches, store::Event event) {
  store::Draft<SortedSet> result(call.environment());
  if (!matches.empty()) result.reserve(matches.size());
  for (const Match& match : matches)
    result.set(match.member, query.storesDistance ? match.distance / query.unit : match.score);
  // Servers differ in which members COUNT keeps, at the edges of the map, and in how distances round.
  sorted_sets::replicateMembers(call, *query.destination, result);
  return storeAndCountEach(call, *query.destination, result, event);
}

Status search(Call& call, Form form, std::optional<Key> destination = std::nullopt) {
  Query query;
  std::vector<Match> matches;
  {
    // The source is closed before the destination, which may be the same key, is opened.
    const auto source = call.db.read<SortedSet>(call.args.read<Key>());
    if (!source) return source.error();
    query = readQuery(call, form, *source, destination);
    if (call.args.failed()) return call.args.error();
    matches = matchesOf(*source, query);
  }
  if (!query.destination) return listMatches(call, query, matches);
  return storeMatches(call, query, matches, form == Form::Search ? searchStoreEvent : radiusStoreEvent);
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
