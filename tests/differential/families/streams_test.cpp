#include <gtest/gtest.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <string>
#include <utility>

#include "commands/engine.hpp"
#include "store/keyspace/limits.hpp"
#include "tests/differential/harness/generator.hpp"
#include "tests/differential/harness/scenario.hpp"
#include "tests/differential/soak/families.hpp"
#include "tests/support/contents.hpp"
#include "tests/support/local_engine.hpp"
#include "tests/support/node.hpp"
#include "tests/support/process.hpp"

namespace dictum::test {

namespace {

/// The index of the first word that is `keyword`; the number of words if none is.
std::size_t indexOf(const Words& request, std::string_view keyword) {
  return std::ranges::find(request, keyword) - request.begin();
}

/// Only Redis's clock runs.
void forgiveClock(const Resp& dictum, Resp& redis) {
  if (std::abs(dictum.integer() - redis.integer()) < 200'000) redis = dictum;
}

void dropItems(Resp& value, const Words& names) {
  for (Resp& item : value.items) dropItems(item, names);
  for (const std::string& name : names)
    if (const auto item = std::ranges::find(value.items, Bulk(name)); item != value.items.end())
      value.items.erase(item, item + 2);
}

void forgivePendingTimes(const Resp& dictum, Resp& redis, std::size_t column) {
  for (std::size_t at = 0; at < std::min(dictum.items.size(), redis.items.size()); ++at)
    forgiveClock(dictum[at][column], redis.items[at].items.at(column));
}

/// XINFO STREAM FULL has each group's pending entries, and each consumer's.
void forgiveDeliveryTimes(const Resp& dictum, Resp& redis) {
  for (std::size_t at = 0; at < std::min(dictum.items.size(), redis.items.size()); ++at) {
    if (at > 0 && dictum[at - 1] == Bulk("pending") && !dictum[at].items.empty())
      forgivePendingTimes(dictum[at], redis.items[at], dictum[at][0].items.size() - 2);
    else
      forgiveDeliveryTimes(dictum[at], redis.items[at]);
  }
}

/// A consumer's times depend on the clock, and each server has its own kind of index.
void comparableInfo(Exchange& exchange) {
  for (Resp* reply : {&exchange.dictum, &exchange.redis})
    dropItems(*reply,
              {"radix-tree-keys", "radix-tree-nodes", "idle", "inactive", "seen-time", "active-time"});
  forgiveDeliveryTimes(exchange.dictum, exchange.redis);
}

void comparablePending(Exchange& exchange) {
  if (exchange.request.size() > 3) forgivePendingTimes(exchange.dictum, exchange.redis, 2);
}

/// With CLAIM, each entry has its idle time as the third of four items.
void forgiveIdleTimes(const Resp& dictum, Resp& redis) {
  if (dictum.items.size() != redis.items.size()) return;
  if (dictum.items.size() == 4 && dictum[2].items.empty() && dictum[3].items.empty() &&
      !dictum[1].items.empty())
    forgiveClock(dictum[2], redis.items[2]);
  for (std::size_t at = 0; at < dictum.items.size(); ++at) forgiveIdleTimes(dictum[at], redis.items[at]);
}

void comparableClaims(Exchange& exchange) {
  if (mentions(exchange.request, "CLAIM")) forgiveIdleTimes(exchange.dictum, exchange.redis);
}

bool cannotCompare(const Words& request) {
  const std::string& name = request[0];
  // A damaged request may ask for so little idleness that it passes on Redis's clock alone.
  const std::size_t minIdle =
      name.ends_with("CLAIM") ? 4 : indexOf(request, name == "XPENDING" ? "IDLE" : "CLAIM") + 1;
  return minIdle < request.size() && request[minIdle].size() < 3 &&
         std::strtol(request[minIdle].c_str(), nullptr, 10) > 0;
}

Scenario streamBasics() {
  Words ids = {"0", "0-0", "0-1", "1", "2", "3", "007", "+2-01", "x", "1-", "1-2-3", "18446744073709551616"};
  for (int millis = 1; millis <= 4; ++millis)
    for (int sequence = 0; sequence < 12; ++sequence)
      ids.push_back(std::to_string(millis) + '-' + std::to_string(sequence));
  Words bounds = {"(1", "(1-2", "(2-0", "(0-0", "(-", "(", "(18446744073709551615-18446744073709551615"};
  bounds.insert(bounds.end(), ids.begin(), ids.end());

  Scenario scenario{
      .vocabulary = {{"key", {"a", "a", "a", "a", "a", "a", "b", "b", "b", "text", "k"}},
                     {"id", ids},
                     {"bound", bounds},
                     {"group", {"g", "g", "g", "g", "h", "h", std::string("n\0\r\n", 4)}},
                     {"consumer", {"ann", "bob", ""}},
                     {"minIdle", {"0", "0", "-5", "1000000"}},
                     {"length", {"0", "3", "9", "15", "20", "30", "-1"}}},
      .rules = {{"XINFO", comparableInfo}, {"XPENDING", comparablePending}, {"XREADGROUP", comparableClaims}},
      .avoids = cannotCompare,
      .setup = {"SET text x", "XGROUP CREATE a g 0 MKSTREAM", "XGROUP CREATE b g $ MKSTREAM"},
      .requests = 2000,
  };
  for (const char* id : {"1-*", "2-*"})
    scenario.setup.insert(scenario.setup.end(), 10, std::string("XADD a ") + id + " f <member>");
  return scenario;
}

Scenario streamEntries() {
  Scenario scenario = streamBasics();
  scenario.patterns = {
      "XADD <key> (3-*|4-*|<id>) f <value>",
      "XADD <key> (0-*|3-*|4-*) {<member> <value>}",
      "XADD <key> [NOMKSTREAM] [MAXLEN [=] <length>|MINID [=] <id>] [LIMIT <count>] (3-*|4-*|<id>) f 1",
      "XADD k (18446744073709551615-18446744073709551615|9-18446744073709551615|10-*) f v",
      "XRANGE <key> (-|<bound>) (+|<bound>) [COUNT <count>]",
      "XREVRANGE <key> (+|<bound>) (-|<bound>) [COUNT <count>] [COUNT <count>]",
      "XLEN <key>",
      "XDEL <key> {<id>}",
      "XTRIM <key> {MAXLEN [=] <length>|MINID [=] <id>|LIMIT <count>}",
      "XSETID (b|k|text|missing) (7|8-1|<id>) [ENTRIESADDED (<length>|100)] [MAXDELETEDID (<id>|9)]",
      "XREAD [COUNT <count>] STREAMS (<key> (<id>|$|>|+)|<key> <key> (<id>|$|+) <id>)",
      "XREAD (NOACK|GROUP g c|BLOCK -1|BLOCK x|COUNT 1) STREAMS text 0",
      "XINFO STREAM <key> [FULL [COUNT <count>]]",
      "XINFO GROUPS <key>"};
  // A damaged BLOCK might wait.
  scenario.avoids = [](const Words& request) {
    const bool mayWait =
        indexOf(request, "BLOCK") < request.size() && indexOf(request, "text") == request.size();
    return mayWait || cannotCompare(request);
  };
  return scenario;
}

/// With entries this small, blocks end at the same ones on both servers.
Scenario approximateTrims() {
  Scenario scenario = streamBasics();
  scenario.patterns = {"XADD <key> 3-* f v",
                       "XADD a 3-* f v",
                       "XADD a 3-* g v",
                       "XADD <key> (MAXLEN ~ <length>|MINID ~ <id>) [LIMIT <count>] 3-* f v",
                       "XTRIM <key> (MAXLEN ~ <length>|MINID ~ <id>) [LIMIT <count>]",
                       "XDEL <key> <id>"};
  // An exact trim by ID may leave Redis a block with nothing in it, which moves the ends of later ones.
  scenario.avoids = [](const Words& request) {
    return indexOf(request, "MINID") < request.size() && indexOf(request, "~") == request.size();
  };
  scenario.requests = 1000;
  return scenario;
}

Scenario streamGroups() {
  Scenario scenario = streamBasics();
  scenario.patterns = {
      "XADD <key> (3-*|4-*) f <member>",
      "(XDEL <key> <id>|XTRIM <key> MAXLEN <length>|XADD <key> 4-* f v|COPY a b REPLACE)",
      "XGROUP CREATE <key> <group> (<id>|$|0|-) [MKSTREAM] [ENTRIESREAD <count>] [MKSTREAM]",
      "XGROUP SETID <key> <group> (<id>|$|0|-|+) [ENTRIESREAD <count>]",
      "XGROUP (DESTROY <key> h|(CREATECONSUMER|DELCONSUMER) <key> <group> <consumer>)",
      "XREADGROUP GROUP <group> <consumer> [COUNT <count>] [NOACK] STREAMS <key> >",
      "XREADGROUP GROUP <group> <consumer> COUNT 3 STREAMS <key> (>|0|<id>|$)",
      "XREADGROUP GROUP g <consumer> [COUNT <count>] STREAMS <key> <key> (>|<id>) (>|0)",
      "XACK <key> <group> {<id>}",
      "XPENDING <key> <group> [[IDLE <minIdle>] (-|<bound>) (+|<bound>) <count> [<consumer>]]",
      "XCLAIM <key> <group> <consumer> <minIdle> {<id>} [IDLE (5000000|-5)|TIME (1000|-5|9000000000000)]",
      "XCLAIM <key> <group> <consumer> <minIdle> {<id>} [RETRYCOUNT <count>] [FORCE] [JUSTID] [LASTID <id>]",
      "XAUTOCLAIM <key> <group> <consumer> <minIdle> (-|<bound>) [COUNT <count>] [JUSTID]",
      "XINFO (GROUPS <key>|CONSUMERS <key> <group>|STREAM <key> FULL [COUNT <count>])"};
  return scenario;
}

/// In `a` and `b`, two groups have read some entries.
Scenario streamsWithReaders() {
  Scenario scenario = streamBasics();
  scenario.vocabulary["key"] = {"a", "a", "a", "a", "a", "a", "a", "b", "b", "text", "missing"};
  scenario.vocabulary["group"] = {"g", "g", "g", "h", "h", "none"};
  scenario.vocabulary["ids..."] = {};
  for (int first = 0; first < 12; ++first)
    for (const char* millis : {" 1-", " 2-", " 3-"}) {
      const std::string id = millis + std::to_string(first);
      scenario.vocabulary["ids..."].insert(
          scenario.vocabulary["ids..."].end(),
          {"IDS 1" + id, "IDS 3" + id + millis + std::to_string(first / 2) + " 2-7"});
    }
  scenario.setup.insert(scenario.setup.end(),
                        {"XGROUP CREATE a h 0", "XGROUP CREATE b h 0",
                         // Before a group's first CLAIM, deliveries in one millisecond are ordered by ID.
                         "XREADGROUP GROUP g ann CLAIM 0 COUNT 12 STREAMS a b > >",
                         "XREADGROUP GROUP h bob CLAIM 0 COUNT 8 STREAMS a b > >"});
  scenario.patterns = {"XADD (a|b) 3-* f v",
                       "XREADGROUP GROUP <group> <consumer> COUNT 2 [NOACK] STREAMS <key> >",
                       "XACK <key> <group> {<id>}", "XINFO STREAM <key> FULL COUNT 0"};
  return scenario;
}

Scenario withPatterns(Scenario scenario, const Words& patterns) {
  scenario.patterns.insert(scenario.patterns.end(), patterns.begin(), patterns.end());
  return scenario;
}

Scenario streamReferences() {
  Scenario scenario = withPatterns(
      streamsWithReaders(),
      {"XDELEX <key> [KEEPREF|DELREF|ACKED] <ids...> [ACKED|IDS 1 <id>|IDS <count> <id>]",
       "XACKDEL <key> <group> [KEEPREF|DELREF|ACKED] <ids...> [DELREF]",
       "XTRIM <key> (MAXLEN [~] <length>|MINID ~ (1-5|2-2)) [LIMIT <count>] <references> [ACKED]",
       "XADD (a|b) <references> [MAXLEN [~] <length>] 3-* f v"});
  scenario.vocabulary["references"] = {"KEEPREF", "DELREF", "ACKED", "ACKED"};
  scenario.avoids = approximateTrims().avoids;
  return scenario;
}

Scenario streamReleases() {
  return withPatterns(
      streamsWithReaders(),
      {"XNACK <key> <group> (SILENT|FAIL|FATAL) <ids...>",
       "XNACK <key> <group> (SILENT|FAIL|FATAL) [FORCE] <ids...> [RETRYCOUNT <count>] [FORCE]",
       std::string(
           "XREADGROUP GROUP <group> <consumer> [COUNT <count>] CLAIM <minIdle> [NOACK] STREAMS <key> ") +
           "(>|>|>|0|+)",
       "XREADGROUP GROUP g <consumer> COUNT 3 CLAIM (0|1000000) STREAMS a b (>|>|0) >",
       "XCLAIM <key> <group> <consumer> <minIdle> {<id>} [IDLE 5000000|TIME (0|1000)] [JUSTID]",
       "XAUTOCLAIM <key> <group> <consumer> <minIdle> <id> COUNT 2",
       "XPENDING <key> <group> [[IDLE <minIdle>] - + 20 [<consumer>]]",
       "(XDEL <key> <id>|XGROUP DELCONSUMER <key> <group> <consumer>|XGROUP SETID <key> <group> <id>)",
       "XREAD CLAIM 0 STREAMS <key> 0"});
}

/// The streams' last IDs lie in the future, so that generated IDs are the same everywhere and never expire.
Scenario idempotentAdds() {
  Scenario scenario = streamBasics();
  scenario.vocabulary["key"] = {"a", "a", "a", "b", "text"};
  scenario.vocabulary["producer"] = {"p", "p", "p", "q", "7", ""};
  scenario.vocabulary["seconds"] = {"100", "100", "86400", "86401", "0"};
  scenario.vocabulary["iid"] = {"i", "j", "k", "12", std::string(70, 'l'), ""};
  scenario.setup = {"SET text x", "XADD a 99999999999999-0 f v", "XADD b 99999999999999-0 f v"};
  scenario.patterns = {
      "XADD <key> IDMP <producer> <iid> * f v",
      "XADD <key> IDMPAUTO <producer> * (f v|g w|f v g w|g w f v|fv v|f vv|f v f v)",
      std::string("XADD <key> [NOMKSTREAM] [IDMPAUTO q] [MAXLEN <length>] ") +
          "[IDMP <producer> <iid>] [ACKED] (*|*|5|5-*) f v",
      "XIDMPRECORD (<key>|missing) <producer> <iid> (99999999999999-1|99999999999999-2|99999999999999-9)",
      "(XLEN a|XLEN b|XCFGSET (<key>|missing) {IDMP-DURATION <seconds>|IDMP-MAXSIZE (2|3|100|10001)})",
      "(XINFO STREAM <key> [FULL]|XINFO STREAM <key>|COPY a b REPLACE)"};
  // A new stream's IDs would come from the clock.
  scenario.avoids = [](const Words& request) {
    return request[0] == "XADD" && request.size() > 1 && request[1] != "a" && request[1] != "b" &&
           request[1] != "text";
  };
  return scenario;
}

Scenario allStreamWrites() {
  Scenario scenario = streamGroups();
  scenario.patterns.insert(
      scenario.patterns.end(),
      {"XADD <key> [MAXLEN [~] <length>|MINID [~] <id>] (*|4-*) f <value>",
       "XTRIM <key> (MAXLEN ~ <length>|MINID ~ <id>) [LIMIT <count>]",
       "XSETID <key> <id> [ENTRIESADDED <length>] [MAXDELETEDID <id>]",
       "XDELEX <key> [ACKED] IDS 2 <id> <id>", "XACKDEL <key> <group> [DELREF|ACKED] IDS 2 <id> <id>",
       "XTRIM <key> MAXLEN <length> DELREF",
       "XREADGROUP GROUP <group> <consumer> COUNT 2 CLAIM <minIdle> STREAMS <key> >"});
  scenario.vocabulary["minIdle"] = {"0", "5", "40"};
  scenario.avoids = nullptr;
  return scenario;
}

const SoakedFamily soakedStreams(allStreamWrites);

/// Writes that leave state which only Redis 8.8 and Dictum can hold. They are all ones that Redis replicates
/// in full, as long as they are not damaged.
Scenario newStreamState() {
  Scenario scenario = streamsWithReaders();
  scenario.vocabulary["consumer"] = {"ann"};
  scenario.setup.insert(scenario.setup.end(),
                        {"XADD a 99999999999999-0 f v", "XDEL a 1-0", "XGROUP CREATECONSUMER a h ann"});
  scenario.patterns = {
      "XADD a [MAXLEN 25 (ACKED|DELREF)] IDMP (p|q) <member> * f v",
      "XADD a IDMPAUTO (p|r) * f <member> [g v]", "XNACK a <group> (SILENT|FAIL|FATAL) <ids...> [FORCE]",
      "XREADGROUP GROUP <group> ann COUNT 1 [CLAIM 1000000] STREAMS a >",
      "(XACKDEL a <group> [ACKED] <ids...>|XACK a <group> <id>|XCFGSET a IDMP-MAXSIZE (5|5|5|5|9))"};
  return scenario;
}

void sendUndamaged(Endpoint& server, const Scenario& scenario, Generator& generator, int requests) {
  for (int sent = 0; sent < requests; ++sent)
    server.runWords(generator.expand(scenario.patterns[generator.below(scenario.patterns.size())]));
}

void startAfresh(Endpoint& server, const Scenario& scenario, Generator& generator) {
  server.run("FLUSHALL");
  for (const std::string& pattern : scenario.setup) server.runWords(generator.expand(pattern));
}

/// All of a stream's state but its consumers' times.
Resp stateOf(Endpoint& server, const std::string& key) {
  Resp state = server.runWords({"XINFO", "STREAM", key, "FULL", "COUNT", "0"});
  dropItems(state, {"radix-tree-keys", "radix-tree-nodes", "seen-time", "active-time"});
  return state;
}

/// What XINFO does not show: the order of the released entries, and which IIDs are remembered.
Resp hiddenStateOf(Endpoint& server, const Scenario& scenario) {
  Resp state = emptyArray;
  const Resp claimed = server.run("XREADGROUP GROUP g ann CLAIM 1000000 STREAMS a >");
  if (!claimed.items.empty())
    for (const Resp& entry : claimed[0][1].items) state.items.push_back(entry[0]);
  Generator generator(scenario, 9);
  for (std::size_t sent = 0; sent < 40; ++sent)
    state.items.push_back(server.runWords(generator.expand(scenario.patterns[sent % 2])));
  return state;
}

}  // namespace

TEST(Differential, StreamEntries) { compareWithRedis(streamEntries()); }
TEST(Differential, StreamTrims) { compareWithRedis(approximateTrims()); }
TEST(Differential, StreamReferences) { compareWithRedis(streamReferences()); }
TEST(Differential, StreamReleases) { compareWithRedis(streamReleases()); }
TEST(Differential, StreamIdempotence) { compareWithRedis(idempotentAdds()); }
TEST(Differential, StreamGroups) { compareWithRedis(streamGroups()); }

TEST(Differential, StreamChangeCounts) {
  const Server redisServer({}, Server::Kind::Redis);
  auto redis = redisServer.connect();
  LocalEngine engine;
  LocalClient dictum = engine.connect();
  const auto redisChanges = [&] {
    const std::string info = redis.run("INFO persistence").text;
    const std::string_view field = "rdb_changes_since_last_save:";
    return std::stoull(info.substr(info.find(field) + field.size()));
  };
  for (const Scenario& scenario : {streamGroups(), streamReferences(), streamReleases(), idempotentAdds()}) {
    Generator generator(scenario, 0);
    Generator twin(scenario, 0);
    startAfresh(dictum, scenario, generator);
    startAfresh(redis, scenario, twin);
    const std::uint64_t& dictumChanges = engine.engine().store().environment().counters.changes;
    const std::uint64_t offset = redisChanges() - dictumChanges;
    for (int sent = 0; sent < 400; ++sent) {
      const Words request = generator.next();
      dictum.runWords(request);
      redis.runWords(request);
      ASSERT_EQ(dictumChanges + offset, redisChanges()) << Bulks(request);
    }
  }
}

TEST(Effects, Streams) { checkEffects(allStreamWrites()); }
TEST(Effects, StreamReferences) { checkEffects(streamReferences()); }
TEST(Effects, StreamReleases) { checkEffects(streamReleases()); }
TEST(Effects, StreamIdempotence) { checkEffects(idempotentAdds()); }
TEST(Replication, Streams) { checkReplication(allStreamWrites()); }

TEST(Replication, StreamStateOfRedis8) {
  using Kind = Server::Kind;
  const Scenario scenario = newStreamState();
  Generator generator(scenario, 0);
  for (const auto& [from, to] : {std::pair{Kind::Redis, Kind::Dictum}, std::pair{Kind::Dictum, Kind::Redis},
                                 std::pair{Kind::Dictum, Kind::Dictum}}) {
    Node primary({}, from);
    Node replica({}, to);
    startAfresh(primary, scenario, generator);
    sendUndamaged(primary, scenario, generator, 40);
    replica.follow(primary.port());
    for (int round = 0; round < 6; ++round) {
      ASSERT_TRUE(replica.catchesUpWith(primary));
      ASSERT_EQ(stateOf(replica, "a"), stateOf(primary, "a")) << "in round " << round;
      sendUndamaged(primary, scenario, generator, 15);
    }
    ASSERT_TRUE(replica.catchesUpWith(primary));
    EXPECT_EQ(primary.info("sync_full"), "1");
    replica.run("REPLICAOF NO ONE");
    EXPECT_EQ(hiddenStateOf(replica, scenario), hiddenStateOf(primary, scenario));
  }
}

TEST(Differential, StreamPayloadsOfRedis8) {
  const Scenario scenario = newStreamState();
  Generator generator(scenario, 1);
  Node dictum;
  Node redis({}, Server::Kind::Redis);
  for (int round = 0; round < 6; ++round) {
    Node& from = round % 2 == 0 ? dictum : redis;
    Node& to = round % 2 == 0 ? redis : dictum;
    startAfresh(from, scenario, generator);
    sendUndamaged(from, scenario, generator, 60);
    ASSERT_EQ(to.runWords({"RESTORE", "a", "0", from.run("DUMP a").text, "REPLACE"}), ok);
    EXPECT_EQ(stateOf(to, "a"), stateOf(from, "a"));
    EXPECT_EQ(hiddenStateOf(to, scenario), hiddenStateOf(from, scenario));
  }
}

TEST(Differential, StreamStateSurvivesAnAofRewrite) {
  const Scenario scenario = newStreamState();
  for (const Server::Kind writer : {Server::Kind::Dictum, Server::Kind::Redis}) {
    const TemporaryFolder folder;
    Words options = {"--dir", folder.path(), "--appendonly", "yes"};
    // Without a preamble, Redis writes the state as XNACK, XCFGSET and XIDMPRECORD.
    if (writer == Server::Kind::Redis) options.insert(options.end(), {"--aof-use-rdb-preamble", "no"});
    Resp expected = nil;
    {
      Node first(options, writer);
      Generator generator(scenario, 2);
      startAfresh(first, scenario, generator);
      // Redis's commands cannot restore the pending entry of a deleted one.
      first.run("XDELEX a DELREF IDS 1 1-0");
      for (const char* line :
           {"XCFGSET a IDMP-MAXSIZE 7", "XNACK a g FAIL IDS 2 1-5 1-2", "XADD a IDMP p i * f v"})
        first.run(line);
      const std::string rewrites = std::to_string(std::stoi(first.info("aof_rewrites")) + 1);
      ASSERT_FALSE(first.run("BGREWRITEAOF").isError());
      ASSERT_TRUE(first.comesToShow("aof_rewrites", rewrites) &&
                  first.comesToShow("aof_rewrite_in_progress", "0"));
      sendUndamaged(first, scenario, generator, 30);
      expected = stateOf(first, "a");
    }
    Node second({"--dir", folder.path(), "--appendonly", "yes"});
    EXPECT_EQ(stateOf(second, "a"), expected);
  }
}

TEST(Effects, StreamsGiveRedisTheSameData) {
  const Scenario scenario = allStreamWrites();
  const Server redisServer({}, Server::Kind::Redis70);
  auto redis = redisServer.connect();
  LocalEngine primary;
  primary.limits().streamNodeMaxEntries = 4;
  LocalClient client = primary.connect();
  Generator generator(scenario, 0);
  for (int round = 0; round < 8; ++round) {
    client.run("FLUSHALL");
    for (const std::string& pattern : scenario.setup) client.runWords(generator.expand(pattern));
    for (int i = 0; i < 200; ++i) {
      client.runWords(generator.next());
      primary.advance(std::chrono::milliseconds(1));
    }
    for (const Words& effect : primary.takeEffects()) ASSERT_FALSE(redis.runWords(effect).isError());
    ASSERT_EQ(contentsOf(redis, true), contentsOf(client, true));
  }
}

}  // namespace dictum::test
