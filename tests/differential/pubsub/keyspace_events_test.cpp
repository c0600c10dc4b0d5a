#include "commands/pubsub/keyspace_events.hpp"

#include <gtest/gtest.h>

#include <set>

#include "commands/engine.hpp"
#include "commands/pubsub/pubsub.hpp"
#include "tests/differential/harness/generator.hpp"
#include "tests/differential/pubsub/fence.hpp"
#include "tests/support/local_engine.hpp"
#include "tests/support/process.hpp"

namespace dictum::test {

namespace {

/// Each event that a listener to keyspace channels has been sent, as database, key and name.
Words eventsHeard(Endpoint& listener) {
  Words events;
  for (const Resp& message : receiveAll(listener))
    events.push_back(message[2].text.substr(message[2].text.find('@')) + ' ' + message[3].text);
  return events;
}

/// Sends both servers the same requests, drawn from a family's patterns and now and then from `mixIn`, and
/// expects the same events after each. None is damaged, and none may leave the data to chance.
void expectSameEvents(const Words& patterns) {
  const std::string classes = "KAmnocSTIV";
  constexpr std::string_view mixIn = "(DEL <key>|DEL <key>|SET <key> 5|PEXPIREAT <key> 4000000000000)";
  const Scenario scenario{.vocabulary = {{"key", {"a", "b", "c"}},
                                         {"member", {"1", "2", "x", "y"}},
                                         {"number", {"0", "1", "2", "5"}},
                                         {"index", {"0", "1", "-1", "-2", "5"}},
                                         {"time", {"4000000000000", "5"}},
                                         {"side", {"LEFT", "RIGHT"}}}};
  std::string anyPattern = "(" + std::string(mixIn);
  for (const std::string& pattern : patterns) anyPattern.append("|").append(pattern);
  anyPattern += ')';

  const Server redisServer({}, Server::Kind::Redis);
  auto redis = redisServer.connect();
  auto redisListener = redisServer.connect();
  ASSERT_EQ(redis.run("CONFIG SET notify-keyspace-events " + classes), ok);
  redisListener.run("PSUBSCRIBE *");

  LocalEngine dictumServer;
  auto dictum = dictumServer.connect();
  auto dictumListener = dictumServer.connect();
  dictumServer.engine().pubSub().setKeyspaceEvents(commands::parseKeyspaceEvents(classes).value_or(0));
  dictumListener.run("PSUBSCRIBE *");

  Generator generator(scenario, 0);
  std::set<std::string> reported;
  for (int sent = 0; sent < 2000; ++sent) {
    const Words request = generator.expand(anyPattern);
    const Resp reply = dictum.runWords(request);
    ASSERT_EQ(reply.isError(), redis.runWords(request).isError()) << Bulks(request) << " gave " << reply;
    const Words ours = eventsHeard(dictumListener);
    const Words theirs = eventsHeard(redisListener);
    if (ours != theirs && reported.insert(request.front()).second)
      ADD_FAILURE() << Bulks(request) << " gave " << Bulks(ours) << " and in Redis " << Bulks(theirs);
  }
}

}  // namespace

TEST(KeyspaceEventsBesideRedis, Keys) {
  expectSameEvents({"(SET|RPUSH) <key> <member>", "(RENAME|RENAMENX) <key> <key>", "MOVE <key> 1",
                    "COPY <key> <key> [DB 1] [REPLACE]", "(UNLINK|EXISTS|TOUCH) <key> <key>",
                    "(EXPIREAT|PEXPIREAT) <key> <time> [NX|XX|GT|LT]", "(PERSIST|TYPE|TTL|EXPIRETIME) <key>",
                    "OBJECT (ENCODING|IDLETIME) <key>", "(SWAPDB 0 1|FLUSHDB|WATCH <key>)"});
}

TEST(KeyspaceEventsBesideRedis, Strings) {
  expectSameEvents({"SET <key> <member> [NX|XX] [EX 9000|KEEPTTL]", "(SETEX|PSETEX) <key> 900000 <member>",
                    "(SETNX|APPEND) <key> <member>", "(GET|STRLEN|INCR|DECR) <key>",
                    "(MSET|MSETNX) <key> 1 <key> 2", "(MGET|LCS) <key> <key>",
                    "(SETRANGE|GETRANGE) <key> <number> <number>",
                    "(INCRBY|DECRBY|INCRBYFLOAT) <key> <number>", "SADD <key> x"});
}

TEST(KeyspaceEventsBesideRedis, StringCommandsThatReadAndWrite) {
  expectSameEvents({"SET <key> <member> [NX|XX] GET [EX 9000|KEEPTTL]", "GETSET <key> <member>",
                    "GETDEL <key>", "GETEX <key> [EX 9000|PXAT <time>|PERSIST]", "SADD <key> x"});
}

TEST(KeyspaceEventsBesideRedis, StringConditionsAndBounds) {
  expectSameEvents({"SET <key> <member> [(IFEQ|IFNE) <member>] [PXAT <time>]", "DELEX <key> [IFNE <member>]",
                    "DIGEST <key>", "MSETEX 2 <key> 1 <key> 2 [NX|XX] [EX 9000|KEEPTTL]",
                    "INCREX <key> [BYFLOAT 1] [UBOUND 6 [SATURATE]] [PXAT <time> [ENX]|PERSIST]",
                    "SADD <key> x"});
}

TEST(KeyspaceEventsBesideRedis, Hashes) {
  expectSameEvents({"(HSET|HMSET|HSETNX|HINCRBY|HINCRBYFLOAT) <key> <member> <number>",
                    "HDEL <key> {<member>}", "(HGET|HMGET|HEXISTS|HSTRLEN) <key> <member>",
                    "(HLEN|HKEYS|HVALS|HGETALL|HRANDFIELD) <key>", "(HSCAN|HRANDFIELD) <key> 0"});
}

TEST(KeyspaceEventsBesideRedis, Sets) {
  expectSameEvents({"SADD <key> {<member>}", "SREM <key> {<member>}", "SMOVE <key> <key> <member>",
                    "SPOP <key> (0|100)", "(SINTERSTORE|SUNIONSTORE|SDIFFSTORE) <key> <key> [<key>]",
                    "(SINTER|SUNION|SDIFF|SINTERCARD 2) <key> <key>", "(SCARD|SMEMBERS|SRANDMEMBER) <key>",
                    "(SISMEMBER|SMISMEMBER|SSCAN|SRANDMEMBER) <key> 0"});
}

TEST(KeyspaceEventsBesideRedis, Lists) {
  expectSameEvents({"(LPUSH|RPUSH) <key> {<member>}", "(LPUSHX|RPUSHX|LPOS) <key> <member>",
                    "(LPOP|RPOP) <key> [<number>]", "(LSET|LREM) <key> <index> <member>",
                    "(LTRIM|LRANGE) <key> <index> <index>", "LINSERT <key> (BEFORE|AFTER) <member> <member>",
                    "(LMOVE <key> <key> <side> <side>|RPOPLPUSH <key> <key>)",
                    "LMPOP 2 <key> <key> <side> [COUNT 2]", "(LLEN <key>|LINDEX <key> <index>)",
                    "SORT <key> ALPHA [LIMIT <number> 2] [GET *] [STORE <key>]"});
}

TEST(KeyspaceEventsBesideRedis, SortedSets) {
  expectSameEvents({"ZADD <key> [NX|XX|GT|LT] [CH|INCR] <number> <member>", "ZINCRBY <key> <number> <member>",
                    "ZADD <key> {<number> <member>}", "ZREM <key> {<member>}",
                    "(ZPOPMIN|ZPOPMAX) <key> [<number>]", "ZMPOP 2 <key> <key> (MIN|MAX) [COUNT 2]",
                    "(ZREMRANGEBYRANK|ZREMRANGEBYSCORE|ZRANGE|ZCOUNT) <key> <index> <index>",
                    "(ZREMRANGEBYLEX|ZLEXCOUNT) <key> - +", "ZRANGESTORE <key> <key> <index> <index>",
                    "(ZUNIONSTORE|ZINTERSTORE|ZDIFFSTORE) <key> 2 <key> <key>",
                    "(ZUNION|ZINTER|ZDIFF|ZINTERCARD) 2 <key> <key>",
                    "(ZSCORE|ZMSCORE|ZRANK|ZSCAN|ZRANDMEMBER) <key> 0"});
}

// Left out: a BITFIELD that grows the string and then fails on overflow, which Redis does not announce.
TEST(KeyspaceEventsBesideRedis, Bitmaps) {
  expectSameEvents({"SETBIT <key> (0|1|100) (0|1)", "(GETBIT <key> 0|BITCOUNT <key>|BITPOS <key> 1)",
                    "BITOP (AND|OR|XOR|DIFF|ONE) <key> <key> <key>", "BITOP NOT <key> <key>",
                    "BITFIELD <key> (GET u4 0|SET u4 (0|90) <number>|INCRBY u2 0 <number>)",
                    "BITFIELD_RO <key> GET u4 0"});
}

TEST(KeyspaceEventsBesideRedis, HyperLogLogs) {
  expectSameEvents({"PFADD <key> [{<member>}]", "PFCOUNT <key> [<key>]", "PFMERGE <key> [<key>] [<key>]"});
}

TEST(KeyspaceEventsBesideRedis, Geo) {
  expectSameEvents({"GEOADD <key> [NX|XX] [CH] <number> <number> <member>",
                    "(GEOPOS|GEOHASH|GEODIST) <key> <member> <member>",
                    "GEOSEARCH <key> FROMLONLAT 0 0 BYRADIUS 200 km",
                    "GEOSEARCHSTORE <key> <key> FROMLONLAT <number> 0 BYRADIUS 200 km",
                    "GEORADIUS <key> <number> 0 200 km [STORE <key>]",
                    "GEORADIUSBYMEMBER <key> <member> 200 km [STORE <key>]"});
}

TEST(KeyspaceEventsBesideRedis, Streams) {
  expectSameEvents({"XADD <key> [NOMKSTREAM] [MAXLEN <number>] 7-* f v", "XADD <key> 7-* f v",
                    "XTRIM <key> MAXLEN <number>", "XDEL <key> (7-0|7-1|7-2)", "XSETID <key> 7-5000",
                    "XGROUP (CREATE <key> g 0 [MKSTREAM]|CREATE <key> g 0|SETID <key> g 0|DESTROY <key> g)",
                    "XGROUP (CREATECONSUMER|DELCONSUMER) <key> g <member>",
                    "XREADGROUP GROUP g <member> STREAMS <key> (0|>)",
                    "(XACK <key> g 7-0|XCLAIM <key> (g|none) x 0 7-0|XAUTOCLAIM <key> (g|none) x 0 0)",
                    "(XLEN <key>|XRANGE <key> - +|XPENDING <key> g|XINFO STREAM <key>)"});
}

}  // namespace dictum::test
