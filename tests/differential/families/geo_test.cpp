#include <gtest/gtest.h>

#include <algorithm>
#include <cstdlib>
#include <random>
#include <string>

#include "store/text/number.hpp"
#include "tests/differential/harness/scenario.hpp"
#include "tests/differential/soak/families.hpp"

namespace dictum::test {

namespace {

/// `longitude latitude` in three clusters: in a town, over a country, and across the 180th meridian.
Words somePoints(std::size_t count, std::uint64_t seed) {
  struct Cluster {
    double longitude, latitude, size;
  };
  constexpr Cluster clusters[] = {{13.4, 52.5, 0.05}, {-60, -20, 4}, {179.5, 68, 1}};
  std::mt19937_64 random(seed);
  std::uniform_real_distribution<double> offset(-1, 1);
  Words points;
  while (points.size() < count) {
    const Cluster& cluster = clusters[points.size() % 3];
    const double longitude = cluster.longitude + cluster.size * offset(random);
    points.push_back(std::to_string(longitude > 180 ? longitude - 360 : longitude) + ' ' +
                     std::to_string(cluster.latitude + cluster.size * offset(random)));
  }
  return points;
}

Words someMembers() {
  Words members;
  for (int member = 0; member < 30; ++member) members.push_back('p' + std::to_string(member));
  return members;
}

/// No two members share a point, since Redis leaves open how it sorts those.
Words somePlacements() {
  const Words members = someMembers();
  Words placements = somePoints(2 * members.size(), 1);
  for (std::size_t at = 0; at < placements.size(); ++at) placements[at] += ' ' + members[at / 2];
  return placements;
}

/// Damage may give a member the point of another, or make a set of distances the source of a search.
bool mayLeadToATie(const Words& request) {
  if (request[0] == "GEOADD")
    return mentions(request, "0") || mentions(request, "1") || mentions(request, "-1") ||
           mentions(request, "1.5") || mentions(request, "007") || !request.back().starts_with('p') ||
           (request.size() > 8 && std::ranges::any_of(request, [](const std::string& word) {
              return word.size() < 2 || word.find_first_of(" n") != std::string::npos || word.size() > 15;
            }));
  return mentions(request, "STOREDIST") && !mentions(request, "distances");
}

/// Dictum prints a coordinate with 17 decimals, and Redis with the fewest digits that read back the same.
void alignCoordinates(Resp& redis, const Resp& dictum) {
  for (std::size_t at = 0; at < std::min(redis.items.size(), dictum.items.size()); ++at)
    alignCoordinates(redis.items[at], dictum.items[at]);
  if (redis.text != dictum.text && redis.text.find('.') != std::string::npos &&
      store::decimalText(std::strtod(redis.text.c_str(), nullptr)) == dictum.text)
    redis.text = dictum.text;
}

void withSameCoordinates(Exchange& exchange) { alignCoordinates(exchange.redis, exchange.dictum); }

/// Redis searches wider cells than it needs across the 180th meridian, which changes the order it finds in.
void inAnyOrderUnlessSorted(Exchange& exchange) {
  const Words& request = exchange.request;
  if (!mentions(request, "ASC") && !mentions(request, "DESC") && !mentions(request, "COUNT"))
    inAnyOrder(exchange);
  withSameCoordinates(exchange);
}

Scenario searches() {
  const std::string details = " [WITHDIST] [WITHCOORD] [withhash]";
  const std::string selection = " [ASC|DESC] [COUNT <count>|COUNT 100 ANY ASC]";
  const std::string area =
      " (FROMMEMBER <member>|FROMLONLAT <point...>) (BYRADIUS <length> <unit>|BYBOX <length> <length> "
      "<unit>)";
  Scenario scenario{
      .patterns =
          {"GEOADD <key> [NX|XX] [CH] {<placement...>}", "(GEOPOS|GEOHASH) <key> [{<member>}]",
           "GEODIST <key> <member> <member> [<unit>]", "GEOSEARCH <key>" + area + selection + details,
           "GEOSEARCH <key> {FROMMEMBER <member>|FROMLONLAT 1 2|BYRADIUS 0 m|BYBOX 0 0 m|ANY|STORE a}",
           "GEOSEARCHSTORE (c|d) <key>" + area + selection + " [[WITHDIST]]",
           "GEOSEARCHSTORE distances <key>" + area + selection + " STOREDIST",
           "(GEORADIUS|GEORADIUS_RO) <key> <point...> <length> <unit>" + selection + details,
           "(GEORADIUSBYMEMBER|GEORADIUSBYMEMBER_RO) <key> <member> <length> <unit>" + selection + details,
           "(GEORADIUS <key> <point...>|GEORADIUS_RO <key> <point...>|GEORADIUSBYMEMBER <key> <member>) "
           "<length> <unit>" +
               selection + " {STORE c|STOREDIST distances} [[WITHHASH]]",
           "(SET d x|DEL d|DEL c)"},
      .vocabulary = {{"key", {"a", "a", "b", "b", "c", "d"}},
                     {"member", someMembers()},
                     {"placement...", somePlacements()},
                     {"point...", somePoints(30, 2)},
                     {"length", {"0", "3", "7.5", "90", "400", "5000", "5000", "45000", "-1"}},
                     {"unit", {"m", "km", "KM", "mi", "ft"}}},
      .rules = {{"GEOPOS", withSameCoordinates}},
      .avoids = mayLeadToATie,
      .requests = 1500,
      .comparesChanges = true,
  };
  for (const char* key : {"a", "b"})
    for (int batch = 0; batch < 8; ++batch)
      scenario.setup.push_back(std::string("GEOADD ") + key + " <placement...> {<placement...>}");
  for (const char* command :
       {"GEOSEARCH", "GEORADIUS", "GEORADIUS_RO", "GEORADIUSBYMEMBER", "GEORADIUSBYMEMBER_RO"})
    scenario.rules[command] = inAnyOrderUnlessSorted;
  return scenario;
}

/// Away from the map's edges, even the order of an unsorted search is that of Redis.
Scenario unsortedSearches() {
  Words inland;
  Words placements;
  for (const std::string& point : somePoints(300, 3)) {
    if (!point.starts_with("13.") && !point.starts_with("-5") && !point.starts_with("-6")) continue;
    inland.push_back(point);
    placements.push_back(point + " p" + std::to_string(placements.size()));
  }
  return {
      .patterns = {"GEOADD a {<placement...>}",
                   "GEOSEARCH a FROMLONLAT <point...> (BYRADIUS <length> km|BYBOX <length> <length> km) "
                   "[COUNT 3 ANY]"},
      .vocabulary = {{"placement...", placements}, {"point...", inland}, {"length", {"1", "4", "60", "300"}}},
      .avoids =
          [](const Words& request) {
            return mentions(request, "inf") || mentions(request, "99999999999999999999");
          },
      .requests = 500,
  };
}

Scenario edgesOfTheMap() {
  return {
      .patterns = {"GEOADD a [NX] [XX] [CH] {<longitude> <latitude> (x|y|z)}", "(GEOPOS|GEOHASH) a x y z",
                   "GEODIST a (x|y) (y|z)", "ZADD a (0|1.5|-1|4503599627370495|1e18) (x|y|z)"},
      .vocabulary = {{"longitude", {"-180", "180", "0", "179.999999", "1e-9", "33.3", "180.01"}},
                     {"latitude", {"-85.05112878", "85.05112878", "0", "85.05112877", "-44.4", "85.06"}}},
      .rules = {{"GEOPOS", withSameCoordinates}},
      .avoids = [](const Words& request) { return request[0] == "ZADD" && request.size() != 4; },
      .requests = 500,
  };
}

/// Vertices and members lie in one country, and Valkey searches only cells near a polygon's centre.
Scenario polygons() {
  Words vertices;
  Words placements;
  for (const std::string& point : somePoints(600, 4)) {
    if (!point.starts_with("-5") && !point.starts_with("-6")) continue;
    if (vertices.size() < 60)
      vertices.push_back(point);
    else
      placements.push_back(point + " p" + std::to_string(placements.size()));
  }
  const std::string polygon =
      " BYPOLYGON (3 <vertex...> <vertex...> <vertex...>|5 <vertex...> <vertex...> <vertex...> <vertex...> "
      "<vertex...>)";
  return {
      .patterns = {"GEOADD a {<placement...>}",
                   "GEOSEARCH (a|a|none)" + polygon + " [ASC|DESC] [COUNT 3] [WITHDIST] [WITHCOORD]",
                   "GEOSEARCH a [FROMLONLAT 1 2|BYRADIUS 1 m]" + polygon + " [FROMMEMBER p1|BYBOX 1 1 m]",
                   "GEOSEARCH a BYPOLYGON (2|4|-1|x) <vertex...> <vertex...> <vertex...>",
                   "GEOSEARCHSTORE b a" + polygon + " [COUNT 3]"},
      .vocabulary = {{"placement...", placements}, {"vertex...", vertices}},
      .rules = {{"GEOSEARCH", inAnyOrderUnlessSorted}},
      // Damage may put a vertex far away, or leave an error that Redis words differently.
      .avoids =
          [](const Words& request) {
            if (request[0] == "GEOADD") return mayLeadToATie(request);
            return !mentions(request, "BYPOLYGON") ||
                   request.end() != std::ranges::find_first_of(request, Words{"0", "007", "1.5"});
          },
      .requests = 750,
      .peer = Server::Kind::Valkey,
  };
}

const SoakedFamily soakedGeo(searches);

}  // namespace

TEST(Differential, GeoSearches) { compareWithRedis(searches()); }
TEST(Differential, UnsortedGeoSearches) { compareWithRedis(unsortedSearches()); }
TEST(Differential, GeoAtTheEdgesOfTheMap) { compareWithRedis(edgesOfTheMap()); }
TEST(Differential, GeoPolygons) { compareWithRedis(polygons()); }
TEST(PeersAsReplicas, GeoPolygons) { checkPeersAsReplicas(polygons()); }
TEST(Effects, Geo) { checkEffects(searches()); }
TEST(Replication, Geo) { checkReplication(searches()); }

}  // namespace dictum::test
