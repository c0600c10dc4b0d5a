#include <gtest/gtest.h>

#include <algorithm>
#include <cstdlib>
#include <string>

#include "commands/engine.hpp"
#include "store/keyspace/limits.hpp"
#include "tests/differential/harness/contents.hpp"
#include "tests/differential/harness/generator.hpp"
#include "tests/differential/harness/scenario.hpp"
#include "tests/differential/soak/families.hpp"
#include "tests/support/local_engine.hpp"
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
  dropItems(exchange.redis, {"idmp-duration", "idmp-maxsize", "pids-tracked", "iids-tracked", "iids-added",
                             "iids-duplicates", "nacked-count"});
  forgiveDeliveryTimes(exchange.dictum, exchange.redis);
}

void comparablePending(Exchange& exchange) {
  if (exchange.request.size() > 3) forgivePendingTimes(exchange.dictum, exchange.redis, 2);
}

bool cannotCompare(const Words& request) {
  const std::string& name = request[0];
  if (name.starts_with("XREAD") && mentions(request, "+")) return true;
  // A damaged request may ask for so little idleness that it passes on Redis's clock alone.
  const std::size_t minIdle = name == "XPENDING" ? indexOf(request, "IDLE") + 1 : 4;
  return (name == "XPENDING" || name.ends_with("CLAIM")) && minIdle < request.size() &&
         request[minIdle].size() < 3 && std::strtol(request[minIdle].c_str(), nullptr, 10) > 0;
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
      .rules = {{"XINFO", comparableInfo}, {"XPENDING", comparablePending}},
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
      "XREAD [COUNT <count>] STREAMS (<key> (<id>|$|>)|<key> <key> (<id>|$) <id>)",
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

Scenario allStreamWrites() {
  Scenario scenario = streamGroups();
  scenario.patterns.insert(scenario.patterns.end(),
                           {"XADD <key> [MAXLEN [~] <length>|MINID [~] <id>] (*|4-*) f <value>",
                            "XTRIM <key> (MAXLEN ~ <length>|MINID ~ <id>) [LIMIT <count>]",
                            "XSETID <key> <id> [ENTRIESADDED <length>] [MAXDELETEDID <id>]"});
  scenario.vocabulary["minIdle"] = {"0", "5", "40"};
  scenario.avoids = nullptr;
  return scenario;
}

const SoakedFamily soakedStreams(allStreamWrites);

}  // namespace

TEST(Differential, StreamEntries) { compareWithRedis(streamEntries()); }
TEST(Differential, StreamTrims) { compareWithRedis(approximateTrims()); }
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
  const Scenario scenario = streamGroups();
  Generator generator(scenario, 0);
  for (std::size_t sent = 0; sent < 1000; ++sent) {
    const Words request =
        sent < scenario.setup.size() ? generator.expand(scenario.setup[sent]) : generator.next();
    dictum.runWords(request);
    redis.runWords(request);
    ASSERT_EQ(engine.engine().store().environment().counters.changes, redisChanges()) << Bulks(request);
  }
}

TEST(Effects, Streams) { checkEffects(allStreamWrites()); }
TEST(Replication, Streams) { checkReplication(allStreamWrites()); }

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
